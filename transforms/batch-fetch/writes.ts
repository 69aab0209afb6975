// Whether what the loop writes can make a row that was fetched beforehand stale.
import { ts } from "ts-morph";
import {
  allOf,
  assignmentsTo,
  assuming,
  contains,
  declarationOf,
  guardsBetween,
  hasNode,
  isAssignment,
  isShortCircuit,
  mention,
  methodCall,
  type Proof,
  PROVEN,
  refuted,
  sameValueSyntax,
  unwrap,
  walkCode,
  writerOf,
} from "../../src/analysis/index.js";
import { writeOf } from "../../src/libraries/databases/index.js";
import type { Equality, Read, Write } from "../../src/libraries/databases/model.js";
import { requestOf } from "../../src/libraries/http/index.js";
import { mentionCall } from "./names.js";
import { soleElementOf } from "./result.js";
import { otherEffects, type Scope } from "./scope.js";
import { resultDeclaration } from "./site.js";
import type { Key, Source } from "./source.js";
import { fieldOf } from "./sources/frames.js";
import { comparesExactly } from "./sources/matching.js";

export interface Writes {
  readonly proof: Proof;
  /** The loop may write the item's own row, so a key that comes again must be read again. */
  readonly touchesOwnRow: boolean;
}

function describe(node: ts.Node): string {
  return ts.isCallExpression(node) ? mentionCall(node) : mention(node);
}

export function writesOf(scope: Scope, source: Source): Writes {
  const effects = otherEffects(scope);
  const writes = [...new Set(effects.flatMap((it) => it.queries).filter((it) => it.kind === "write"))];
  const opaque = [...new Set(effects.flatMap((it) => it.opaque))];
  const { read } = source;
  const subject = read?.table ? `the \`${read.table}\` table` : `what ${mentionCall(scope.site.call)} reads`;
  const leavesAlone = (node: ts.Node): Proof =>
    assuming({ kind: "stated", text: `${describe(node)} does not change ${subject}` });
  if (!read) {
    const suspects = [...opaque, ...writes.map((it) => it.node), ...writingRequests(scope)];
    const stale = suspects.find((node) => node.end <= scope.site.call.pos && sharesReceiver(scope, node));
    const proof = stale ? refuted(`${describe(stale)} runs first, and may change ${subject}`) : PROVEN;
    return {
      proof: allOf(proof, ...suspects.map(leavesAlone)),
      touchesOwnRow: suspects.some((it) => sharesReceiver(scope, it)),
    };
  }
  const proofs = opaque.map(leavesAlone);
  let touchesOwnRow = false;
  for (const { node, table } of writes) {
    const write = ts.isCallExpression(node) ? writeOf(scope.a, node) : undefined;
    const written = write?.table ?? table;
    if (written !== undefined && read.table !== undefined && written !== read.table && !read.joins.includes(written)) {
      if (write?.cascades || read.joins === "any") proofs.push(leavesAlone(node));
    } else if (write && written === read.table && isConfined(scope, source, read, write)) {
      touchesOwnRow = true;
      proofs.push(keepsKeys(source, write), write.cascades ? leavesAlone(node) : PROVEN);
    } else
      proofs.push(refuted(`${describe(node)} may write to ${subject}, so rows fetched before the loop could be stale`));
  }
  return { proof: allOf(...proofs), touchesOwnRow };
}

function writingRequests({ a, outer, site }: Scope): ts.Node[] {
  const found: ts.Node[] = [];
  walkCode(outer.body, (node) => {
    const request = ts.isCallExpression(node) && node !== site.call ? requestOf(a, node) : undefined;
    if (request && request.method !== "get") found.push(node);
  });
  return found;
}

/** Whether a call is made on the read's own object under a name that says it writes. Only a reason for caution. */
function sharesReceiver({ a, site }: Scope, node: ts.Node): boolean {
  const [own, other] = [methodCall(site.call), methodCall(node)];
  const isWriting = /^(update|save|set|put|patch|post|delete|remove|create|insert|upsert|add)(?![a-z])/.test(
    other?.name ?? "",
  );
  return !!own && !!other && isWriting && sameValueSyntax(a, own.receiver, other.receiver);
}

/** Whether the write follows the read on the same turn, and reaches only rows of that turn's key. */
function isConfined(scope: Scope, source: Source, read: Read, write: Write): boolean {
  if (!followsRead(scope, write.node) || (read.table !== undefined && read.joins.includes(read.table))) return false;
  const pins = (equalities: readonly Equality[]): boolean =>
    source.keys.every((key) => equalities.some((it) => it.column.name === key.name && isKey(scope, key, it.value)));
  if (write.row && isFetchedRow(scope, write.row, source.keys)) return !movesRow(scope, source, read);
  if (write.kind === "insert") return pins(write.values);
  const isRowsOwn = ({ column, value }: Equality): boolean => {
    const access = unwrap(value);
    return (
      ts.isPropertyAccessExpression(access) &&
      access.name.text === column.name &&
      isFetchedRow(scope, access.expression, [])
    );
  };
  const ownColumns = write.where.filter(isRowsOwn).map((it) => it.column.name);
  const pinsRow = read.uniqueKeys?.some((columns) => columns.every((name) => ownColumns.includes(name))) ?? false;
  if (write.kind === "save" && write.where.length === 0) return pins(write.values);
  return pins(write.where) || (pinsRow && !movesRow(scope, source, read));
}

