// Reads a callback such as `(row) => row.stock > 0 && row.shelf === shelf` as conditions on columns.
import {
  type Analysis,
  contains,
  declarationOf,
  hasNode,
  isAsync,
  isBinary,
  isFunctionValue,
  isNegation,
  isPath,
  isReference,
  numberOf,
  soleResult,
  withoutParentheses,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Condition, Operator } from "../../src/libraries/databases/index.js";

const { SyntaxKind } = ts;

/** Each operator, and the one that says the same with the sides swapped. */
const OPERATORS = new Map<ts.SyntaxKind, readonly [Operator, Operator]>([
  [SyntaxKind.EqualsEqualsEqualsToken, ["=", "="]],
  [SyntaxKind.EqualsEqualsToken, ["=", "="]],
  [SyntaxKind.ExclamationEqualsEqualsToken, ["<>", "<>"]],
  [SyntaxKind.ExclamationEqualsToken, ["<>", "<>"]],
  [SyntaxKind.LessThanToken, ["<", ">"]],
  [SyntaxKind.LessThanEqualsToken, ["<=", ">="]],
  [SyntaxKind.GreaterThanToken, [">", "<"]],
  [SyntaxKind.GreaterThanEqualsToken, [">=", "<="]],
]);

function fieldIn(analysis: Analysis, node: ts.Expression, row: ts.ParameterDeclaration): string | undefined {
  if (ts.isPropertyAccessExpression(node) && ts.isIdentifier(node.expression))
    return declarationOf(analysis, node.expression) === row ? node.name.text : undefined;
  const element = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
  if (!element || !ts.isBindingElement(element) || element.parent !== row.name) return undefined;
  const key = element.propertyName ?? element.name;
  const isPlain = ts.isObjectBindingPattern(element.parent) && !element.initializer && !element.dotDotDotToken;
  return isPlain && ts.isIdentifier(key) ? key.text : undefined;
}

function isFixed(analysis: Analysis, value: ts.Expression, callback: ts.Node): boolean {
  const isOwn = (node: ts.Node): boolean => {
    const declaration = isReference(node) ? declarationOf(analysis, node) : undefined;
    return !!declaration && contains(callback, declaration);
  };
  const isLiteral =
    ts.isStringLiteralLike(value) ||
    numberOf(value) !== undefined ||
    value.kind === SyntaxKind.TrueKeyword ||
    value.kind === SyntaxKind.FalseKeyword;
  return isLiteral || (isPath(value) && !hasNode(value, isOwn));
}

function termsOf(analysis: Analysis, test: ts.Expression, row: ts.ParameterDeclaration): (Condition | undefined)[] {
  const node = withoutParentheses(test);
  if (isBinary(node, SyntaxKind.AmpersandAmpersandToken))
    return [node.left, node.right].flatMap((side) => termsOf(analysis, side, row));
  const flag = fieldIn(analysis, isNegation(node) ? node.operand : node, row);
  if (flag) return [{ field: flag, operator: "=", value: !isNegation(node) }];
  const operators = ts.isBinaryExpression(node) ? OPERATORS.get(node.operatorToken.kind) : undefined;
  if (!operators || !ts.isBinaryExpression(node)) return [undefined];
  const left = fieldIn(analysis, node.left, row);
  const [field, value, operator] = left
    ? [left, node.right, operators[0]]
    : [fieldIn(analysis, node.right, row), node.left, operators[1]];
  if (!field) return [undefined];
  if (value.kind === SyntaxKind.NullKeyword)
    return [
      operator === "=" || operator === "<>" ? { field, operator: operator === "=" ? "null" : "notNull" } : undefined,
    ];
  return [isFixed(analysis, value, row.parent) ? { field, operator, value } : undefined];
}

/** Undefined unless the conditions say all that the callback does. */
export function conditionsOf(analysis: Analysis, callback: ts.Expression | undefined): Condition[] | undefined {
  if (!callback || !isFunctionValue(callback) || isAsync(callback) || callback.asteriskToken || callback.type)
    return undefined;
  const [[row, ...others], test] = [callback.parameters, soleResult(callback)];
  if (!row || others.length > 0 || row.dotDotDotToken || !test) return undefined;
  const terms = termsOf(analysis, test, row);
  return terms.every((term) => term !== undefined) ? terms : undefined;
}
