// Decides where a search's index is built, and proves that it stays right from there on.
import {
  allOf,
  type Analysis,
  anchorOf,
  assuming,
  codeThrough,
  contains,
  type Effects,
  effectsApartFrom,
  effectsOf,
  freshnessOf,
  hasNode,
  isCertain,
  isInScopeAt,
  isOnlyRead,
  isPure,
  isReference,
  type Loop,
  mayBeSlower,
  mayRepeat,
  type Measure,
  mention,
  narrowsLaterCode,
  outermostDestination,
  ownerOf,
  type Proof,
  PROVEN,
  refuse,
  refuseIfRefuted,
  refuted,
  sameValueSyntax,
  siblingsOf,
  turnsOfAll,
  unchangedBy,
  unchangedIn,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Filling, fillingOf } from "./filling.js";
import { isFilledByVisit, keepKeys, type Push, pushesIn, seedOf, startsEmpty } from "./growth.js";
import { helperSpanOf } from "./helpers.js";
import { itemMentions, keySignature } from "./item-key.js";
import { isLongSearch, loopsAfter } from "./repetition.js";
import type { Search } from "./search.js";

export interface IndexPlan {
  readonly search: Search;
  /** What the index is declared before. */
  readonly anchor: ts.Statement | ts.ConciseBody;
  /** The loop, or the last statement that calls the helper, after which the index is not needed. */
  readonly until: ts.Node;
  readonly filling: Filling;
  readonly pushes: readonly Push[];
  readonly proof: Proof;
  /** The loops that repeat the search after the index is built, and how many lookups they make. */
  readonly loops: readonly Loop[];
  readonly lookups: Measure;
  /** An index above that answers the search already. */
  readonly existing?: ts.Identifier;
  /** There is such an index above, but it cannot be used. */
  readonly isTwin?: boolean;
}

type Placement = Omit<IndexPlan, "loops" | "lookups">;

/** What building the index reads: all that the search does, but for the lookup and the other tests. */
function buildEffects(analysis: Analysis, { call, lookup, key, remains, join }: Search): Effects {
  if (join) {
    const isKey = (node: ts.Node): boolean => !!key && contains(key.expression, node);
    return effectsApartFrom(effectsOf(analysis, join.node), (node) => contains(join.body, node) && !isKey(node));
  }
  const others = remains?.kept.filter((test) => !key || !contains(test, key.expression)) ?? [];
  return effectsApartFrom(effectsOf(analysis, call), (node) =>
    [lookup, ...others].some((part) => contains(part, node)),
  );
}

function isKeyInScope(analysis: Analysis, { key }: Search, anchor: ts.Node): boolean {
  if (!key) return true;
  const mentions = itemMentions(analysis, key);
  const isOuterName = (node: ts.Node): boolean =>
    node.kind === ts.SyntaxKind.ThisKeyword || (isReference(node) && !mentions.has(node));
  return !hasNode(key.expression, (node) => isOuterName(node) && !isInScopeAt(analysis, node, anchor));
}

/** Each search of `rows.map(toView)` finds a view of its own. */
function canShareItems(analysis: Analysis, { list, call, answer }: Search): boolean {
  if (!/^(?:first|last|group)$/.test(answer) || freshnessOf(analysis, list) !== "deepFresh") return true;
  return isOnlyRead(analysis, call, true);
}

/** What every index takes, besides a list that stays as it is. */
function canIndex(analysis: Analysis, search: Search, anchor: ts.Node): Proof {
  if (!isKeyInScope(analysis, search, anchor) || !canShareItems(analysis, search))
    return refuted(`${mention(search.call)} has no lasting index`);
  return allOf(search.proof, isPure(effectsOf(analysis, search.list)));
}

function planAt(analysis: Analysis, search: Search, loop: Loop): Placement {
  const { list, call } = search;
  const anchor = anchorOf(loop.node) as IndexPlan["anchor"];
  // A loop goes on to the items that are pushed while it runs, and a group that was missing would not.
  const pushes = search.join ? [] : pushesIn(analysis, list, loop);
  if (!search.key && isFilledByVisit(analysis, list, pushes, loop)) {
    const proof = allOf(canIndex(analysis, search, anchor), assuming(...loop.guesses));
    if (!pushes.some((push) => contains(push.call, call)))
      return { search, anchor, until: loop.node, filling: "empty", pushes, proof };
  }
  const seed = seedOf(analysis, list, pushes, loop);
  const isEmpty = pushes.length > 0 && (seed !== undefined || startsEmpty(analysis, list, loop));
  const { filling, proof } = isEmpty
    ? { filling: "empty" as const, proof: PROVEN }
    : fillingOf(analysis, search, anchor, pushes.length > 0);
  const plan = { search, anchor, until: loop.node, filling, pushes };
  const canFollow = (push: Push): boolean => filling !== "lazy" && !contains(push.call, call);
  if (pushes.length > 0 && !(pushes.every(canFollow) && keepKeys(analysis, search, pushes, loop)))
    return { ...plan, proof: refuted(`no index can follow ${mention(list)} as it grows`) };
  const options = { effects: buildEffects(analysis, search), ignoring: pushes.map((push) => push.call) };
  const lasts = unchangedIn(analysis, seed ?? list, loop, options);
  return { ...plan, proof: allOf(canIndex(analysis, search, anchor), lasts, proof) };
}

