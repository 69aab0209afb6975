// Reads the project's own log method, through the methods that it hands on to, as far as its level test.
import {
  type Analysis,
  type CallFrame,
  callSiteOf,
  canSkip,
  contains,
  depthOf,
  effectsOf,
  factsOf,
  frameOf,
  functionOf,
  isAsync,
  isBinary,
  isCertain,
  isNullishLiteral,
  isPath,
  methodCall,
  receiverAt,
  statementsOf,
  unwrap,
  valueInFrames,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

export interface Condition {
  readonly test: ts.Expression;
  /** Whether the message is written when the test is true. */
  readonly holds: boolean;
  readonly frame: CallFrame;
}

export type Reading =
  /** Nothing happens unless the condition is met. */
  | ({ readonly kind: "test" } & Condition)
  /** All it does is make a call whose source cannot be read. */
  | { readonly kind: "forwards"; readonly call: ts.CallExpression; readonly frame: CallFrame }
  /** It changes something whatever the level, or has an `else`: the message matters while the level is off. */
  | { readonly kind: "acts" }
  | { readonly kind: "unknown" };

const MAX_DEPTH = 4;

/** The expression behind a parameter or `this`, and the frame that it stands in. */
export function passedValue(
  analysis: Analysis,
  node: ts.Node,
  frame: CallFrame,
): { value: ts.Expression; frame: CallFrame } | undefined {
  const value =
    node.kind === ts.SyntaxKind.ThisKeyword
      ? frame.site && receiverAt(frame.site)
      : valueInFrames(analysis, [frame], node)?.value;
  // A default is the function's own code.
  return value && frame.caller && { value, frame: contains(frame.function, value) ? frame : frame.caller };
}

/** The first part of a test that has to come out as `holds`: `enabled` in `enabled && ready`. */
function firstCondition(expression: ts.Expression, holds: boolean, frame: CallFrame): Condition {
  return { ...factsOf(expression, holds)[0], frame };
}

function isBareReturn(statement: ts.Statement): boolean {
  const [only, ...rest] = statementsOf(statement);
  if (!only || rest.length > 0 || !ts.isReturnStatement(only)) return false;
  const { expression: value } = only;
  return (
    !value || isNullishLiteral(value) || [ts.SyntaxKind.ThisKeyword, ts.SyntaxKind.FalseKeyword].includes(value.kind)
  );
}

function isSkippable(analysis: Analysis, nodes: readonly ts.Node[]): boolean {
  return isCertain(canSkip(effectsOf(analysis, nodes)));
}

function readExpression(analysis: Analysis, expression: ts.Expression, frame: CallFrame): Reading | undefined {
  const node = unwrap(expression);
  if (isBinary(node, ts.SyntaxKind.AmpersandAmpersandToken))
    return { kind: "test", ...firstCondition(node.left, true, frame) };
  if (!ts.isCallExpression(node)) return undefined;
  const callee = functionOf(analysis, node.expression);
  const receiver = methodCall(node)?.receiver;
  const inputs = [...(receiver && !isPath(receiver) ? [receiver] : []), ...node.arguments];
  const hasEffects = canSkip(effectsOf(analysis, inputs)).conflict !== undefined;
  if (hasEffects) return { kind: "acts" };
  if (!isSkippable(analysis, inputs)) return { kind: "unknown" };
  if (callee) return readFunction(analysis, frameOf(analysis, callee, callSiteOf(node), frame));
  return effectsOf(analysis, node).writes.length > 0 ? undefined : { kind: "forwards", call: node, frame };
}

function readStatements(
  analysis: Analysis,
  statements: readonly ts.Statement[],
  frame: CallFrame,
): Reading | undefined {
  const [first, ...rest] = statements;
  if (!first) return { kind: "unknown" };
  if (ts.isVariableStatement(first) && isSkippable(analysis, [first])) return readStatements(analysis, rest, frame);
  const isLast = rest.every(isBareReturn);
  if (ts.isIfStatement(first) && !first.elseStatement) {
    if (isBareReturn(first.thenStatement)) return { kind: "test", ...firstCondition(first.expression, false, frame) };
    if (isLast) return { kind: "test", ...firstCondition(first.expression, true, frame) };
  }
  const value = ts.isExpressionStatement(first) || ts.isReturnStatement(first) ? first.expression : undefined;
  return value && isLast ? readExpression(analysis, value, frame) : undefined;
}

export function readFunction(analysis: Analysis, frame: CallFrame): Reading {
  const { body, parameters, asteriskToken } = frame.function;
  // Defaults run before the test, and so do the getters behind a pattern.
  const { conflict, assumptions } = canSkip(effectsOf(analysis, parameters));
  const startsPlainly = conflict === undefined && assumptions.every(({ kind }) => kind === "untyped");
  if (depthOf(frame) > MAX_DEPTH || asteriskToken || isAsync(frame.function) || !startsPlainly)
    return { kind: "unknown" };
  const reading = ts.isBlock(body)
    ? readStatements(analysis, body.statements, frame)
    : readExpression(analysis, body, frame);
  if (reading) return reading;
  const { writes, throws } = effectsOf(analysis, body);
  return { kind: writes.length + throws.length > 0 ? "acts" : "unknown" };
}
