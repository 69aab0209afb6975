import {
  isOverList,
  isWaitedFor,
  joinOfList,
  mayRepeat,
  mentionTurn,
  nodesOfKind,
  rate,
  repeatersOf,
  spanOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { nameOf } from "../../src/edit/index.js";
import type { Settings } from "../../src/settings.js";
import type { Finding, Transform, TransformContext } from "../../src/transform.js";
import { type BatchContext, type CallContext, scopesOf } from "./context.js";
import { isHelperCall } from "./emit/helpers.js";
import { isNamedAsLookup, mentionRead } from "./emit/names.js";
import { rewrite } from "./emit/rewrite.js";
import { handOverSources } from "./layers/hand-over.js";
import { offerFor } from "./layers/offers.js";
import { listOfPromises } from "./match/collected-promises.js";
import { isFallback } from "./match/fallback.js";
import { isPlumbing, isSent } from "./match/sent-calls.js";
import { mayHavePromises, siteOf } from "./match/site.js";
import { hasEarlyExit } from "./prove/batch-failure.js";
import { type BatchPlan, planOf } from "./prove/plan.js";
import { chainOf, describeWaste, mentionCount, reportsOf, type Waste, wasteOf } from "./reporting/findings.js";
import { repetitionsOf, whyHarmless } from "./reporting/repetition.js";
import { isInHelperCall, tripsOf } from "./reporting/trips.js";
import { mayHaveSource, sourcesOf } from "./sources/choose.js";
import { functionPairs } from "./sources/declared.js";
import { isRefusal, type Refusal } from "./sources/model.js";

export const batchFetch: Transform<ts.CallExpression> = {
  name: "batch-fetch",
  summary: "Fetches the rows for all of a loop's items with one query, where each item waited for its own.",
  savesWaiting: true,
  spansFiles: true,
  candidates: (file, settings) =>
    nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter(
      (call) => !isPlumbing(call) && (mayBeRead(call, settings) || isSentPerItem(call)),
    ),
  inspect,
};

function mayBeRead(call: ts.CallExpression, settings: Settings): boolean {
  const name = nameOf(call) ?? "";
  if (name !== "map" && !mayRepeat(call)) return false;
  const site = siteOf(call);
  if (site.isPointFree) return joinOfList(call) !== undefined;
  const isSettled = site.end !== call || (isWaitedFor(call) && mayHavePromises(call)) || !!listOfPromises(site);
  const isNamed =
    functionPairs(settings).some((pair) => pair.single === name) || (isNamedAsLookup(name) && /[A-Z]/.test(name));
  return (isSettled || isNamed) && mayRepeat(call);
}

function isSentPerItem(call: ts.CallExpression): boolean {
  const kinds = isSent(call) ? repetitionsOf(call).map(({ kind }) => kind) : [];
  return kinds.includes("resolver") || (kinds.length > 0 && mayHavePromises(call));
}

function inspect(calls: readonly ts.CallExpression[], { analysis, settings, wants }: TransformContext): Finding[] {
  const findings: Finding[] = [];
  const left: Waste[] = [];
  const wantsAdvice = wants({ safety: "manual", impact: "high" });
  for (const call of calls) {
    const site = siteOf(call);
    if (isHelperCall(analysis, call) || isInHelperCall(analysis, call)) continue;
    const outcomes = mayBeRead(call, settings) ? outcomesOf({ analysis, settings, site }) : [];
    const plans = outcomes.flatMap(({ outcome }) => (isRefusal(outcome) ? [] : [outcome]));
    const best = plans.find((plan) => plan.proof.assumptions.length === 0) ?? plans[0];
    const change = best && changeOf(best);
    if (change) findings.push(change);
    if (best || !(wantsAdvice || wants({ safety: "unsafe", impact: "high" }))) continue;

    const waste = wasteOf(analysis, call);
    const offer = waste && offerFor({ analysis, settings, site }, waste);
    const rating = offer && !isRefusal(offer) ? rate(offer.proof) : undefined;
    const last = outcomes.at(-1);
    const handOver = waste && !rating ? handOverFor({ analysis, settings, site }, waste) : undefined;
    if (waste && offer && !isRefusal(offer) && rating) {
      const { rewrite, region, remedy } = offer;
      const message = `${describeWaste(analysis, waste)}: ${remedy}`;
      findings.push({ ...rating, node: call, message, impact: "high", chain: chainOf(waste.trips), rewrite, region });
    } else if (handOver) findings.push(handOver);
    else if (!wantsAdvice) continue;
    else if (last && isRefusal(last.outcome) && !last.outcome.needsPair && (waste || isOverList(last.context.outer))) {
      findings.push({ ...observationOf(last.context), safety: "manual", reason: last.outcome.reason });
    } else if (waste) {
      const refusal = [offer, last?.outcome].find((it) => it && isRefusal(it));
      left.push({ ...waste, why: refusal && isRefusal(refusal) ? refusal.reason : undefined });
    }
  }
  // One piece of advice for a loop will do.
  const advised = findings
    .filter(({ safety }) => safety === "manual")
    .map(({ node }) => repeatersOf(node).next().value);
  const unreported = left.filter(({ repetition }) => !advised.includes(repetition.node));
  return [...findings, ...reportsOf(analysis, unreported, (site) => scopesOf({ analysis, settings, site }).at(-1))];
}

/** For each nest of loops and each source, a plan or why there is none. */
function outcomesOf(base: CallContext): { context: BatchContext; outcome: BatchPlan | Refusal }[] {
  const { analysis, settings, site } = base;
  if (!mayHaveSource(analysis, settings, site) || isFallback(analysis, site)) return [];
  if (repetitionsOf(site.call).every((it) => whyHarmless(analysis, site.call, it))) return [];
  return scopesOf(base).flatMap((context) =>
    sourcesOf(context).map((source) => ({ context, outcome: isRefusal(source) ? source : planOf(context, source) })),
  );
}

/** The last resort, as it changes the function that the loop calls. */
function handOverFor(base: CallContext, { trips }: Waste): Finding | undefined {
  if (!trips.examples.some(({ kind, calls }) => kind === "read" && calls.length > 1)) return undefined;
  for (const context of scopesOf(base)) {
    for (const source of handOverSources(context)) {
      const plan = planOf(context, source);
      if (!isRefusal(plan)) return changeOf(plan);
    }
  }
  return undefined;
}

function observationOf({
  analysis,
  site,
  outer,
}: BatchContext): Pick<Finding, "node" | "message" | "impact" | "chain"> {
  const trips = tripsOf(analysis, site.call);
  const message = `${mentionRead(site)} makes ${mentionCount(trips)} for ${mentionTurn(outer)}`;
  return { node: site.call, message, impact: "high", chain: chainOf(trips) };
}

function changeOf(plan: BatchPlan): Finding | undefined {
  const { context, source, slice } = plan;
  const rating = rate(plan.proof);
  const observation = observationOf(context);
  const isPartlyUsed = hasEarlyExit(context) || slice.overreaches;
  const caveat = isPartlyUsed ? " (an early exit may leave most of the batch unused)" : "";
  return (
    rating && {
      ...rating,
      ...observation,
      message: `${observation.message}: fetch them in one batch${source.via ? ` ${source.via}` : ""}${caveat}`,
      rewrite: (editor) => rewrite(plan, editor),
      region: spanOf(context.anchor),
      exclusive: true,
    }
  );
}
