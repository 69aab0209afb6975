// Translates a callee's places into its caller's.
import { ts } from "../../compiler/ts.js";
import type { Use } from "../alias/escape.js";
import { usesOfAllocation } from "../alias/heap-contents.js";
import { distinct, isAllocation, placeAt, step } from "../alias/places.js";
import { placesOf } from "../alias/points-to.js";
import { cached } from "../context.js";
import type { Analysis, Invocation, Place } from "../model.js";
import { contains, type FunctionNode, returnedValues, thisScopeOf } from "../syntax/nodes.js";
import { calleesOf, ownerOf, receiverOf } from "./callees.js";
import { argumentFor } from "./frames.js";

/** How a call's receiver and arguments stand for a callee's `this` and parameters. */
export interface CallInputs {
  readonly receiver?: ts.Expression;
  readonly args: readonly ts.Expression[];
  /** Stands for every argument, where a callback is called with values that no expression shows. */
  readonly anyArgument?: () => readonly Place[];
  /** `this` in a constructor. */
  readonly instance?: Place;
}

export function callInputsOf(call: Invocation): CallInputs {
  return { receiver: receiverOf(call), args: call.arguments ?? [] };
}

/** The caller's expression that a callee's place starts from. */
export function boundExpression(callee: ts.Node, binding: CallInputs, place: Place): ts.Expression | undefined {
  // In `{ after: () => this.items.pop() }.after()`, `this` is not the receiver.
  const keepsItsThis = ts.isArrowFunction(callee) && !ts.isPropertyDeclaration(callee.parent);
  if (place.origin === "this")
    return !keepsItsThis && place.root === thisScopeOf(callee) ? binding.receiver : undefined;
  const { root } = place;
  return ts.isParameter(root) && root.parent === callee ? argumentFor(root, binding.args)?.value : undefined;
}

/** A callee's place in the caller's terms. */
export function substitute(analysis: Analysis, callee: ts.Node, binding: CallInputs, place: Place): readonly Place[] {
  const descend = (base: readonly Place[], path = place.path): readonly Place[] =>
    path.reduce((places, key) => step(analysis, places, key), base);
  const isOwnThis = place.origin === "this" && place.root === thisScopeOf(callee);
  if (isOwnThis && binding.instance) return descend([binding.instance]);
  const expression = boundExpression(callee, binding, place);
  if (expression) return descend(placesOf(analysis, expression));
  const { root } = place;
  if (!ts.isParameter(root) || root.parent !== callee) return [place];
  const isSpread = root.dotDotDotToken !== undefined || binding.args.some(ts.isSpreadElement);
  const given = binding.anyArgument?.() ?? (isSpread ? binding.args.flatMap((each) => placesOf(analysis, each)) : []);
  if (!root.dotDotDotToken) return descend(given);
  return [...given, ...descend(given, place.path.slice(1))];
}

export const returnedPlaces: (analysis: Analysis, callee: FunctionNode) => readonly Place[] = cached(
  (analysis, callee: FunctionNode) =>
    distinct(
      analysis,
      returnedValues(callee).flatMap((value) => placesOf(analysis, value)),
    ),
  (analysis, callee) => [placeAt(analysis, "unknown", callee)],
);

export function inCaller(
  analysis: Analysis,
  call: ts.Expression,
  callee: FunctionNode,
  binding: CallInputs,
  place: Place,
): readonly Place[] {
  // The array of a rest parameter is made by each call.
  if (ts.isParameter(place.root) && place.root.parent === callee && place.root.dotDotDotToken && !place.path.length)
    return [placeAt(analysis, "unknown", call), ...substitute(analysis, callee, binding, place)];
  if (place.origin !== "fresh" || !contains(callee, place.root)) return substitute(analysis, callee, binding, place);
  // An object that the callee also keeps, in a cache or a closure, is not the caller's alone.
  const isKept = ({ kind, node, outlivesCall }: Use): boolean =>
    kind === "escape" || outlivesCall === true || ownerOf(analysis, node) !== ownerOf(analysis, place.root);
  const isHandedOver = isAllocation(place) && !usesOfAllocation(analysis, place).some(isKept);
  return isHandedOver ? [placeAt(analysis, "fresh", call)] : [placeAt(analysis, "unknown", call), place];
}

export function resultsOf(
  analysis: Analysis,
  call: ts.Expression,
  callee: ts.Expression,
  binding: CallInputs,
): readonly Place[] {
  const { functions, opaque } = calleesOf(analysis, callee);
  const results = functions.flatMap((each) =>
    returnedPlaces(analysis, each).flatMap((place) => inCaller(analysis, call, each, binding, place)),
  );
  return opaque || functions.some((each) => each.asteriskToken)
    ? [...results, placeAt(analysis, "unknown", call)]
    : results;
}
