// When an index can be filled, given that its list may be missing or its expression may throw.
import {
  type Analysis,
  assuming,
  canRunBefore,
  contains,
  effectsOf,
  type Fact,
  factsAt,
  guardsBetween,
  guardsCrossed,
  hasNode,
  isCertain,
  isEquality,
  isNullishLiteral,
  isOnlyTested,
  isShortCircuit,
  isUndefinedLiteral,
  kindOf,
  loopOf,
  mention,
  nullabilityOf,
  propertyOf,
  operatorOf,
  type Proof,
  PROVEN,
  refuted,
  sameSyntax,
  sameValueSyntax,
  supports,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Search } from "./search.js";

/** How the index gets the list's items: not at all, before the loop, from `list ?? []`, or at its first use. */
export type Filling = "empty" | "eager" | "orEmpty" | "lazy";

/** Whether the tests before the search tell the compiler only that the list is there. */
export function isOnlyNullChecked(analysis: Analysis, list: ts.Expression, anchor: ts.Node): boolean {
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

/** Whether the search does without a missing list, as `ids?.includes(id)` and `ids && ids.includes(id)` do. */
function skipsMissingList(analysis: Analysis, { call, list }: Search, anchor: ts.Node): boolean {
  const isList = (node: ts.Expression): boolean => sameValueSyntax(analysis, node, list);
  const showsList = ({ test, holds }: Fact): boolean => {
    if (!isEquality(test)) return holds && isList(test);
    const isUnequal = operatorOf(test).startsWith("!") === holds;
    const isOfAnyMiss = operatorOf(test).length === 2 || isUndefinedLiteral(test.right);
    return isUnequal && isOfAnyMiss && isList(test.left) && isNullishLiteral(test.right);
  };
  // `saved?.seasons.find(…)` skips a missing `saved`; `byRoom?.[room].find(…)` still throws for an unknown room.
  const isDeclared = ts.isPropertyAccessExpression(list) && propertyOf(analysis, list) !== undefined;
  const isOptional =
    ts.isOptionalChain(call) && ((call.expression as ts.PropertyAccessChain).questionDotToken ?? isDeclared);
  return !!isOptional || factsAt(analysis, call, anchor).some(showsList);
}

/** Whether the search may throw for want of a list. An untyped list is already assumed to be an array. */
export function mayMeetMissingList(analysis: Analysis, search: Search, anchor: ts.Node): boolean {
  const nullness = nullabilityOf(analysis, search.list);
  if (nullness === "never" || (nullness === "undeclared" && kindOf(analysis, search.list) === "untyped")) return false;
  return !skipsMissingList(analysis, search, anchor);
}

interface Filled {
  readonly filling: Filling;
  readonly proof: Proof;
}

/** The loop may never reach the search, so building the index early must not throw. */
function earliestFilling(analysis: Analysis, search: Search, anchor: ts.Node): Filled {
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

/**
 * `bannedByRoom[room].includes(user)` throws for an unknown room, and an empty index would let everyone in. So the
 * index of a list that may be missing is built at its first use, and throws there.
 */
export function fillingOf(analysis: Analysis, search: Search, anchor: ts.Node, grows = false): Filled {
  const { list } = search;
  const earliest = earliestFilling(analysis, search, anchor);
  if (earliest.proof.conflict !== undefined || !mayMeetMissingList(analysis, search, anchor)) return earliest;
  const isThere = assuming({ kind: "untyped", subject: list, guess: "never null" });
  const isPossible = nullabilityOf(analysis, list) === "possible";
  if (!grows && canFillLazily(analysis, search)) return { filling: "lazy", proof: isPossible ? isThere : PROVEN };
  return { ...earliest, proof: isPossible ? refuted(`${mention(list)} may be missing`) : isThere };
}
