// Whether a write reaches only the rows of its own turn's key: find-or-create, or updating the row just read.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  assignmentsTo,
  assuming,
  contains,
  declarationOf,
  effectsOf,
  functionOf,
  guardsBetween,
  hasNode,
  isAssignment,
  isShortCircuit,
  listOf,
  mentionActor,
  type Proof,
  PROVEN,
  refuted,
  sameValueSyntax,
  unwrap,
  usesOf,
  writerOf,
} from "../../src/analysis/index.js";
import { writeOf } from "../../src/libraries/databases/index.js";
import type { Equality, Read, Write } from "../../src/libraries/databases/model.js";
import { soleElementOf } from "./result.js";
import type { Scope } from "./scope.js";
import { applicationOf } from "./site.js";
import type { Key, Source } from "./source.js";
import { bindingOf, fieldOf } from "./sources/frames.js";
import { comparesExactly } from "./sources/matching.js";
import { argumentsOf } from "./sources/wrappers.js";

interface Reading {
  readonly scope: Scope;
  readonly source: Source;
  readonly read: Read;
}

/** The writes that a call makes, itself or in the function that it calls, with that function's arguments filled in. */
export function writesBehind(a: Analysis, call: ts.Node): Write[] | undefined {
  if (!ts.isCallExpression(call)) return undefined;
  const direct = writeOf(a, call);
  if (direct) return [direct];
  const wrapper = functionOf(a, call.expression);
  const bindings = wrapper && argumentsOf(a, wrapper, call.arguments);
  const effects = wrapper && effectsOf(a, wrapper.body);
  if (!wrapper || !bindings || !effects || effects.writes.length > 0) return undefined;
  const queries = effects.queries.filter((query) => query.kind === "write");
  const writes = queries.flatMap(({ node }) => (ts.isCallExpression(node) && writeOf(a, node)) || []);
  const given = (value: ts.Expression): ts.Expression =>
    bindingOf(a, [{ ...applicationOf(call), wrapper, bindings }], unwrap(value))?.value ?? value;
  const filled = (equalities: readonly Equality[]): Equality[] =>
    equalities.map((it) => ({ ...it, value: given(it.value) }));
  if (writes.length === 0 || writes.length < queries.length) return undefined;
  return writes.map((it) => ({
    ...it,
    row: it.row && given(it.row),
    where: filled(it.where),
    values: filled(it.values),
  }));
}

/** Undefined where the write may reach another key's rows. `at` is where the loop makes it. */
export function confinementOf(reading: Reading, write: Write, at: ts.Node): Proof | undefined {
  const { scope, source, read } = reading;
  const joinsItself = read.table === undefined || (read.joins !== "any" && read.joins.includes(read.table));
  if (write.table !== read.table || joinsItself || !followsRead(scope, at)) return undefined;
  const pins = (equalities: readonly Equality[]): boolean =>
    source.keys.every((key) => equalities.some((it) => it.column.name === key.name && isKey(reading, key, it.value)));
  const row = write.row ?? (write.kind === "save" ? write.node.arguments.find(startsWithSpread) : undefined);
  const onlyCreates = write.kind === "insert" || (write.kind === "save" && write.where.length === 0 && !row);
  if (onlyCreates) return pins(write.values) ? PROVEN : undefined;

  const ownColumns = write.where
    .filter((it) => isFieldOfRow(reading, it.value, it.column.name))
    .map((it) => it.column.name);
  const pinsRow = read.uniqueKeys?.some((columns) => columns.every((name) => ownColumns.includes(name)));
  const isOwnRow = row !== undefined && isFetchedRow(reading, row);
  if (!(isOwnRow || pinsRow || pins(write.where)) || assignsIdentity(reading)) return undefined;
  // After "BOB" has updated the row through the fallback, "bob" would still find the old one in the Map.
  const isSameRow = source.isLoose ? comparesExactly(source.equalities ?? []) : PROVEN;
  return allOf(keepsKeys(reading, { ...write, row }, at), isSameRow);
}

function startsWithSpread(object: ts.Expression): boolean {
  const [first] = ts.isObjectLiteralExpression(object) ? object.properties : [];
  return first !== undefined && ts.isSpreadAssignment(first);
}

/** A write on a turn that skipped the read would leave that key's row in the Map, stale. */
function followsRead({ a, site, loops }: Scope, write: ts.Node): boolean {
  const body = loops.at(-1)?.body;
  if (!body || !contains(body, write) || write.pos < site.call.end) return false;
  const onWrite = guardsBetween(a, write, body);
  return guardsBetween(a, site.call, body).every((guard) =>
    onWrite.some((it) => it.node === guard.node && it.holds === guard.holds),
  );
}

function isKey(reading: Reading, key: Key, value: ts.Expression): boolean {
  const node = unwrap(value);
  if (isFieldOfRow(reading, node, key.name)) return true;
  if (!key.path) return sameValueSyntax(reading.scope.a, key.node, node);
  return contains(reading.scope.outer.body, node) && node.getText() === key.node.getText() + key.path;
}

