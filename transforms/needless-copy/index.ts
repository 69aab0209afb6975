import { type Analysis, nodesOfKind } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective } from "../../src/edit/index.js";
import type { Finding, Transform } from "../../src/transform.js";
import { copyFinding } from "./collections.js";
import { isCopyWithUse } from "./copies.js";
import { filterFinding, isAskedLittle, isFilter } from "./filters.js";
import { constantOfFirst, firstOfCopyFinding } from "./first-of-copy.js";
import { firstOfSortedFinding, sortForFirst } from "./first-of-sorted.js";
import { keptFilterFinding, shallowUsesOf } from "./kept-filters.js";
import { filteredMap, lateFilterFinding } from "./late-filters.js";
import { slicedMap, sliceFinding } from "./late-slices.js";
import { entriesFinding, loopOverKeys } from "./map-entries.js";
import { isSearchedKeys, keysFinding } from "./object-keys.js";
import { prefixFinding, startTestOf } from "./prefixes.js";

type Candidate = ts.CallExpression | ts.ArrayLiteralExpression;

function isCandidate(node: Candidate): boolean {
  if (isCopyWithUse(node) || constantOfFirst(node) || slicedMap(node) || sortForFirst(node) || filteredMap(node))
    return true;
  if (!ts.isCallExpression(node)) return false;
  if (startTestOf(node)) return true;
  return isFilter(node) ? isAskedLittle(node) || !!shallowUsesOf(node) : isSearchedKeys(node) || !!loopOverKeys(node);
}

function findingAt(analysis: Analysis, node: Candidate): Finding | undefined {
  const [map, sort] = [slicedMap(node), sortForFirst(node)];
  if (map && ts.isCallExpression(node)) return sliceFinding(analysis, node, map);
  const chain = filteredMap(node);
  const needsNoList = ts.isCallExpression(node) && isFilter(node) && (isAskedLittle(node) || !!shallowUsesOf(node));
  if (chain && !needsNoList) return lateFilterFinding(analysis, chain);
  if (sort) return firstOfSortedFinding(analysis, sort);
  if (constantOfFirst(node)) return firstOfCopyFinding(analysis, node);
  if (!ts.isCallExpression(node) || isCopyWithUse(node)) return copyFinding(analysis, node);
  const startTest = startTestOf(node);
  if (startTest) return prefixFinding(analysis, node, startTest);
  if (isFilter(node)) return (isAskedLittle(node) ? filterFinding : keptFilterFinding)(analysis, node);
  return (isSearchedKeys(node) ? keysFinding : entriesFinding)(analysis, node);
}

export const needlessCopy: Transform<Candidate> = {
  name: "needless-copy",
  summary: "A list that is built only to be searched, counted or looped over is not built at all.",
  candidates: (file) =>
    [
      ...nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression),
      ...nodesOfKind<ts.ArrayLiteralExpression>(file, ts.SyntaxKind.ArrayLiteralExpression),
    ]
      .filter((node) => isCandidate(node) && !hasLineDirective(node))
      .sort((a, b) => a.pos - b.pos),
  inspect: (candidates, { analysis }) => candidates.flatMap((node) => findingAt(analysis, node) ?? []),
};
