// The changes for a call whose answers cannot be fetched before its loop.
import { joinOfLoop, loopOf } from "../../../src/analysis/index.js";
import { type CallContext, scopesOf } from "../context.js";
import { sentCallsIn } from "../match/sent-calls.js";
import type { Waste } from "../reporting/findings.js";
import { areAllReads, tripsOf } from "../reporting/trips.js";
import type { Refusal } from "../sources/model.js";
import { coalescingOf } from "./coalesce.js";
import type { Offer } from "./model.js";
import { writeTwinOf } from "./write-twin.js";

/** A write in bulk, or one query for the calls that run side by side. */
export function offerFor(context: CallContext, waste: Waste): Offer | Refusal | undefined {
  const { analysis, site } = context;
  const { trips, repetition } = waste;
  const [trip] = trips.examples;
  if (!trip) return undefined;
  const isWrapped = trip.calls.length > 1;
  if (!areAllReads(trips))
    return trips.count === 1 && isWrapped ? scopesOf(context).map(writeTwinOf).find(Boolean) : undefined;
  const loop = repetition.kind === "callback" ? loopOf(analysis, repetition.node) : undefined;
  // A read in the callback itself has the list at hand, and gets advice on why that is not enough.
  const isConcurrent = repetition.kind === "resolver" || (!!loop && !!joinOfLoop(analysis, loop) && isWrapped);
  const sent = sentCallsIn(repetition.body).filter((call) => tripsOf(analysis, call).count > 0);
  // After a query of their own, the callers no longer arrive in one tick.
  const isFirst = sent[0] === site.call && sent.every((call) => areAllReads(tripsOf(analysis, call)));
  return isConcurrent && isFirst ? coalescingOf(analysis, waste, trip.calls) : undefined;
}
