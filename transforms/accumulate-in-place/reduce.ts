// The accumulator of a `reduce`.
import {
  allOf,
  type Analysis,
  assignmentsTo,
  assuming,
  declaredName,
  effectsOf,
  enclosingFunction,
  freeReferences,
  freshnessOf,
  hasNode,
  isAsync,
  isFunctionValue,
  isInTry,
  isJavaScript,
  isPure,
  isVariable,
  kindOf,
  loopOf,
  mayReturnNothing,
  mention,
  methodCall,
  ownerOf,
  type Proof,
  PROVEN,
  referencesTo,
  refuse,
  refuseIfRefuted,
  refuted,
  returnedValues,
  unchangedBy,
  usesArguments,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { copyCode, isDistinctCopy } from "./copies.js";
import type { Extension } from "./extension.js";
import type { Accumulation } from "./finding.js";
import { filteringOf, keepsSource, mappingOf, type Reduction } from "./mapping.js";
import {
  basesIn,
  extensionsIn,
  isSelfAssignment,
  mayExtend,
  type Outcome,
  outcomeOf,
  rewriteValue,
} from "./outcome.js";
import { isBlank, isBriefRead } from "./ownership.js";
import { extensionsProof } from "./proof.js";
import { seedOf, takeOver } from "./seed.js";

export function reductionOf(call: ts.CallExpression): Reduction | undefined {
  const [callback, seed, ...others] = call.arguments;
  if (!/^reduce(?:Right)?$/.test(methodCall(call)?.name ?? "") || !callback || !seed || others.length > 0)
    return undefined;
  if (!isFunctionValue(callback) || isAsync(callback) || callback.asteriskToken || ts.isSpreadElement(seed))
    return undefined;
  const [accumulator] = callback.parameters;
  if (!accumulator || !ts.isIdentifier(accumulator.name) || accumulator.dotDotDotToken) return undefined;
  const name = accumulator.name.text;
  const isExtended =
    returnedValues(callback).some((value) => mayExtend(value, name) || isDistinctCopy(value, name)) ||
    hasNode(callback.body, (node) => isSelfAssignment(node) && node.left.text === name);
  return isExtended && !usesArguments(callback) ? { call, callback, accumulator, seed } : undefined;
}

/** A `finally` runs after the `return`, and used to see the old version. */
function isInFinally(use: ts.Node, callback: ts.Node): boolean {
  const isFinally = (node: ts.Node): boolean => ts.isTryStatement(node.parent) && node.parent.finallyBlock === node;
  return ts.findAncestor(use, (node) => (node === callback ? "quit" : isFinally(node))) !== undefined;
}

/** The values that the callback returns, or assigns to its accumulator. */
type Results = ReadonlyMap<ts.Expression, Outcome | undefined>;
type Way = Pick<Accumulation, "proof" | "rewrite" | "adds">;

/** A bare `[]` is a `never[]`. Without `strictFunctionTypes` it can be spread, but it takes no `push`. */
function hasSeedType(analysis: Analysis, { call, accumulator, seed }: Reduction): boolean {
  const { strict, strictNullChecks = strict, strictFunctionTypes = strict } = analysis.options;
  const isBare =
    ts.isArrayLiteralExpression(seed) && seed.elements.length === 0 && !call.typeArguments && !accumulator.type;
  return (
    !isBare || !strictNullChecks || strictFunctionTypes || isJavaScript(call) || kindOf(analysis, call) === "untyped"
  );
}

function inPlace(analysis: Analysis, reduction: Reduction, results: Results, extension: Extension): Way | undefined {
  const { call, callback, accumulator } = reduction;
  const { container } = extension;
  // A turn that returns nothing starts the next from `undefined`, which `{ ...all }` takes for an empty object.
  if (container !== "array" && mayReturnNothing(callback)) return refuse(call, "a turn may return nothing");
  if (!hasSeedType(analysis, reduction)) return refuse(call, "the seed has no type that takes a `push`");
  const outcomes = [...results.values()].filter((outcome) => outcome !== undefined);
  const [extensions, bases] = [outcomes.flatMap(extensionsIn), outcomes.flatMap(basesIn)];
  const uses = referencesTo(analysis, accumulator).filter((use) => !bases.includes(use) && !writerOf(use));
  // A closure would go on seeing this turn's version.
  const isOver = (use: ts.Identifier): boolean =>
    ownerOf(analysis, use) === ownerOf(analysis, extension.node) &&
    isBriefRead(analysis, use, extensions) &&
    !isInFinally(use, callback);
  const startsAfresh = [...results].every(([value, outcome]) => outcome ?? isBlank(analysis, value, container));
  if (!uses.every(isOver)) return refuse(call, "an earlier version may be kept");
  if (!startsAfresh) return refuse(call, "a turn may return an object that is not its own");

  const seed = seedOf(analysis, reduction.seed, { container, meanwhile: [callback.body], uses: [call, ...uses] });
  const isLate = seed.copied === "onFirstChange";
  return {
    adds: "block",
    proof: allOf(
      seed.proof,
      isLate ? canNameInside(analysis, reduction) : PROVEN,
      extensionsProof(analysis, extensions, callback),
    ),
    rewrite(editor) {
      const prelude = isLate ? [takeOver(editor.operand(seed.node), extension)] : [];
      for (const [result, outcome] of results) if (outcome) rewriteValue(analysis, editor, result, outcome, prelude);
      if (seed.copied === "atOnce") editor.replace(seed.node, copyCode(editor.copy(seed.node), container));
    },
  };
}

/** Whether the callback can ask for the seed again, and get the same object. */
function canNameInside(analysis: Analysis, { seed, callback }: Reduction): Proof {
  const effects = effectsOf(analysis, seed);
  const names = freeReferences(analysis, seed).map(({ text }) => text);
  const isShadowed = hasNode(callback, (node) => isVariable(node) && names.includes(declaredName(node) ?? ""));
  const isPlain =
    !hasNode(seed, (node) => ts.isCallOrNewExpression(node) || ts.isAwaitExpression(node)) &&
    freshnessOf(analysis, seed) === "shared";
  if (isShadowed || !isPlain || !ts.isArrowFunction(callback))
    return refuted(`${mention(seed)} has no name in the callback`);
  return allOf(isPure(effects), unchangedBy(analysis, effects, effectsOf(analysis, callback.body)));
}

function byMapping(
  analysis: Analysis,
  reduction: Reduction,
  extension: Extension,
  source: ts.Expression,
): Way | undefined {
  const rewrite = mappingOf(analysis, reduction, extension);
  if (!rewrite) return undefined;
  const [addition] = extension.additions;
  // Unlike `map`, `flatMap` leaves no holes where the callback shortens the list.
  const proof =
    addition?.kind === "either"
      ? PROVEN
      : addition?.kind === "items"
        ? addition.proof
        : keepsSource(analysis, reduction, source);
  return { rewrite, proof, adds: "nothing" };
}

export function reduceAccumulation(analysis: Analysis, reduction: Reduction): Accumulation | undefined {
  const { call, callback, accumulator } = reduction;
  const loop = loopOf(analysis, call);
  const assignments = assignmentsTo(analysis, accumulator).map(({ parent }) => parent);
  const isPlain = (node: ts.Node): node is ts.BinaryExpression =>
    isSelfAssignment(node) && enclosingFunction(node) === callback && !isInTry(node, callback);
  if (!assignments.every(isPlain)) return refuse(call, "the accumulator is assigned something else");
  const values = [...assignments.map(({ right }) => right), ...returnedValues(callback)];
  const results = new Map(values.map((value) => [value, outcomeOf(analysis, value, accumulator)]));
  const [extension] = [...results.values()].flatMap((outcome) => (outcome ? extensionsIn(outcome) : []));
  if (!loop?.source) return refuse(call, "it is not the `reduce` of an array");
  if (!extension) return refuse(call, "it is no plain extension of the accumulator");
  const filtering = filteringOf(analysis, reduction, [...results.values()][0]);
  const ways = [
    filtering && { rewrite: filtering, proof: PROVEN, adds: "nothing" as const },
    byMapping(analysis, reduction, extension, loop.source),
    inPlace(analysis, reduction, results, extension),
  ]
    .filter((way) => way !== undefined)
    .filter(({ proof }) => refuseIfRefuted(call, proof).conflict === undefined);
  const needsNoMore = ({ proof }: Way): boolean =>
    proof.assumptions.every(({ kind }) => kind === "untyped" && loop.guesses.length > 0);
  const way = ways.find(needsNoMore) ?? ways[0];
  return way && { extension, code: call, loops: [loop], ...way, proof: allOf(assuming(...loop.guesses), way.proof) };
}
