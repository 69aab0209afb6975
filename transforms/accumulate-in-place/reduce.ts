// The accumulator of a `reduce`.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  assuming,
  isAsync,
  isFunctionValue,
  isOnlyRead,
  isReassigned,
  loopOf,
  methodCall,
  ownerOf,
  referencesTo,
  returnedValues,
} from "../../src/analysis/index.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import { type Accumulation, copySeed, impactOver } from "./finding.js";
import { mappingOf, type Reduction } from "./mapping.js";
import { basesIn, block, extensionsIn, mayExtend, type Outcome, outcomeOf, statementsFor } from "./outcome.js";
import { isBlank, isGlance, seedOf } from "./ownership.js";
import { mayStopHalfway, stepsProof } from "./steps.js";

export function reductionOf(call: ts.CallExpression): Reduction | undefined {
  const [callback, seed, ...others] = call.arguments;
  if (!/^reduce(?:Right)?$/.test(methodCall(call)?.name ?? "") || !callback || !seed || others.length > 0)
    return undefined;
  if (!isFunctionValue(callback) || isAsync(callback) || callback.asteriskToken || ts.isSpreadElement(seed))
    return undefined;
  const [accumulator] = callback.parameters;
  if (!accumulator || !ts.isIdentifier(accumulator.name) || accumulator.dotDotDotToken) return undefined;
  const name = accumulator.name.text;
  const isExtended = returnedValues(callback).some((value) => mayExtend(value, name));
  return isExtended && !/\barguments\b/.test(callback.getText()) ? { call, callback, accumulator, seed } : undefined;
}

/** A `finally` runs after the `return`, and used to see the old version. */
function isInFinally(use: ts.Node, callback: ts.Node): boolean {
  const isFinally = (node: ts.Node): boolean => ts.isTryStatement(node.parent) && node.parent.finallyBlock === node;
  return ts.findAncestor(use, (node) => (node === callback ? "quit" : isFinally(node))) !== undefined;
}

function rewriteResult(
  analysis: Analysis,
  editor: Editor,
  result: ts.Expression,
  outcome: Outcome,
  name: string,
): void {
  if (extensionsIn(outcome).length === 0) return;
  const comments = outcome.kind === "choice" ? lostComments(result, [outcome.node]) : [];
  const statements = [...comments, ...statementsFor(analysis, editor, outcome), `return ${name};`];
  const { parent } = result;
  if (!ts.isArrowFunction(parent)) return editor.replace(parent, statements.join("\n"));
  const arrow = parent.equalsGreaterThanToken;
  const above = lostComments(parent, [...parent.parameters, result]);
  editor.replace({ start: arrow.getStart(), end: result.end }, `=> ${block([...above, ...statements])}`);
}

export function reduceAccumulation(analysis: Analysis, reduction: Reduction): Accumulation | undefined {
  const { call, callback, accumulator } = reduction;
  const loop = loopOf(analysis, call);
  const results = new Map(returnedValues(callback).map((value) => [value, outcomeOf(analysis, value, accumulator)]));
  const outcomes = [...results.values()].filter((outcome) => outcome !== undefined);
  const extensions = outcomes.flatMap(extensionsIn);
  const [extension] = extensions;
  if (!loop || !extension || isReassigned(analysis, accumulator)) return undefined;
  const common = { extension, code: call, impact: impactOver(analysis, [loop.source]) };

  const mapping = mappingOf(analysis, reduction, extension);
  if (mapping) {
    // `flatMap` is linear, but so slow that it overtakes the copies only on long lists.
    const impact = extension.additions[0]?.kind === "either" ? "low" : common.impact;
    return { ...common, impact, proof: assuming(...loop.guesses), rewrite: mapping };
  }

  const bases = outcomes.flatMap(basesIn);
  const uses = referencesTo(analysis, accumulator).filter((use) => !bases.includes(use));
  // A closure would go on seeing this turn's version.
  const isOver = (use: ts.Identifier): boolean =>
    ownerOf(analysis, use) === ownerOf(analysis, extension.node) &&
    isGlance(analysis, use, extensions) &&
    !isInFinally(use, callback);
  const startsAfresh = [...results].every(([value, outcome]) => outcome ?? isBlank(analysis, value));
  if (!uses.every(isOver) || !startsAfresh || extensions.some((each) => mayStopHalfway(analysis, each, callback)))
    return undefined;

  const seed = seedOf(analysis, reduction.seed, {
    holds: extension.holds,
    meanwhile: [callback.body],
    results: [call],
  });
  if (seed.isBorrowed && !uses.every((use) => isOnlyRead(analysis, use))) return undefined;
  return {
    ...common,
    proof: allOf(assuming(...loop.guesses), seed.proof, ...extensions.map((each) => stepsProof(analysis, each))),
    rewrite(editor) {
      for (const [result, outcome] of results)
        if (outcome) rewriteResult(analysis, editor, result, outcome, accumulator.name.getText());
      copySeed(editor, seed, extension);
    },
  };
}
