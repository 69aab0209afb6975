// The round trips behind a call, through any depth of functions and interfaces. It follows only what is waited for and
// works out no effects, so it is cheap enough for every loop. It chooses what to report, and proves nothing.
import {
  type Analysis,
  apiOf,
  cached,
  type FunctionNode,
  guardsBetween,
  isFunctionValue,
  mayRepeat,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { nameOf } from "../../../src/edit/index.js";
import { queryOf } from "../../../src/libraries/databases/index.js";
import { likelyFunctionsOf } from "../../../src/libraries/wrapped-functions.js";
import { isHelperCall } from "../emit/helpers.js";
import { handedOverIn, isFallback, isHandedOver, passesOn } from "../match/fallback.js";
import { sentCallsIn, takerOf } from "../match/sent-calls.js";
import { siteOf } from "../match/site.js";
import { isMemoised } from "./memoised.js";

export interface Trip {
  readonly kind: "read" | "write" | "job";
  /** Outermost first. The last one sends it. */
  readonly calls: readonly ts.CallExpression[];
}

export interface Trips {
  /** One chain for each of the first few queries of each kind. */
  readonly examples: readonly Trip[];
  readonly count: number;
  /** Some of them are in a branch. */
  readonly mayBeFewer: boolean;
  /** Some of them are in a loop, or the function calls itself. */
  readonly mayBeMore: boolean;
}

const NO_TRIPS: Trips = { examples: [], count: 0, mayBeFewer: false, mayBeMore: false };
const EXAMPLES_OF_A_KIND = 4;

const QUEUE_PACKAGES = new Set([
  ...["bull", "bullmq", "bee-queue", "pg-boss", "agenda", "graphile-worker", "liteque"],
  ...["inngest", "@trigger.dev/sdk", "@trigger.dev/core", "@upstash/qstash", "@aws-sdk/client-sqs"],
]);
const ADDS_JOB = /^(add|addJob|enqueue|enqueueJSON|now|publish|publishJSON|save|schedule|send|sendMessage|trigger)$/;

/** A memoised function sends nothing for most items, so it is left out. */
export const likelyCallees = cached((analysis, call: ts.CallExpression): readonly FunctionNode[] => {
  const { callee } = siteOf(call);
  return isFunctionValue(callee) || ts.isCallExpression(callee)
    ? []
    : likelyFunctionsOf(analysis, callee, { intoMemoisers: false });
});

function kindSentBy(analysis: Analysis, call: ts.CallExpression): Trip["kind"] | undefined {
  const name = nameOf(call) ?? "";
  if (ADDS_JOB.test(name) && QUEUE_PACKAGES.has(apiOf(analysis, call)?.package ?? "")) return "job";
  const query = queryOf(analysis, call);
  if (query) return query.action === "read" ? "read" : "write";
  // A queue behind an interface of the project's own, which a plug-in implements.
  return /^(enqueue|addJob)$/.test(name) && !apiOf(analysis, call) && likelyCallees(analysis, call).length === 0
    ? "job"
    : undefined;
}

export function together(all: readonly Trips[]): Trips {
  const byQuery = new Map(all.flatMap((it) => it.examples).map((trip) => [trip.calls.at(-1), trip]));
  const examples = [...byQuery.values()];
  return {
    examples: examples.filter(
      ({ kind }, i) => examples.slice(0, i).filter((it) => it.kind === kind).length < EXAMPLES_OF_A_KIND,
    ),
    count: all.reduce((sum, { count }) => sum + count, 0),
    mayBeFewer: all.some((it) => it.mayBeFewer),
    mayBeMore: all.some((it) => it.mayBeMore),
  };
}

/** The trips of a call as they count for one run of the code around it. */
export function tripsWithin(analysis: Analysis, call: ts.CallExpression, code: ts.Node, isHanded = false): Trips {
  const trips = tripsOf(analysis, call, isHanded);
  if (trips.count === 0 || isFallback(analysis, siteOf(call)) || isMemoised(analysis, call, code)) return NO_TRIPS;
  const isInBranch = guardsBetween(analysis, call, code).some(({ node }) => node.end >= call.end);
  return { ...trips, mayBeFewer: trips.mayBeFewer || isInBranch };
}

/** A batch helper's callback runs once for many items. */
export function isInHelperCall(analysis: Analysis, call: ts.Node): boolean {
  return !!ts.findAncestor(call, (node) => {
    const taker = takerOf(node);
    return taker !== undefined && isHelperCall(analysis, taker);
  });
}

function tripsOfBody(analysis: Analysis, callee: FunctionNode, isHanded: boolean): Trips {
  const answered = isHanded ? handedOverIn(callee) : [];
  return together(
    sentCallsIn(callee.body)
      .filter((call) => !answered.includes(call) && !isInHelperCall(analysis, call))
      .map((call) => {
        const trips = tripsWithin(analysis, call, callee.body, isHanded);
        return trips.count > 0 && mayRepeat(call) ? { ...trips, mayBeMore: true } : trips;
      }),
  );
}

const tripsOfFunction: (analysis: Analysis, callee: FunctionNode) => Trips = cached(
  (analysis, callee: FunctionNode) => tripsOfBody(analysis, callee, false),
  () => NO_TRIPS,
);

/** For a call that hands the function what was read beforehand. */
const tripsLeftTo: (analysis: Analysis, callee: FunctionNode) => Trips = cached(
  (analysis, callee: FunctionNode) => tripsOfBody(analysis, callee, true),
  () => NO_TRIPS,
);

/** What one run of a call sends. The callbacks that it is given are left out. `isHanded` is said of its own function. */
export function tripsOf(analysis: Analysis, call: ts.CallExpression, isHanded = false): Trips {
  if (isHelperCall(analysis, call)) return NO_TRIPS;
  const kind = kindSentBy(analysis, call);
  if (kind) return { ...NO_TRIPS, examples: [{ kind, calls: [call] }], count: 1 };
  // Of several implementations one runs, and a fake sends nothing.
  const [dearest = NO_TRIPS] = likelyCallees(analysis, call)
    .map((callee) =>
      (isHandedOver(call, callee) && (isHanded || !passesOn(call)) ? tripsLeftTo : tripsOfFunction)(analysis, callee),
    )
    .sort((a, b) => b.count - a.count);
  return { ...dearest, examples: dearest.examples.map((trip) => ({ ...trip, calls: [call, ...trip.calls] })) };
}

export function areAllReads({ count, examples }: Trips): boolean {
  return count > 0 && examples.every(({ kind }) => kind === "read");
}
