// The pairs of functions that the configuration declares.
import type { ts } from "ts-morph";
import { type Analysis, matchesName } from "../../../src/analysis/index.js";
import type { FunctionPair, Settings } from "../../../src/settings.js";

export function functionPairs(settings: Settings): FunctionPair[] {
  return settings.batchPairs.filter((pair) => "single" in pair);
}

/** The pair whose single function this calls. */
export function declaredPairOf(a: Analysis, settings: Settings, call: ts.CallExpression): FunctionPair | undefined {
  return functionPairs(settings).find(({ type, single }) => matchesName(a, call, { type, name: single }));
}