function loopPlan(analysis: Analysis, search: Search): IndexPlan | undefined {
  const destination = outermostDestination(analysis, search.call, (loop) =>
    refuseIfRefuted(search.call, planAt(analysis, search, loop).proof),
  );
  if (!destination) return refuse(search.call, "there is no loop that an index can stand before");
  const loops = loopsAfter(analysis, search, destination.anchor);
  const lookups = turnsOfAll(analysis, loops);
  if (!lookups) return refuse(search.call, "it does not look for many values");
  if (narrowsLaterCode(analysis, search.call)) return refuse(search.call, "later code relies on its narrowing");
  return { ...planAt(analysis, search, destination.loop), loops, lookups };
}

/** The index of a local helper's search goes above the helper, and has to last until its last call. */
function helperPlan(analysis: Analysis, search: Search, ownLoops: readonly Loop[] = []): IndexPlan | undefined {
  const span = helperSpanOf(analysis, search, ownLoops);
  if (!span) return refuse(search.call, "an index has no place above the helper");
  const { anchor, statements, guesses, loops, lookups } = span;
  const { filling, proof } = fillingOf(analysis, search, anchor);
  const lasts = unchangedBy(analysis, buildEffects(analysis, search), effectsOf(analysis, statements));
  const all = allOf(canIndex(analysis, search, anchor), assuming(...guesses), lasts, proof);
  const until = statements.at(-1) ?? anchor;
  return refuseIfRefuted(search.call, all).conflict === undefined
    ? { search, anchor, until, filling, pushes: [], proof: all, loops, lookups }
    : undefined;
}

export function planOf(analysis: Analysis, search: Search): IndexPlan | undefined {
  if (!isLongSearch(analysis, search)) return refuse(search.call, "the search is too short to be worth an index");
  const plan = mayRepeat(search.call) ? loopPlan(analysis, search) : helperPlan(analysis, search);
  const isRebuilt = ({ filling, anchor, lookups }: IndexPlan): boolean =>
    filling !== "empty" && mayBeSlower(analysis, search.list, anchor, lookups);
  if (!plan || !isRebuilt(plan)) return plan;
  refuse(search.call, "the index would be built again and again");
  const above = mayRepeat(search.call) && plan.pushes.length === 0 && helperPlan(analysis, search, plan.loops);
  return above && !isRebuilt(above) ? above : undefined;
}

/** Whether the list stays as it is from an earlier index, at `from`, until the end of this loop. */
export function lastsUntil(analysis: Analysis, from: ts.Node, { search, anchor, until }: IndexPlan): Proof {
  const siblings: readonly ts.Node[] = siblingsOf(from) ?? [from];
  const start = siblings.indexOf(from);
  const end = siblings.findIndex((statement) => contains(statement, anchor));
  const last = siblings[end];
  if (!last || end < start || ownerOf(analysis, search.call) !== ownerOf(analysis, from))
    return refuted("the earlier index is out of reach");
  const code = [...siblings.slice(start, end), ...(last === anchor ? codeThrough(until, anchor) : [last])];
  return unchangedBy(analysis, buildEffects(analysis, search), effectsOf(analysis, code));
}

export function isSameIndex(analysis: Analysis, a: Search, b: Search): boolean {
  return a.answer === b.answer && hasSameKeys(analysis, a, b);
}

function hasSameKeys(analysis: Analysis, a: Search, b: Search): boolean {
  return sameValueSyntax(analysis, a.list, b.list) && keySignature(analysis, a.key) === keySignature(analysis, b.key);
}

/** The plan for a search that uses the index of an earlier one, if that makes neither of them less safe. */
export function sharing(analysis: Analysis, first: IndexPlan, plan: IndexPlan): IndexPlan | undefined {
  const [a, b] = [first.search, plan.search];
  const isSameSpan = first.anchor === plan.anchor && first.until === plan.until;
  const canShare =
    hasSameKeys(analysis, a, b) &&
    (a.answer === b.answer || (b.answer === "presence" && isSameSpan)) &&
    isCertain(first.proof) === isCertain(plan.proof) &&
    (first.filling === "lazy") === (plan.filling === "lazy");
  if (!canShare) return undefined;
  if (isSameSpan) return plan;
  if (first.pushes.length + plan.pushes.length > 0) return undefined;
  const proof = allOf(plan.proof, lastsUntil(analysis, first.anchor, plan));
  return proof.conflict === undefined && isCertain(proof) === isCertain(plan.proof) ? { ...plan, proof } : undefined;
}
