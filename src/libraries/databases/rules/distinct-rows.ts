// Lists of rows in which no two have the same value in a column.
import {
  type Analysis,
  builtinOf,
  contains,
  declarationOf,
  declarationsOf,
  declaredName,
  enclosingFunction,
  hasNode,
  isConst,
  isInHoistedFunction,
  isOnlyRead,
  isVisibleOutside,
  nullabilityOf,
  precedes,
  referencesTo,
  repeatersOf,
  soleArgument,
  unwrap,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Obstacle } from "../obstacles.js";
import { readOf } from "../operations.js";
import type { Read } from "../query.js";

/** The `query` of `const rows = await query`, or of `const [rows] = await Promise.all([query])`. */
function awaitedFor(analysis: Analysis, variable: ts.Declaration): ts.Expression | undefined {
  const isElement = ts.isBindingElement(variable) && ts.isArrayBindingPattern(variable.parent);
  const holder = isElement ? variable.parent.parent : variable;
  const value = ts.isVariableDeclaration(holder) && holder.initializer ? unwrap(holder.initializer) : undefined;
  const awaited = value && ts.isAwaitExpression(value) ? unwrap(value.expression) : undefined;
  if (!awaited || !isElement) return awaited;
  const isJoin = ts.isCallExpression(awaited) && builtinOf(analysis, awaited)?.id === "Promise.all";
  const list = isJoin ? soleArgument(awaited) : undefined;
  if (!list || !ts.isArrayLiteralExpression(list) || list.elements.some(ts.isSpreadElement)) return undefined;
  return variable.dotDotDotToken ? undefined : list.elements[variable.parent.elements.indexOf(variable)];
}

/** Which rows match has no bearing on their keys. In a builder, such an obstacle may hide others. */
function isUnderstood({ unmodelled, options, hooks }: Read): boolean {
  const isOfFilter = ({ obstacle, name }: Obstacle): boolean => obstacle === "notAtCall" && name === "filter";
  return hooks.length === 0 && unmodelled.every((each) => options !== undefined && isOfFilter(each));
}

/** A join repeats a row for each of its partners, and so does Sequelize's `include` with `raw`. */
function mayRepeatRows({ includes, options }: Read): boolean {
  const isRaw = options !== undefined && hasNode(options, (node) => declaredName(node) === "raw");
  return includes.some(({ kind }) => kind === "join" || isRaw);
}

function isUniqueColumn(analysis: Analysis, query: ts.Expression, property: string, mayBeNull: boolean): boolean {
  const read = readOf(analysis, query);
  if (read?.result.kind !== "rows" || !isUnderstood(read) || mayRepeatRows(read)) return false;
  const { table, selection } = read;
  // `select({ id: books.authorId })` is another column, and one that is not selected is `undefined` in every row.
  const named = selection.fields.filter((field) => field.property === property);
  const isSelected =
    named.length > 0
      ? named.every(({ kind, reference }) => kind === "column" && (reference?.name ?? property) === property)
      : selection.fields.some((field) => field.property === "*") && !selection.omitted?.includes(property);
  // A unique column may hold any number of nulls.
  const keys = [table.primaryKey, ...(mayBeNull ? [] : (table.uniqueKeys ?? []))];
  return isSelected && keys.some((columns) => columns.length === 1 && columns[0] === property);
}

/** A column as the code reads it from an item of a list. */
interface ItemColumn {
  readonly list: ts.Expression;
  readonly property: string;
  readonly read: ts.Expression;
}

/** Whether the list holds a query's rows, unchanged until `anchor`, and the column is a unique key of their table. */
export function areRowsDistinct(analysis: Analysis, { list, property, read }: ItemColumn, anchor: ts.Node): boolean {
  const variable = ts.isIdentifier(list) ? declarationOf(analysis, list) : undefined;
  const query = variable && isConst(variable) && !isVisibleOutside(variable) && awaitedFor(analysis, variable);
  if (!query) return false;
  // An entity's declared type need not admit the nulls of its column, but a type that is made from the schema does.
  const isDeclaredByHand = declarationsOf(analysis, read).some(ts.isPropertyDeclaration);
  const mayBeNull =
    isDeclaredByHand || !ts.isPropertyAccessExpression(read) || nullabilityOf(analysis, read) !== "never";
  if (!isUniqueColumn(analysis, query, property, mayBeNull)) return false;
  const runsOnce =
    enclosingFunction(anchor) === enclosingFunction(variable) &&
    [...repeatersOf(anchor)].every((loop) => contains(loop, variable));
  const mayComeFirst = (use: ts.Node): boolean => precedes(use, anchor) || isInHoistedFunction(use, variable);
  return (
    runsOnce &&
    referencesTo(analysis, variable)
      .filter(mayComeFirst)
      .every((use) => isOnlyRead(analysis, use, true))
  );
}
