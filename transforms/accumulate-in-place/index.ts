import { type Analysis, declarationOf, mayRepeat, nodesOfKind, refuse } from "../../src/analysis/index.js";
import { groupBy } from "../../src/collections.js";
import { ts } from "../../src/compiler/ts.js";
import type { Transform } from "../../src/transform.js";
import { distinctLoop, distinctReduction, isDistinctAssignment } from "./distinct.js";
import { type Accumulation, findingFor } from "./finding.js";
import { groupFinding, groupingOf } from "./groups.js";
import { loopAccumulation } from "./loop.js";
import { isSelfAssignment } from "./outcome.js";
import { reduceAccumulation, reductionOf } from "./reduce.js";

type Candidate = ts.CallExpression | ts.BinaryExpression;

function isCandidate(node: Candidate): boolean {
  if (ts.isCallExpression(node) && reductionOf(node)) return true;
  return (groupingOf(node) !== undefined || isSelfAssignment(node) || isDistinctAssignment(node)) && mayRepeat(node);
}

function inLoops(
  analysis: Analysis,
  assignments: readonly ts.BinaryExpression[],
  accumulationOf: typeof loopAccumulation,
): (Accumulation | undefined)[] {
  const byVariable = groupBy(assignments, ({ left }) => declarationOf(analysis, left as ts.Identifier));
  return [...byVariable].map(([variable, group]) => {
    const isLocal = variable && ts.isVariableDeclaration(variable) && ts.isVariableStatement(variable.parent.parent);
    return isLocal
      ? accumulationOf(analysis, variable, group)
      : refuse(group[0] as ts.Node, "the accumulator is no local variable");
  });
}

export const accumulateInPlace: Transform<Candidate> = {
  name: "accumulate-in-place",
  summary: "An accumulator that was copied whole on every turn grows in place, in linear time.",
  candidates: (file) =>
    [
      ...nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression),
      ...nodesOfKind<ts.BinaryExpression>(file, ts.SyntaxKind.BinaryExpression),
    ]
      .filter(isCandidate)
      .sort((a, b) => a.pos - b.pos),
  inspect(candidates, { analysis }) {
    const reductions = candidates.filter(ts.isCallExpression).flatMap((call) => reductionOf(call) ?? []);
    const accumulations = [
      ...reductions.map(
        (reduction) => distinctReduction(analysis, reduction) ?? reduceAccumulation(analysis, reduction),
      ),
      ...inLoops(analysis, candidates.filter(isSelfAssignment), loopAccumulation),
      ...inLoops(analysis, candidates.filter(isDistinctAssignment), distinctLoop),
    ];
    return [
      ...accumulations.map((accumulation) => accumulation && findingFor(analysis, accumulation)),
      ...candidates.flatMap((node) => groupingOf(node) ?? []).map((grouping) => groupFinding(analysis, grouping)),
    ].filter((finding) => finding !== undefined);
  },
};