function isFieldOfRow(reading: Reading, value: ts.Expression, name: string): boolean {
  const node = unwrap(value);
  return ts.isPropertyAccessExpression(node) && node.name.text === name && isFetchedRow(reading, node.expression);
}

/** Whether this is a row that the read gave, or one made in its place with the same keys. */
function isFetchedRow(reading: Reading, expression: ts.Expression): boolean {
  const { a, site, outer } = reading.scope;
  const node = unwrap(expression);
  if (node === site.value) return true;
  if (isShortCircuit(node)) return isFetchedRow(reading, node.left) && isFetchedRow(reading, node.right);
  if (!ts.isIdentifier(node)) return isMadeWithKeys(reading, node);
  const declaration = declarationOf(a, node);
  if (!declaration || !contains(outer.body, declaration)) return false;
  const assigned = assignmentsTo(a, declaration).map(({ parent }) => (isAssignment(parent) ? parent.right : undefined));
  const values = [...firstValueOf(reading, declaration), ...assigned];
  const isSettled = (value: ts.Expression): boolean =>
    value.end <= node.pos || (!contains(value, node) && !ts.isIdentifier(unwrap(value)));
  return values.length > 0 && values.every((value) => value && isSettled(value) && isFetchedRow(reading, value));
}

function firstValueOf({ scope }: Reading, declaration: ts.Declaration): (ts.Expression | undefined)[] {
  if (declaration === soleElementOf(scope)) return [scope.site.value];
  if (!ts.isVariableDeclaration(declaration)) return [undefined];
  const holder = declaration.parent.parent;
  // Each row of a group.
  if (ts.isForOfStatement(holder)) return [holder.expression];
  return declaration.initializer ? [declaration.initializer] : [];
}

/** `{ ...row, title }`, `repository.create({ id })` or `await repository.save({ id })`, with the keys' own values. */
function isMadeWithKeys(reading: Reading, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (ts.isAwaitExpression(node)) return isMadeWithKeys(reading, node.expression);
  if (ts.isCallOrNewExpression(node)) return node.arguments?.some((arg) => isMadeWithKeys(reading, arg)) ?? false;
  if (!ts.isObjectLiteralExpression(node)) return false;
  const [first, ...rest] = node.properties;
  const identity = identityOf(reading);
  if (first && ts.isSpreadAssignment(first)) {
    const keepsIdentity = rest.every(({ name }) => name && ts.isIdentifier(name) && !identity.includes(name.text));
    return keepsIdentity && isFetchedRow(reading, first.expression);
  }
  const { keys } = reading.source;
  const holdsKey = (key: Key): boolean => {
    const value = fieldOf(node, key.name)?.value;
    return value !== undefined && isKey(reading, key, value);
  };
  // With a primary key of its own, the object could be saved over another item's row.
  return (
    keys.every(holdsKey) &&
    identity.every((name) => keys.some((key) => key.name === name) || !fieldOf(node, name)?.value)
  );
}

/** The columns that say which row an object is, and which key it comes under. */
function identityOf({ source, read }: Reading): string[] {
  return [...source.keys.map((key) => key.name), ...(read.uniqueKeys?.[0] ?? ["id"])];
}

function assignsIdentity(reading: Reading): boolean {
  const names = identityOf(reading);
  const isAssigned = (node: ts.Node): boolean =>
    ts.isPropertyAccessExpression(node) && names.includes(node.name.text) && !!writerOf(node);
  const { a, outer, site } = reading.scope;
  // `renumber(book)` may assign `book.id`.
  const isAssignedWithin = (call: ts.Node): boolean =>
    effectsOf(a, call).writes.some(
      (write) => write.kind === "object" && names.includes(write.key) && contains(site.value, write.place.root),
    );
  return hasNode(outer.body, (node) =>
    ts.isCallExpression(node)
      ? isAssignedWithin(node)
      : isAssigned(node) && isFetchedRow(reading, (node as ts.PropertyAccessExpression).expression),
  );
}

/** That the row stays under its key. */
function keepsKeys(reading: Reading, write: Write, at: ts.Node): Proof {
  const { a, site } = reading.scope;
  const { keys } = reading.source;
  const isKept = (key: Key): boolean =>
    write.values.some((it) => it.column.name === key.name && isKey(reading, key, it.value));
  const moved = keys.find((key) => write.columns?.includes(key.name) && !isKept(key));
  if (moved) return refuted(`${mentionActor(at)} changes \`${moved.name}\`, which moves the row to another key`);
  if (write.kind === "delete") return PROVEN;
  // `Object.assign(row, patch)` hides which columns it sets.
  const isHiddenChange = ({ kind, node }: { kind: string; node: ts.Node }): boolean =>
    kind === "mutate" && ts.isCallExpression(node) && !writesBehind(a, node);
  const changers = write.row
    ? usesOf(a, site.value)
        .filter(isHiddenChange)
        .map((use) => use.node)
    : write.columns
      ? []
      : [at];
  const names = listOf(
    keys.map((key) => `\`${key.name}\``),
    "or",
  );
  return assuming(
    ...changers.map((node) => ({ kind: "stated", text: `${mentionActor(node)} does not change ${names}` }) as const),
  );
}
