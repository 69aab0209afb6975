// Which expressions need parentheses in which places.
import { isBinary, isMemberAccess, isShortCircuit } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";

const Kind = ts.SyntaxKind;
const [COMMA, ASSIGNMENT, CONDITIONAL, OR, AND] = [0, 1, 2, 3, 4];
const [RELATIONAL, UNARY, UPDATE, MEMBER] = [9, 14, 15, 16];

/** From `||` up, loosest first. */
const binaryLevels: readonly (readonly ts.SyntaxKind[])[] = [
  [Kind.BarBarToken, Kind.QuestionQuestionToken],
  [Kind.AmpersandAmpersandToken],
  [Kind.BarToken],
  [Kind.CaretToken],
  [Kind.AmpersandToken],
  [
    Kind.EqualsEqualsToken,
    Kind.ExclamationEqualsToken,
    Kind.EqualsEqualsEqualsToken,
    Kind.ExclamationEqualsEqualsToken,
  ],
  [
    Kind.LessThanToken,
    Kind.GreaterThanToken,
    Kind.LessThanEqualsToken,
    Kind.GreaterThanEqualsToken,
    Kind.InstanceOfKeyword,
    Kind.InKeyword,
  ],
  [Kind.LessThanLessThanToken, Kind.GreaterThanGreaterThanToken, Kind.GreaterThanGreaterThanGreaterThanToken],
  [Kind.PlusToken, Kind.MinusToken],
  [Kind.AsteriskToken, Kind.SlashToken, Kind.PercentToken],
  [Kind.AsteriskAsteriskToken],
];

function isUnary(node: ts.Node): boolean {
  return (
    ts.isPrefixUnaryExpression(node) ||
    ts.isAwaitExpression(node) ||
    ts.isTypeOfExpression(node) ||
    ts.isVoidExpression(node) ||
    ts.isDeleteExpression(node) ||
    ts.isTypeAssertionExpression(node)
  );
}

function precedenceOf(node: ts.Node): number {
  if (isBinary(node, Kind.CommaToken)) return COMMA;
  if (ts.isBinaryExpression(node)) {
    const level = binaryLevels.findIndex((operators) => operators.includes(node.operatorToken.kind));
    return level < 0 ? ASSIGNMENT : OR + level;
  }
  if (ts.isArrowFunction(node) || ts.isYieldExpression(node)) return ASSIGNMENT;
  if (ts.isConditionalExpression(node)) return CONDITIONAL;
  if (ts.isAsExpression(node) || ts.isSatisfiesExpression(node)) return RELATIONAL;
  if (isUnary(node)) return UNARY;
  // `1.toFixed()` does not parse, and `new Date.getTime()` means something else.
  const isLoose = ts.isNumericLiteral(node) || (ts.isNewExpression(node) && !node.arguments);
  return isLoose || ts.isPostfixUnaryExpression(node) ? UPDATE : MEMBER;
}

export function bindsLooserThanEquality(node: ts.Expression): boolean {
  return precedenceOf(node) < RELATIONAL - 1;
}

export function canFollowNot(node: ts.Expression): boolean {
  return precedenceOf(node) >= UNARY;
}

/** `(a?.b).c` throws where `a?.b.c` does not. */
export function canPrecedeDot(node: ts.Expression): boolean {
  return precedenceOf(node) === MEMBER && !ts.isOptionalChain(node);
}

function isHeadOf(parent: ts.Node, place: ts.Node): boolean {
  if (ts.isTaggedTemplateExpression(parent)) return parent.tag === place;
  const hasHead =
    isMemberAccess(parent) ||
    ts.isCallOrNewExpression(parent) ||
    ts.isNonNullExpression(parent) ||
    ts.isExpressionWithTypeArguments(parent);
  return hasHead && parent.expression === place;
}

function clashesWithOperator(code: ts.Expression, parent: ts.BinaryExpression, place: ts.Node): boolean {
  const [own, outer] = [precedenceOf(code), precedenceOf(parent)];
  if (outer <= ASSIGNMENT) return own < ASSIGNMENT;
  if (isShortCircuit(code) && isShortCircuit(parent)) {
    const coalesces = [code, parent].filter((node) => node.operatorToken.kind === Kind.QuestionQuestionToken);
    return coalesces.length === 1 || (own === OR && outer === AND);
  }
  if (parent.operatorToken.kind === Kind.AsteriskAsteriskToken) {
    return parent.left === place ? own <= UNARY : own < outer;
  }
  return parent.left === place ? own < outer : own <= outer;
}

/** The statement or arrow function whose code starts with this expression. */
export function openedBy(place: ts.Node): ts.ExpressionStatement | ts.ArrowFunction | undefined {
  for (let node = place; node.parent; node = node.parent) {
    const { parent } = node;
    if (ts.isArrowFunction(parent)) return parent.body === node ? parent : undefined;
    if (parent.pos !== node.pos) return undefined;
    if (ts.isExpressionStatement(parent)) return parent;
  }
  return undefined;
}

function readsAsStatement(code: ts.Expression, place: ts.Node): boolean {
  const opened = openedBy(place);
  if (!opened) return false;
  return (ts.isArrowFunction(opened) ? /^\{/ : /^(?:\{|(?:async\s+)?function\b|class\b)/).test(code.getText());
}

/** Whether `code` needs parentheses to stand where `place` does. */
export function needsParentheses(code: ts.Expression, place: ts.Node): boolean {
  const { parent } = place;
  const own = precedenceOf(code);
  if (readsAsStatement(code, place)) return true;
  if (isHeadOf(parent, place)) {
    if (ts.isNewExpression(parent) && code.getText().includes("(")) return !ts.isParenthesizedExpression(code);
    return ts.isOptionalChain(place) || ts.isOptionalChain(parent) ? own < MEMBER : !canPrecedeDot(code);
  }
  if (ts.isBinaryExpression(parent)) return clashesWithOperator(code, parent, place);
  if (ts.isPrefixUnaryExpression(parent) && parent.operator !== Kind.ExclamationToken) return own <= UNARY;
  if (isUnary(parent)) return own < UNARY;
  if (ts.isAsExpression(parent) || ts.isSatisfiesExpression(parent)) return own < UNARY;
  if (ts.isConditionalExpression(parent) && parent.condition === place) return own <= CONDITIONAL;
  return own === COMMA && !ts.isParenthesizedExpression(parent) && !ts.isExpressionStatement(parent);
}
