// Whether a value that the checker takes for present has come from one that nothing proves to be there.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { cached } from "../context.js";
import { type Analysis, ELEMENTS } from "../model.js";
import { declaredName, isMemberAccess, isShortCircuit, methodCall, unwrap, withWrappers } from "../syntax/nodes.js";
import { isCast, isNullishType, partsOf } from "./kinds.js";
import { declaredTypeOf } from "./narrowing.js";
import { isChecked } from "./null-checks.js";
import { hasOrigin, type Origin, type Path, type Verdict } from "./origins.js";
import { isIndexedRead, readsByIndex } from "./unsound-non-null.js";

/** `{ name } as User`, for `user.address`. */
function lacksProperty(literal: ts.ObjectLiteralExpression, name: string): boolean {
  const mayGiveIt = (property: ts.ObjectLiteralElementLike): boolean => (declaredName(property) ?? name) === name;
  return name !== ELEMENTS && isCast(withWrappers(literal)) && !literal.properties.some(mayGiveIt);
}

function judgePart(analysis: Analysis, node: ts.Expression, [key = "", ...rest]: Path): Verdict {
  if (rest.length > 0) return undefined;
  if (ts.isObjectLiteralExpression(node) && lacksProperty(node, key)) return true;
  // A filter tests its items or reads from them, so those that it keeps are there.
  return methodCall(node)?.name === "filter" && builtinOf(analysis, node as ts.CallExpression) ? [] : undefined;
}

function judge(analysis: Analysis, start: ts.Expression, node: Origin, path: Path): Verdict {
  if (ts.isBindingElement(node)) return path.length > 0 ? undefined : readsByIndex(analysis, node) || undefined;
  if (path.length > 0) return judgePart(analysis, node, path);
  const admitsNull = (value: ts.Expression): boolean =>
    partsOf(analysis, analysis.checker.typeBelievingCasts(value)).some(isNullishType);
  // Where the type admits null, the checker has seen to it that some test comes between.
  if (ts.isLiteralExpression(node) || admitsNull(node)) return [];
  const value = unwrap(node);
  // The tests before the use itself are for the caller to weigh, who may be moving it past them.
  if (node !== start && ts.isIdentifier(value) && isChecked(analysis, value)) return [];
  if (value !== node) return admitsNull(value) || undefined;
  if (isShortCircuit(node)) return [node.right];
  if (isMemberAccess(node) && isIndexedRead(analysis, node)) return true;
  const declared = ts.isIdentifier(node) || isMemberAccess(node) ? declaredTypeOf(analysis, node) : undefined;
  return declared && partsOf(analysis, declared).some(isNullishType) ? [] : undefined;
}

/** `rows[0]`, `byId.get(id)!` or an unfinished literal, by way of fields, lists, results and arguments. */
export const comesFromMissingValue = cached(
  (analysis, value: ts.Expression): boolean =>
    hasOrigin(analysis, value, [], (node, path) => judge(analysis, value, node, path)),
  () => true,
);

/** `[rows[0], rows[1]]` and `ids.map((id) => rowById[id])`, wherever that list has gone since. */
export const hasMissingItems = cached(
  (analysis, list: ts.Expression): boolean =>
    hasOrigin(analysis, list, [ELEMENTS], (node, path) => judge(analysis, list, node, path)),
  () => true,
);
