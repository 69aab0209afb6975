// Prisma 5 to 7, with either generator: plain, extended and transaction clients.
import { type Analysis, constantValue, declaredName, hasNode, typeOf, unwrap } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Driver, Operation } from "../../driver.js";
import { prisma as narrower } from "../../narrowing/prisma.js";
import { blockedBy, blockedIf } from "../../obstacles.js";
import {
  type Client,
  columnNames,
  equalitiesOf,
  type Field,
  type Group,
  type Include,
  type Result,
  type Selection,
  type Write,
} from "../../query.js";
import { type Column, type Table, tableFrom } from "../../schema.js";
import { isMethod, isPrismaFile, type Method, symbolOf } from "../../shared/callee.js";
import { whereOf, writtenOut } from "../../shared/constants.js";
import { orD1 } from "../../shared/engines.js";
import {
  type FilterDialect,
  filterObstacle,
  objectFilter,
  setsPlainValues,
  soleOption,
  valuesIn,
} from "../../shared/filters.js";
import {
  elementsOf,
  isFalse,
  isFullyNamed,
  isTrue,
  namesOf,
  option,
  optionsNamed,
  optionsObstacle,
  propertiesOf,
  stringOf,
  wordsIn,
} from "../../shared/literals.js";
import { ALL_COLUMNS, builder, columnField, rawQuery, reading, transaction, writing } from "../../shared/operations.js";
import { loadOf, reachedTables } from "../../shared/relations.js";
import { hasMember, literalText, propertyType, rowTypeOf, typedColumn } from "../../shared/types.js";
import { handlersOn } from "./extensions.js";
import { prismaPrinter } from "./print.js";
import { type PrismaModel, schemaBeside } from "./schema.js";

const RESULTS = new Map<string, Result>([
  ["findUnique", { kind: "row", miss: "null" }],
  ["findFirst", { kind: "row", miss: "null" }],
  ["findUniqueOrThrow", { kind: "row", miss: "throws" }],
  ["findFirstOrThrow", { kind: "row", miss: "throws" }],
  ["findMany", { kind: "rows" }],
  ["count", { kind: "count" }],
]);
const OPTIONS = new Set(["where", "select", "include", "omit", "orderBy", "take", "skip", "relationLoadStrategy"]);
const GROUPS = new Map<string, Group["kind"]>([
  ["AND", "and"],
  ["OR", "or"],
  ["NOT", "not"],
]);
/** Beyond 999 parameters on SQLite, Prisma splits a list itself, and then throws if there is an `orderBy`. */
const SQLITE_PARAMETERS = 900;

/** `prisma.user` */
interface Delegate extends Method {
  /** Absent where the generated schema cannot be found. */
  readonly model?: PrismaModel;
  readonly table: Table;
  readonly client: Partial<Client>;
  /** The type of a row's scalar fields. */
  readonly scalars?: ts.Type;
}

function delegateOf(analysis: Analysis, method: Method): Delegate {
  const { checker } = analysis;
  // Plain and extended delegates both carry their model's types under a symbol index.
  const indexes = checker.indexSignaturesOf(checker.typeBelievingCasts(method.receiver).getNonNullableType());
  const payload = propertyType(analysis, indexes[0]?.type, "types", "payload");
  const name = literalText(propertyType(analysis, payload, "name")) ?? "";
  const file = payload?.getProperty("name")?.declarations?.[0]?.getSourceFile();
  const schema = file && schemaBeside(analysis, file);
  const model = schema?.models.get(name);
  const receiver = unwrap(method.receiver);
  const node = ts.isPropertyAccessExpression(receiver) ? receiver.expression : receiver;
  const isTransaction = hasMember(analysis, node, "$queryRaw") && !hasMember(analysis, node, "$connect");
  const client = {
    node,
    engine: orD1(analysis, "prisma", schema?.engine),
    transaction: isTransaction ? node : undefined,
    checksRanges: true,
    maxParameters: (schema?.engine ?? "sqlite") === "sqlite" ? SQLITE_PARAMETERS : undefined,
  };
  const table = model ?? tableFrom("prisma", { labels: name ? [name] : [] });
  return { ...method, model, table, client, scalars: propertyType(analysis, payload, "scalars") };
}

