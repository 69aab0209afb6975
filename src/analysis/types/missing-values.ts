// Whether a value that the checker takes for present has come from one that nothing proves to be there.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { calleesOf } from "../calls/callees.js";
import { parametersOf } from "../calls/frames.js";
import { cached } from "../context.js";
import { factsOf } from "../flow/facts.js";
import { type Analysis, ELEMENTS } from "../model.js";
import { assignmentsTo, declarationOf, isVariable, referencesTo } from "../symbols/bindings.js";
import {
  declaredName,
  isAssignment,
  isFunctionValue,
  isMemberAccess,
  isShortCircuit,
  unwrap,
  withWrappers,
} from "../syntax/nodes.js";
import { soleResult } from "../syntax/patterns.js";
import { isCast, isNullishType, kindOf, partsOf, typeOf } from "./kinds.js";
import { declaredTypeOf } from "./narrowing.js";
import { isChecked, provesPresent } from "./null-checks.js";
import { mayBeUndefined } from "./nullability.js";
import { hasOrigin, type Origin, type Path, RESULT, type Verdict } from "./origins.js";
import { isIndexedRead, readsByIndex } from "./unsound-non-null.js";

/** `{ name } as User`, for `user.address`. */
function lacksProperty(literal: ts.ObjectLiteralExpression, name: string): boolean {
  const mayGiveIt = (property: ts.ObjectLiteralElementLike): boolean => (declaredName(property) ?? name) === name;
  return name !== ELEMENTS && isCast(withWrappers(literal)) && !literal.properties.some(mayGiveIt);
}

/** In `{ ...defaults, ...given }`, a `backoff: undefined` in `given` takes the default's place, which the checker overlooks. */
function spreadsUndefined(analysis: Analysis, { properties }: ts.ObjectLiteralExpression, key: string): boolean {
  const isUndefinedProperty = (node: Origin, path: Path): Verdict =>
    path.length > 0 ? undefined : (ts.isObjectLiteralElement(node.parent) && mayBeUndefined(analysis, node)) || [];
  return properties
    .slice(1)
    .filter(ts.isSpreadAssignment)
    .some(({ expression }) => key !== ELEMENTS && hasOrigin(analysis, expression, [key], isUndefinedProperty));
}

/** `filter(Boolean)`, a test that the item is there, or one that reads from it and so throws if it is not. */
function dropsMissingItems(analysis: Analysis, test: ts.Expression): boolean {
  return calleesOf(analysis, test).functions.every((source) => {
    const [[item], result] = [parametersOf(source), soleResult(source)];
    if (!item || !ts.isIdentifier(item.name)) return item !== undefined;
    const isShown = (use: ts.Identifier): boolean =>
      isMemberAccess(use.parent) ||
      (!!result && factsOf(result, true).some((fact) => provesPresent(analysis, fact, use)));
    return (!!source.type && ts.isTypePredicateNode(source.type)) || referencesTo(analysis, item).some(isShown);
  });
}

/** Nothing has checked that `JSON.parse(text) as Order` has the parts of an order. */
function isUncheckedWhole(analysis: Analysis, node: Origin, path: Path): boolean {
  if (ts.isBindingElement(node) || path[0] === RESULT || (path.at(-1) ?? ELEMENTS) === ELEMENTS) return false;
  const isParsed = ts.isCallExpression(node) && builtinOf(analysis, node)?.id === "JSON.parse";
  return isParsed || (isCast(node) && kindOf(analysis, unwrap(node)) === "untyped");
}

function judgePart(analysis: Analysis, node: ts.Expression, path: Path): Verdict {
  const key = path.at(-1) as string;
  if (path[0] === RESULT) return undefined;
  if (path.length > 1) return undefined;
  if (ts.isObjectLiteralExpression(node) && (lacksProperty(node, key) || spreadsUndefined(analysis, node, key)))
    return true;
  const isFilter = ts.isCallExpression(node) && builtinOf(analysis, node)?.id === "Array#filter";
  return isFilter && node.arguments.some((test) => dropsMissingItems(analysis, test)) ? [] : undefined;
}

/** `[first] = rows` */
function isAssignedByIndex(analysis: Analysis, name: ts.Identifier): boolean {
  const variable = declarationOf(analysis, name);
  return (variable && isVariable(variable) ? assignmentsTo(analysis, variable) : []).some(
    ({ parent }) =>
      ts.isArrayLiteralExpression(parent) &&
      isAssignment(parent.parent) &&
      !analysis.checker.isTupleType(typeOf(analysis, parent.parent.right)),
  );
}

function isMadeHere(node: ts.Node): boolean {
  return (
    ts.isLiteralExpression(node) ||
    ts.isObjectLiteralExpression(node) ||
    ts.isArrayLiteralExpression(node) ||
    isFunctionValue(node)
  );
}

function judge(analysis: Analysis, start: ts.Expression, node: Origin, path: Path): Verdict {
  if (ts.isBindingElement(node)) return path.length > 0 ? undefined : readsByIndex(analysis, node) || undefined;
  if (ts.isSpreadElement(node)) return undefined;
  if (path.length > 0) return judgePart(analysis, node, path);
  const admitsNull = (value: ts.Expression): boolean =>
    partsOf(analysis, analysis.checker.typeBelievingCasts(value)).some(isNullishType);
  // Where the type admits null, the checker has seen to it that some test comes between.
  if (isMadeHere(node) || admitsNull(node)) return [];
  const value = unwrap(node);
  // The tests before the use itself are for the caller to weigh, who may be moving it past them.
  if (node !== start && ts.isIdentifier(value) && isChecked(analysis, value)) return [];
  if (value !== node) return admitsNull(value) || undefined;
  if (ts.isIdentifier(node) && isAssignedByIndex(analysis, node)) return true;
  if (isShortCircuit(node)) return [node.right];
  if (isMemberAccess(node) && isIndexedRead(analysis, node)) return true;
  const declared = ts.isIdentifier(node) || isMemberAccess(node) ? declaredTypeOf(analysis, node) : undefined;
  return declared && partsOf(analysis, declared).some(isNullishType) ? [] : undefined;
}

/** `rows[0]`, `byId.get(id)!` or an unfinished literal, by way of fields, lists, results and arguments. */
export const comesFromMissingValue = cached(
  (analysis, value: ts.Expression): boolean => {
    const isObject = (typeOf(analysis, value).getNonNullableType().flags & ts.TypeFlags.Object) !== 0;
    // A parameter's declared type is trusted for an argument that has no type of its own.
    return hasOrigin(analysis, value, [], (node, path, isInCaller) =>
      isObject && !isInCaller && isUncheckedWhole(analysis, node, path) ? true : judge(analysis, value, node, path),
    );
  },
  () => true,
);

/** `[rows[0], rows[1]]` and `ids.map((id) => rowById[id])`, wherever that list has gone since. */
export const hasMissingItems = cached(
  (analysis, list: ts.Expression): boolean =>
    hasOrigin(analysis, list, [ELEMENTS], (node, path) => judge(analysis, list, node, path)),
  () => true,
);
