// How often a search runs, and whether an index would have anything to do.
import {
  type Analysis,
  contains,
  copiedSource,
  elementTypeOf,
  hasFewTurns,
  hasFewValues,
  isFew,
  kindOf,
  type Loop,
  loopsAndVisitsAround,
  methodCall,
  type Overhead,
  sizeOf,
  turnsOfAll,
  typeOf,
  unchangedIn,
  unwrap,
  type Worth,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { keyValue } from "./item-key.js";
import type { Search } from "./search.js";

export function varies(analysis: Analysis, { lookup }: Search, loop: Loop): boolean {
  return unchangedIn(analysis, lookup, loop).conflict !== undefined;
}

/** The loops that run the search often, for differing values, after each run of `start`. */
export function loopsAfter(analysis: Analysis, search: Search, start: ts.Node): Loop[] {
  return loopsAndVisitsAround(analysis, search.call)
    .filter((loop) => !loop.repeated.some((part) => contains(part, start)))
    .filter((loop) => !hasFewTurns(analysis, loop) && varies(analysis, search, loop));
}

/** `[...set].includes(x)` and `[...map.keys()].includes(x)` have their index already. */
function copiesAnIndex(analysis: Analysis, list: ts.Expression): boolean {
  const source = copiedSource(analysis, list);
  if (!source) return false;
  const keys = methodCall(unwrap(source));
  const collection = keys && /^(?:keys|values)$/.test(keys.name) ? keys.receiver : source;
  return kindOf(analysis, collection) === "set" || (kindOf(analysis, collection) === "map" && keys?.name === "keys");
}

/** A search of a few items, or for one of a few values, is over before an index could help. */
export function isLongSearch(analysis: Analysis, { list, key, answer }: Search): boolean {
  if (isFew(analysis, list) || (answer === "presence" && !key && copiesAnIndex(analysis, list))) return false;
  const keys = key ? typeOf(analysis, keyValue(key)) : elementTypeOf(analysis, typeOf(analysis, list));
  return answer === "group" || !hasFewValues(analysis, keys);
}

export function worthOfIndex(analysis: Analysis, list: ts.Expression, loops: readonly Loop[], adds: Overhead): Worth {
  const lookups = turnsOfAll(analysis, loops) ?? sizeOf(analysis, list);
  return worthOf(analysis, { kind: "indexes", list, lookups, loops }, adds);
}
