// Whether a write reaches only the rows of its own turn's key: find-or-create, or updating the row just read.
import {
  allOf,
  type Analysis,
  bindsEveryParameter,
  type CallFrame,
  dominates,
  effectsOf,
  listOf,
  memberName,
  mentionActor,
  methodCall,
  type Proof,
  PROVEN,
  refuted,
  stating,
  usesOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import {
  equalitiesOf,
  type Equality,
  framesOf,
  overlapOf,
  queriesBehind,
  type ReachedQuery,
  uniqueKeysOf,
  valueAtCaller,
  type Write,
} from "../../../src/libraries/databases/index.js";
import type { TurnContext } from "../context.js";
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

/** The write with its values in the loop's own terms. Undefined where a function on the way could change them. */
function asSeenFromLoop(analysis: Analysis, reached: ReachedQuery): Write | undefined {
  const { query: write } = reached;
  const frames = framesOf(analysis, reached);
  const onlyPassesOn = (frame: CallFrame): boolean =>
    bindsEveryParameter(frame) && effectsOf(analysis, frame.function.body).writes.length === 0;
  if (!write || write.action === "read" || !frames?.every(onlyPassesOn)) return undefined;
  const given = (it: Equality): Equality => ({ ...it, value: valueAtCaller(analysis, frames, it.value) });
  return {
    ...write,
    row: write.row && valueAtCaller(analysis, frames, write.row),
    where: { kind: "and", terms: equalitiesOf(write).map(given) },
    values: write.values.map(given),
  };
}

/** Undefined where the write may reach another key's rows. */
export function confinementOf(reading: Reading, reached: ReachedQuery): Proof | undefined {
  const { context, source, read } = reading;
  const at = reached.node;
  const write = asSeenFromLoop(context.analysis, reached);
  if (!write || overlapOf(write.table, read) !== "same" || !followsRead(context, at)) return undefined;
  const where = equalitiesOf(write);
  const pins = (equalities: readonly Equality[]): boolean =>
    source.keys.every((key) => equalities.some((it) => it.column.name === key.name && isKey(reading, key, it.value)));
  const row = write.row ?? (write.action === "save" ? write.node.arguments.find(startsWithSpread) : undefined);
  const onlyCreates = write.action === "insert" || (write.action === "save" && where.length === 0 && !row);
  // Among the columns that a `save` hides, or in its rule for a conflict, may be another row's id.
  const isNewRow =
    write.action === "insert" || write.columns ? PROVEN : stating(`${mentionActor(at)} changes no other row`);
  if (onlyCreates) return pins(write.values) ? isNewRow : undefined;

  const ownColumns = where.filter((it) => isFieldOfRow(reading, it.value, it.column.name)).map((it) => it.column.name);
  const pinsRow = uniqueKeysOf(read)?.some((columns) => columns.every((name) => ownColumns.includes(name)));
  const isOwnRow = row !== undefined && isFetchedRow(reading, row);
  if (!(isOwnRow || pinsRow || pins(where)) || assignsIdentity(reading)) return undefined;
  // After "BOB" has updated the row through the fallback, "bob" would still find the old one in the Map.
  const isSameRow = source.isLoose ? comparesExactly(source.equalities ?? []) : PROVEN;
  return allOf(keepsKeys(reading, { ...write, row }, at), isSameRow);
}

function startsWithSpread(object: ts.Expression): boolean {
  const [first] = ts.isObjectLiteralExpression(object) ? object.properties : [];
  return first !== undefined && ts.isSpreadAssignment(first);
}

/** A write on a turn that skipped the read would leave that key's row in the Map, stale. */
function followsRead({ analysis, site, loops }: TurnContext, write: ts.Node): boolean {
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
  if (write.action === "delete") return PROVEN;
  const hidesColumns = !write.columns && (!write.row || write.action === "update");
  const changers = [...(hidesColumns ? [at] : []), ...(write.row ? hiddenChanges(reading) : [])];
  const names = keys.map((key) => `\`${key.name}\``);
  return stating(...changers.map((node) => `${mentionActor(node)} does not change ${listOf(names, "or")}`));
}

/** The call that has a value as its receiver, or else what holds the value. */
function takerOf(value: ts.Node): ts.Node {
  const method = methodCall(value.parent.parent);
  return method?.receiver === value ? method.call : value.parent;
}

/** The call writes to the database, and each of those writes is judged by itself. */
function showsItsWrites(analysis: Analysis, call: ts.CallExpression): boolean {
  const own = effectsOf(analysis, call).queries.filter(({ node }) => node === call);
  const writes = queriesBehind(analysis, own).filter(({ kind }) => kind === "write");
  return writes.length > 0 && writes.every((write) => asSeenFromLoop(analysis, write));
}

/** `Object.assign(row, patch)`, `row.set(patch)` and `row[column] = value` do not show which columns they set. */
function hiddenChanges(reading: Reading): ts.Node[] {
  const { analysis, site } = reading.context;
  const calls = usesOf(analysis, site.value)
    .filter(({ kind }) => kind === "mutate" || kind === "escape")
    .map(({ kind, node }) => (kind === "escape" ? takerOf(node) : node))
    .filter((node) => ts.isCallExpression(node) && !showsItsWrites(analysis, node));
  return [...calls, ...assignedFields(reading).filter((field) => memberName(field) === undefined)];
}
