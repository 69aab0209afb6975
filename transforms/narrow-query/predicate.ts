// Reads a callback such as `(row) => row.stock > 0 && row.shelf === shelf` as conditions on columns.
import {
  type Analysis,
  builtinOf,
  contains,
  declarationOf,
  effectsOf,
  enclosingFunction,
  hasNode,
  isAsync,
  isBinary,
  isFunctionValue,
  isNegation,
  isPath,
  isReference,
  leavesNoTrace,
  methodCall,
  numberOf,
  type Proof,
  referencesTo,
  refuted,
  reliesOnNarrowing,
  soleArgument,
  soleResult,
  usesArguments,
  variablesOf,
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

/** `ids.includes(row.id)` */
function membershipOf(analysis: Analysis, node: ts.Expression, row: ts.ParameterDeclaration): Condition | undefined {
  const method = methodCall(node);
  const member = method?.name === "includes" && !ts.isOptionalChain(node) ? soleArgument(method.call) : undefined;
  const field = member && fieldIn(analysis, member, row);
  if (!method || !field || builtinOf(analysis, method.call)?.id !== "Array#includes") return undefined;
  const value = method.receiver;
  const parts = ts.isArrayLiteralExpression(value) ? value.elements : [value];
  return parts.every((part) => isFixed(analysis, part, row.parent)) ? { field, operator: "in", value } : undefined;
}

function conditionOf(analysis: Analysis, test: ts.Expression, row: ts.ParameterDeclaration): Condition | undefined {
  const node = withoutParentheses(test);
  if (ts.isCallExpression(node)) return membershipOf(analysis, node, row);
  const flag = fieldIn(analysis, isNegation(node) ? node.operand : node, row);
  if (flag) return { field: flag, operator: "=", value: !isNegation(node) };
  const operators = ts.isBinaryExpression(node) ? OPERATORS.get(node.operatorToken.kind) : undefined;
  if (!operators || !ts.isBinaryExpression(node)) return undefined;
  const left = fieldIn(analysis, node.left, row);
  const [field, value, operator] = left
    ? [left, node.right, operators[0]]
    : [fieldIn(analysis, node.right, row), node.left, operators[1]];
  if (!field) return undefined;
  if (value.kind === SyntaxKind.NullKeyword)
    return operator === "=" || operator === "<>"
      ? { field, operator: operator === "=" ? "null" : "notNull" }
      : undefined;
  return isFixed(analysis, value, row.parent) ? { field, operator, value } : undefined;
}

export interface Term {
  readonly node: ts.Expression;
  /** Absent where it is more than a comparison of a column. */
  readonly condition?: Condition;
}

function operandsOf(test: ts.Expression): ts.Expression[] {
  return isBinary(test, SyntaxKind.AmpersandAmpersandToken) ? [...operandsOf(test.left), test.right] : [test];
}

/** The operands of the callback's `&&`. None unless they are all that it does. */
export function termsOf(analysis: Analysis, callback: ts.Expression | undefined): Term[] {
  if (!callback || !isFunctionValue(callback) || isAsync(callback) || callback.asteriskToken || callback.type)
    return [];
  const [[row, ...others], test] = [callback.parameters, soleResult(callback)];
  if (!row || others.length > 0 || row.dotDotDotToken || !test || usesArguments(callback)) return [];
  return operandsOf(withoutParentheses(test)).map((node) => ({ node, condition: conditionOf(analysis, node, row) }));
}

/** Whether the terms that stay in the callback need nothing of those that leave it, and change nothing that those read. */
export function canStandAlone(
  analysis: Analysis,
  moved: readonly ts.Expression[],
  kept: readonly ts.Expression[],
): Proof {
  if (kept.some((term) => reliesOnNarrowing(analysis, term, moved)))
    return refuted("the rest of the test relies on its start");
  const callback = moved[0] && enclosingFunction(moved[0]);
  const isLeftUnused = (variable: ts.Declaration): boolean =>
    referencesTo(analysis, variable).every((use) => moved.some((term) => contains(term, use)));
  if (callback?.parameters.flatMap(variablesOf).some(isLeftUnused)) return refuted("a parameter would be left unused");
  return leavesNoTrace(effectsOf(analysis, kept));
}
