import {
  allOf,
  type Analysis,
  explained,
  isOnlyTested,
  mention,
  rate,
  type Rating,
  refuse,
  spanOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { canReorder, hasLineDirective } from "../../src/edit/index.js";
import { impacts } from "../../src/settings.js";
import type { Finding, Transform } from "../../src/transform.js";
import { type Ending, endingsIn, hasComments, keepsBoolean, swap } from "./final-return.js";
import { type OrderPlan, planFor, type Row } from "./order.js";
import { chainsIn, guardRunsIn, operandsOf, stepOf } from "./sequences.js";
import { mayBeCheaper, mayBeOutOfOrder } from "./sieve.js";

type Candidate = ts.BinaryExpression | ts.IfStatement;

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

function judge({
  overtakings,
}: OrderPlan):
  (Rating & Pick<Finding, "node" | "message" | "impact" | "evidence"> & { alsoMoves: ts.Node[] }) | undefined {
  const [main] = overtakings.toSorted((a, b) => impacts.indexOf(b.worth.impact) - impacts.indexOf(a.worth.impact));
  const rating = rate(allOf(...overtakings.map(({ proof }) => proof)));
  if (!main || !rating) return undefined;
  const message = `${mention(main.costly.test)} runs before the cheaper ${mention(main.cheap.test)}; test that first`;
  const alsoMoves = overtakings.flatMap(({ cheap, costly }) => [cheap.test, costly.test]);
  return { ...rating, node: main.costly.test, alsoMoves, ...explained(message, main.worth) };
}

function rowFinding(analysis: Analysis, row: Row): Finding[] {
  const plan = planFor(analysis, row);
  const verdict = judge(plan);
  if (!verdict) return [];
  const [before, after] = [row.steps.map(({ node }) => node), plan.order.map(({ node }) => node)];
  if (!canReorder(before, after) || before.some(hasLineDirective)) {
    const { node, message, impact, evidence } = verdict;
    const reason = "The comments here cannot follow their tests. Swap them by hand.";
    return [{ node, message, impact, evidence, safety: "manual", reason }];
  }
  const region = spanOf(before[0] as ts.Node, before.at(-1));
  return [{ ...verdict, region, exclusive: true, rewrite: (editor) => editor.reorder(before, after) }];
}

function endingFinding(analysis: Analysis, ending: Ending): Finding[] {
  const { guard, result } = ending;
  const steps = [
    { node: guard, test: guard.expression },
    { node: result, test: result },
  ];
  if (hasComments(ending)) return refuse(guard, "a comment would describe the other test") ?? [];
  if (!keepsBoolean(analysis, ending)) return refuse(guard, "the result may be no boolean") ?? [];
  const verdict = judge(planFor(analysis, { steps, isOnlyTested: true }));
  if (!verdict) return [];
  return [{ ...verdict, region: spanOf(guard, result), exclusive: true, rewrite: (editor) => swap(editor, ending) }];
}

export const cheapFirst: Transform<Candidate> = {
  name: "cheap-first",
  summary: "When a cheap test settles the answer, the costly one after it never runs.",

  candidates(file) {
    const chains = chainsIn(file).filter((chain) => mayBeOutOfOrder(operandsOf(chain)));
    const runs = guardRunsIn(file).filter((run) => mayBeOutOfOrder(run.map((guard) => guard.expression)));
    const lastGuards = endingsIn(file).flatMap(({ guard, result }) =>
      mayBeCheaper(result, guard.expression) ? [guard] : [],
    );
    return [...new Set([...chains, ...runs.flat(), ...lastGuards])].sort((a, b) => a.pos - b.pos);
  },

  inspect(candidates, { file, analysis }) {
    const chosen = new Set<ts.Node>(candidates);
    const chains = candidates.filter(ts.isBinaryExpression).map((chain) => chainRow(analysis, chain));
    const endings = endingsIn(file).filter(({ guard }) => chosen.has(guard));
    return [
      ...[...guardRows(file, chosen), ...chains].flatMap((row) => rowFinding(analysis, row)),
      ...endings.flatMap((ending) => endingFinding(analysis, ending)),
    ];
  },
};
