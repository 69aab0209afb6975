// Decides where a search's index is built, and proves that it stays right from there on.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  anchorOf,
  canRunBefore,
  codeThrough,
  contains,
  type Effects,
  effectsOf,
  freshnessOf,
  guardsCrossed,
  hasNode,
  isCertain,
  isInScopeAt,
  isOnlyRead,
  isOnlyTested,
  isPure,
  isReference,
  kindOf,
  type Loop,
  mention,
  narrowsLaterCode,
  nullnessOf,
  outermostDestination,
  ownerOf,
  type Proof,
  PROVEN,
  refuted,
  sameSyntax,
  sameValueSyntax,
  siblingsOf,
  supports,
  unchangedBy,
  unchangedIn,
  unwrap,
} from "../../src/analysis/index.js";
import { keepKeys, type Push, pushesIn, seedOf, startsEmpty } from "./growth.js";
import { itemMentions, keySignature } from "./item-key.js";
import type { Search } from "./search.js";
import { isRepeatedAfter, isWorthIndexing } from "./worth.js";

/** How the index gets the list's items: not at all, before the loop, from `list ?? []`, or at its first use. */
export type Filling = "empty" | "eager" | "orEmpty" | "lazy";

export interface Plan {
  readonly search: Search;
  readonly loop: Loop;
  readonly anchor: ts.Statement | ts.ConciseBody;
  readonly filling: Filling;
  readonly pushes: readonly Push[];
  readonly proof: Proof;
}

/** What building the index reads: all that the search does, but for the lookup and the other tests. */
function buildEffects(analysis: Analysis, { call, list, lookup, key, remains }: Search): Effects {
  const others = remains?.kept.filter((test) => !key || !contains(test, key.expression)) ?? [];
  const isNeeded = ({ node }: { node: ts.Node }): boolean => ![lookup, ...others].some((part) => contains(part, node));
  const reads = effectsOf(analysis, call).reads.filter(isNeeded);
  return { ...effectsOf(analysis, key ? [list, key.expression] : list), nodes: [call], reads };
}

function isKeyInScope(analysis: Analysis, { key }: Search, anchor: ts.Node): boolean {
  if (!key) return true;
  const mentions = itemMentions(analysis, key);
  const isOuterName = (node: ts.Node): boolean =>
    node.kind === ts.SyntaxKind.ThisKeyword || (isReference(node) && !mentions.has(node));
  return !hasNode(key.expression, (node) => isOuterName(node) && !isInScopeAt(analysis, node, anchor));
}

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
  const symbol = isPlain && kindOf(analysis, node) === "array" ? checker.getSymbolAtLocation(node) : undefined;
  const declared = symbol && checker.getTypeOfSymbol(symbol).getNonNullableType();
  const isDeclaredArray = declared !== undefined && !(declared.flags & ts.TypeFlags.Any);
  return isDeclaredArray && checker.isTypeAssignableTo(declared, checker.getTypeAtLocation(node));
}

/** The loop may never reach the search, so building the index early must not throw. */
function fillingOf(analysis: Analysis, search: Search, anchor: ts.Node): { filling: Filling; proof: Proof } {
  const { list, key, answer } = search;
  const isUntyped = kindOf(analysis, list) === "untyped";
  const { cannotThrow } = canRunBefore(analysis, list, anchor);
  const isKeyReady = !key || canRunBefore(analysis, key.expression, anchor).keepsNarrowing;
  if (isKeyReady && (isCertain(cannotThrow) || (isUntyped && cannotThrow.conflict === undefined))) {
    const nullness = nullnessOf(analysis, list);
    const isThere = nullness === "never" || (isUntyped && nullness === "undeclared");
    return { filling: isThere ? "eager" : "orEmpty", proof: cannotThrow };
  }
  if (isKeyReady && isOnlyNullChecked(analysis, list, anchor)) return { filling: "orEmpty", proof: PROVEN };
  const fitsAnExpression = answer !== "group" && !ts.isOptionalChain(search.call) && supports(analysis, list, "??=");
  return { filling: "lazy", proof: fitsAnExpression ? PROVEN : refuted(`${mention(list)} may throw`) };
}

