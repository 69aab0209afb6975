import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  hasNode,
  isEquality,
  isOnlyTested,
  mention,
  rate,
  spanOf,
} from "../../src/analysis/index.js";
import { canReorder, hasLineDirective } from "../../src/edit/index.js";
import { impacts } from "../../src/settings.js";
import type { Finding, Transform } from "../../src/transform.js";
import { planFor, type Row } from "./order.js";
import { chainsIn, guardRunsIn, operandsOf, stepOf } from "./sequences.js";

type Candidate = ts.BinaryExpression | ts.IfStatement;

function mayCost(test: ts.Expression): boolean {
  const comparesText = (node: ts.Node): boolean =>
    isEquality(node) &&
    ![node.left, node.right].some(
      (side) => ts.isTypeOfExpression(side) || /^(?:null|undefined|true|false|-?\d+)$/.test(side.getText()),
    );
  return hasNode(test, (node) => ts.isCallOrNewExpression(node) || comparesText(node));
}

/** The stretches of each run that are left once ignored guards are taken out. */
function guardRows(file: ts.SourceFile, candidates: ReadonlySet<ts.Node>): Row[] {
  return guardRunsIn(file).flatMap((run) => {
    const stretches: ts.IfStatement[][] = [[]];
    for (const guard of run) {
      if (candidates.has(guard)) stretches.at(-1)?.push(guard);
      else stretches.push([]);
    }
    return stretches.map((guards) => ({
      steps: guards.map(stepOf),
      isOnlyTested: true,
    }));
  });
}

function chainRow(analysis: Analysis, chain: ts.BinaryExpression): Row {
  return {
    steps: operandsOf(chain).map((test) => ({ node: test, test })),
    isOnlyTested: isOnlyTested(analysis, chain),
  };
}

function findingFor(analysis: Analysis, row: Row): Finding[] {
  const { order, overtakings } = planFor(analysis, row);
  const [main] = overtakings.toSorted((a, b) => impacts.indexOf(b.impact) - impacts.indexOf(a.impact));
  const rating = rate(allOf(...overtakings.map(({ proof }) => proof)));
  if (!main || !rating) return [];

  const [before, after] = [row.steps.map(({ node }) => node), order.map(({ node }) => node)];
  const observation = {
    node: main.costly.test,
    message: `${mention(main.costly.test)} runs before the cheaper ${mention(main.cheap.test)}; test that first`,
    impact: main.impact,
  };
  if (!canReorder(before, after) || before.some(hasLineDirective)) {
    return [
      { ...observation, safety: "manual", reason: "The comments here cannot follow their tests. Swap them by hand." },
    ];
  }
  const region = spanOf(before[0] as ts.Node, before.at(-1));
  return [{ ...observation, ...rating, region, exclusive: true, rewrite: (editor) => editor.reorder(before, after) }];
}

export const cheapFirst: Transform<Candidate> = {
  name: "cheap-first",
  summary: "When a cheap test settles the answer, the costly one after it never runs.",

  candidates(file) {
    const chains = chainsIn(file).filter((chain) => operandsOf(chain).slice(0, -1).some(mayCost));
    const runs = guardRunsIn(file).filter((run) => run.slice(0, -1).some((guard) => mayCost(guard.expression)));
    return [...chains, ...runs.flat()].sort((a, b) => a.pos - b.pos);
  },

  inspect(candidates, { file, analysis }) {
    const chains = candidates.filter(ts.isBinaryExpression).map((chain) => chainRow(analysis, chain));
    return [...guardRows(file, new Set(candidates)), ...chains].flatMap((row) => findingFor(analysis, row));
  },
};
