// A local variable that a loop assigns its own extension to.
import {
  allOf,
  type Analysis,
  anchorOf,
  assignmentsTo,
  assuming,
  codeThrough,
  contains,
  declarationOf,
  declaredName,
  hasNode,
  isBinary,
  isDiscarded,
  isInTry,
  isOnlyReadAtOnce,
  isReassigned,
  isVariable,
  isVisibleOutside,
  loopsAround,
  ownerOf,
  precedes,
  referencesTo,
  refuse,
  sameSyntax,
  scopeOf,
  statementAfter,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor } from "../../src/edit/index.js";
import { copyCode } from "./copies.js";
import type { Extension } from "./extension.js";
import type { Accumulation } from "./finding.js";
import { flatteningOf } from "./flattening.js";
import { basesIn, extensionsIn, isSelfAssignment, type Outcome, outcomeOf, rewriteValue } from "./outcome.js";
import { comesLast, isBlank, isBriefRead } from "./ownership.js";
import { extensionsProof, isGradual } from "./proof.js";
import { seedOf, takeOver } from "./seed.js";

/** `pages.push(page); page = [];` gives the old version away for good. */
function isHandedOver(analysis: Analysis, use: ts.Identifier, variable: ts.VariableDeclaration): boolean {
  const statement = anchorOf(use);
  const next = statement && ts.isExpressionStatement(statement) ? statementAfter(statement) : undefined;
  const reset = next && ts.isExpressionStatement(next) ? next.expression : undefined;
  const isReset = reset !== undefined && assignmentsTo(analysis, variable).some(({ parent }) => parent === reset);
  return isReset && !isSelfAssignment(reset) && !isInTry(use, scopeOf(variable));
}

function makeConstant(editor: Editor, { parent: list }: ts.VariableDeclaration): void {
  if (!ts.isVariableDeclarationList(list) || list.declarations.length > 1 || !(list.flags & ts.NodeFlags.Let)) return;
  editor.replace({ start: list.getStart(), end: list.getStart() + "let".length }, "const");
}

/** A name that stays with the seed once the variable has moved on. */
function nameSeed(analysis: Analysis, editor: Editor, variable: ts.VariableDeclaration, seed: ts.Expression): string {
  const statement = variable.parent.parent as ts.Statement;
  const source = ts.isIdentifier(seed) ? declarationOf(analysis, seed) : undefined;
  const own = declaredName(variable) ?? "";
  const isNamesake = (node: ts.Node): boolean => isVariable(node) && node !== source && sameSyntax(node.name, seed);
  if (source && isVariable(source) && !isReassigned(analysis, source) && !hasNode(scopeOf(variable), isNamesake))
    return editor.copy(seed);
  const name = editor.freshName(["borrowed", camelCase("borrowed", own)], statement);
  editor.insertAfter(statement, `const ${name} = ${own};`);
  return name;
}

/** `all = []` */
function isReset(analysis: Analysis, node: ts.Node, { container }: Extension): boolean {
  const isAssigned = isBinary(node, ts.SyntaxKind.EqualsToken) && ts.isExpressionStatement(node.parent);
  return isAssigned && isBlank(analysis, node.right, container);
}

/** Whether a use is done with its version of the accumulator before the next extension. */
function letsGo(
  analysis: Analysis,
  use: ts.Identifier,
  variable: ts.VariableDeclaration,
  extensions: readonly Extension[],
): boolean {
  const isBrief = isBriefRead(analysis, use, extensions);
  if (ownerOf(analysis, use) === ownerOf(analysis, variable)) return isBrief || isHandedOver(analysis, use, variable);
  // A closure may be called in the middle of an extension.
  return isBrief && isOnlyReadAtOnce(analysis, use) && !extensions.some(isGradual);
}

export function loopAccumulation(
  analysis: Analysis,
  variable: ts.VariableDeclaration,
  wanted: readonly ts.BinaryExpression[],
): Accumulation | undefined {
  const outcomes = new Map<ts.Node, Outcome>();
  for (const assignment of wanted.filter((each) => isDiscarded(analysis, each))) {
    const outcome = outcomeOf(analysis, assignment.right, variable);
    if (outcome) outcomes.set(assignment, outcome);
  }
  const assignments = wanted.filter((each) => outcomes.has(each));
  const loops = assignments
    .flatMap((each) => loopsAround(analysis, each))
    .filter(({ node }) => !contains(node, variable));
  const extensions = [...outcomes.values()].flatMap(extensionsIn);
  const [extension] = extensions;
  if (!extension) return refuse(wanted[0] ?? variable, "it is no plain extension of the accumulator");
  if (!variable.initializer || isVisibleOutside(variable))
    return refuse(extension.node, "the accumulator has no seed, or other files can see it");
  if (loops.length === 0) return refuse(extension.node, "the accumulator lives for one turn");
  const targets = assignmentsTo(analysis, variable);
  const resets = targets.map(({ parent }) => parent).filter((each) => !outcomes.has(each));
  const isLocal = targets.every((target) => ownerOf(analysis, target) === ownerOf(analysis, variable));
  if (!isLocal || !resets.every((each) => isReset(analysis, each, extension)))
    return refuse(extension.node, "the accumulator is assigned something else");
  const bases = [...outcomes.values()].flatMap(basesIn);
  const uses = referencesTo(analysis, variable).filter((use) => !targets.includes(use) && !bases.includes(use));
  const earlier = uses.filter((use) => !comesLast(analysis, use, variable, assignments));
  if (!earlier.every((use) => letsGo(analysis, use, variable, extensions)))
    return refuse(extension.node, "an earlier version may be kept");

  const { container } = extension;
  const scope = scopeOf(variable);
  const last = loops.reduce((a, b) => (b.node.end > a.node.end ? b : a));
  const meanwhile = codeThrough(last.node, scope).filter((node) => precedes(variable, node));
  const seed = seedOf(analysis, variable.initializer, { container, meanwhile, uses });
  // `all.push(row)` and `all[key] = row` take the place of the assignment, and read as well.
  const isOneStep =
    [...outcomes.values()].every(({ kind }) => kind === "extended") &&
    extensions.every(
      ({ additions: [only, ...others] }) => others.length === 0 && /^(?:item|entry|property)$/.test(only?.kind ?? ""),
    );
  const guesses = loops.flatMap((loop) => loop.guesses);
  const flatten =
    targets.length === 1 && loops.length === 1 ? flatteningOf(analysis, variable, last, extension) : undefined;
  return {
    extension,
    code: last.node,
    loops,
    adds: flatten || (isOneStep && seed.copied === "never") ? "nothing" : "block",
    proof: allOf(assuming(...guesses), seed.proof, extensionsProof(analysis, extensions, scope)),
    rewrite(editor) {
      const isLate = seed.copied === "onFirstChange";
      if (resets.length === 0 && !isLate) makeConstant(editor, variable);
      if (flatten) return flatten(editor);
      if (seed.copied === "atOnce") editor.replace(seed.node, copyCode(editor.copy(seed.node), container));
      const prelude = isLate ? [takeOver(nameSeed(analysis, editor, variable, seed.node), extension)] : [];
      for (const each of assignments)
        rewriteValue(analysis, editor, each.right, outcomes.get(each) as Outcome, prelude);
    },
  };
}
