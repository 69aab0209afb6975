// Whether a key was read from a column that holds only what the queried column takes, so that it cannot be malformed.
import {
  type Analysis,
  builtinOf,
  constantValue,
  declarationOf,
  isOnlyRead,
  isReassigned,
  loopsAround,
  methodCall,
  typeOf,
  unwrap,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { columnBehind } from "../operations.js";
import type { Column } from "../schema.js";
import { keyOf, returnedBy } from "../shared/literals.js";

/** What each item of a list is worked out as: the `row.id` of `[...new Set(rows.map((row) => row.id))]`. */
function itemOf(analysis: Analysis, list: ts.Expression): ts.Expression | undefined {
  const node = constantValue(analysis, list);
  const [spread, ...others] = ts.isArrayLiteralExpression(node) ? node.elements : [];
  // A list in a variable may have been added to.
  if (node !== unwrap(list) && !isOnlyRead(analysis, node)) return undefined;
  if (spread && ts.isSpreadElement(spread) && others.length === 0) return itemOf(analysis, spread.expression);
  if (!ts.isCallOrNewExpression(node)) return undefined;
  const [id = "", [first, ...more] = [], method] = [builtinOf(analysis, node)?.id, node.arguments, methodCall(node)];
  if (id === "Array#map") return returnedBy(first);
  if (method && /^Array#(filter|slice|toSorted)$/.test(id)) return itemOf(analysis, method.receiver);
  return first && more.length === 0 && /^(new Set|Array\.from)$/.test(id) ? itemOf(analysis, first) : undefined;
}

/** The property that a value is read from. */
function propertyBehind(analysis: Analysis, value: ts.Expression): ts.Symbol | undefined {
  const node = constantValue(analysis, value);
  if (ts.isPropertyAccessExpression(node)) {
    const holder = typeOf(analysis, node.expression).getNonNullableType();
    return analysis.checker.apparentType(holder).getProperty(node.name.text);
  }
  const variable = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
  if (!variable || isReassigned(analysis, variable)) return undefined;
  if (ts.isBindingElement(variable) && ts.isObjectBindingPattern(variable.parent) && !variable.initializer)
    return analysis.checker
      .typeBelievingCasts(variable.parent)
      .getProperty(keyOf(variable.propertyName ?? variable.name) ?? "");
  const list = loopsAround(analysis, node).find(({ item, kind }) => item === variable && kind !== "forIn")?.source;
  const item = list && itemOf(analysis, list);
  return item && propertyBehind(analysis, item);
}

export function fitsColumn(analysis: Analysis, key: ts.Expression, { domain }: Column): boolean {
  const declarations = (domain && propertyBehind(analysis, key)?.declarations) || [];
  return (
    declarations.length > 0 &&
    declarations.every((it) => it === domain || columnBehind(analysis, it)?.domain === domain)
  );
}
