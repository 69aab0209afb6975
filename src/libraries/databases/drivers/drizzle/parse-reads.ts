// `db.select().from(users).where(…)`, `db.$count(users, …)` and `db.query.users.findFirst({ where, with, columns })`.
import { type Analysis, apiOf, hasNode, sameSyntax, unwrap } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { camelCase } from "../../../../edit/index.js";
import type { Operation } from "../../driver.js";
import { blockedBy, type Obstacle } from "../../obstacles.js";
import {
  type Client,
  equalitiesOf,
  type Field,
  type Filter,
  type Group,
  type Include,
  type Read,
  type Reference,
  type Selection,
  selectsAggregates,
} from "../../query.js";
import { ANY_TABLE, isKnownTable, namedTable, tableFrom } from "../../schema.js";
import { type Callee, libraryCall, type Method } from "../../shared/callee.js";
import { argumentsTo, type Chain, chainObstacle, linksNamed } from "../../shared/chain.js";
import { valueBehind } from "../../shared/constants.js";
import { engineNamed, orD1 } from "../../shared/engines.js";
import { allTerms, objectFilter, soleOption } from "../../shared/filters.js";
import {
  isFalse,
  isFullyNamed,
  isTrue,
  keyOf,
  namesOf,
  objectLiteral,
  option,
  optionsNamed,
  optionsObstacle,
  propertiesOf,
  propertyOf,
  returnedBy,
} from "../../shared/literals.js";
import { ALL_COLUMNS, columnField, type Parsed, reading } from "../../shared/operations.js";
import { knownTables } from "../../shared/relations.js";
import { fragmentKind, isAggregateName, mayHaveWord, rawOrObstacle } from "../../shared/sql-text.js";
import { hasMember, isPlainValue, literalText, propertyType, typeArgumentsAt } from "../../shared/types.js";
import { columnOfType, DRIZZLE, drizzleColumnOf, drizzleTableOf, isTableOrColumn, tableOfColumns } from "./schema.js";

const JOINS = ["innerJoin", "leftJoin"];
const LINKS = new Set(["select", "from", "where", "orderBy", "limit", "offset", "execute", "all", "get", ...JOINS]);
const GROUPED_LINKS = new Set([...LINKS, "groupBy", "having"]);
const OPTIONS = new Set(["where", "with", "columns", "orderBy", "limit", "offset"]);