/** A write on a turn that skipped the read would leave that key's row in the Map, stale. */
function followsRead({ a, site, loops }: Scope, write: ts.Node): boolean {
  const body = loops.at(-1)?.body;
  if (!body || !contains(body, write) || write.pos < site.call.end) return false;
  const [onRead, onWrite] = [site.call, write].map((node) => guardsBetween(a, node, body));
  return (onRead ?? []).every((guard) => onWrite?.some((it) => it.node === guard.node && it.holds === guard.holds));
}

function isKey(scope: Scope, key: Key, value: ts.Expression): boolean {
  const node = unwrap(value);
  if (key.path) return node.getText() === key.node.getText() + key.path;
  const isRowsKey =
    ts.isPropertyAccessExpression(node) && node.name.text === key.name && isFetchedRow(scope, node.expression, []);
  return isRowsKey || sameValueSyntax(scope.a, key.node, node);
}

/** Whether this is the row that the read gave, or one made in its place with the same keys. */
function isFetchedRow(scope: Scope, expression: ts.Expression, keys: readonly Key[]): boolean {
  const { a, site } = scope;
  const node = unwrap(expression);
  if (node === site.value) return true;
  if (isShortCircuit(node)) return [node.left, node.right].every((side) => isFetchedRow(scope, side, keys));
  if (!ts.isIdentifier(node)) return isMadeWithKeys(scope, node, keys);
  const declaration = declarationOf(a, node);
  if (declaration && declaration === soleElementOf(scope)) return assignmentsTo(a, declaration).length === 0;
  if (!declaration || !ts.isVariableDeclaration(declaration) || !contains(scope.outer.body, declaration)) return false;
  const assigned = assignmentsTo(a, declaration).map(({ parent }) => (isAssignment(parent) ? parent.right : undefined));
  const values = [...(declaration.initializer ? [declaration.initializer] : []), ...assigned];
  const isOwn = declaration === resultDeclaration(a, site) || values.length > 0;
  return isOwn && values.every((value) => value && !contains(value, node) && isFetchedRow(scope, value, keys));
}

/** `repository.create({ id })`, `await repository.save({ id })` or `{ id }`, with the keys' own values. */
function isMadeWithKeys(scope: Scope, expression: ts.Expression, keys: readonly Key[]): boolean {
  const node = unwrap(expression);
  if (ts.isAwaitExpression(node)) return isMadeWithKeys(scope, node.expression, keys);
  if (ts.isCallOrNewExpression(node)) return node.arguments?.some((arg) => isMadeWithKeys(scope, arg, keys)) ?? false;
  const hasKey = (key: Key): boolean => {
    const value = fieldOf(node, key.name)?.value;
    return value !== undefined && isKey(scope, key, value);
  };
  // With its own `id`, the object could be saved over another item's row.
  return (
    keys.length > 0 && keys.every(hasKey) && (keys.some((key) => key.name === "id") || !fieldOf(node, "id")?.value)
  );
}

/** Whether the loop gives some object a new key or a new identity, after which saving it reaches another key's rows. */
function movesRow({ outer }: Scope, { keys }: Source, read: Read): boolean {
  const names = [...keys.map((key) => key.name), ...(read.uniqueKeys?.[0] ?? [])];
  return hasNode(
    outer.body,
    (node) => ts.isPropertyAccessExpression(node) && names.includes(node.name.text) && !!writerOf(node),
  );
}

/** That a confined write leaves the row under its key, and that no other key of the list finds the same row. */
function keepsKeys({ keys, isLoose, equalities = [] }: Source, write: Write): Proof {
  if (write.kind === "insert") return PROVEN;
  const isKept = (key: Key): boolean =>
    write.values.some((it) => it.column.name === key.name && it.value.getText() === key.node.getText() + key.path);
  const moved = keys.find((key) => write.columns?.includes(key.name) && !isKept(key));
  if (moved) return refuted(`${mentionCall(write.node)} changes \`${moved.name}\`, which moves the row to another key`);
  const text = `${mentionCall(write.node)} does not change ${keys.map((key) => `\`${key.name}\``).join(" or ")}`;
  const isHidden = !write.columns && !write.row && write.kind !== "delete";
  // After "BOB" has updated the row through the fallback, "bob" would still find the old one in the Map.
  const onlyCreates = write.kind === "save" && write.where.length === 0 && !write.row;
  return allOf(
    isHidden ? assuming({ kind: "stated", text }) : PROVEN,
    isLoose && !onlyCreates ? comparesExactly(equalities) : PROVEN,
  );
}