function columnBehind(analysis: Analysis, field: ts.Declaration): Column | undefined {
  if (!isPrismaFile(analysis, field.getSourceFile())) return undefined;
  // Only a payload describes rows. The types of a query's arguments have the same names.
  const [, owner = ""] =
    /^\$(\w+)Payload$/.exec(ts.findAncestor(field, ts.isTypeAliasDeclaration)?.name.text ?? "") ?? [];
  const name = declaredName(field) ?? "";
  const stored = schemaBeside(analysis, field.getSourceFile()).models.get(owner)?.columns.get(name);
  return stored && { ...stored, name, holds: "unknown" };
}

/** Whether a number is a literal integer, or was read from a column of Prisma's that holds no fractions. */
function isWhole(analysis: Analysis, value: ts.Expression): boolean {
  const source = constantValue(analysis, value);
  if (ts.isNumericLiteral(source)) return Number.isInteger(Number(source.text));
  const field = ts.isPropertyAccessExpression(source) ? symbolOf(analysis, source)?.declarations?.[0] : undefined;
  return field !== undefined && columnBehind(analysis, field)?.storage === "integer";
}

function dialectOf(analysis: Analysis, { model, scalars }: Delegate): FilterDialect {
  const column: FilterDialect["column"] = (name, value) => {
    const type = propertyType(analysis, scalars, name);
    const { storage = "unknown", domain } = model?.columns.get(name) ?? {};
    // Prisma drops a fraction, so 1.5 finds row 1.
    const isRounded = storage === "integer" && !isWhole(analysis, value);
    return type && { ...typedColumn(analysis, name, type, isRounded ? "inexact" : storage), domain };
  };
  const special: FilterDialect["special"] = ({ name, value, node }) => {
    if (soleOption(value, "equals")) {
      const [key] = valuesIn(analysis, value, (_, given) => column(name, given));
      return key && [{ ...key, node }];
    }
    // A compound key: `shelfId_slot: { shelfId, slot }`.
    const isCompound = model && !model.columns.has(name) && isFullyNamed(value);
    return isCompound ? objectFilter(analysis, value, { column }).terms : undefined;
  };
  return { column, special, groups: GROUPS, listIn: (value) => soleOption(value, "in") };
}

function selectionOf(analysis: Analysis, { call, scalars }: Delegate, select: ts.Expression | undefined): Selection {
  const given = rowTypeOf(analysis, call)
    .getProperties()
    .map(({ name }) => name);
  if (!select) {
    const omitted = scalars?.getProperties().flatMap(({ name }) => (given.includes(name) ? [] : name));
    return { fields: [ALL_COLUMNS], omitted };
  }
  const names = new Set([...given, ...propertiesOf(select).map(({ name }) => name)]);
  const isCertain = (name: string): boolean => !option(select, name) || isTrue(option(select, name));
  const fields = [...names].map((name): Field =>
    isCertain(name) ? columnField(name) : { property: name, kind: "perRow" },
  );
  return { node: select, fields };
}

function includesOf(analysis: Analysis, table: Table, options: ts.Expression | undefined, joins: boolean): Include[] {
  const listed = optionsNamed(options, "include", "select").flatMap((it) => propertiesOf(constantValue(analysis, it)));
  return listed.flatMap(({ name, node, value }) => {
    const include = loadOf(table, name, node);
    if (include.many === undefined || isFalse(value)) return [];
    const nested = constantValue(analysis, value);
    // Prisma splits a long list of parents, but not for a query with one of these: it throws P2029.
    const words = wordsIn(optionsNamed(nested, "where"));
    const isNegated = ["not", "notIn", "NOT"].some((word) => words.has(word));
    const bindsParents = isNegated || optionsNamed(nested, "orderBy", "take", "skip", "cursor").length > 0;
    const limitsInMemory = !joins && optionsNamed(nested, "take").length > 0;
    return { ...include, bindsParents, limitsInMemory, includes: includesOf(analysis, include.table, nested, joins) };
  });
}

