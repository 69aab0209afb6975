// Reads the project's own log method, through the methods that it hands on to, as far as its level test.
import {
  type Analysis,
  canSkip,
  declarationOf,
  effectsOf,
  type FunctionNode,
  functionOf,
  isAsync,
  isBinary,
  isCertain,
  isMemberAccess,
  isReassigned,
  statementsOf,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

/** A function being read, and what is known of the call that reached it. */
export interface Frame {
  readonly function: FunctionNode;
  /** The caller's expression for each parameter; the outermost frame has none. */
  readonly caller?: { readonly frame: Frame; readonly call: ts.CallExpression };
}

export interface Condition {
  readonly test: ts.Expression;
  /** Whether the message is written when the test is true. */
  readonly holds: boolean;
  readonly frame: Frame;
}

export type Reading =
  /** Nothing happens unless the condition is met. */
  | ({ readonly kind: "test" } & Condition)
  /** All it does is make a call whose source cannot be read. */
  | { readonly kind: "forwards"; readonly call: ts.CallExpression; readonly frame: Frame }
  /** It changes something whatever the level, or has an `else`: the message matters while the level is off. */
  | { readonly kind: "acts" }
  | { readonly kind: "unknown" };

const MAX_DEPTH = 4;

/** The argument behind a parameter, in the frame that passed it. */
export function argumentFor(
  analysis: Analysis,
  name: ts.Identifier,
  frame: Frame,
): { value: ts.Expression; frame: Frame } | undefined {
  const parameter = declarationOf(analysis, name);
  const index = frame.function.parameters.findIndex((each) => each === parameter && !each.dotDotDotToken);
  if (!parameter || index < 0 || !frame.caller || isReassigned(analysis, parameter)) return undefined;
  const args = frame.caller.call.arguments.slice(0, index + 1);
  const value = args[index];
  return value && !args.some(ts.isSpreadElement) ? { value, frame: frame.caller.frame } : undefined;
}

/** The first part of a test that has to come out as `holds`: `enabled` in `enabled && ready`. */
function firstCondition(expression: ts.Expression, holds: boolean, frame: Frame): Condition {
  const test = unwrap(expression);
  if (ts.isPrefixUnaryExpression(test) && test.operator === ts.SyntaxKind.ExclamationToken)
    return firstCondition(test.operand, !holds, frame);
  const joins = holds ? ts.SyntaxKind.AmpersandAmpersandToken : ts.SyntaxKind.BarBarToken;
  return isBinary(test, joins) ? firstCondition(test.left, holds, frame) : { test, holds, frame };
}

function isBareReturn(statement: ts.Statement): boolean {
  const [only, ...rest] = statementsOf(statement);
  if (!only || rest.length > 0 || !ts.isReturnStatement(only)) return false;
  return !only.expression || /^(?:this|undefined|null|false)$/.test(only.expression.getText());
}

function isSkippable(analysis: Analysis, nodes: readonly ts.Node[]): boolean {
  return isCertain(canSkip(effectsOf(analysis, nodes)));
}

function readExpression(
  analysis: Analysis,
  expression: ts.Expression,
  frame: Frame,
  depth: number,
): Reading | undefined {
  const node = unwrap(expression);
  if (isBinary(node, ts.SyntaxKind.AmpersandAmpersandToken))
    return { kind: "test", ...firstCondition(node.left, true, frame) };
  if (!ts.isCallExpression(node)) return undefined;
  const callee = functionOf(analysis, node.expression);
  const hasEffects = canSkip(effectsOf(analysis, node.arguments)).conflict !== undefined;
  if (hasEffects) return { kind: "acts" };
  if (!isSkippable(analysis, node.arguments)) return { kind: "unknown" };
  if (callee) return readFunction(analysis, { function: callee, caller: { frame, call: node } }, depth + 1);
  return effectsOf(analysis, node).writes.length > 0 ? undefined : { kind: "forwards", call: node, frame };
}

function readStatements(
  analysis: Analysis,
  statements: readonly ts.Statement[],
  frame: Frame,
  depth: number,
): Reading | undefined {
  const [first, ...rest] = statements;
  if (!first) return { kind: "unknown" };
  if (ts.isVariableStatement(first) && isSkippable(analysis, [first]))
    return readStatements(analysis, rest, frame, depth);
  const isLast = rest.every(isBareReturn);
  if (ts.isIfStatement(first) && !first.elseStatement) {
    if (isBareReturn(first.thenStatement)) return { kind: "test", ...firstCondition(first.expression, false, frame) };
    if (isLast) return { kind: "test", ...firstCondition(first.expression, true, frame) };
  }
  const value = ts.isExpressionStatement(first) || ts.isReturnStatement(first) ? first.expression : undefined;
  return value && isLast ? readExpression(analysis, value, frame, depth) : undefined;
}

function defaultsOf({ name, initializer }: ts.ParameterDeclaration | ts.BindingElement): ts.Expression[] {
  const parts = ts.isIdentifier(name) ? [] : [...name.elements].filter(ts.isBindingElement);
  return [...(initializer ? [initializer] : []), ...parts.flatMap(defaultsOf)];
}

export function readFunction(analysis: Analysis, frame: Frame, depth = 0): Reading {
  const { body, parameters, asteriskToken } = frame.function;
  const defaults = parameters.flatMap(defaultsOf);
  if (depth > MAX_DEPTH || asteriskToken || isAsync(frame.function) || !isSkippable(analysis, defaults))
    return { kind: "unknown" };
  const reading = ts.isBlock(body)
    ? readStatements(analysis, body.statements, frame, depth)
    : readExpression(analysis, body, frame, depth);
  if (reading) return reading;
  const { writes, throws } = effectsOf(analysis, body);
  return { kind: writes.length + throws.length > 0 ? "acts" : "unknown" };
}

/** The object that `this` is in a frame, as an expression of the calling frame. */
export function receiverFor({ caller }: Frame): { value: ts.Expression; frame: Frame } | undefined {
  const callee = caller && unwrap(caller.call.expression);
  return caller && callee && isMemberAccess(callee) ? { value: callee.expression, frame: caller.frame } : undefined;
}
