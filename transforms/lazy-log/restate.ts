// Says a condition from inside a logger again, in terms of the call site: `this.level` becomes `log.level`.
import {
  type Analysis,
  type CallFrame,
  callSiteOf,
  declarationOf,
  declarationsOf,
  depthOf,
  frameOf,
  type FunctionNode,
  functionOf,
  isFunction,
  isKeywordValue,
  isReference,
  operatorOf,
  partsOf,
  soleResult,
  typeOf,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { isHidden } from "./level-test.js";
import { PLAIN, type Spelling } from "./model.js";
import { type Condition, passedValue } from "./source.js";
import { reach } from "./visible-names.js";

const { SyntaxKind } = ts;

/** Code for the call site, with `$logger` for the logger; none if it cannot be said there. */
type Code = string | undefined;

interface RestateContext {
  readonly analysis: Analysis;
  readonly spelling: Spelling;
  /** Where the code is to compile. Without it, the result is a key: helpers are inlined, and nothing is private. */
  readonly site?: ts.Node;
}

function joined(parts: readonly Code[], write: (parts: readonly string[]) => string): Code {
  return parts.every((part) => part !== undefined) ? write(parts) : undefined;
}

function sayName(restating: RestateContext, name: ts.Identifier, frame: CallFrame): Code {
  if (name.text === "undefined") return name.text;
  const argument = passedValue(restating.analysis, name, frame);
  if (argument) return sayOperand(restating, argument.value, argument.frame);
  const declaration = declarationOf(restating.analysis, name);
  if (!declaration || ts.findAncestor(declaration.parent, isFunction)) return undefined;
  const { site } = restating;
  return site
    ? reach({ ...restating, site }, name.text, declaration)
    : `${declaration.getSourceFile().fileName}:${declaration.pos}`;
}

function sayMember(restating: RestateContext, access: ts.PropertyAccessExpression, frame: CallFrame): Code {
  const members = declarationsOf(restating.analysis, access);
  const getter = members.find(ts.isGetAccessor);
  const result =
    !restating.site && getter && isFunction(getter) && access.expression.kind === SyntaxKind.ThisKeyword
      ? soleResult(getter)
      : undefined;
  if (result) return say(restating, result, { ...frame, function: getter as FunctionNode });
  if (restating.site && (ts.isPrivateIdentifier(access.name) || members.some(isHidden))) return undefined;
  return joined(
    [sayOperand(restating, access.expression, frame)],
    ([object]) => `${object}${access.questionDotToken ? "?." : "."}${access.name.text}`,
  );
}

function sayCall(restating: RestateContext, call: ts.CallExpression, frame: CallFrame): Code {
  const helper = restating.site || depthOf(frame) > 8 ? undefined : functionOf(restating.analysis, call.expression);
  const result = helper && soleResult(helper);
  if (helper && result) return say(restating, result, frameOf(restating.analysis, helper, callSiteOf(call), frame));
  const parts = [call.expression, ...call.arguments].map((part) => say(restating, part, frame));
  return joined(parts, ([callee, ...args]) => `${callee}${call.questionDotToken ? "?." : ""}(${args.join(", ")})`);
}

function sayOperand(restating: RestateContext, node: ts.Expression, frame: CallFrame): Code {
  const code = say(restating, node, frame);
  const inner = unwrap(node);
  return code !== undefined && (ts.isBinaryExpression(inner) || ts.isPrefixUnaryExpression(inner)) ? `(${code})` : code;
}

export function say(restating: RestateContext, expression: ts.Expression, frame: CallFrame): Code {
  const node = unwrap(expression);
  if (ts.isStringLiteralLike(node)) return restating.spelling.quote(node.text);
  if (ts.isNumericLiteral(node)) return node.text;
  if (isKeywordValue(node) && !ts.isIdentifier(node)) return ts.tokenToString(node.kind);
  if (isReference(node)) return sayName(restating, node, frame);
  if (node.kind === SyntaxKind.ThisKeyword) {
    const receiver = passedValue(restating.analysis, node, frame);
    return receiver ? sayOperand(restating, receiver.value, receiver.frame) : frame.caller ? undefined : "$logger";
  }
  if (ts.isPropertyAccessExpression(node)) return sayMember(restating, node, frame);
  if (ts.isCallExpression(node)) return sayCall(restating, node, frame);
  if (ts.isElementAccessExpression(node) && !node.questionDotToken) {
    return joined(
      [sayOperand(restating, node.expression, frame), say(restating, node.argumentExpression, frame)],
      ([object, key]) => `${object}[${key}]`,
    );
  }
  if (ts.isPrefixUnaryExpression(node))
    return joined(
      [sayOperand(restating, node.operand, frame)],
      ([operand]) => `${ts.tokenToString(node.operator)}${operand}`,
    );
  return ts.isBinaryExpression(node) ? sayBinary(restating, node, operatorOf(node), frame) : undefined;
}

const MIRRORED: Readonly<Record<string, string>> = { ">": "<", ">=": "<=" };
const OPPOSITE: Readonly<Record<string, string>> = { "===": "!==", "!==": "===", "==": "!=", "!=": "==" };
const OPPOSITE_IF_ORDERED: Readonly<Record<string, string>> = { "<": ">=", "<=": ">", ">": "<=", ">=": "<" };

function sayBinary(
  restating: RestateContext,
  { left, right }: ts.BinaryExpression,
  operator: string,
  frame: CallFrame,
): Code {
  const mirrored = restating.site ? undefined : MIRRORED[operator];
  const sides = (mirrored ? [right, left] : [left, right]).map((side) => sayOperand(restating, side, frame));
  return joined(sides, ([first, second]) => `${first} ${mirrored ?? operator} ${second}`);
}

function oppositeOperator(analysis: Analysis, test: ts.BinaryExpression): string | undefined {
  // With `NaN`, `a > b` and `a <= b` are both false.
  const isOrdered = (side: ts.Expression): boolean =>
    partsOf(analysis, typeOf(analysis, side)).every((part) => part.isNumberLiteral());
  const operator = operatorOf(test);
  return (
    OPPOSITE[operator] ?? (isOrdered(test.left) && isOrdered(test.right) ? OPPOSITE_IF_ORDERED[operator] : undefined)
  );
}

export function sayCondition(restating: RestateContext, { test, holds, frame }: Condition): Code {
  if (holds) return say(restating, test, frame);
  const opposite = ts.isBinaryExpression(test) ? oppositeOperator(restating.analysis, test) : undefined;
  if (opposite) return sayBinary(restating, test as ts.BinaryExpression, opposite, frame);
  return joined([say(restating, test, frame)], ([code]) =>
    ts.isBinaryExpression(test) || !restating.site ? `!(${code})` : `!${code}`,
  );
}

/** Equal for conditions that mean the same, whichever helpers they go through. None if it depends on the message. */
export function keyOf(analysis: Analysis, condition: Condition): Code {
  return sayCondition({ analysis, spelling: PLAIN }, condition);
}
