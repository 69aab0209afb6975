// `for` loops that count in steps of one, and the lists whose positions they count.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { assignmentsTo, declarationOf, isReassigned } from "../symbols/bindings.js";
import { hasNode, isBinary, isIncrement, sameSyntax, unwrap } from "../syntax/nodes.js";
import type { Loop } from "./loops.js";
import { numberOf } from "./result-usage.js";
const { SyntaxKind } = ts;

export interface CountedLoop {
  readonly counter: ts.VariableDeclaration;
  readonly start: ts.Expression;
  /** What the counter is compared with. */
  readonly bound: ts.Expression;
  readonly inclusive: boolean;
  readonly step: 1 | -1;
  /** Nothing but the loop's own step assigns the counter. */
  readonly isSteady: boolean;
  /** The `xs` of the `xs.length` that it counts up to, or down from. */
  readonly list?: ts.Expression;
}

export function countersOf({ initializer }: ts.ForStatement): readonly ts.VariableDeclaration[] {
  return initializer && ts.isVariableDeclarationList(initializer) ? initializer.declarations : [];
}

/** `i++`, `--i` or `i += 1`, as the variable and its step. */
function stepOf(expression: ts.Expression): { name: ts.Expression; step: 1 | -1 } | undefined {
  const node = unwrap(expression);
  if (isIncrement(node))
    return { name: unwrap(node.operand), step: node.operator === SyntaxKind.PlusPlusToken ? 1 : -1 };
  if (!isBinary(node, SyntaxKind.PlusEqualsToken, SyntaxKind.MinusEqualsToken) || numberOf(node.right) !== 1)
    return undefined;
  return { name: unwrap(node.left), step: node.operatorToken.kind === SyntaxKind.PlusEqualsToken ? 1 : -1 };
}

/** The `xs` of `xs.length`, also by way of the `n` in `for (let i = 0, n = xs.length; …)`. */
function measuredBy(analysis: Analysis, expression: ts.Expression, loop: ts.ForStatement): ts.Expression | undefined {
  const node = unwrap(expression);
  if (ts.isPropertyAccessExpression(node)) return node.name.text === "length" ? node.expression : undefined;
  const variable = ts.isIdentifier(node) && countersOf(loop).find((each) => each === declarationOf(analysis, node));
  const length = variable && !isReassigned(analysis, variable) && variable.initializer && unwrap(variable.initializer);
  return length && !ts.isIdentifier(length) ? measuredBy(analysis, length, loop) : undefined;
}

/** The `x` of `x - 1`. */
function withoutOffset(expression: ts.Expression): ts.Expression {
  const node = unwrap(expression);
  return isBinary(node, SyntaxKind.MinusToken) && numberOf(node.right) !== undefined ? node.left : node;
}

export const countedLoop = cached((analysis, loop: ts.Node): CountedLoop | undefined => {
  if (!ts.isForStatement(loop) || !loop.condition || !loop.incrementor) return undefined;
  const [stepping, test] = [stepOf(loop.incrementor), unwrap(loop.condition)];
  if (!stepping || !ts.isIdentifier(stepping.name)) return undefined;
  const { name, step } = stepping;
  const counter = countersOf(loop).find((each) => each === declarationOf(analysis, name));
  const [strict, loose] =
    step === 1
      ? [SyntaxKind.LessThanToken, SyntaxKind.LessThanEqualsToken]
      : [SyntaxKind.GreaterThanToken, SyntaxKind.GreaterThanEqualsToken];
  if (!counter?.initializer || !isBinary(test, strict, loose) || !sameSyntax(test.left, name)) return undefined;
  const [start, bound] = [counter.initializer, test.right];
  return {
    counter,
    start,
    bound,
    step,
    inclusive: test.operatorToken.kind === loose,
    isSteady: assignmentsTo(analysis, counter).every((write) => write === name),
    list: measuredBy(analysis, withoutOffset(step === 1 ? bound : start), loop),
  };
});

/** Whether the counter is always a position that `list` had when its length was read. */
export function staysWithinList({ start, bound, inclusive, step, isSteady, list }: CountedLoop): boolean {
  const [low, high] = step === 1 ? [start, bound] : [bound, start];
  const top = unwrap(high);
  const offset = isBinary(top, SyntaxKind.MinusToken) ? (numberOf(top.right) ?? -1) : 0;
  const reachesHigh = step === -1 || inclusive;
  return isSteady && list !== undefined && (numberOf(low) ?? -1) >= 0 && offset >= Number(reachesHigh);
}

/** Whether the loop visits the items of a collection, as opposed to pages, attempts or a chain of rows. */
export function isOverList(loop: Loop): boolean {
  if (!ts.isForStatement(loop.node)) return loop.source !== undefined;
  const { condition, incrementor } = loop.node;
  const isLength = (node: ts.Node): boolean => ts.isPropertyAccessExpression(node) && node.name.text === "length";
  const bounds = [condition, ...countersOf(loop.node)];
  return !!incrementor && !!stepOf(incrementor) && bounds.some((bound) => bound && hasNode(bound, isLength));
}
