// Where no two items share a key, the first match is also the last, and a Map can be made in one expression.
import {
  type Analysis,
  builtinOf,
  contains,
  declarationOf,
  enclosingFunction,
  isConst,
  isInHoistedFunction,
  isOnlyRead,
  isVisibleOutside,
  precedes,
  referencesTo,
  repeatersOf,
  soleArgument,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { readOf } from "../../src/libraries/databases/index.js";
import { keyPath } from "./item-key.js";
import type { IndexPlan } from "./plan.js";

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

function isPrimaryKey(analysis: Analysis, query: ts.Expression, property: string): boolean {
  const read = readOf(analysis, query);
  if (read?.result.kind !== "rows" || read.unmodelled.length + read.hooks.length > 0) return false;
  const [key, ...others] = read.table.primaryKey;
  // A join repeats a row for each of its partners, and `select({ id: books.authorId })` is another column.
  const isOwnColumn = read.selection.fields
    .filter((field) => field.property === property)
    .every(({ kind, reference }) => kind === "column" && (reference?.name ?? property) === property);
  return key === property && others.length === 0 && isOwnColumn && read.includes.every(({ kind }) => kind === "load");
}

export function hasUniqueKeys(analysis: Analysis, { search: { list, key }, anchor, pushes }: IndexPlan): boolean {
  const [property, ...deeper] = keyPath(analysis, key) ?? [];
  const variable = ts.isIdentifier(list) ? declarationOf(analysis, list) : undefined;
  if (!variable || property === undefined || deeper.length + pushes.length > 0) return false;
  const query = isConst(variable) && !isVisibleOutside(variable) ? awaitedFor(analysis, variable) : undefined;
  if (!query || !isPrimaryKey(analysis, query, property)) return false;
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
