// Says a condition from inside a logger again, in terms of the call site: `this.level` becomes `log.level`.
import { ts } from "ts-morph";
import {
  type Analysis,
  declarationOf,
  declarationsOf,
  type FunctionNode,
  functionOf,
  isFunction,
  isReference,
  partsOf,
  soleResult,
  typeOf,
  unwrap,
} from "../../src/analysis/index.js";
import { isHidden } from "./level-test.js";
import { PLAIN, type Spelling } from "./model.js";
import { reach } from "./visible-names.js";
import { argumentFor, type Condition, type Frame, receiverFor } from "./source.js";

const { SyntaxKind } = ts;

/** Code for the call site, with `$logger` for the logger; none if it cannot be said there. */
type Code = string | undefined;

interface Voice {
  readonly analysis: Analysis;
  readonly spelling: Spelling;
  /** Where the code is to compile. Without it, the result is a key: helpers are inlined, and nothing is private. */
  readonly site?: ts.Node;
}

function joined(parts: readonly Code[], write: (parts: readonly string[]) => string): Code {
  return parts.every((part) => part !== undefined) ? write(parts) : undefined;
}

function sayName(voice: Voice, name: ts.Identifier, frame: Frame): Code {
  if (name.text === "undefined") return name.text;
  const argument = argumentFor(voice.analysis, name, frame);
  if (argument) return sayOperand(voice, argument.value, argument.frame);
  const declaration = declarationOf(voice.analysis, name);
  if (!declaration || ts.findAncestor(declaration.parent, isFunction)) return undefined;
  const { site } = voice;
  return site
    ? reach({ ...voice, site }, name.text, declaration)
    : `${declaration.getSourceFile().fileName}:${declaration.pos}`;
}

function sayMember(voice: Voice, access: ts.PropertyAccessExpression, frame: Frame): Code {
  const members = declarationsOf(voice.analysis, access);
  const getter = members.find(ts.isGetAccessor);
  const result =
    !voice.site && getter && isFunction(getter) && access.expression.kind === SyntaxKind.ThisKeyword
      ? soleResult(getter)
      : undefined;
  if (result) return say(voice, result, { ...frame, function: getter as FunctionNode });
  if (voice.site && (ts.isPrivateIdentifier(access.name) || members.some(isHidden))) return undefined;
  return joined(
    [sayOperand(voice, access.expression, frame)],
    ([object]) => `${object}${access.questionDotToken ? "?." : "."}${access.name.text}`,
  );
}

function depthOf({ caller }: Frame): number {
  return caller ? depthOf(caller.frame) + 1 : 0;
}

function sayCall(voice: Voice, call: ts.CallExpression, frame: Frame): Code {
  const helper = voice.site || depthOf(frame) > 8 ? undefined : functionOf(voice.analysis, call.expression);
  const result = helper && soleResult(helper);
  if (helper && result) return say(voice, result, { function: helper, caller: { frame, call } });
  const parts = [call.expression, ...call.arguments].map((part) => say(voice, part, frame));
  return joined(parts, ([callee, ...args]) => `${callee}${call.questionDotToken ? "?." : ""}(${args.join(", ")})`);
}

function sayOperand(voice: Voice, node: ts.Expression, frame: Frame): Code {
  const code = say(voice, node, frame);
  const inner = unwrap(node);
  return code !== undefined && (ts.isBinaryExpression(inner) || ts.isPrefixUnaryExpression(inner)) ? `(${code})` : code;
}

export function say(voice: Voice, expression: ts.Expression, frame: Frame): Code {
  const node = unwrap(expression);
  if (ts.isStringLiteralLike(node)) return voice.spelling.quote(node.text);
  if (ts.isNumericLiteral(node) || /^(?:true|false|null)$/.test(node.getText())) return node.getText();
  if (isReference(node)) return sayName(voice, node, frame);
  if (node.kind === SyntaxKind.ThisKeyword) {
    const receiver = receiverFor(frame);
    return receiver ? sayOperand(voice, receiver.value, receiver.frame) : frame.caller ? undefined : "$logger";
  }
  if (ts.isPropertyAccessExpression(node)) return sayMember(voice, node, frame);
  if (ts.isCallExpression(node)) return sayCall(voice, node, frame);
  if (ts.isElementAccessExpression(node) && !node.questionDotToken) {
    return joined(
      [sayOperand(voice, node.expression, frame), say(voice, node.argumentExpression, frame)],
      ([object, key]) => `${object}[${key}]`,
    );
  }
  if (ts.isPrefixUnaryExpression(node))
    return joined(
      [sayOperand(voice, node.operand, frame)],
      ([operand]) => `${ts.tokenToString(node.operator)}${operand}`,
    );
  return ts.isBinaryExpression(node) ? sayBinary(voice, node, node.operatorToken.getText(), frame) : undefined;
}

const MIRRORED: Readonly<Record<string, string>> = { ">": "<", ">=": "<=" };
const OPPOSITE: Readonly<Record<string, string>> = { "===": "!==", "!==": "===", "==": "!=", "!=": "==" };
const OPPOSITE_IF_ORDERED: Readonly<Record<string, string>> = { "<": ">=", "<=": ">", ">": "<=", ">=": "<" };

function sayBinary(voice: Voice, { left, right }: ts.BinaryExpression, operator: string, frame: Frame): Code {
  const mirrored = voice.site ? undefined : MIRRORED[operator];
  const sides = (mirrored ? [right, left] : [left, right]).map((side) => sayOperand(voice, side, frame));
  return joined(sides, ([first, second]) => `${first} ${mirrored ?? operator} ${second}`);
}

function oppositeOperator(analysis: Analysis, test: ts.BinaryExpression): string | undefined {
  // With `NaN`, `a > b` and `a <= b` are both false.
  const isOrdered = (side: ts.Expression): boolean =>
    partsOf(analysis, typeOf(analysis, side)).every((part) => part.isNumberLiteral());
  const operator = test.operatorToken.getText();
  return (
    OPPOSITE[operator] ?? (isOrdered(test.left) && isOrdered(test.right) ? OPPOSITE_IF_ORDERED[operator] : undefined)
  );
}

export function sayCondition(voice: Voice, { test, holds, frame }: Condition): Code {
  if (holds) return say(voice, test, frame);
  const opposite = ts.isBinaryExpression(test) ? oppositeOperator(voice.analysis, test) : undefined;
  if (opposite) return sayBinary(voice, test as ts.BinaryExpression, opposite, frame);
  return joined([say(voice, test, frame)], ([code]) =>
    ts.isBinaryExpression(test) || !voice.site ? `!(${code})` : `!${code}`,
  );
}

/** Equal for conditions that mean the same, whichever helpers they go through. None if it depends on the message. */
export function keyOf(analysis: Analysis, condition: Condition): Code {
  return sayCondition({ analysis, spelling: PLAIN }, condition);
}
