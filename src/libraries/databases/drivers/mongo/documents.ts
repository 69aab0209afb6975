// What Mongoose and the MongoDB driver have in common: filters, projections and writes.
import { type Analysis, numberOf } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Operation } from "../../driver.js";
import type { Client, Group, Query, Selection, Write } from "../../query.js";
import { type Column, type Table, tableFrom } from "../../schema.js";
import type { Callee } from "../../shared/callee.js";
import { argumentsTo, type Chain } from "../../shared/chain.js";
import { writtenOut } from "../../shared/constants.js";
import {
  DOLLAR_DIALECT,
  type FilterDialect,
  filterObstacle,
  objectFilter,
  primaryKeyFilter,
  setsPlainValues,
  soleOption,
  valuesIn,
} from "../../shared/filters.js";
import {
  isFalse,
  isFullyNamed,
  isTrue,
  keyOf,
  namesOf,
  option,
  optionsObstacle,
  propertiesOf,
  stringsOf,
} from "../../shared/literals.js";
import { ALL_COLUMNS, columnField, type Parsed, reading, writing } from "../../shared/operations.js";
import { isList, propertyType, typedColumn } from "../../shared/types.js";

export interface Collection extends Table {
  readonly document?: ts.Type;
  hiddenBy?(field: string): Column["hiddenBy"];
}

/** `type` is that of its documents, which tells it from others where its name and its model are out of sight. */
export function collectionFrom(library: string, type: ts.Type | undefined, known: Partial<Table>): Table {
  const symbol = type?.aliasSymbol ?? type?.getSymbol();
  const isOwn =
    symbol?.name !== "__type" &&
    symbol?.declarations?.some((it) => !ts.isTypeParameterDeclaration(it) && !it.getSourceFile().isDeclarationFile);
  const rowType = isOwn ? symbol : undefined;
  const labels = [
    rowType?.name.replace(/^I(?=[A-Z])|(?<=.)Doc(ument)?$/g, ""),
    ...(known.labels ?? []),
    known.name,
  ].flatMap((it) => it ?? []);
  return tableFrom(library, { ...known, labels, rowType, primaryKey: ["_id"], dependents: () => [] });
}

function columnsOf(analysis: Analysis, collection: Collection): FilterDialect["column"] {
  return (name) => {
    const column = typedColumn(analysis, name, propertyType(analysis, collection.document, name));
    const holds = name === "_id" && column.holds === "unknown" ? "objectId" : column.holds;
    return /^\w+$/.test(name) ? { ...column, holds, hiddenBy: collection.hiddenBy?.(name) } : undefined;
  };
}

/** The `…ById` methods take the bare id. */
export function documentFilter(
  analysis: Analysis,
  collection: Collection,
  { name }: Callee,
  filter: ts.Expression | undefined,
): Group {
  const column = columnsOf(analysis, collection);
  return name.includes("ById")
    ? primaryKeyFilter(analysis, filter, collection, column)
    : objectFilter(analysis, filter, { ...DOLLAR_DIALECT, column });
}

export function sessionClient(chain: Chain, options: ts.Expression | undefined): Partial<Client> {
  return { engine: "mongodb", transaction: argumentsTo(chain, "session")[0] ?? option(options, "session") };
}

/** A projection's fields as Mongoose spells them: `name`, or `-name` for one that is left out. */
function projectedBy(projection: ts.Expression): (string | undefined)[] {
  if (projection.kind === ts.SyntaxKind.NullKeyword || keyOf(projection) === "undefined") return [];
  if (!isFullyNamed(projection))
    return stringsOf([projection])?.flatMap((text) => text.split(/\s+/).filter(Boolean)) ?? [undefined];
  return propertiesOf(projection).map(({ name, value }) => {
    if (isTrue(value) || numberOf(value) === 1) return name;
    return isFalse(value) || numberOf(value) === 0 ? `-${name}` : undefined;
  });
}

/** Undefined where a projection is not written at the call. */
export function projectionOf(projections: readonly ts.Expression[]): Selection | undefined {
  const names = projections.flatMap(projectedBy);
  if (!names.every((name) => name !== undefined)) return undefined;
  const omitted = names.flatMap((name) => (name.startsWith("-") ? name.slice(1) : []));
  const listed = names.filter((name) => !/^[-+]/.test(name));
  // `_id` goes with either kind: `{ _id: 1, title: 0 }` gives all but the title.
  const isList = listed.length > 0 && omitted.every((name) => name === "_id");
  const fields = isList ? [...listed, ...(omitted.length > 0 ? [] : ["_id"])].map(columnField) : [ALL_COLUMNS];
  return { node: projections.at(-1), fields, omitted };
}

const SESSION_ONLY = new Set(["session"]);

export function parseCountDocuments(
  analysis: Analysis,
  chain: Chain,
  table: Collection,
  known: Parsed<Query>,
): Operation {
  const [filter, options] = chain.start.args;
  const where = documentFilter(analysis, table, chain.start, writtenOut(filter));
  const unmodelled = [...(known.unmodelled ?? []), optionsObstacle(options, SESSION_ONLY), filterObstacle(where)];
  return reading(chain, {
    ...known,
    client: sessionClient(chain, options),
    table,
    where,
    result: { kind: "count" },
    otherTables: [],
    unmodelled,
  });
}

function changesOf(update: ts.Expression | undefined): ts.Expression | undefined {
  return (update && soleOption(update, "$set")) ?? update;
}

/** Undefined where another operator than `$set` names some. */
export function columnsSetBy(update: ts.Expression | undefined): string[] | undefined {
  const names = namesOf(changesOf(update));
  return names?.some((name) => name.startsWith("$")) ? undefined : names;
}

export const DOCUMENT_INSERT = /^(create|insertOne|insertMany)$/;
export const KEYED_WRITE = /^((update|delete)(One|Many)|find(One|ById)And(Update|Delete|Remove))$/;

/** `insertOne`, `deleteMany`, `findByIdAndUpdate` and the like. */
export function parseDocumentWrite(
  analysis: Analysis,
  chain: Chain,
  table: Collection,
  known: Parsed<Write> = {},
): Operation {
  const { name, args } = chain.start;
  const action = DOCUMENT_INSERT.test(name) ? "insert" : /delete|remove/i.test(name) ? "delete" : "update";
  const [filter, data, options] = { insert: [undefined, ...args], delete: [args[0], undefined, args[1]], update: args }[
    action
  ];
  const changes = changesOf(data);
  const isUpsert = option(options, "upsert") !== undefined;
  // `create(a, b)` inserts both.
  const takesOne = name === "insertOne" || (name === "create" && args.length === 1);
  return writing(analysis, chain, isUpsert ? "save" : action, {
    ...known,
    client: sessionClient(chain, options),
    table,
    options,
    where: documentFilter(analysis, table, chain.start, filter),
    values: valuesIn(analysis, changes, columnsOf(analysis, table)),
    columns: columnsSetBy(data),
    item: takesOne && data && !isList(analysis, data) ? data : undefined,
    isIdempotent: !isUpsert && (action === "delete" || (action === "update" && setsPlainValues(analysis, changes))),
    onlyFirst: !name.endsWith("Many"),
    unmodelled: [...(known.unmodelled ?? []), optionsObstacle(options, SESSION_ONLY)],
  });
}
