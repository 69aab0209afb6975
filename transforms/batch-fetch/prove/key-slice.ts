// The part of the loops that decides the keys: lists, variables and guards. It runs once more, before the loops.
import {
  allOf,
  assuming,
  contains,
  effectsOf,
  freeReferences,
  isPureDeclaration,
  isReassigned,
  keepsItsValue,
  type Loop,
  mention,
  neverThrowing,
  type Proof,
  PROVEN,
  refuted,
  unseenGettersOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type BatchContext, innerDeclaration, isSetMeanwhile, keepsItsItems, staysTheSame } from "../context.js";
import { guardsOf, type Test } from "../match/guards.js";
import { headerParts, isWithinBounds, listProof } from "../match/lists.js";
import type { Key } from "../sources/model.js";
import { needsGuard } from "./narrowing.js";

export type Step =
  | Test
  | { readonly kind: "loop"; readonly node: ts.Node; readonly loop: Loop }
  | { readonly kind: "variable"; readonly node: ts.VariableDeclaration; readonly value: ts.Expression };

export interface Slice {
  /** In the order in which they run. */
  readonly steps: readonly Step[];
  /** The variables and binding elements that the steps and keys use. */
  readonly used: ReadonlySet<ts.Node>;
  /** Guards that cannot be repeated, so that the batch may hold keys that the loop never reads. */
  readonly skipped: readonly ts.Node[];
  /** A guard that leaves a loop is repeated as one that only ends the turn. */
  readonly overreaches: boolean;
  readonly proof: Proof;
}

/** Some code with the declarations that it needs. */
interface Piece {
  readonly code: readonly ts.Node[];
  readonly used: readonly ts.Node[];
  readonly proof: Proof;
}

export function sliceOf(context: BatchContext, keys: readonly Key[], hasFallback = false): Slice {
  const pieces = [
    ...context.loops.flatMap((loop) => headerParts(context, loop)),
    ...(context.site.isPointFree ? [] : keys.map((key) => key.node)),
  ].map((node) => pieceOf(context, node));
  const { tests, skipped, overreaches } = guardsOf(context);
  const repeated: Test[] = [];
  for (const test of tests) {
    const piece = pieceOf(context, test.node);
    const isUnsteady = (node: ts.Node): boolean =>
      needsGuard(context.analysis, node, skipped, repeated) || isSetMeanwhile(context, node);
    if (isRepeatable(piece.proof) && !piece.code.some(isUnsteady)) {
      // After `if (seen.has(id)) continue`, an item that would end the loop may never reach its test.
      const mayBePassedOver = skipped.some(({ pos }) => pos < test.node.pos);
      repeated.push(mayBePassedOver ? { ...test, endsLoop: false } : test);
      pieces.push(piece);
    } else skipped.push(test.node);
  }
  const used = new Set(pieces.flatMap((piece) => piece.used));
  const loops = context.loops.map((loop): Step => ({ kind: "loop", node: loop.body, loop }));
  const steps = [...loops, ...variableSteps(used), ...repeated].sort(inRunningOrder);
  const unguarded = pieces
    .flatMap((piece) => piece.code)
    .find((node) => needsGuard(context.analysis, node, skipped, repeated));
  const proof = allOf(
    ...context.loops.map((loop) => listProof(context, loop)),
    ...context.loops.flatMap(({ source }) => (source ? keepsItsItems(context, source, hasFallback) : [])),
    ...pieces.map((piece) => piece.proof),
    unguarded ? refuted(`${mention(unguarded)} is only valid past a check that cannot be repeated`) : PROVEN,
  );
  return { steps, used, skipped, overreaches, proof };
}

function inRunningOrder(x: Step, y: Step): number {
  return x.node.pos - y.node.pos || Number(y.kind === "loop") - Number(x.kind === "loop");
}

function variableSteps(used: ReadonlySet<ts.Node>): Step[] {
  const declarations = new Set([...used].map(rootDeclaration));
  return [...declarations].flatMap((node): Step[] =>
    isStatementVariable(node) && node.initializer ? [{ kind: "variable", node, value: node.initializer }] : [],
  );
}

function rootDeclaration(node: ts.Node): ts.Node {
  return ts.isBindingElement(node) ? ts.walkUpBindingElementsAndPatterns(node) : node;
}

function isStatementVariable(node: ts.Node): node is ts.VariableDeclaration {
  return ts.isVariableDeclaration(node) && ts.isVariableStatement(node.parent.parent);
}

/** A guard that depends on state which the loop may change would pick other items beforehand than it does in turn. */
function isRepeatable(proof: Proof): boolean {
  return (
    !proof.conflict &&
    proof.assumptions.every((it) => it.kind === "untyped" || (it.kind === "call" && it.subject !== undefined))
  );
}

function pieceOf(context: BatchContext, root: ts.Node): Piece {
  const code = [root];
  const used = new Set<ts.Node>();
  const proofs: Proof[] = [];
  for (const node of code) {
    proofs.push(canRunEarly(context, node));
    for (const reference of freeReferences(context.analysis, node)) {
      const declaration = innerDeclaration(context, reference);
      if (!declaration || used.has(declaration)) continue;
      used.add(declaration);
      const inputs = definitionOf(context, declaration, reference);
      if (inputs) code.push(...inputs);
      else proofs.push(refuted(`${mention(reference)} is not known until the loop has run that far`));
    }
  }
  return { code, used: [...used], proof: allOf(...proofs) };
}

/** The code that gives a variable of the loop its one value; nothing if it has no such value. */
function definitionOf(context: BatchContext, declaration: ts.Declaration, reference: ts.Node): ts.Node[] | undefined {
  const root = rootDeclaration(declaration);
  const pattern = root === declaration ? [] : [root];
  const loop = context.loops.find((it) => root === it.item || root === it.index || root.parent.parent === it.node);
  if (loop) {
    // A counter changes in its loop's own header, which is repeated.
    return loop.kind === "for" || !isReassigned(context.analysis, declaration) ? pattern : undefined;
  }
  if (!isStatementVariable(root) || !root.initializer || root.end > reference.pos) return undefined;
  const isOnPath = contains(root.parent.parent.parent, reference);
  return isOnPath && keepsItsValue(context.analysis, declaration, root.initializer)
    ? [root === declaration ? root.initializer : root]
    : undefined;
}

/** What may throw by accident, as far as the types show. */
export function hazardsIn(context: Pick<BatchContext, "analysis">, node: ts.Node): ts.Node[] {
  const { hazards, undeclared } = effectsOf(context.analysis, node);
  return hazards.filter((it) => !undeclared.includes(it) && !isWithinBounds(context, it));
}

function canRunEarly(context: BatchContext, node: ts.Node): Proof {
  const effects = effectsOf(context.analysis, node);
  const purity = isPureDeclaration(effects);
  if (purity.conflict) return refuted(`the keys depend on ${mention(node)}, which cannot run before the loop`);
  const getters = unseenGettersOf(effects);
  const hazard = hazardsIn(context, node).find((it) => !getters.includes(it));
  if (hazard)
    return refuted(`collecting the keys could throw at ${mention(hazard)}, before the loop had done anything`);
  const guesses = effects.undeclared.map((subject) => assuming({ kind: "untyped", subject, guess: "never null" }));
  return allOf(purity, ...guesses, neverThrowing(getters), staysTheSame(context, node));
}
