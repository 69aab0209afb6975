// Reports the loops that make a round trip for each item, where no change is on offer.
import {
  type Analysis,
  apiOf,
  contains,
  declarationOf,
  freeReferences,
  hasNode,
  isReassigned,
  kindOf,
  kindOfType,
  listOf,
  refuse,
} from "../../../src/analysis/index.js";
import { groupBy } from "../../../src/collections.js";
import { ts } from "../../../src/compiler/ts.js";
import { nameOf } from "../../../src/edit/index.js";
import { readOf } from "../../../src/libraries/databases/index.js";
import type { Finding } from "../../../src/transform.js";
import type { BatchContext } from "../context.js";
import { isNamedAsLookup, mentionRead } from "../emit/names.js";
import { isFallback } from "../match/fallback.js";
import { sentCallsIn } from "../match/sent-calls.js";
import { resultTypeOf, returnTypeOf, type Site, siteOf } from "../match/site.js";
import { adviceFor } from "./advice.js";
import { isMemoised } from "./memoised.js";
import { mentionItem, type Repetition, repetitionsOf, whyNotPerItem } from "./repetition.js";
import { likelyCallees, areAllReads, together, type Trips, tripsOf, tripsWithin } from "./trips.js";

/** A call that costs each item of a repetition these trips. */
export interface Waste {
  readonly site: Site;
  readonly repetition: Repetition;
  readonly trips: Trips;
  /** What stands in the way of a change. */
  readonly why?: string;
}

const KEY_LIKE = /(?:id|key|email|slug|name|sku|token|code|handle|symbol|pk)$/i;

/** `getUser(post.authorId)`, where no body shows what it waits for. */
function looksLikeLookup(analysis: Analysis, site: Site): boolean {
  const { call, callee, args } = site;
  if (!isNamedAsLookup(nameOf(callee) ?? "") || apiOf(analysis, callee)) return false;
  const isKey = (node: ts.Node): boolean => ts.isIdentifier(node) && KEY_LIKE.test(node.text);
  const callees = likelyCallees(analysis, call);
  const waits = ({ body }: (typeof callees)[number]): boolean =>
    sentCallsIn(body).some((it) => tripsOf(analysis, it).count === 0 && !isMemoised(analysis, it, body));
  const [signature] = analysis.checker.typeBelievingCasts(callee).getCallSignatures();
  return (
    (callees.length === 0 || callees.some(waits)) &&
    (args.some((it) => hasNode(it, isKey)) || !!signature?.parameters.some(({ name }) => KEY_LIKE.test(name))) &&
    (site.isPointFree || !args.some((it) => /^(array|function)$/.test(kindOf(analysis, it)))) &&
    kindOfType(analysis, returnTypeOf(analysis, site)) === "promise" &&
    !(resultTypeOf(analysis, site).flags & ts.TypeFlags.Void)
  );
}

function takesItem(analysis: Analysis, { call, isPointFree }: Site, { node }: Repetition): boolean {
  const differs = (name: ts.Identifier): boolean => {
    const declaration = declarationOf(analysis, name);
    return !!declaration && (contains(node, declaration) || isReassigned(analysis, declaration));
  };
  return isPointFree === true || freeReferences(analysis, call).some(differs);
}

/** Prisma sends the `findUnique` calls of one tick as one query, also from behind functions that do not wait first. */
function isMerged(analysis: Analysis, { examples: [trip], count }: Trips, { kind, body }: Repetition): boolean {
  const query = trip?.calls.at(-1);
  const isFirst = sentCallsIn(body)[0] === trip?.calls[0] || body === trip?.calls[0];
  const isConcurrent = (kind === "callback" || kind === "resolver") && isFirst;
  return isConcurrent && count === 1 && !!query && readOf(analysis, query)?.mergesConcurrentCalls === true;
}

const NO_TRIP = "it makes no round trip that can be seen";

export function wasteOf(analysis: Analysis, call: ts.CallExpression): Waste | undefined {
  const site = siteOf(call);
  if (tripsOf(analysis, call).count === 0 && !looksLikeLookup(analysis, site)) return refuse(call, NO_TRIP);
  const repetitions = repetitionsOf(call);
  const repetition = repetitions.find((it) => !whyNotPerItem(analysis, call, it));
  if (!repetition) return refuse(call, (repetitions[0] && whyNotPerItem(analysis, call, repetitions[0])) ?? "");
  if (isFallback(analysis, site)) return refuse(call, "it is the fallback of a batch");
  if (isMemoised(analysis, call, repetition.body)) return refuse(call, "a cache stands in front of it");
  let trips = tripsWithin(analysis, call, repetition.body);
  if (trips.count === 0 && looksLikeLookup(analysis, site)) trips = { ...trips, count: 1 };
  if (trips.count === 0) return refuse(call, NO_TRIP);
  if (areAllReads(trips) && !takesItem(analysis, site, repetition))
    return refuse(call, "it reads the same on every turn");
  return isMerged(analysis, trips, repetition) ? refuse(call, "Prisma merges the calls") : { site, repetition, trips };
}

/** "2 round trips", "up to 3 round trips". */
export function mentionCount({ count, mayBeFewer, mayBeMore }: Trips): string {
  if (mayBeMore) return count > 1 && !mayBeFewer ? `${count} or more round trips` : "several round trips";
  return count <= 1 ? "one round trip" : `${mayBeFewer ? "up to " : ""}${count} round trips`;
}

/** The calls down to a query; none where the loop makes it itself. */
export function chainOf({ examples: [trip] }: Trips): Finding["chain"] {
  const calls = trip && trip.calls.length > 1 ? trip.calls : [];
  return calls.map((node) => ({ name: mentionRead(siteOf(node)).replaceAll("`", ""), node }));
}

export function describeWaste(analysis: Analysis, { site, trips, repetition }: Waste): string {
  return `${mentionRead(site)} makes ${mentionCount(trips)} for ${mentionItem(analysis, repetition)}`;
}

/** One finding for each loop, at its dearest call. */
export function reportsOf(
  analysis: Analysis,
  wastes: readonly Waste[],
  contextOf: (site: Site) => BatchContext | undefined,
): Finding[] {
  return [...groupBy(wastes, ({ repetition }) => repetition.node).values()].flatMap((group): Finding[] => {
    const [waste, ...others] = group.toSorted((a, b) => b.trips.count - a.trips.count);
    if (!waste) return [];
    const { site, trips, repetition } = waste;
    const names = others.map((it) => mentionRead(it.site));
    const total = mentionCount(together(group.map((it) => it.trips)));
    const more =
      others.length > 0
        ? ` (${total} in all, with the ${others.length > 1 ? "calls" : "call"} of ${listOf(names, "and")})`
        : "";
    const reason = [waste.why ?? [], adviceFor(analysis, site, trips, repetition, contextOf(site))].flat().join(" ");
    const message = describeWaste(analysis, waste) + more;
    return [{ node: site.call, message, impact: "high", safety: "manual", reason, chain: chainOf(trips) }];
  });
}
