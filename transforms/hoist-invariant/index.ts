import { type Analysis, fingerprintOf, sameValueSyntax } from "../../src/analysis/index.js";
import type { ts } from "../../src/compiler/ts.js";
import type { Transform } from "../../src/transform.js";
import { constantFinding, possibleConstants } from "./constants.js";
import { fillingFinding, possibleFillings } from "./filled-tables.js";
import { formatterCalls, formatterFindings } from "./formatters.js";
import { possibleTables, tableFinding } from "./helper-tables.js";
import { type Hoist, planHoists } from "./plan.js";
import { invariantReadFinding, possibleInvariantReads } from "./reads.js";
import { hoistFinding } from "./rewrite.js";
import { shippedFileFinding, shippedFileReads } from "./shipped-files.js";
import { possibleInvariants } from "./sites.js";

/** The same expression, bound for the same loop, gets one variable. */
function groupRepeats(analysis: Analysis, hoists: readonly Hoist[]): [Hoist, ...Hoist[]][] {
  const groupsByLoop = new Map<ts.Node, [Hoist, ...Hoist[]][]>();
  for (const hoist of hoists) {
    const groups = groupsByLoop.get(hoist.loop.node) ?? [];
    groupsByLoop.set(hoist.loop.node, groups);
    const group = groups.find(([first]) => isRepeatOf(analysis, hoist, first));
    if (group) group.push(hoist);
    else groups.push([hoist]);
  }
  return [...groupsByLoop.values()].flat();
}

function isRepeatOf(analysis: Analysis, hoist: Hoist, first: Hoist): boolean {
  if (hoist.statement || (first.statement && !first.variable)) return false;
  // The casts have to match too: `rates.get(code)!` and `rates.get(code)` differ in type.
  return (
    sameValueSyntax(analysis, hoist.value, first.value) && fingerprintOf(hoist.value) === fingerprintOf(first.value)
  );
}

export const hoistInvariant: Transform<ts.Expression> = {
  name: "hoist-invariant",
  summary: "A lookup or computation whose inputs do not change is done once, before the loop.",
  candidates: (file) =>
    [
      ...new Set([
        ...possibleInvariants(file),
        ...formatterCalls(file),
        ...possibleConstants(file),
        ...possibleTables(file),
        ...possibleFillings(file),
        ...possibleInvariantReads(file),
        ...shippedFileReads(file),
      ]),
    ].sort((a, b) => a.pos - b.pos),
  inspect(candidates, context) {
    const { analysis, file } = context;
    const among = <Value extends ts.Expression>(values: readonly Value[]): Value[] =>
      values.filter((value) => candidates.includes(value));
    const invariants = new Set(possibleInvariants(file));
    const hoists = candidates.filter((node) => invariants.has(node)).flatMap((node) => planHoists(analysis, node));
    return [
      ...groupRepeats(analysis, hoists).flatMap((group) => hoistFinding(analysis, group) ?? []),
      ...formatterFindings(analysis, candidates),
      ...among(possibleConstants(file)).flatMap((value) => constantFinding(analysis, value) ?? []),
      ...among(possibleTables(file)).flatMap((value) => tableFinding(context, value) ?? []),
      ...among(possibleFillings(file)).flatMap((value) => fillingFinding(analysis, value) ?? []),
      ...among(possibleInvariantReads(file)).flatMap((call) => invariantReadFinding(analysis, call) ?? []),
      ...among(shippedFileReads(file)).flatMap((call) => shippedFileFinding(analysis, call) ?? []),
    ];
  },
};
