// Whether a write reaches only the rows of its own turn's key: find-or-create, or updating the row just read.
import {
  allOf,
  type Analysis,
  bindsEveryParameter,
  callSiteOf,
  dominates,
  effectsOf,
  frameOf,
  functionOf,
  listOf,
  memberName,
  mentionActor,
  methodCall,
  type Proof,
  PROVEN,
  refuted,
  stating,
  unwrap,
  usesOf,
  valueInFrames,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { writeOf } from "../../../src/libraries/databases/index.js";
import type { Equality, Write } from "../../../src/libraries/databases/model.js";
import type { BatchContext } from "../context.js";
import type { Key } from "../sources/model.js";
import { comparesExactly } from "../sources/row-matching.js";
import {
  assignedFields,
  assignsIdentity,
  isAmong,
  isFetchedRow,
  isFieldOfRow,
  isKey,
  type Reading,
} from "./row-identity.js";

/** The writes that a call makes, itself or in the function that it calls, with that function's arguments filled in. */
export function writesBehind(analysis: Analysis, call: ts.Node): Write[] | undefined {
  if (!ts.isCallExpression(call)) return undefined;
  const direct = writeOf(analysis, call);
  if (direct) return [direct];
  const wrapper = functionOf(analysis, call.expression);
  const frame = wrapper && frameOf(analysis, wrapper, callSiteOf(call));
  const effects = wrapper && effectsOf(analysis, wrapper.body);
  if (!frame || !bindsEveryParameter(frame) || !effects || effects.writes.length > 0) return undefined;
  const queries = effects.queries.filter((query) => query.kind === "write");
  const writes = queries.flatMap(({ node }) => (ts.isCallExpression(node) && writeOf(analysis, node)) || []);
  const given = (value: ts.Expression): ts.Expression =>
    valueInFrames(analysis, [frame], unwrap(value))?.value ?? value;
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
  const { context, source, read } = reading;
  const joinsItself = read.table === undefined || (read.joins !== "any" && read.joins.includes(read.table));
  if (write.table !== read.table || joinsItself || !followsRead(context, at)) return undefined;
  const pins = (equalities: readonly Equality[]): boolean =>
    source.keys.every((key) => equalities.some((it) => it.column.name === key.name && isKey(reading, key, it.value)));
  const row = write.row ?? (write.kind === "save" ? write.node.arguments.find(startsWithSpread) : undefined);
  const onlyCreates = write.kind === "insert" || (write.kind === "save" && write.where.length === 0 && !row);
  // Among the columns that a `save` hides, or in its rule for a conflict, may be another row's id.
  const isNewRow =
    write.kind === "insert" || write.columns ? PROVEN : stating(`${mentionActor(at)} changes no other row`);
  if (onlyCreates) return pins(write.values) ? isNewRow : undefined;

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
function followsRead({ analysis, site, loops }: BatchContext, write: ts.Node): boolean {
  const body = loops.at(-1)?.body;
  return body !== undefined && dominates(analysis, site.call, write, body);
}

/** That the row stays under its key. */
function keepsKeys(reading: Reading, write: Write, at: ts.Node): Proof {
  const { keys } = reading.source;
  // An upsert names a column twice.
  const isMoved = (key: Key): boolean => {
    const kept = write.values.filter((it) => it.column.name === key.name && isKey(reading, key, it.value));
    return (write.columns ?? []).filter((column) => isAmong(column, [key.name])).length > kept.length;
  };
  const moved = keys.find(isMoved);
  if (moved) return refuted(`${mentionActor(at)} changes \`${moved.name}\`, which moves the row to another key`);
  if (write.kind === "delete") return PROVEN;
  const hidesColumns = !write.columns && (!write.row || write.kind === "update");
  const changers = [...(hidesColumns ? [at] : []), ...(write.row ? hiddenChanges(reading) : [])];
  const names = keys.map((key) => `\`${key.name}\``);
  return stating(...changers.map((node) => `${mentionActor(node)} does not change ${listOf(names, "or")}`));
}

/** The call that has a value as its receiver, or else what holds the value. */
function takerOf(value: ts.Node): ts.Node {
  const method = methodCall(value.parent.parent);
  return method?.receiver === value ? method.call : value.parent;
}

/** `Object.assign(row, patch)`, `row.set(patch)` and `row[column] = value` do not show which columns they set. */
function hiddenChanges(reading: Reading): ts.Node[] {
  const { analysis, site } = reading.context;
  const calls = usesOf(analysis, site.value)
    .filter(({ kind }) => kind === "mutate" || kind === "escape")
    .map(({ kind, node }) => (kind === "escape" ? takerOf(node) : node))
    .filter((node) => ts.isCallExpression(node) && !writesBehind(analysis, node));
  return [...calls, ...assignedFields(reading).filter((field) => memberName(field) === undefined)];
}