export function drizzleClient(analysis: Analysis, start: Callee): Partial<Client> {
  // Each dialect declares its builders in a folder of its own.
  const file = apiOf(analysis, start.call)?.declaration.getSourceFile().fileName ?? "";
  const engine = engineNamed(/\/(\w+)-core\//.exec(file)?.[1]);
  let node = start.receiver;
  while (node && ts.isPropertyAccessExpression(node) && !hasMember(analysis, node, "transaction"))
    node = node.expression;
  return {
    node,
    engine: engine && orD1(analysis, "drizzle", engine),
    transaction: hasMember(analysis, node, "rollback") ? node : undefined,
  };
}

function common(analysis: Analysis, start: Callee): Parsed<Read> {
  const client = drizzleClient(analysis, start);
  // On SQLite an undefined key is no miss: sql.js refuses to bind it.
  return { client, nullMatchesNothing: client.engine !== "sqlite" && client.engine !== "d1" };
}

/** `schema.users`, as a qualifier. */
function pathOf(expression: ts.Expression): string {
  const node = unwrap(expression);
  return ts.isPropertyAccessExpression(node) ? `${pathOf(node.expression)}.${node.name.text}` : (keyOf(node) ?? "this");
}

/** In a join, `from` is the query's own table. */
function referenceTo({ name, expression }: ts.PropertyAccessExpression, from?: ts.Expression): Reference {
  return { name: name.text, qualifier: from && pathOf(expression) };
}

function termsOf(analysis: Analysis, node: ts.Expression, from?: ts.Expression): Filter[] {
  const { name, args = [] } = libraryCall(analysis, node, DRIZZLE) ?? {};
  if (name === "and") return args.flatMap((argument) => termsOf(analysis, argument, from));
  if (name === "or" || name === "not")
    return [{ kind: name, node, terms: args.map((it) => conditionOf(analysis, it, from)) }];
  const [left, value] = name === "eq" || name === "inArray" ? args : [];
  const access = left && unwrap(left);
  if (!value || !access || !ts.isPropertyAccessExpression(access)) return [{ kind: "other", node }];
  const isOwn = !from || sameSyntax(access.expression, from);
  const column = drizzleColumnOf(analysis, access, isOwn ? access.name.text : camelCase(pathOf(access)));
  if (!column || (name === "eq" && !isPlainValue(analysis, value))) return [{ kind: "other", node }];
  const term = { node: unwrap(node), column, reference: referenceTo(access, from), value };
  return [name === "eq" ? { ...term, kind: "equals" } : { ...term, kind: "in" }];
}

/** `and(eq(users.id, id), …)`, with the operators imported or handed to a callback. */
export function conditionOf(analysis: Analysis, node: ts.Expression | undefined, from?: ts.Expression): Group {
  return allTerms(node ? termsOf(analysis, node, from) : [], node);
}

/** Undefined where a part of it is not understood. */
function fieldsOf(analysis: Analysis, selection: ts.Expression, from?: ts.Expression): Field[] | undefined {
  const fields = new Map<string, Field>();
  for (const element of objectLiteral(selection)?.properties ?? []) {
    const spread = ts.isSpreadAssignment(element) ? libraryCall(analysis, element.expression, DRIZZLE) : undefined;
    const [table] = spread && /^get(Table)?Columns$/.test(spread.name) ? spread.args : [];
    const property = propertyOf(element);
    const field = property && fieldOf(analysis, property.value, from);
    if (field) fields.set(property.name, { ...field, property: property.name });
    else if (!spread || !table) return undefined;
    else {
      for (const { name } of analysis.checker.typeBelievingCasts(spread.call).getProperties())
        fields.set(name, { ...columnField(name), reference: { name, qualifier: from && pathOf(table) } });
    }
  }
  return objectLiteral(selection) && [...fields.values()];
}

function fieldOf(
  analysis: Analysis,
  selected: ts.Expression,
  from?: ts.Expression,
): Omit<Field, "property"> | undefined {
  const value = unwrap(selected);
  const callee = libraryCall(analysis, value, DRIZZLE);
  // Over no rows, a count is 0 and the other aggregates are null.
  if (callee && isAggregateName(callee.name))
    return { kind: "aggregate", empty: callee.name.startsWith("count") ? "0" : "null" };
  let kind: Field["kind"] | undefined;
  if (callee?.receiver && /^(as|mapWith)$/.test(callee.name)) kind = fieldOf(analysis, callee.receiver, from)?.kind;
  else if (ts.isTaggedTemplateExpression(value)) kind = fragmentKind(value);
  else if (ts.isObjectLiteralExpression(value)) {
    const fields = fieldsOf(analysis, value, from);
    kind = fields && (selectsAggregates({ selection: { fields } }) ? "aggregate" : "perRow");
  } else if (isTableOrColumn(analysis, value)) {
    return ts.isPropertyAccessExpression(value)
      ? { kind: "column", reference: referenceTo(value, from) }
      : { kind: "perRow" };
  }
  return kind && { kind };
}

/** Whether these parts of a query may read tables of their own: SQL text, subqueries, conditions made elsewhere. */
function mayHideTables(analysis: Analysis, parts: readonly ts.Node[]): boolean {
  const isHidden = (node: ts.Node): boolean => {
    if (ts.isTaggedTemplateExpression(node)) return mayHaveWord(node, "select", "from");
    const isArgument = ts.isCallExpression(node.parent) && node.parent.expression !== node;
    if (!isArgument || !ts.isExpression(node) || libraryCall(analysis, node, DRIZZLE)?.owner === "") return false;
    return hasMember(analysis, node, "getSQL") && !isTableOrColumn(analysis, node);
  };
  return parts.some((part) => hasNode(part, isHidden));
}

function orObstacle(analysis: Analysis, { node }: Group): Obstacle | undefined {
  return node && rawOrObstacle(analysis, [node]);
}

export function parseSelect(analysis: Analysis, chain: Chain): Operation {
  const [[node], [from]] = [argumentsTo(chain, "select"), argumentsTo(chain, "from")];
  const table = drizzleTableOf(analysis, from);
  const includes = linksNamed(chain, ...JOINS).map(({ call, args }): Include => ({
    kind: "join",
    node: call,
    table: drizzleTableOf(analysis, args[0]),
  }));
  const joinedTo = includes.length > 0 ? from : undefined;
  const filter = argumentsTo(chain, "where").at(-1);
  const where = conditionOf(analysis, valueBehind(filter) ?? filter, joinedTo);
  const fields = node ? fieldsOf(analysis, node, joinedTo) : [ALL_COLUMNS];
  const groups = argumentsTo(chain, "groupBy");
  // SQL text may name a column by its position, which a key in the selection would shift.
  const isGrouped = !!node && groups.length > 0 && groups.every((it) => isTableOrColumn(analysis, it));
  const obstacle =
    chainObstacle(chain, isGrouped ? GROUPED_LINKS : LINKS) ??
    (fields ? orObstacle(analysis, where) : blockedBy("selection"));
  const isTraceable =
    isKnownTable(table) &&
    !obstacle &&
    !mayHideTables(
      analysis,
      chain.links.flatMap(({ args }) => args),
    );
  return reading(chain, {
    ...common(analysis, chain.start),
    table,
    where,
    result: chain.last.name === "get" ? { kind: "row", miss: "undefined" } : { kind: "rows" },
    selection: fields && { node, fields, isGrouped },
    includes,
    otherTables: isTraceable ? knownTables(includes.map((include) => include.table)) : "any",
    unmodelled: [obstacle, isGrouped && blockedBy("reshaped", "groupBy")],
  });
}

export function parseCount(analysis: Analysis, method: Method): Operation {
  const [from, filter] = method.args;
  const table = drizzleTableOf(analysis, from);
  const where = conditionOf(analysis, valueBehind(filter) ?? filter);
  const otherTables = isKnownTable(table) && !mayHideTables(analysis, method.args) ? [] : "any";
  return reading(method, {
    ...common(analysis, method),
    table,
    where,
    otherTables,
    result: { kind: "count" },
    unmodelled: [orObstacle(analysis, where)],
  });
}

function relationalSelection(node: ts.Expression | undefined): Selection | undefined {
  const choices = propertiesOf(node);
  if (node && !(isFullyNamed(node) && choices.every(({ value }) => isTrue(value) || isFalse(value)))) return undefined;
  const chosen = choices.filter(({ value }) => isTrue(value)).map(({ name }) => columnField(name));
  // With only `false` entries, all the others are selected.
  const lists = node && (choices.length === 0 || chosen.length > 0);
  return lists ? { node, fields: chosen } : { node, fields: [ALL_COLUMNS], omitted: namesOf(node) };
}

/** Drizzle 1's `where: { id }`. It takes any object, a Date too, for a set of operators. */
function objectCondition(analysis: Analysis, filter: ts.Expression | undefined, columns: ts.Type | undefined): Group {
  return objectFilter(analysis, filter, {
    column(name) {
      const column = columnOfType(analysis, propertyType(analysis, columns, name), name);
      return column?.holds === "date" ? undefined : column;
    },
    groups: new Map([["OR", "or"]]),
    listIn: (value) => soleOption(value, "in"),
  });
}

export function parseRelational(analysis: Analysis, method: Method): Operation {
  const [options] = method.args;
  const config = typeArgumentsAt(analysis, method.receiver).findLast((type) => type.getProperty("relations"));
  const columns = propertyType(analysis, config, "columns") ?? propertyType(analysis, config, "table", "_", "columns");
  const table = columns ? tableOfColumns(analysis, columns) : ANY_TABLE;
  const filter = valueBehind(option(options, "where")) ?? option(options, "where");
  const isObject = objectLiteral(filter) !== undefined;
  const where = isObject
    ? objectCondition(analysis, filter, columns)
    : conditionOf(analysis, (filter && returnedBy(unwrap(filter))) ?? filter);
  // In an object, any property that is no column may be a relation.
  const mayFilterByRelation = isObject && (namesOf(filter)?.some((name) => !columns?.getProperty(name)) ?? true);
  const selection = relationalSelection(option(options, "columns"));
  const relations = optionsNamed(options, "with");
  const includes = relations.flatMap(propertiesOf).map(({ name, node, value }): Include => {
    const isLeaf = isTrue(value) || (isFullyNamed(value) && !option(value, "with"));
    const related = isLeaf
      ? literalText(propertyType(analysis, config, "relations", name, "referencedTableName"))
      : undefined;
    // The name is the one given to the table's creator, so it is the stored one only if this table's is.
    const known = table.name || !related ? namedTable(DRIZZLE, related) : tableFrom(DRIZZLE, { labels: [related] });
    return { kind: "load", name, node, table: known };
  });
  const isVisible = [options, ...relations].every(isFullyNamed) && equalitiesOf({ where }).length > 0;
  const isTraceable = isKnownTable(table) && isVisible && !mayFilterByRelation && !mayHideTables(analysis, method.args);
  return reading(method, {
    ...common(analysis, method),
    // An undefined value in an object throws.
    ...(isObject && { nullMatchesNothing: false }),
    table,
    options,
    where,
    result: method.name === "findFirst" ? { kind: "row", miss: "undefined" } : { kind: "rows" },
    selection,
    includes,
    otherTables: isTraceable ? knownTables(includes.map((include) => include.table)) : "any",
    unmodelled: [
      optionsObstacle(options, OPTIONS),
      filter ? orObstacle(analysis, where) : blockedBy("notAtCall", "filter"),
      !selection && blockedBy("notAtCall", "`columns`"),
    ],
  });
}
