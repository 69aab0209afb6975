// How far out of its loops an expression goes.
import { ts } from "../../compiler/ts.js";
import { alwaysExits, exitsOf, guardsBetween } from "../flow/guards.js";
import { anchorOf, type Loop, repeatersOf } from "../flow/loops.js";
import { loopsAndVisitsAround } from "../flow/visits.js";
import type { Analysis, Proof } from "../model.js";
import { isCertain } from "../proof.js";
import {
  isAssignment,
  isBinary,
  isEquality,
  isNegation,
  isNullishLiteral,
  isShortCircuit,
  sameSyntax,
} from "../syntax/nodes.js";

const { SyntaxKind } = ts;

export interface Destination {
  readonly loop: Loop;
  readonly anchor: ts.Statement | ts.ConciseBody;
  readonly proof: Proof;
}

/** The outermost loop that it can leave for certain; failing that, the outermost that it can leave at all. */
export function outermostDestination(
  analysis: Analysis,
  node: ts.Node,
  prove: (loop: Loop) => Proof,
): Destination | undefined {
  let best: Destination | undefined;
  for (const loop of loopsAndVisitsAround(analysis, node)) {
    const anchor = anchorOf(loop.node);
    // A callback in a loop's own test has no place before it, but that loop may have one.
    if (!anchor) continue;
    const proof = prove(loop);
    if (proof.conflict !== undefined || (best && isCertain(best.proof) && !isCertain(proof))) break;
    best = { loop, anchor, proof };
  }
  return best;
}

/** Whether more than a loop's own test stands between the anchor and the node. */
export function isConditional(analysis: Analysis, node: ts.Node, anchor: ts.Node): boolean {
  return guardsBetween(analysis, node, anchor).some((guard) => !ts.isIterationStatement(guard.node, false));
}

/** Work on the way out of the loop, in a `catch`, or behind the user's own `??=`, is not repeated. */
export function runsOnce(node: ts.Node): boolean {
  const [loop] = repeatersOf(node);
  const leavesLoop = (statement: ts.Statement): boolean =>
    alwaysExits(statement) &&
    exitsOf(statement).every(
      (exit) => ts.isThrowStatement(exit) || (!ts.isContinueStatement(exit) && !ts.isCallExpression(loop as ts.Node)),
    );
  for (let child = node; child !== loop; child = child.parent) {
    const { parent } = child;
    if (ts.isCatchClause(child) || isCaseOfKey(child, loop) || (ts.isStatement(child) && leavesLoop(child)))
      return true;
    if (isAssignment(parent) && parent.right === child && isMemo(parent)) return true;
  }
  return false;
}

/** `for (const key in options) switch (key) { case "order": … }` meets each key once. */
function isCaseOfKey(node: ts.Node, loop: ts.Node | undefined): boolean {
  if (!ts.isCaseClause(node) || !loop || !ts.isForInStatement(loop)) return false;
  const key = ts.isVariableDeclarationList(loop.initializer)
    ? loop.initializer.declarations[0]?.name
    : loop.initializer;
  return key !== undefined && sameSyntax(key, node.parent.parent.expression);
}

/** `regex ??= …`, `regex = regex || …` or `if (!regex) regex = …`. */
function isMemo(assignment: ts.BinaryExpression): boolean {
  if (isBinary(assignment, SyntaxKind.QuestionQuestionEqualsToken, SyntaxKind.BarBarEqualsToken))
    return ts.isIdentifier(assignment.left);
  if (isShortCircuit(assignment.right) && sameSyntax(assignment.right.left, assignment.left)) return true;
  const decider = ts.findAncestor(
    assignment,
    (node) => ts.isIfStatement(node) || isBinary(node, SyntaxKind.BarBarToken, SyntaxKind.QuestionQuestionToken),
  );
  const test = decider && (ts.isIfStatement(decider) ? decider.expression : (decider as ts.BinaryExpression).left);
  const tested =
    test && (isNegation(test) ? test.operand : isEquality(test) && isNullishLiteral(test.right) ? test.left : test);
  return tested !== undefined && sameSyntax(tested, assignment.left);
}
