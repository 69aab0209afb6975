// Arrays that are made on the spot, and those that only repeat another collection.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import type { Analysis, Place } from "../model.js";
import { contains, isAssignment, methodCall, unwrap } from "../syntax/nodes.js";
import { isAllocation } from "./places.js";
import { placesOf } from "./points-to.js";

/** What `[...source]` or `Array.from(source)` copies. */
export function copiedSource(analysis: Analysis, expression: ts.Expression): ts.Expression | undefined {
  const node = unwrap(expression);
  if (ts.isArrayLiteralExpression(node)) {
    const [only, ...others] = node.elements;
    return only && ts.isSpreadElement(only) && others.length === 0 ? only.expression : undefined;
  }
  if (!ts.isCallExpression(node) || node.arguments.length !== 1 || methodCall(node)?.name !== "from") return undefined;
  const [source] = node.arguments;
  return source && !ts.isSpreadElement(source) && builtinOf(analysis, node)?.id === "Array.from" ? source : undefined;
}

export function isEmptyArray(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return ts.isArrayLiteralExpression(node) && node.elements.length === 0;
}

/** Whether a value reaches the top of an expression around it without being assigned or passed to other code. */
function comesStraightOut(analysis: Analysis, value: ts.Node, expression: ts.Expression): boolean {
  for (let node = value; node !== expression; node = node.parent) {
    const { parent } = node;
    if (isAssignment(parent) || (ts.isCallOrNewExpression(parent) && !builtinOf(analysis, parent))) return false;
  }
  return true;
}

/** Whether an expression always gives an object that it has just made, so that nothing else holds it yet. */
export function isNewObject(analysis: Analysis, expression: ts.Expression): boolean {
  const places = placesOf(analysis, expression);
  const isNew = (place: Place): boolean =>
    isAllocation(place) && contains(expression, place.root) && comesStraightOut(analysis, place.root, expression);
  return places.length > 0 && places.every(isNew);
}
