// For one read in one nest of loops: where a batch could come from, best first.
import { ts } from "ts-morph";
import {
  type Analysis,
  constantValue,
  contains,
  effectsOf,
  freeReferences,
  isAsync,
  isOverList,
  kindOf,
  typeAt,
} from "../../../src/analysis/index.js";
import { writeOf } from "../../../src/libraries/databases/index.js";
import { requestOf } from "../../../src/libraries/http/index.js";
import type { Settings } from "../../../src/settings.js";
import { isOwnRead, pairAdvice } from "../advice.js";
import { listOfPromises } from "../match/collected-promises.js";
import { type Scope, varies } from "../context.js";
import { isAwaited, mayHavePromises, type Site } from "../match/site.js";
import { isRefusal, type Refusal, type Source } from "./model.js";
import { declaredPairOf } from "./declared.js";
import { endpointSource } from "./endpoint.js";
import { varyingEqualities } from "./equalities.js";
import { declaredSource, siblingSource } from "./pair.js";
import { querySource } from "./query.js";
import { namesakesOf } from "./siblings.js";
import { type Route, routeOf } from "./wrappers.js";

const FIND_OR_CREATE =
  "It looks for each row on its own. Fetch the rows that exist before the loop, and call it only for the keys that have none.";

/** Whether `sourcesOf` could find anything. It needs no loop, and resolves no signature, as both are slow. */
export function mayHaveSource(a: Analysis, settings: Settings, site: Site): boolean {
  if (isAwaited(site) || site.end !== site.call || declaredPairOf(a, settings, site)) return true;
  if (mayHavePromises(site.call) && mayGivePromise(a, site.callee)) return true;
  return site.args.length > 0 && namesakesOf(a, site, site.call).length > 0;
}

/** By the callee's declared results. A query builder is no Promise, but has a `then`. */
function mayGivePromise(a: Analysis, callee: ts.Expression): boolean {
  const signatures = typeAt(a, callee).getNonNullableType().getCallSignatures();
  const mayBePromise = (type: ts.Type): boolean =>
    type.isUnionOrIntersection()
      ? type.types.some(mayBePromise)
      : (type.flags & (ts.TypeFlags.Instantiable | ts.TypeFlags.Any)) !== 0 || type.getProperty("then") !== undefined;
  return signatures.some((signature) => mayBePromise(signature.getReturnType()));
}

/** Empty where the call is no read for each item. */
export function sourcesOf(scope: Scope): (Source | Refusal)[] {
  const { a, site, settings, outer } = scope;
  if (!varies(scope, site.call)) return [];
  const pair = declaredPairOf(a, settings, site);
  if (pair) return [declaredSource(scope, pair) ?? []].flat();

  const request = requestOf(a, site.call);
  if (request)
    return request.method !== "other" && isOverList(outer) && varies(scope, request.url)
      ? [endpointSource(scope, request)]
      : [];

  if (writeOf(a, site.call)?.findsFirst) return isOverList(outer) ? [{ reason: FIND_OR_CREATE }] : [];

  const route = routeOf(a, site);
  if (route && !isPerItem(scope, route)) return [];
  if (route?.frames.length === 0) return [querySource(scope, route)];

  const sibling = siblingSource(scope, route !== undefined);
  const sources = [sibling ?? [], route ? querySource(scope, route) : []].flat();
  if (sources.length === 0) return isOwnRead(scope) ? [{ reason: pairAdvice(scope) }] : [];
  return sources.map((it) => (isRefusal(it) && it.needsPair ? { reason: `${it.reason} ${pairAdvice(scope)}` } : it));
}

/** Paging, chunking and merged calls are fine as they stand. */
function isPerItem(scope: Scope, route: Route): boolean {
  const { a, site, loops } = scope;
  const innermost = loops.at(-1);
  const isConcurrent = innermost?.kind === "callback" ? !waitsFirst(scope) : listOfPromises(site) !== undefined;
  if (route.read.mergesConcurrentCalls && isConcurrent) return false;
  if (varyingEqualities(scope, route).length > 0) return true;
  const filters = freeReferences(a, site.call)
    .map((name) => constantValue(a, name))
    .filter(ts.isObjectLiteralExpression);
  const inputs = [site.call, ...filters.filter((filter) => contains(scope.anchor, filter))].flatMap((node) =>
    freeReferences(a, node),
  );
  const isChunk = inputs.some((name) => kindOf(a, name) === "array" && varies(scope, name));
  return innermost !== undefined && isOverList(innermost) && !isChunk;
}

function waitsFirst({ a, site, loops }: Scope): boolean {
  const callback = loops.at(-1)?.callback;
  return !!callback && isAsync(callback) && effectsOf(a, callback.body).suspends.some((it) => it.end <= site.call.pos);
}
