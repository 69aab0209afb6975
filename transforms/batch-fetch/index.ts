import {
  anchorOf,
  contains,
  freeReferences,
  isWaitedFor,
  joinOfList,
  loopsAround,
  mayRepeat,
  mentionTurn,
  nodesOfKind,
  rate,
  spanOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { nameOf } from "../../src/edit/index.js";
import type { Settings } from "../../src/settings.js";
import type { Finding, Transform, TransformContext } from "../../src/transform.js";
import { type BatchContext, varies } from "./context.js";
import { isHelperCall } from "./emit/helpers.js";
import { isNamedAsLookup, mentionRead } from "./emit/names.js";
import { rewrite } from "./emit/rewrite.js";
import { listOfPromises } from "./match/collected-promises.js";
import { isFallback } from "./match/fallback.js";
import { mayHavePromises, pointFreeLoop, siteOf } from "./match/site.js";
import { hasEarlyExit } from "./prove/batch-failure.js";
import { type BatchPlan, planOf } from "./prove/plan.js";
import { mayHaveSource, sourcesOf } from "./sources/choose.js";
import { functionPairs } from "./sources/declared.js";
import { isRefusal } from "./sources/model.js";

export const batchFetch: Transform<ts.CallExpression> = {
  name: "batch-fetch",
  summary: "Fetches the rows for all of a loop's items with one query, where each item waited for its own.",
  savesWaiting: true,
  spansFiles: true,
  candidates: (file, settings) =>
    nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter((call) => mayBeRead(call, settings)),
  inspect: (calls, context) => calls.flatMap((call) => inspect(call, context) ?? []),
};

function mayBeRead(call: ts.CallExpression, settings: Settings): boolean {
  const name = nameOf(call) ?? "";
  // A `pipe` gives no query, and has the dearest type of all to work out.
  if (/^(then|catch|finally|all|allSettled|pipe)$/.test(name)) return false;
  if (name !== "map" && !mayRepeat(call)) return false;
  const site = siteOf(call);
  if (site.isPointFree) return joinOfList(call) !== undefined;
  const isSettled = site.end !== call || (isWaitedFor(call) && mayHavePromises(call)) || !!listOfPromises(site);
  const isNamed =
    functionPairs(settings).some((pair) => pair.single === name) || (isNamedAsLookup(name) && /[A-Z]/.test(name));
  return (isSettled || isNamed) && mayRepeat(call);
}

function inspect(call: ts.CallExpression, { analysis: analysis, settings }: TransformContext): Finding | undefined {
  const site = siteOf(call);
  if (!mayHaveSource(analysis, settings, site) || isHelperCall(analysis, call) || isFallback(analysis, site))
    return undefined;
  const contexts = scopesOf({ analysis, settings, site });
  const outcomes = contexts.flatMap((context) =>
    sourcesOf(context).map((source) => ({ context, outcome: isRefusal(source) ? source : planOf(context, source) })),
  );
  const plans = outcomes.flatMap(({ outcome }) => (isRefusal(outcome) ? [] : [outcome]));
  const best = plans.find((plan) => plan.proof.assumptions.length === 0) ?? plans[0];
  if (best) return changeOf(best);
  const last = outcomes.at(-1);
  if (!last || !isRefusal(last.outcome)) return undefined;
  return { node: call, message: wasteOf(last.context), impact: "high", safety: "manual", reason: last.outcome.reason };
}

/** The nests of loops that a batch could be taken out of, widest first. Each outer loop must feed the read. */
function scopesOf(base: Pick<BatchContext, "analysis" | "settings" | "site">): BatchContext[] {
  const contexts: BatchContext[] = [];
  const { analysis, site } = base;
  for (const outer of site.isPointFree
    ? [pointFreeLoop(analysis, site) ?? []].flat()
    : loopsAround(analysis, site.call)) {
    const anchor = anchorOf(outer.node);
    const inner = contexts[0]?.loops ?? [];
    if (!anchor || (!contains(outer.body, site.call) && inner.length > 0)) break;
    const context = { ...base, loops: [outer, ...inner], outer, anchor };
    const inputs = [site.call, ...inner.flatMap((loop) => loop.source ?? [])];
    const isFed = inputs.some((input) =>
      freeReferences(analysis, input).some((name) => varies(context, name) && !contexts.some((it) => varies(it, name))),
    );
    if (inner.length > 0 && !isFed) break;
    contexts.unshift(context);
  }
  return contexts;
}

function wasteOf({ site, outer }: BatchContext): string {
  return `${mentionRead(site)} makes one round trip for ${mentionTurn(outer)}`;
}

function changeOf(plan: BatchPlan): Finding | undefined {
  const { context, source, slice } = plan;
  const rating = rate(plan.proof);
  const isPartlyUsed = hasEarlyExit(context) || slice.overreaches;
  const caveat = isPartlyUsed ? " (an early exit may leave most of the batch unused)" : "";
  return (
    rating && {
      ...rating,
      node: context.site.call,
      message: `${wasteOf(context)}: fetch them in one batch${source.via ? ` ${source.via}` : ""}${caveat}`,
      impact: "high",
      rewrite: (editor) => rewrite(plan, editor),
      region: spanOf(context.anchor),
      exclusive: true,
    }
  );
}