function parseRead(analysis: Analysis, delegate: Delegate, result: Result): Operation {
  const { name, model, table, client, args } = delegate;
  const options = writtenOut(args[0]);
  const where = objectFilter(analysis, whereOf(options), dialectOf(analysis, delegate));
  const isUnique = name.startsWith("findUnique");
  // `_count: true` reads every relation, and names none.
  const countsAll = (node: ts.Node): boolean => ts.isObjectLiteralExpression(node) && isTrue(option(node, "_count"));
  const isTraceable = model && !model.isView && !args.some((argument) => hasNode(argument, countsAll));
  return reading(delegate, {
    client,
    table: !model && isUnique ? { ...table, uniqueKeys: [columnNames(equalitiesOf({ where }))] } : table,
    options,
    where,
    result,
    selection: result.kind === "count" ? undefined : selectionOf(analysis, delegate, option(options, "select")),
    includes: includesOf(analysis, table, options, stringOf(option(options, "relationLoadStrategy")) === "join"),
    otherTables: isTraceable ? reachedTables(analysis, model, args) : "any",
    mergesConcurrentCalls: isUnique,
    unmodelled: [optionsObstacle(options, OPTIONS), filterObstacle(where)],
  });
}

/** The tables that `{ books: { create: … } }` writes. To connect a row to its one parent only sets its own column. */
function nestedTables(table: Table, data: ts.Expression | undefined): Table[] {
  return propertiesOf(data).flatMap(({ name, value }) => {
    const { table: target, many } = loadOf(table, name);
    if (many === undefined || (!many && namesOf(value)?.every((verb) => /^(dis)?connect$/.test(verb)))) return [];
    const words = wordsIn([value]);
    return [target, ...target.relations().flatMap((it) => (it.many && words.has(it.name) ? it.target : []))];
  });
}

function parseWrite(analysis: Analysis, delegate: Delegate, action: Write["action"]): Operation {
  const { name, table, client, scalars } = delegate;
  const [options] = delegate.args;
  const dialect = dialectOf(analysis, delegate);
  const data = option(options, "data");
  const written = name === "upsert" ? [option(options, "create"), option(options, "update")] : [data];
  const given = name.includes("Many")
    ? []
    : written.flatMap((part) => (part ? typeOf(analysis, part).getProperties() : []));
  const nested = given.find((property) => !propertyType(analysis, scalars, property.name));
  const isVisible = isFullyNamed(options);
  const isKeyed = isVisible && option(options, "where") !== undefined && !option(options, "limit");
  return writing(analysis, delegate, action, {
    client,
    table,
    options,
    where: objectFilter(analysis, option(options, "where"), dialect),
    values: written.flatMap((part) => valuesIn(analysis, part, dialect.column)),
    columns: written.every(isFullyNamed) ? written.flatMap((part) => namesOf(part) ?? []) : undefined,
    item: isVisible && name === "create" ? data : undefined,
    isIdempotent: isKeyed && (action === "delete" || (action === "update" && setsPlainValues(analysis, data))),
    cascades: !isVisible,
    alsoWrites: written.flatMap((part) => nestedTables(table, part && constantValue(analysis, part))),
    handlers: handlersOn(analysis, client.node, table, name),
    unmodelled: [blockedIf("nestedWrite", nested?.name)],
  });
}

const ACTIONS = new Map<string, Write["action"]>([
  ["create", "insert"],
  ["update", "update"],
  ["upsert", "save"],
  ["delete", "delete"],
]);

export const prisma: Driver = {
  packages: ["@prisma/client"],
  printer: prismaPrinter,
  narrower,
  columnBehind,
  parse(analysis, callee) {
    if (!isMethod(callee)) return undefined;
    const { name, owner, args } = callee;
    if (/^\$(query|execute)Raw/.test(name))
      return rawQuery(analysis, callee, { isForReads: name.startsWith("$query") });
    // The queries of a list speak for themselves.
    if (name === "$transaction") return elementsOf(args[0]) ? builder(callee) : transaction(analysis, callee);
    if (/^Prisma__\w+Client$/.test(owner))
      return reading(callee, { mergesConcurrentCalls: true, unmodelled: [blockedBy("followsRelation")] });
    if (!owner.endsWith("Delegate") && owner !== "DynamicModelExtensionOperationFn") return undefined;
    const delegate = delegateOf(analysis, callee);
    if (/^(aggregate|groupBy)$/.test(name)) return reading(callee, { table: delegate.table, client: delegate.client });
    const [result, action] = [RESULTS.get(name), ACTIONS.get(name.replace(/Many(AndReturn)?$/, ""))];
    return result ? parseRead(analysis, delegate, result) : action && parseWrite(analysis, delegate, action);
  },
};
