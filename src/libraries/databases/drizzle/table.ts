// What the types and the source of a Drizzle table say about it.
import { type Analysis, cached, methodCall, unwrap, walkCode } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Column } from "../model.js";
import { libraryCall } from "../shared/callee.js";
import { literalText, propertyType, typedColumn } from "../shared/columns.js";
import { elementsOf, option, stringOf, wordsIn } from "../shared/literals.js";
import { tableName } from "../shared/tables.js";

export const DRIZZLE = "drizzle-orm";

interface Table {
  /** Absent for a view or a subquery, which may read any table. */
  readonly name?: string;
  readonly columns: readonly string[];
  readonly uniqueKeys?: readonly (readonly string[])[];
  /** A column that the database fills with the time. */
  readonly timestamp?: string;
}

/** The call `pgTable("name", { … })` that declares a column. */
function tableCallOf(analysis: Analysis, column: ts.Symbol): ts.CallExpression | undefined {
  return ts.findAncestor(column.declarations?.[0], (node): node is ts.CallExpression => {
    if (!ts.isCallExpression(node) || stringOf(node.arguments[0]) === undefined) return false;
    return literalText(propertyType(analysis, analysis.checker.typeBelievingCasts(node), "_", "brand")) === "Table";
  });
}

function modifiersOf(column: ts.Symbol): Set<string> {
  const declaration = column.declarations?.[0];
  const names = new Set<string>();
  let link = declaration && ts.isPropertyAssignment(declaration) ? methodCall(declaration.initializer) : undefined;
  for (; link; link = methodCall(link.receiver)) names.add(link.name);
  return names;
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

function isUniqueColumn(analysis: Analysis, column: ts.Symbol): boolean {
  const isPrimary = propertyType(analysis, analysis.checker.typeOfSymbol(column), "_", "isPrimaryKey");
  const modifiers = modifiersOf(column);
  return isPrimary === analysis.checker.intrinsicType("true") || modifiers.has("primaryKey") || modifiers.has("unique");
}

/** `columns` is the type of an object with a property for each column. */
export const tableOfColumns = cached((analysis: Analysis, columns: ts.Type): Table => {
  const properties = columns.getProperties();
  const call = properties.map((column) => tableCallOf(analysis, column)).find(Boolean);
  const [first] = properties;
  // The type of an alias has the alias's name, and the source the table's.
  const name = call
    ? stringOf(call.arguments[0])
    : literalText(propertyType(analysis, first && analysis.checker.typeOfSymbol(first), "_", "tableName"));
  const single = properties.filter((column) => isUniqueColumn(analysis, column)).map((column) => [column.name]);
  const isTime = ({ declarations = [] }: ts.Symbol): boolean => wordsIn(declarations).has("defaultNow");
  return {
    name: name && tableName(name),
    columns: properties.map((column) => column.name),
    uniqueKeys: call && [...single, ...constraintKeys(analysis, call.arguments[2])],
    timestamp: properties.find(isTime)?.name,
  };
});

export function tableOf(analysis: Analysis, expression: ts.Expression | undefined): Table {
  const config = expression && propertyType(analysis, analysis.checker.typeBelievingCasts(expression), "_");
  const columns = propertyType(analysis, config, "columns");
  const isTable = literalText(propertyType(analysis, config, "brand")) === "Table";
  return columns && isTable ? tableOfColumns(analysis, columns) : { columns: [] };
}

function configOf(analysis: Analysis, expression: ts.Expression): ts.Type | undefined {
  const config = propertyType(analysis, analysis.checker.typeBelievingCasts(expression), "_");
  return propertyType(analysis, config, "columnType") && config;
}

function isColumn(analysis: Analysis, expression: ts.Expression): boolean {
  return configOf(analysis, expression) !== undefined;
}

export function isTableOrColumn(analysis: Analysis, expression: ts.Expression): boolean {
  return isColumn(analysis, expression) || tableOf(analysis, expression).name !== undefined;
}

/** The column that `users.id` names. */
export function columnOf(analysis: Analysis, expression: ts.Expression, name: string): Column | undefined {
  const config = configOf(analysis, expression);
  if (!config) return undefined;
  const column = typedColumn(analysis, name, propertyType(analysis, config, "data"));
  const sqlType = literalText(propertyType(analysis, config, "columnType")) ?? "";
  const acceptsAnyKey = /^SQLite(Integer|Text)$|^MySql(\w*Int|BigInt53|Serial)$/.test(sqlType);
  return { ...column, loose: column.loose || !/Int|Serial/.test(sqlType), mayReject: !acceptsAnyKey };
}