/** Each search of `rows.map(toView)` finds a view of its own. */
function canShareItems(analysis: Analysis, { list, call, answer }: Search): boolean {
  if (!/^(?:first|last|group)$/.test(answer) || freshnessOf(analysis, list) !== "deepFresh") return true;
  return isOnlyRead(analysis, call, true);
}

function planAt(analysis: Analysis, search: Search, loop: Loop): Plan {
  const { list, call } = search;
  const anchor = anchorOf(loop.node) as Plan["anchor"];
  const pushes = pushesIn(analysis, list, loop);
  const seed = seedOf(analysis, list, pushes, loop);
  const isEmpty = pushes.length > 0 && (seed !== undefined || startsEmpty(analysis, list, loop));
  const { filling, proof } = isEmpty
    ? { filling: "empty" as const, proof: PROVEN }
    : fillingOf(analysis, search, anchor);
  const canFollow = pushes.length === 0 || (filling !== "lazy" && keepKeys(analysis, search, pushes, loop));
  const plan = { search, loop, anchor, filling, pushes };
  if (!canFollow || !isKeyInScope(analysis, search, anchor) || !canShareItems(analysis, search))
    return { ...plan, proof: refuted(`${mention(call)} has no lasting index`) };
  const options = { effects: buildEffects(analysis, search), ignoring: pushes.map((push) => push.call) };
  const lasts = seed ? unchangedIn(analysis, seed, loop, options) : unchangedIn(analysis, list, loop, options);
  return { ...plan, proof: allOf(search.proof, lasts, isPure(analysis, effectsOf(analysis, list)), proof) };
}

export function planOf(analysis: Analysis, search: Search): Plan | undefined {
  const destination = outermostDestination(analysis, search.call, (loop) => planAt(analysis, search, loop).proof);
  if (!destination || !isRepeatedAfter(analysis, search, destination.anchor)) return undefined;
  const plan = planAt(analysis, search, destination.loop);
  if (narrowsLaterCode(analysis, search.call)) return undefined;
  return plan.pushes.length > 0 || isWorthIndexing(analysis, search) ? plan : undefined;
}

/** Whether the list stays as it is from an earlier loop's index until the end of this loop. */
function lastsUntil(analysis: Analysis, first: Plan, { search, loop, anchor }: Plan): Proof {
  const siblings: readonly ts.Node[] = siblingsOf(first.anchor) ?? [first.anchor];
  const start = siblings.indexOf(first.anchor);
  const end = siblings.findIndex((statement) => contains(statement, anchor));
  const last = siblings[end];
  if (!last || end < start || ownerOf(analysis, search.call) !== ownerOf(analysis, first.anchor))
    return refuted("the earlier index is out of reach");
  const code = [...siblings.slice(start, end), ...(last === anchor ? codeThrough(loop.node, anchor) : [last])];
  return unchangedBy(analysis, buildEffects(analysis, search), effectsOf(analysis, code));
}

/** The plan for a search that uses the index of an earlier one, if that makes neither of them less safe. */
export function sharing(analysis: Analysis, first: Plan, plan: Plan): Plan | undefined {
  const [a, b] = [first.search, plan.search];
  const isSameIndex =
    sameValueSyntax(analysis, a.list, b.list) &&
    (a.answer === b.answer || (b.answer === "presence" && first.loop === plan.loop)) &&
    keySignature(analysis, a.key) === keySignature(analysis, b.key) &&
    isCertain(first.proof) === isCertain(plan.proof) &&
    (first.filling === "lazy") === (plan.filling === "lazy");
  if (!isSameIndex) return undefined;
  if (first.loop === plan.loop) return plan;
  if (first.pushes.length + plan.pushes.length > 0) return undefined;
  const proof = allOf(plan.proof, lastsUntil(analysis, first, plan));
  return proof.conflict === undefined && isCertain(proof) === isCertain(plan.proof) ? { ...plan, proof } : undefined;
}
