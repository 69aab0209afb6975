// How much of a value the code around it looks at.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import type { Analysis } from "../model.js";
import { enclosingFunction, isBinary, isShortCircuit, isWrapper, unwrap, withWrappers } from "../syntax/nodes.js";

const { SyntaxKind } = ts;
const TAKES_PREDICATE = /^Array#(?:filter|some|every|find(?:Last)?(?:Index)?)$/;

/** The built-in whose callback returns this value. */
function receiverOfResult(analysis: Analysis, node: ts.Node): string {
  const { parent } = node;
  const isReturned = ts.isReturnStatement(parent) || (ts.isArrowFunction(parent) && parent.body === node);
  const callback = isReturned ? enclosingFunction(node) : undefined;
  const call = callback?.parent;
  if (!call || !ts.isCallExpression(call) || call.arguments[0] !== callback) return "";
  return builtinOf(analysis, call)?.id ?? "";
}

/** Whether nothing can tell one truthy value of an expression from another, or one falsy value from another. */
export function isOnlyTested(analysis: Analysis, node: ts.Node): boolean {
  const { parent } = node;
  if (isWrapper(parent) || isBinary(parent, SyntaxKind.AmpersandAmpersandToken, SyntaxKind.BarBarToken))
    return isOnlyTested(analysis, parent);
  if (ts.isPrefixUnaryExpression(parent)) return parent.operator === SyntaxKind.ExclamationToken;
  if (ts.isConditionalExpression(parent)) return parent.condition === node || isOnlyTested(analysis, parent);
  if (ts.isForStatement(parent)) return parent.condition === node;
  if (ts.isCallExpression(parent)) return parent.arguments[0] === node && builtinOf(analysis, parent)?.id === "Boolean";
  return (
    ts.isIfStatement(parent) ||
    ts.isWhileStatement(parent) ||
    ts.isDoStatement(parent) ||
    ts.isExpressionStatement(parent) ||
    TAKES_PREDICATE.test(receiverOfResult(analysis, node))
  );
}

/** Whether nothing looks at an expression's value at all. */
export function isDiscarded(analysis: Analysis, node: ts.Node): boolean {
  const { parent } = node;
  const passesOn =
    isWrapper(parent) ||
    (isShortCircuit(parent) && parent.right === node) ||
    (ts.isConditionalExpression(parent) && parent.condition !== node);
  if (passesOn) return isDiscarded(analysis, parent);
  return ts.isExpressionStatement(parent) || receiverOfResult(analysis, node).endsWith("#forEach");
}

/** The value of `3` or `-1`. */
export function numberOf(expression: ts.Expression): number | undefined {
  const node = unwrap(expression);
  if (ts.isNumericLiteral(node)) return Number(node.text);
  const isNegative = ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.MinusToken;
  return isNegative && ts.isNumericLiteral(node.operand) ? -Number(node.operand.text) : undefined;
}

const COMPARISONS = new Map<ts.SyntaxKind, (a: number, b: number) => boolean>([
  [SyntaxKind.EqualsEqualsEqualsToken, (a, b) => a === b],
  [SyntaxKind.EqualsEqualsToken, (a, b) => a === b],
  [SyntaxKind.ExclamationEqualsEqualsToken, (a, b) => a !== b],
  [SyntaxKind.ExclamationEqualsToken, (a, b) => a !== b],
  [SyntaxKind.LessThanToken, (a, b) => a < b],
  [SyntaxKind.LessThanEqualsToken, (a, b) => a <= b],
  [SyntaxKind.GreaterThanToken, (a, b) => a > b],
  [SyntaxKind.GreaterThanEqualsToken, (a, b) => a >= b],
]);

export interface ExistenceTest {
  /** The whole test, which a boolean can replace. */
  readonly node: ts.Expression;
  /** It passes when there is nothing. */
  readonly negated: boolean;
}

/**
 * The test around a position or a count that only asks whether there is anything: `i !== -1`, `~i`, `n > 0`.
 * `none` is the number that means nothing.
 */
export function existenceTestOf(analysis: Analysis, value: ts.Expression, none: -1 | 0): ExistenceTest | undefined {
  const whole = withWrappers(value);
  const { parent } = whole;
  if (none === 0 && isOnlyTested(analysis, whole)) return { node: value, negated: false };
  if (none === -1 && ts.isPrefixUnaryExpression(parent) && parent.operator === SyntaxKind.TildeToken)
    return isOnlyTested(analysis, parent) ? { node: parent, negated: false } : undefined;
  if (!ts.isBinaryExpression(parent)) return undefined;
  const compare = COMPARISONS.get(parent.operatorToken.kind);
  const bound = numberOf(parent.left === whole ? parent.right : parent.left);
  if (!compare || (bound !== none && bound !== none + 1)) return undefined;
  const passes = (n: number): boolean => (parent.left === whole ? compare(n, bound) : compare(bound, n));
  const negated = passes(none);
  return passes(none + 1) !== negated && passes(none + 2) !== negated ? { node: parent, negated } : undefined;
}

/** Whether code within `outer` can go on, in a `catch` or a `finally`, after `node` has thrown or returned. */
export function isInTry(node: ts.Node, outer: ts.Node): boolean {
  return ts.findAncestor(node, (each) => (each === outer ? "quit" : ts.isTryStatement(each))) !== undefined;
}
