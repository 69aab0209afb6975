// What Mongoose and the MongoDB driver have in common: filters, projections and writes.
import { type Analysis, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Column, Equality } from "../model.js";
import type { Bulk, BulkByKey, Operation } from "../operation.js";
import { KEYS_PER_STATEMENT, setsPlainValues } from "../shared/bulk.js";
import type { Callee } from "../shared/callee.js";
import { coversUniqueKey, isPlainValue, propertyType, typedColumn } from "../shared/columns.js";
import { columnNames, DOLLAR_SYNTAX, equalitiesIn, matchMany } from "../shared/filters.js";
import {
  isFalse,
  isFullyNamed,
  isTrue,
  namesOf,
  objectLiteral,
  option,
  optionsObstacle,
  propertiesOf,
  stringsOf,
} from "../shared/literals.js";
import { writing } from "../shared/operations.js";
import { rename, type Replacement, respell } from "../shared/respell.js";

export interface Collection {
  readonly table?: string;
  readonly document?: ts.Type;
  /** Besides `_id`. Absent where the indexes are out of sight. */
  readonly uniqueKeys?: readonly (readonly string[])[];
}

function columnOf(analysis: Analysis, { document }: Collection, name: string): Column {
  const column = typedColumn(analysis, name, propertyType(analysis, document, name));
  // Keys are cast: `"01"` finds 1, and an ObjectId may be given as text.
  return name === "_id" && column.holds === "unknown" ? { ...column, holds: "object", normalise: "String" } : column;
}

/** `byId` says that the filter is the bare id, as in `findById`. */
export function equalitiesOf(
  analysis: Analysis,
  collection: Collection,
  filter: ts.Expression | undefined,
  byId = false,
): Equality[] {
  if (byId)
    return filter && isPlainValue(analysis, filter)
      ? [{ column: columnOf(analysis, collection, "_id"), value: filter }]
      : [];
  return equalitiesIn(analysis, filter, (name) =>
    /^\w+$/.test(name) ? columnOf(analysis, collection, name) : undefined,
  );
}

export function uniqueKeysOf({ uniqueKeys }: Collection, equalities: readonly Equality[]): string[][] | undefined {
  return uniqueKeys || columnNames(equalities).includes("_id")
    ? [["_id"], ...(uniqueKeys ?? []).map((key) => [...key])]
    : undefined;
}

export function matchKeys(filter: ts.Expression, keys: readonly Equality[], list: string): Replacement[] {
  return objectLiteral(filter)
    ? matchMany(filter, keys, list, DOLLAR_SYNTAX)
    : [[filter, `{ _id: ${DOLLAR_SYNTAX.oneOf(list)} }`]];
}

/** A projection's fields as Mongoose spells them: `name`, or `-name` for one that is left out. */
function fieldsOf(projection: ts.Expression): string[] | undefined {
  if (!objectLiteral(projection)) return stringsOf([projection])?.flatMap((text) => text.split(/\s+/).filter(Boolean));
  const fields = propertiesOf(projection).map(({ name, value }) => {
    const flag = unwrap(value).getText();
    if (isTrue(value) || flag === "1") return name;
    return isFalse(value) || flag === "0" ? `-${name}` : undefined;
  });
  return isFullyNamed(projection) && fields.every((field) => field !== undefined) ? fields : undefined;
}

/** The keys that the projections must gain, or a sentence on why they cannot. */
export function unprojectedKeys(projections: readonly ts.Expression[], keys: readonly string[]): string[] | string {
  const given = projections.filter(
    (projection) => projection.kind !== ts.SyntaxKind.NullKeyword && projection.getText() !== "undefined",
  );
  const lists = given.map(fieldsOf);
  if (!lists.every((list) => list !== undefined)) return "The query's projection is not written at the call.";
  const fields = lists.flat();
  if (keys.some((key) => fields.includes(`-${key}`)))
    return "The query leaves out the key, so its documents cannot be told apart.";
  // `_id` goes with either kind: `{ _id: 1, title: 0 }` gives all but the title.
  const leavesOut = fields.some((field) => field.startsWith("-") && field !== "-_id");
  const listsFields = !leavesOut && fields.some((field) => !/^[-+]/.test(field));
  return listsFields ? keys.filter((key) => key !== "_id" && !fields.includes(key)) : [];
}

export const SESSION_ONLY = new Set(["session"]);

interface DocumentWrite {
  readonly start: Callee;
  readonly last: Callee;
  readonly collection: Collection;
  readonly obstacle?: string;
  readonly assumptions: readonly string[];
}

function changesOf(update: ts.Expression | undefined): ts.Expression | undefined {
  return namesOf(update)?.join() === "$set" ? option(update, "$set") : update;
}

/** Undefined where another operator than `$set` names some. */
export function columnsSetBy(update: ts.Expression | undefined): string[] | undefined {
  const names = namesOf(changesOf(update));
  return names?.some((name) => name.startsWith("$")) ? undefined : names;
}

/** `deleteOne`, `updateMany`, `findByIdAndUpdate` and the like. */
export function keyedWrite(
  analysis: Analysis,
  { start, last, collection, obstacle, assumptions }: DocumentWrite,
): Operation {
  const kind = /delete|remove/i.test(start.name) ? "delete" : "update";
  const [filter, ...others] = start.args;
  const [update, options] = kind === "update" ? others : [undefined, ...others];
  const changes = changesOf(update);
  const where = equalitiesOf(analysis, collection, filter, start.name.includes("ById"));
  const isOne = !start.name.endsWith("Many") && !coversUniqueKey(columnNames(where), uniqueKeysOf(collection, where));
  const plan: BulkByKey["plan"] = (key) => {
    const statement: Bulk["statement"] = (list, speller) =>
      respell(speller, last.call, [rename(start, `${kind}Many`), ...(filter ? matchKeys(filter, [key], list) : [])]);
    const single = isOne ? [`no two documents have the same \`${key.column.name}\``] : [];
    return (
      obstacle ??
      optionsObstacle(options, SESSION_ONLY) ?? {
        statement,
        chunk: KEYS_PER_STATEMENT,
        assumptions: [...assumptions, ...single],
      }
    );
  };
  const isSameForAll = kind === "delete" || setsPlainValues(analysis, changes);
  const repeats = isOne && collection.uniqueKeys !== undefined;
  return writing(last.call, option(options, "upsert") ? "save" : kind, {
    table: collection.table,
    cascades: obstacle !== undefined,
    where,
    values: equalitiesOf(analysis, collection, changes),
    columns: columnsSetBy(update),
    bulk: isSameForAll && !repeats && !option(options, "upsert") ? { by: "key", plan } : undefined,
  });
}

/** `create` or `insertOne`. */
export function insertWrite(
  analysis: Analysis,
  { start, collection, obstacle, assumptions }: DocumentWrite,
  isOne: boolean,
): Operation {
  const [row, options] = start.args;
  const statement: Bulk["statement"] = (list, speller) =>
    respell(speller, start.call, [rename(start, "insertMany"), [row ?? start.call, list]]);
  const plan = (): Bulk | string => obstacle ?? optionsObstacle(options, SESSION_ONLY) ?? { statement, assumptions };
  return writing(start.call, "insert", {
    table: collection.table,
    cascades: obstacle !== undefined,
    values: equalitiesOf(analysis, collection, row),
    columns: namesOf(row),
    bulk: row && isOne ? { by: "row", row, plan } : undefined,
  });
}
