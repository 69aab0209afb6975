// Whether evaluating an expression again gives the same value or a new object.
import { wellKnownKeyOf } from "../../compiler/internals.js";
import { ts } from "../../compiler/ts.js";
import { behaviourOf } from "../calls/callees.js";
import { type Analysis, ELEMENTS, type Place } from "../model.js";
import { isProjectCode } from "../symbols/external.js";
import { contains, hasNode, unwrap } from "../syntax/nodes.js";
import {
  builtinNameOf,
  elementTypeOf,
  holdsOnlyPrimitives,
  isPrimitive,
  kindOf,
  typeOf,
  typesWithin,
} from "../types/kinds.js";
import { isAllocation, step } from "./places.js";
import { placesOf } from "./points-to.js";

/** `deepFresh` objects may have new parts too. A `oneShot` iterator, promise or element cannot be used twice. */
type Freshness = "primitive" | "shared" | "fresh" | "deepFresh" | "oneShot";

/** An `Iterable` may be a generator, and a class's own iterator may drain it. */
function mayBeUsedUp(analysis: Analysis, type: ts.Type): boolean {
  const name = builtinNameOf(analysis, type);
  if (name !== undefined) return /Itera(?:ble|tor)|Generator|Promise/.test(name);
  const isOwnIterator = (member: ts.Symbol): boolean =>
    ["iterator", "asyncIterator"].includes(wellKnownKeyOf(member) ?? "") &&
    !!member.valueDeclaration &&
    isProjectCode(analysis, member.valueDeclaration);
  return type.getProperties().some(isOwnIterator);
}

function isOneShot(analysis: Analysis, expression: ts.Expression): boolean {
  const value = unwrap(expression);
  const type = typeOf(analysis, value).getNonNullableType();
  if (kindOf(analysis, value) === "promise" || type.getProperty("next")) return true;
  if (typesWithin(analysis, type).types.some((part) => mayBeUsedUp(analysis, part))) return true;
  if (ts.isCallExpression(value) && behaviourOf(analysis, value)?.returns === "oneShot") return true;
  return hasNode(value, (node) => ts.isJsxOpeningLikeElement(node) || ts.isJsxFragment(node));
}

/** Whether an object may be made anew by the expression, judging by where it comes from. */
function mayBeMadeBy(expression: ts.Expression, { origin, root }: Place): boolean {
  return origin === "any" || ((origin === "fresh" || origin === "unknown") && contains(expression, root));
}

export function freshnessOf(analysis: Analysis, expression: ts.Expression): Freshness {
  if (isPrimitive(analysis, expression)) return "primitive";
  const places = placesOf(analysis, expression);
  if (places.length === 0) return "primitive";
  const made = places.filter((place) => mayBeMadeBy(expression, place));
  if (made.length === 0) return "shared";
  if (isOneShot(analysis, expression)) return "oneShot";
  const type = typeOf(analysis, expression).getNonNullableType();
  if (holdsOnlyPrimitives(analysis, type)) return "fresh";
  // A Map makes a pair for each entry that it gives.
  const item = elementTypeOf(analysis, type);
  const hasNewParts = type.getProperty("groups") ?? (item && analysis.checker.isTupleType(item));
  if (!made.every(isAllocation) || hasNewParts) return "deepFresh";
  return step(analysis, made, ELEMENTS).some((part) => mayBeMadeBy(expression, part)) ? "deepFresh" : "fresh";
}
