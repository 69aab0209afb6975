// For one read in one nest of loops: where a batch could come from, best first.
import {
  type Analysis,
  constantValue,
  contains,
  effectsOf,
  freeReferences,
  isAsync,
  isOverList,
  kindOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { writeOf } from "../../../src/libraries/databases/index.js";
import { requestOf } from "../../../src/libraries/http/index.js";
import type { Settings } from "../../../src/settings.js";
import { type BatchContext, varies } from "../context.js";
import { layeredSource } from "../layers/batched-call.js";
import { listOfPromises } from "../match/collected-promises.js";
import { isAwaited, mayHavePromises, type Site } from "../match/site.js";
import { areAllReads, tripsOf } from "../reporting/trips.js";
import { declaredPairOf } from "./declared.js";
import { endpointSource } from "./endpoint.js";
import { varyingEqualities } from "./equalities.js";
import { isRefusal, type Refusal, type Source } from "./model.js";
import { declaredSource, siblingSource } from "./pair.js";
import { querySource } from "./query.js";
import { sameNamedAs } from "./siblings.js";
import { type Route, routeOf } from "./wrappers.js";

const FIND_OR_CREATE =
  "It looks for each row on its own. Fetch the rows that exist before the loop, and call it only for the keys that have none.";

/** Whether `sourcesOf` could find anything. It needs no loop, and resolves no signature, as both are slow. */
export function mayHaveSource(analysis: Analysis, settings: Settings, site: Site): boolean {
  if (isAwaited(site) || site.end !== site.call || declaredPairOf(analysis, settings, site)) return true;
  if (mayHavePromises(site.call) && mayGivePromise(analysis, site.callee)) return true;
  return site.args.length > 0 && sameNamedAs(analysis, site, site.call).length > 0;
}

/** By the callee's declared results. A query builder is no Promise, but has a `then`. */
function mayGivePromise(analysis: Analysis, callee: ts.Expression): boolean {
  const signatures = analysis.checker.typeBelievingCasts(callee).getNonNullableType().getCallSignatures();
  const mayBePromise = (type: ts.Type): boolean =>
    type.isUnionOrIntersection()
      ? type.types.some(mayBePromise)
      : (type.flags & (ts.TypeFlags.Instantiable | ts.TypeFlags.Any)) !== 0 || type.getProperty("then") !== undefined;
  return signatures.some((signature) => mayBePromise(signature.getReturnType()));
}

/** Empty where the call is no read for each item. */
export function sourcesOf(context: BatchContext): (Source | Refusal)[] {
  const { analysis, site, settings, outer } = context;
  if (!varies(context, site.call)) return [];
  const pair = declaredPairOf(analysis, settings, site);
  if (pair) return [declaredSource(context, pair) ?? []].flat();

  const request = requestOf(analysis, site.call);
  if (request)
    return request.method !== "other" && isOverList(outer) && varies(context, request.url)
      ? [endpointSource(context, request)]
      : [];

  if (writeOf(analysis, site.call)?.findsFirst) return isOverList(outer) ? [{ reason: FIND_OR_CREATE }] : [];

  const route = routeOf(analysis, site);
  if (route && !isPerItem(context, route)) return [];
  if (route?.frames.length === 0) return [querySource(context, route)];

  const trips = tripsOf(analysis, site.call);
  // A name is all there is to go by only where no query can be seen.
  if (!route && trips.count === 0) return [siblingSource(context) ?? []].flat();
  if (!route && (!areAllReads(trips) || !isOverList(context.loops.at(-1) ?? outer))) return [];
  const [layered, inline] = [layeredSource(context), route ? querySource(context, route) : []];
  // A function that exists says more than the query written out again; one that is added says no more.
  return (!isRefusal(layered) && layered.takesArray ? [inline, layered] : [layered, inline]).flat();
}

/** Paging, chunking and merged calls are fine as they stand. */
function isPerItem(context: BatchContext, route: Route): boolean {
  const { analysis, site, loops } = context;
  const innermost = loops.at(-1);
  const isConcurrent = innermost?.kind === "callback" ? !waitsFirst(context) : listOfPromises(site) !== undefined;
  if (route.read.mergesConcurrentCalls && isConcurrent) return false;
  if (varyingEqualities(context, route).length > 0) return true;
  const filters = freeReferences(analysis, site.call)
    .map((name) => constantValue(analysis, name))
    .filter(ts.isObjectLiteralExpression);
  const inputs = [site.call, ...filters.filter((filter) => contains(context.anchor, filter))].flatMap((node) =>
    freeReferences(analysis, node),
  );
  const isChunk = inputs.some((name) => kindOf(analysis, name) === "array" && varies(context, name));
  return innermost !== undefined && isOverList(innermost) && !isChunk;
}

function waitsFirst({ analysis, site, loops }: BatchContext): boolean {
  const callback = loops.at(-1)?.callback;
  return (
    !!callback && isAsync(callback) && effectsOf(analysis, callback.body).suspends.some((it) => it.end <= site.call.pos)
  );
}
