// The pairs of functions that the configuration declares.
import { type Analysis, matchesName, targetOf } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import type { FunctionPair, Settings } from "../../../src/settings.js";
import type { Site } from "../match/site.js";

export function functionPairs(settings: Settings): FunctionPair[] {
  return settings.batchPairs.filter((pair) => "single" in pair);
}

/** The pair whose single function this calls. */
export function declaredPairOf(
  analysis: Analysis,
  settings: Settings,
  { call, callee, isPointFree }: Site,
): FunctionPair | undefined {
  const isPassed = ({ type, single }: FunctionPair): boolean => {
    const declaration = targetOf(analysis, callee);
    return (
      type === undefined &&
      ts.isIdentifier(callee) &&
      callee.text === single &&
      !!declaration &&
      !ts.isParameter(declaration)
    );
  };
  return functionPairs(settings).find((pair) =>
    isPointFree ? isPassed(pair) : matchesName(analysis, call, { type: pair.type, name: pair.single }),
  );
}
