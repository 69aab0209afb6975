// Whether a row that the loop writes is the one that it read, and stays under the key that it was read by.
import {
  type Analysis,
  assignmentsTo,
  contains,
  declarationOf,
  effectsOf,
  fieldOf,
  hasNode,
  isAssignment,
  isMemberAccess,
  isShortCircuit,
  type MemberAccess,
  memberName,
  placesOf,
  sameValueSyntax,
  unwrap,
  walkCode,
  writerOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Read, uniqueKeysOf } from "../../../src/libraries/databases/index.js";
import type { TurnContext } from "../context.js";
import { soleElementOf } from "../match/result-usage.js";
import type { Key, Source } from "../sources/model.js";

export interface Reading {
  readonly context: TurnContext;
  readonly source: Source;
  readonly read: Read;
}

export function isKey(reading: Reading, key: Key, value: ts.Expression): boolean {
  const node = unwrap(value);
  if (isFieldOfRow(reading, node, key.name)) return true;
  if (!key.path) return sameValueSyntax(reading.context.analysis, key.node, node);
  return contains(reading.context.outer.body, node) && pathFrom(reading.context.analysis, key.node, node) === key.path;
}

/** The properties and calls that lead from `root` to `node`, as `Key.path` spells them. */
function pathFrom(analysis: Analysis, root: ts.Expression, node: ts.Expression): string | undefined {
  if (sameValueSyntax(analysis, root, node)) return "";
  if (!ts.isPropertyAccessExpression(node) && !(ts.isCallExpression(node) && node.arguments.length === 0))
    return undefined;
  const step = ts.isCallExpression(node) ? "()" : `${node.questionDotToken ? "?." : "."}${node.name.text}`;
  return pathFrom(analysis, root, node.expression)?.concat(step);
}

export function isFieldOfRow(reading: Reading, value: ts.Expression, name: string): boolean {
  const node = unwrap(value);
  return ts.isPropertyAccessExpression(node) && node.name.text === name && isFetchedRow(reading, node.expression);
}

/** Whether this is a row that the read gave, or one made in its place with the same keys. */
export function isFetchedRow(reading: Reading, expression: ts.Expression): boolean {
  const { analysis, site, outer } = reading.context;
  const node = unwrap(expression);
  if (node === site.value) return true;
  if (isShortCircuit(node)) return isFetchedRow(reading, node.left) && isFetchedRow(reading, node.right);
  if (!ts.isIdentifier(node)) return isMadeWithKeys(reading, node);
  const declaration = declarationOf(analysis, node);
  if (!declaration || !contains(outer.body, declaration)) return false;
  const assigned = assignmentsTo(analysis, declaration).map(({ parent }) =>
    isAssignment(parent) ? parent.right : undefined,
  );
  const values = [...firstValueOf(reading, declaration), ...assigned];
  const isSettled = (value: ts.Expression): boolean =>
    value.end <= node.pos || (!contains(value, node) && !ts.isIdentifier(unwrap(value)));
  return values.length > 0 && values.every((value) => value && isSettled(value) && isFetchedRow(reading, value));
}

function firstValueOf({ context }: Reading, declaration: ts.Declaration): (ts.Expression | undefined)[] {
  if (declaration === soleElementOf(context)) return [context.site.value];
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
    const keepsIdentity = rest.every(({ name }) => name && ts.isIdentifier(name) && !isAmong(name.text, identity));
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
  return [
    ...source.keys.map((key) => key.name),
    ...(read.table.primaryKey.length > 0 ? read.table.primaryKey : (uniqueKeysOf(read)?.[0] ?? ["id"])),
  ];
}

/** Whether writing this property sets one of these columns. The relation `author` sets `authorId`. */
export function isAmong(property: string, columns: readonly string[]): boolean {
  const stemOf = (name: string): string => name.replace(/(?<=.)(Id|ID|_id)$/, "");
  return columns.some((column) => stemOf(column) === stemOf(property));
}

/** The properties of the fetched rows that the loop's own code assigns. */
export function assignedFields(reading: Reading): MemberAccess[] {
  const { analysis, outer, site } = reading.context;
  const isRow = (node: ts.Expression): boolean =>
    isFetchedRow(reading, node) || placesOf(analysis, node).some(({ root }) => contains(site.value, root));
  const fields: MemberAccess[] = [];
  walkCode(outer.body, (node) => {
    if (isMemberAccess(node) && writerOf(node) && isRow(node.expression)) fields.push(node);
  });
  return fields;
}

export function assignsIdentity(reading: Reading): boolean {
  const { analysis, outer, site } = reading.context;
  const names = identityOf(reading);
  // `renumber(book)` may assign `book.id`.
  const assignsWithin = (node: ts.Node): boolean =>
    ts.isCallExpression(node) &&
    effectsOf(analysis, node).writes.some(
      (write) => write.kind === "object" && isAmong(write.key, names) && contains(site.value, write.place.root),
    );
  return (
    assignedFields(reading).some((field) => isAmong(memberName(field) ?? "", names)) ||
    hasNode(outer.body, assignsWithin)
  );
}
