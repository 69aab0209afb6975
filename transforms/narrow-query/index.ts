// Lets the database do the counting, testing, cutting and filtering, and loads only what the code reads.
import { type Analysis, explained, rate, refuse, refuseIfRefuted, spanOf, worthOf } from "../../src/analysis/index.js";
import { groupBy } from "../../src/collections.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective, nameOf } from "../../src/edit/index.js";
import { readOf } from "../../src/libraries/databases/index.js";
import { rowsPropertyOf } from "../../src/libraries/databases/narrowing/index.js";
import { weaklyMemoised } from "../../src/memo.js";
import type { Finding, Transform, TransformContext } from "../../src/transform.js";
import { adviceOn } from "./advice.js";
import { fieldsPlan } from "./fields.js";
import { listingInReply, listingOf, type Plan } from "./listing.js";
import { looksUnused, repeatedPlan, twinOf, unkeptTwinAdvice, unkeptTwinOf, unusedPlan } from "./needless.js";
import { awaitedCallsIn, queriesIn, siteOf } from "./sites.js";
import { setPlan, snapshotPlan } from "./stores.js";
import { listPlan } from "./uses.js";

/** For each read that repeats an earlier one, that earlier one. */
const twinsIn = weaklyMemoised((file: ts.SourceFile): ReadonlyMap<ts.CallExpression, ts.CallExpression> => {
  const pairs = [
    ...groupBy(
      awaitedCallsIn(file).filter(({ parent }) => ts.isAwaitExpression(parent)),
      nameOf,
    ).values(),
  ].flatMap((calls) =>
    calls.flatMap((call) => {
      const twin = twinOf(call, calls) ?? unkeptTwinOf(call, calls);
      return twin ? [[call, twin] as const] : [];
    }),
  );
  return new Map(pairs);
});

function findingOf(
  analysis: Analysis,
  call: ts.CallExpression,
  plan: Plan | string | undefined,
  saves: "rows" | "roundTrips" = "rows",
): Finding | undefined {
  if (typeof plan !== "object") return plan === undefined ? undefined : refuse(call, plan);
  const rating = rate(refuseIfRefuted(call, plan.proof));
  const { message, rewrite, worth = worthOf(analysis, { kind: saves, query: call }) } = plan;
  return rating && { node: call, ...explained(message, worth), rewrite, ...rating };
}

function narrowing({ analysis, wants }: TransformContext, call: ts.CallExpression): Finding | undefined {
  const site = siteOf(call);
  const whole = listingOf(analysis, site);
  const ofStore = whole && (setPlan(analysis, whole) ?? snapshotPlan(analysis, whole));
  if (ofStore) return findingOf(analysis, call, ofStore);
  const read = readOf(analysis, call);
  if (!read) return refuse(call, "it is no query of a known library");
  const property = rowsPropertyOf(read);
  const listing = property ? listingInReply(analysis, site, property) : whole;
  const ofList = listing && read.result.kind === "rows" && findingOf(analysis, call, listPlan(analysis, listing, read));
  // A change that needs an assumption says more than a selection would, and is offered alone.
  if (ofList) return ofList;
  const plan = fieldsPlan(analysis, read, wants({ impact: "low" }));
  const ofFields = findingOf(analysis, call, plan);
  return ofFields ?? (wants({ safety: "manual", impact: "low" }) ? adviceOn(analysis, read, listing) : undefined);
}

function inspectCall(context: TransformContext, call: ts.CallExpression): Finding | undefined {
  const { analysis, file } = context;
  if (hasLineDirective(call)) return refuse(call, "a comment silences the compiler there");
  if (looksUnused(call)) return findingOf(analysis, call, unusedPlan(analysis, call), "roundTrips");
  const twin = twinsIn(file).get(call);
  const repeated =
    twin &&
    (twinOf(call, [twin])
      ? findingOf(analysis, call, repeatedPlan(analysis, call, twin), "roundTrips")
      : context.wants({ safety: "manual" }) && unkeptTwinAdvice(analysis, call, twin));
  if (repeated)
    return repeated.safety === "manual" ? repeated : { ...repeated, region: spanOf(twin, call), exclusive: true };
  // The first of two equal reads has to stay as it is until the second has gone.
  const isRepeated = [...twinsIn(file)].some(
    ([later, first]) => first === call && twinOf(later, [first]) && isPlan(repeatedPlan(analysis, later, first)),
  );
  return isRepeated ? undefined : narrowing(context, call);
}

function isPlan(plan: Plan | string): boolean {
  return typeof plan === "object" && plan.proof.conflict === undefined;
}

export const narrowQuery: Transform<ts.CallExpression> = {
  name: "narrow-query",
  summary: "The database sends only what the code uses: a count, one row, a few columns.",
  savesWaiting: true,
  candidates: (file) =>
    [...new Set([...queriesIn(file), ...awaitedCallsIn(file).filter(looksUnused), ...twinsIn(file).keys()])].sort(
      (a, b) => a.pos - b.pos,
    ),
  inspect: (candidates, context) => candidates.flatMap((call) => inspectCall(context, call) ?? []),
};
