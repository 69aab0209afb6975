// What the types and the source of a Drizzle table say about it.
import { type Analysis, cached, methodCall, unwrap, walkCode } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { ANY_TABLE, type Column, domainOf, isKnownTable, type Storage, type Table, tableFrom } from "../../schema.js";
import { libraryCall } from "../../shared/callee.js";
import { elementsOf, keyOf, option, stringOf } from "../../shared/literals.js";
import { literalText, propertyType, typedColumn } from "../../shared/types.js";

export const DRIZZLE = "drizzle-orm";

/** The call `pgTable("name", { … })` that declares a column. */
function tableCallOf(analysis: Analysis, column: ts.Symbol): ts.CallExpression | undefined {
  return ts.findAncestor(column.declarations?.[0], (node): node is ts.CallExpression => {
    if (!ts.isCallExpression(node) || stringOf(node.arguments[0]) === undefined) return false;
    return literalText(propertyType(analysis, analysis.checker.typeBelievingCasts(node), "_", "brand")) === "Table";
  });
}

function memberNames(expressions: readonly ts.Expression[]): string[] | undefined {
  const members = expressions.map(unwrap);
  return members.length > 0 && members.every(ts.isPropertyAccessExpression)
    ? members.map(({ name }) => name.text)
    : undefined;
}

/** The columns of `primaryKey({ columns })`, `unique().on(…)` or `uniqueIndex().on(…)`. */
function constrainedColumns(analysis: Analysis, node: ts.CallExpression): string[] | undefined {
  const callee = libraryCall(analysis, node, DRIZZLE);
  if (callee?.name === "primaryKey") return memberNames(elementsOf(option(callee.args[0], "columns")) ?? callee.args);
  const isUnique = /^unique(Index)?$/.test(libraryCall(analysis, callee?.receiver, DRIZZLE)?.name ?? "");
  return callee?.name === "on" && isUnique ? memberNames(callee.args) : undefined;
}

function constraintKeys(analysis: Analysis, constraints: ts.Expression | undefined): string[][] {
  const keys: string[][] = [];
  if (!constraints) return keys;
  walkCode(constraints, (node) => {
    // A partial index leaves other rows free to repeat.
    if (methodCall(node)?.name === "where") return false;
    const columns = ts.isCallExpression(node) ? constrainedColumns(analysis, node) : undefined;
    if (columns) keys.push(columns);
    return true;
  });
  return keys;
}

function hasModifierCall({ declarations: [declaration] = [] }: ts.Symbol, ...names: string[]): boolean {
  let link = declaration && ts.isPropertyAssignment(declaration) ? methodCall(declaration.initializer) : undefined;
  while (link && !names.includes(link.name)) link = methodCall(link.receiver);
  return link !== undefined;
}

/** `columns` is the type of an object with a property for each column. */
export const tableOfColumns = cached((analysis: Analysis, columns: ts.Type): Table => {
  const { checker } = analysis;
  const properties = columns.getProperties();
  const setting = (column: ts.Symbol | undefined, name: string): ts.Type | undefined =>
    propertyType(analysis, column && checker.typeOfSymbol(column), "_", name);
  const call = properties.map((column) => tableCallOf(analysis, column)).find(Boolean);
  // The type of an alias has the alias's name, and the source the table's.
  const name = call ? stringOf(call.arguments[0]) : literalText(setting(properties[0], "tableName"));
  const isUnique = (column: ts.Symbol): boolean =>
    setting(column, "isPrimaryKey") === checker.intrinsicType("true") ||
    hasModifierCall(column, "primaryKey", "unique");
  return tableFrom(DRIZZLE, {
    // A table creator of the project's own may put a prefix before the name.
    name: !call || libraryCall(analysis, call, DRIZZLE) ? name : undefined,
    declaration: call,
    // A foreign key names the table by its variable.
    labels: [name, call && ts.isVariableDeclaration(call.parent) ? keyOf(call.parent.name) : undefined].flatMap(
      (it) => it ?? [],
    ),
    uniqueKeys: call && [
      ...properties.filter(isUnique).map((it) => [it.name]),
      ...constraintKeys(analysis, call.arguments[2]),
    ],
    width: properties.length,
    timestamp: properties.find((column) => hasModifierCall(column, "defaultNow"))?.name,
  });
});

/** A view or a subquery may read any table. */
export function drizzleTableOf(analysis: Analysis, expression: ts.Expression | undefined): Table {
  const config = expression && propertyType(analysis, analysis.checker.typeBelievingCasts(expression), "_");
  const columns = propertyType(analysis, config, "columns");
  const isTable = literalText(propertyType(analysis, config, "brand")) === "Table";
  return columns && isTable ? tableOfColumns(analysis, columns) : ANY_TABLE;
}

/** Drizzle 0 names a column's class, as "PgInteger". Drizzle 1 names its data, as "number int32". */
const STORAGE_BY_KIND: readonly (readonly [RegExp, Storage])[] = [
  [/(Int|Integer|Serial)\d*$|^(number|bigint) u?int\d+$/, "integer"],
  [/(Text|Var[cC]har)$/, "text"],
  [/[cC]ustom/, "unknown"],
];

/** The column that `users.id` names, or that `uuid("id")` declares. */
export function drizzleColumnOf(analysis: Analysis, expression: ts.Expression, name: string): Column | undefined {
  return columnOfType(analysis, analysis.checker.typeBelievingCasts(expression), name);
}

export function columnOfType(analysis: Analysis, type: ts.Type | undefined, name: string): Column | undefined {
  const config = propertyType(analysis, type, "_");
  const kindType = propertyType(analysis, config, "columnType") ?? propertyType(analysis, config, "dataType");
  const kind = literalText(kindType) ?? "custom";
  // In Drizzle 1, `char(n)` has the same type as `text`, so no text is known to compare exactly.
  const storage = STORAGE_BY_KIND.find(([pattern]) => pattern.test(kind))?.[1] ?? "inexact";
  const domain = domainOf(kind.replace(/^(Pg|MySql|SQLite|string )/, "").replace("number int32", "integer"));
  return kindType && { ...typedColumn(analysis, name, propertyType(analysis, config, "data"), storage), domain };
}

export function isTableOrColumn(analysis: Analysis, expression: ts.Expression): boolean {
  return drizzleColumnOf(analysis, expression, "") !== undefined || isKnownTable(drizzleTableOf(analysis, expression));
}
