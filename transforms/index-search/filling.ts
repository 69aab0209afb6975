// When an index can be filled, given that its list may be missing or its expression may throw.
import {
  type Analysis,
  canRunBefore,
  contains,
  effectsOf,
  guardsBetween,
  guardsCrossed,
  hasNode,
  isCertain,
  isOnlyTested,
  isShortCircuit,
  kindOf,
  loopOf,
  mention,
  nullabilityOf,
  type Proof,
  PROVEN,
  refuted,
  sameSyntax,
  supports,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Search } from "./search.js";

/** How the index gets the list's items: not at all, before the loop, from `list ?? []`, or at its first use. */
export type Filling = "empty" | "eager" | "orEmpty" | "lazy";

/** Whether the tests before the search tell the compiler only that the list is there. */
function isOnlyNullChecked(analysis: Analysis, list: ts.Expression, anchor: ts.Node): boolean {
  const { checker } = analysis;
  const node = unwrap(list);
  if (ts.isIdentifier(node) && kindOf(analysis, node) === "untyped") {
    const isOtherTest = (other: ts.Node): boolean => sameSyntax(other, node) && !isOnlyTested(analysis, other);
    return guardsCrossed(analysis, list, anchor).every((test) => !hasNode(test, isOtherTest));
  }
  const isPlain =
    ts.isIdentifier(node) ||
    (ts.isPropertyAccessExpression(node) &&
      !canRunBefore(analysis, node.expression, anchor).mayThrow &&
      effectsOf(analysis, node).hazards.length === 0);
  const symbol = isPlain && kindOf(analysis, node) === "array" ? checker.symbolBelievingCasts(node) : undefined;
  const declared = symbol && checker.typeOfSymbol(symbol).getNonNullableType();
  const isDeclaredArray = declared !== undefined && !(declared.flags & ts.TypeFlags.Any);
  return isDeclaredArray && checker.isAssignable(declared, checker.typeBelievingCasts(node));
}

export function canFillLazily(analysis: Analysis, { answer, call }: Search): boolean {
  return answer !== "group" && !ts.isOptionalChain(call) && supports(analysis, call, "??=");
}

/**
 * Whether the loop's own statement may pass it by, as `isOwner || ids.some(…)` does.
 * A test of the loop's list, as in `ids.length > 0 && ids.some(…)`, skips no more than an empty loop would.
 */
export function mayBeSkipped(analysis: Analysis, loop: ts.Node, anchor: ts.Node): boolean {
  const source = loopOf(analysis, loop)?.source;
  const isOfSource = (test?: ts.Node): boolean =>
    !!test && !!source && !hasNode(test, isShortCircuit) && hasNode(test, (node) => sameSyntax(node, source));
  return contains(anchor, loop) && !guardsBetween(analysis, loop, anchor).every(({ test }) => isOfSource(test));
}

/** The loop may never reach the search, so building the index early must not throw. */
export function fillingOf(analysis: Analysis, search: Search, anchor: ts.Node): { filling: Filling; proof: Proof } {
  const { list, key } = search;
  const isUntyped = kindOf(analysis, list) === "untyped";
  const { cannotThrow } = canRunBefore(analysis, list, anchor);
  const isKeyReady = !key || canRunBefore(analysis, key.expression, anchor).keepsNarrowing;
  if (isKeyReady && (isCertain(cannotThrow) || (isUntyped && cannotThrow.conflict === undefined))) {
    const nullness = nullabilityOf(analysis, list);
    const isThere = nullness === "never" || (isUntyped && nullness === "undeclared");
    return { filling: isThere ? "eager" : "orEmpty", proof: cannotThrow };
  }
  if (isKeyReady && isOnlyNullChecked(analysis, list, anchor)) return { filling: "orEmpty", proof: PROVEN };
  return { filling: "lazy", proof: canFillLazily(analysis, search) ? PROVEN : refuted(`${mention(list)} may throw`) };
}
