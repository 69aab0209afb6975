// The rows of tests whose order may be free: the operands of a chain, and guards that leave the same way.
import {
  alwaysExits,
  type Analysis,
  isBinary,
  nodesOfKind,
  sameSyntax,
  sameValueSyntax,
  siblingsOf,
  statementsOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

const { AmpersandAmpersandToken, BarBarToken } = ts.SyntaxKind;

export interface Step {
  /** What moves: the operand, or the whole `if`. */
  readonly node: ts.Node;
  readonly test: ts.Expression;
  /** The `if` that the test belongs to, in a run of guards. */
  readonly guard?: ts.IfStatement;
}

function isChain(node: ts.Node): node is ts.BinaryExpression {
  return isBinary(node, AmpersandAmpersandToken, BarBarToken);
}

export function operandsOf(chain: ts.BinaryExpression): ts.Expression[] {
  const operands: ts.Expression[] = [];
  let rest: ts.Expression = chain;
  for (; isBinary(rest, chain.operatorToken.kind); rest = rest.left) operands.push(rest.right);
  return [rest, ...operands.reverse()];
}

export function chainsIn(file: ts.SourceFile): ts.BinaryExpression[] {
  const isWhole = (node: ts.BinaryExpression): boolean => !isBinary(node.parent, node.operatorToken.kind);
  return nodesOfKind<ts.BinaryExpression>(file, ts.SyntaxKind.BinaryExpression).filter(
    (node) => isChain(node) && isWhole(node),
  );
}

function isGuard(node: ts.Node | undefined): node is ts.IfStatement {
  return node !== undefined && ts.isIfStatement(node) && alwaysExits(node.thenStatement);
}

/** The guard just above, or the one whose `else` this is. A run is all of one form. */
function guardBefore(guard: ts.IfStatement): ts.IfStatement | undefined {
  const { parent } = guard;
  if (isGuard(parent)) return parent.elseStatement === guard ? parent : undefined;
  const siblings = siblingsOf(guard);
  const above = siblings?.[siblings.indexOf(guard) - 1];
  return isGuard(above) && !above.elseStatement && !guard.elseStatement ? above : undefined;
}

/** Guards in a row move whole; in an `else if` chain, only the tests do. */
export function stepOf(guard: ts.IfStatement): Step {
  const isChained = guard.elseStatement !== undefined || ts.isIfStatement(guard.parent);
  return { node: isChained ? guard.expression : guard, test: guard.expression, guard };
}

function leaveAlike(a: ts.IfStatement, b: ts.IfStatement, same: (x: ts.Node, y: ts.Node) => boolean): boolean {
  const [left, right] = [statementsOf(a.thenStatement), statementsOf(b.thenStatement)];
  return left.length === right.length && left.every((statement, i) => same(statement, right[i] as ts.Statement));
}

/** Each run of two or more guards whose exits read the same. */
export function guardRunsIn(file: ts.SourceFile): ts.IfStatement[][] {
  const runs = new Map<ts.Node, ts.IfStatement[]>();
  for (const guard of nodesOfKind<ts.IfStatement>(file, ts.SyntaxKind.IfStatement).filter(isGuard)) {
    const previous = guardBefore(guard);
    const run = previous && leaveAlike(previous, guard, sameSyntax) ? runs.get(previous) : undefined;
    run?.push(guard);
    runs.set(guard, run ?? [guard]);
  }
  return [...new Set(runs.values())].filter((run) => run.length > 1);
}

export function haveSameExit(analysis: Analysis, a: ts.IfStatement, b: ts.IfStatement): boolean {
  return leaveAlike(a, b, (x, y) => sameValueSyntax(analysis, x, y));
}
