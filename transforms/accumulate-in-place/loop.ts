// A local variable that a loop assigns its own extension to.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  anchorOf,
  assignmentsTo,
  assuming,
  codeThrough,
  contains,
  declarationOf,
  hasNode,
  isBinary,
  isInTry,
  isOnlyRead,
  isReassigned,
  isVariable,
  isVisibleOutside,
  loopsAround,
  ownerOf,
  referencesTo,
  scopeOf,
  siblingsOf,
} from "../../src/analysis/index.js";
import { camelCase, type Editor, lostComments } from "../../src/edit/index.js";
import { type Accumulation, impactOver } from "./finding.js";
import { basesIn, extensionsIn, mayExtend, type Outcome, outcomeOf, statementsFor } from "./outcome.js";
import { comesLast, isBlank, isGlance } from "./ownership.js";
import { copyOf, seedOf, takeOver } from "./seed.js";
import { isGradual, mayStopHalfway, stepsProof } from "./steps.js";

export function isSelfAssignment(node: ts.Node): node is ts.BinaryExpression {
  if (!isBinary(node, ts.SyntaxKind.EqualsToken) || !ts.isExpressionStatement(node.parent)) return false;
  return ts.isIdentifier(node.left) && mayExtend(node.right, node.left.text);
}

/** `pages.push(page); page = [];` gives the old version away for good. */
function isHandedOver(analysis: Analysis, use: ts.Identifier, variable: ts.VariableDeclaration): boolean {
  const statement = anchorOf(use);
  const siblings = (statement && ts.isExpressionStatement(statement) && siblingsOf(statement)) || [];
  const next = siblings[siblings.indexOf(statement as ts.Statement) + 1];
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
  const isShadowed = hasNode(
    scopeOf(variable),
    (node) => isVariable(node) && node !== source && node.name.getText() === seed.getText(),
  );
  if (source && isVariable(source) && !isReassigned(analysis, source) && !isShadowed) return seed.getText();
  const name = editor.freshName(["borrowed", camelCase("borrowed", variable.name.getText())], statement);
  editor.insertAfter(statement, `const ${name} = ${variable.name.getText()};`);
  return name;
}

export function loopAccumulation(
  analysis: Analysis,
  variable: ts.VariableDeclaration,
  wanted: readonly ts.BinaryExpression[],
): Accumulation | undefined {
  const owner = ownerOf(analysis, variable);
  const targets = assignmentsTo(analysis, variable);
  const outcomes = new Map<ts.BinaryExpression, Outcome>();
  for (const assignment of wanted) {
    const outcome = outcomeOf(analysis, assignment.right, variable);
    if (outcome) outcomes.set(assignment, outcome);
  }
  const assignments = [...outcomes.keys()];
  const loops = assignments
    .flatMap((each) => loopsAround(analysis, each))
    .filter(({ node }) => !contains(node, variable));
  const extensions = [...outcomes.values()].flatMap(extensionsIn);
  const [extension] = extensions;
  if (!extension || !variable.initializer || loops.length === 0 || isVisibleOutside(variable)) return undefined;

  const others = targets.map(({ parent }) => parent).filter((each) => !outcomes.has(each as ts.BinaryExpression));
  const isReset = (each: ts.Node): boolean =>
    isBinary(each, ts.SyntaxKind.EqualsToken) && ts.isExpressionStatement(each.parent) && isBlank(analysis, each.right);
  if (!others.every(isReset) || targets.some((target) => ownerOf(analysis, target) !== owner)) return undefined;
  if (extensions.some((each) => mayStopHalfway(analysis, each, scopeOf(variable)))) return undefined;

  const bases = [...outcomes.values()].flatMap(basesIn);
  const uses = referencesTo(analysis, variable).filter((use) => !targets.includes(use) && !bases.includes(use));
  const earlier = uses.filter((use) => !comesLast(analysis, use, variable, assignments));
  const isOver = (use: ts.Identifier): boolean =>
    ownerOf(analysis, use) === owner
      ? isGlance(analysis, use, extensions) || isHandedOver(analysis, use, variable)
      : isGlance(analysis, use, extensions) && isOnlyRead(analysis, use) && !extensions.some(isGradual);
  if (!earlier.every(isOver)) return undefined;

  const last = loops.reduce((a, b) => (b.node.end > a.node.end ? b : a));
  const meanwhile = codeThrough(last.node, scopeOf(variable)).filter((node) => node.pos >= variable.end);
  const seed = seedOf(analysis, variable.initializer, { holds: extension.holds, meanwhile, uses });
  return {
    extension,
    code: last.node,
    impact: impactOver(
      analysis,
      extension,
      loops.map(({ source }) => source),
    ),
    proof: allOf(
      assuming(...loops.flatMap(({ guesses }) => guesses)),
      seed.proof,
      ...extensions.map((each) => stepsProof(analysis, each)),
    ),
    rewrite(editor) {
      if (others.length === 0 && seed.copied !== "onFirstChange") makeConstant(editor, variable);
      if (seed.copied === "atOnce") editor.replace(seed.node, copyOf(editor.copy(seed.node), extension));
      const prelude =
        seed.copied === "onFirstChange" ? [takeOver(nameSeed(analysis, editor, variable, seed.node), extension)] : [];
      for (const [assignment, outcome] of outcomes) {
        const comments = lostComments(assignment, [assignment.right]);
        editor.replace(
          assignment.parent,
          [...comments, ...statementsFor(analysis, editor, outcome, prelude)].join("\n"),
        );
      }
    },
  };
}
