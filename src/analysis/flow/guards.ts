// Control flow: what decides whether a node runs, and what leaves a statement early.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import {
  contains,
  isAssignment,
  isBinary,
  isShortCircuit,
  siblingsOf,
  statementsOf,
  walkCode,
} from "../syntax/nodes.js";

interface Guard {
  /** The `if`, operator, loop, clause, assertion or earlier statement that decides. */
  readonly node: ts.Node;
  /** Absent where no single test decides: a `switch`, a `catch`, an exit deep in an earlier statement. */
  readonly test?: ts.Expression;
  /** Whether the test is truthy when the guarded code runs. */
  readonly holds: boolean;
}

export type Exit = ts.ReturnStatement | ts.BreakOrContinueStatement | ts.ThrowStatement;

function isExit(node: ts.Node): node is Exit {
  return ts.isReturnStatement(node) || ts.isBreakOrContinueStatement(node) || ts.isThrowStatement(node);
}

/** The loop, `switch` or labelled statement that a `break` or `continue` means. */
export function jumpTarget(jump: ts.BreakOrContinueStatement): ts.Node | undefined {
  const { label } = jump;
  const target = ts.findAncestor(jump, (node) =>
    label
      ? ts.isLabeledStatement(node) && node.label.text === label.text
      : ts.isIterationStatement(node, false) || (ts.isSwitchStatement(node) && ts.isBreakStatement(jump)),
  );
  return target && ts.isLabeledStatement(target) ? target.statement : target;
}

/** The `return`, `throw`, `break` and `continue` statements that leave a piece of code. */
export function exitsOf(code: ts.Node): Exit[] {
  const exits: Exit[] = [];
  walkCode(code, (node) => {
    if (ts.isExpression(node) || ts.isFunctionLike(node) || ts.isClassLike(node)) return false;
    if (!isExit(node)) return true;
    const target = ts.isBreakOrContinueStatement(node) ? jumpTarget(node) : undefined;
    if (!target || !contains(code, target)) exits.push(node);
    return false;
  });
  return exits;
}

export function alwaysExits(statement: ts.Statement): boolean {
  const last = statementsOf(statement).at(-1);
  if (!last || !ts.isIfStatement(last)) return last !== undefined && isExit(last);
  return last.elseStatement !== undefined && alwaysExits(last.thenStatement) && alwaysExits(last.elseStatement);
}

/** A call that narrows types by not returning: an assertion, or a function that returns `never`. */
function isAssertion({ checker }: Analysis, statement: ts.Node): boolean {
  if (!ts.isExpressionStatement(statement) || !ts.isCallExpression(statement.expression)) return false;
  const signatures = checker.typeBelievingCasts(statement.expression.expression).getCallSignatures();
  return signatures.some((signature) => {
    const type = signature.declaration?.type;
    return type && (type.kind === ts.SyntaxKind.NeverKeyword || (ts.isTypePredicateNode(type) && type.assertsModifier));
  });
}

function hasAssertion(analysis: Analysis, statement: ts.Statement): boolean {
  let found = false;
  walkCode(
    statement,
    (node) => !(found ||= isAssertion(analysis, node)) && !ts.isExpression(node) && !ts.isFunctionLike(node),
  );
  return found;
}

/** How a statement decides whether the ones after it run. */
function guardOfStatement(analysis: Analysis, node: ts.Statement): Guard | undefined {
  if (ts.isIfStatement(node) && !node.elseStatement && alwaysExits(node.thenStatement)) {
    return { node, test: node.expression, holds: false };
  }
  return exitsOf(node).length > 0 || hasAssertion(analysis, node) ? { node, holds: true } : undefined;
}

function guardOfParent(child: ts.Node): Guard | undefined {
  const node = child.parent;
  if (ts.isIfStatement(node) && child !== node.expression)
    return { node, test: node.expression, holds: child === node.thenStatement };
  if (ts.isConditionalExpression(node) && child !== node.condition)
    return { node, test: node.condition, holds: child === node.whenTrue };
  if ((ts.isWhileStatement(node) || ts.isForInStatement(node)) && child === node.statement)
    return { node, test: node.expression, holds: true };
  if (ts.isForStatement(node) && node.condition && child.pos >= node.condition.end)
    return { node, test: node.condition, holds: true };
  if ((isShortCircuit(node) || isAssignment(node)) && child === node.right) {
    const { SyntaxKind } = ts;
    if (isBinary(node, SyntaxKind.AmpersandAmpersandToken, SyntaxKind.AmpersandAmpersandEqualsToken))
      return { node, test: node.left, holds: true };
    if (isBinary(node, SyntaxKind.BarBarToken, SyntaxKind.BarBarEqualsToken))
      return { node, test: node.left, holds: false };
    return isBinary(node, SyntaxKind.QuestionQuestionToken, SyntaxKind.QuestionQuestionEqualsToken)
      ? { node, holds: true }
      : undefined;
  }
  const isDefaultValue = (ts.isParameter(node) || ts.isBindingElement(node)) && child === node.initializer;
  const mayBeSkipped = ts.isOptionalChain(node) && child !== node.expression;
  if (ts.isCaseBlock(node)) return { node: node.parent, holds: true };
  return isDefaultValue || mayBeSkipped || ts.isCatchClause(node) ? { node, holds: true } : undefined;
}

/** The guards among the first statements of a list, as far as anyone has asked. To know an assertion takes types. */
const guardsSoFar = cached((_, __: readonly ts.Statement[]) => ({ asked: 0, guards: [] as Guard[] }));

function guardsBefore(analysis: Analysis, statements: readonly ts.Statement[], { pos }: ts.Node): Guard[] {
  const known = guardsSoFar(analysis, statements);
  for (; (statements[known.asked]?.end ?? Infinity) <= pos; known.asked++) {
    const guard = guardOfStatement(analysis, statements[known.asked] as ts.Statement);
    if (guard) known.guards.push(guard);
  }
  return known.guards.filter(({ node }) => node.end <= pos);
}

/** Everything that decides whether `node` runs once `outer` has started, outermost first. */
export function guardsBetween(analysis: Analysis, node: ts.Node, outer: ts.Node): Guard[] {
  const levels: (readonly Guard[])[] = [];
  for (let child = node; child !== outer && child.parent; child = child.parent) {
    const siblings = siblingsOf(child);
    if (siblings) levels.push(guardsBefore(analysis, siblings, child));
    const guard = guardOfParent(child);
    if (guard) levels.push([guard]);
  }
  return levels.reverse().flat();
}
