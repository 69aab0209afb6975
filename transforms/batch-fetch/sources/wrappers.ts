// Sees through functions that only pass their arguments to a known read and return what it finds.
import {
  type Analysis,
  bindsEveryParameter,
  type CallFrame,
  type CallSite,
  callSiteOf,
  declarationOf,
  frameOf,
  type FunctionNode,
  functionOf,
  isBinary,
  isPrimitiveKind,
  kindOfType,
  numberOf,
  unwrap,
  withConstants,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Read, readOf } from "../../../src/libraries/databases/index.js";
import { nullishLiteral } from "../match/result-usage.js";

/** A read, and the wrappers that lead to it from the loop. */
export interface Route {
  readonly read: Read;
  /** Outermost first. */
  readonly frames: readonly CallFrame[];
  /** A wrapper takes the first of the read's rows. */
  readonly takesFirst: boolean;
  /** What a wrapper makes of a miss: a value, or something that only running it can tell. */
  readonly onMiss?: "null" | "undefined" | "runs";
}

export function routeOf(
  analysis: Analysis,
  { call, callee, args }: CallSite,
  callers: readonly ts.Node[] = [],
): Route | undefined {
  const read = readOf(analysis, call);
  if (read) return { read, frames: [], takesFirst: false };
  const wrapper = functionOf(analysis, callee);
  const body =
    wrapper && !wrapper.asteriskToken && !callers.includes(wrapper) ? passThrough(analysis, wrapper) : undefined;
  const inner = wrapper && body && routeOf(analysis, callSiteOf(body.call), [...callers, wrapper]);
  const frame = wrapper && inner && frameOf(analysis, wrapper, { call, callee, args });
  if (!body || !inner || !frame || !bindsEveryParameter(frame)) return undefined;
  const given = analysis.checker.awaitedType(analysis.checker.typeBelievingCasts(body.call));
  // A test of anything but an object could send a hit down the branch for misses: a count of 0, an empty string.
  if (body.onMiss && (!given || isPrimitiveKind(kindOfType(analysis, given)))) return undefined;
  const isArray = inner.read.result.kind === "rows" && !inner.takesFirst;
  if (body.takesFirst ? !isArray : isArray && body.onMiss && body.onMiss !== "runs") return undefined;
  return {
    read: inner.read,
    frames: [withConstants(frame, body.constants), ...inner.frames],
    takesFirst: body.takesFirst || inner.takesFirst,
    onMiss: inner.onMiss === "runs" ? "runs" : (body.onMiss ?? inner.onMiss),
  };
}

export interface Body extends Pick<Route, "takesFirst" | "onMiss"> {
  readonly call: ts.CallExpression;
  /** The variables that prepare the read. */
  readonly constants: readonly ts.VariableDeclaration[];
}

export type Handling = Pick<Body, "takesFirst" | "onMiss">;

/** Matches: constants; the read; tests for a miss; a return of the row. */
export function passThrough(
  analysis: Analysis,
  wrapper: FunctionNode,
  isLeftOut: (statement: ts.Statement) => boolean = () => false,
): Body | undefined {
  if (!ts.isBlock(wrapper.body)) return returnedRead(wrapper.body, []);
  const statements = wrapper.body.statements.filter((it) => !isLeftOut(it));
  const last = statements.at(-1);
  if (!last || !ts.isReturnStatement(last) || !last.expression) return undefined;
  const declarations = statements.map(soleConstant);
  const at = declarations.findIndex((it) => !it?.initializer || ts.isAwaitExpression(unwrap(it.initializer)));
  const constants = declarations.slice(0, at).filter((it) => it !== undefined);
  if (constants.some((constant) => !ts.isIdentifier(constant.name))) return undefined;
  if (at === statements.length - 1) return returnedRead(last.expression, constants);
  const result = declarations[at];
  const call = result?.initializer && calledIn(result.initializer);
  const handling = result && handlingOf(analysis, result, statements.slice(at + 1, -1), last.expression);
  return call && handling && { call, constants, ...handling };
}

function soleConstant(statement: ts.Statement): ts.VariableDeclaration | undefined {
  if (!ts.isVariableStatement(statement) || !(statement.declarationList.flags & ts.NodeFlags.Const)) return undefined;
  const [only, ...others] = statement.declarationList.declarations;
  return others.length === 0 ? only : undefined;
}

function calledIn(expression: ts.Expression): ts.CallExpression | undefined {
  const node = unwrap(expression);
  const call = ts.isAwaitExpression(node) ? unwrap(node.expression) : node;
  return ts.isCallExpression(call) ? call : undefined;
}

function returnedRead(returned: ts.Expression, constants: Body["constants"]): Body | undefined {
  const { subject, ...handling } = peel(returned);
  const call = calledIn(subject);
  const isSettled = subject === unwrap(returned) || ts.isAwaitExpression(subject);
  return call && isSettled ? { call, constants, ...handling } : undefined;
}

/** Takes `subject[0] ?? null` apart. */
function peel(expression: ts.Expression): Handling & { readonly subject: ts.Expression } {
  const node = unwrap(expression);
  if (isBinary(node, ts.SyntaxKind.QuestionQuestionToken, ts.SyntaxKind.BarBarToken)) {
    const inner = peel(node.left);
    return { ...inner, onMiss: (inner.onMiss ? undefined : nullishLiteral(node.right)) ?? "runs" };
  }
  const isFirst = ts.isElementAccessExpression(node) && numberOf(node.argumentExpression) === 0;
  return { subject: isFirst ? unwrap(node.expression) : node, takesFirst: isFirst };
}

function handlingOf(
  analysis: Analysis,
  result: ts.VariableDeclaration,
  checks: readonly ts.Statement[],
  returned: ts.Expression,
): Handling | undefined {
  const [first, ...others] = ts.isArrayBindingPattern(result.name) ? result.name.elements : [result];
  if (!first || ts.isOmittedExpression(first) || others.length > 0) return undefined;
  if (ts.isBindingElement(first) && (first.dotDotDotToken || first.initializer)) return undefined;
  const isRow = (node: ts.Expression): boolean => ts.isIdentifier(node) && declarationOf(analysis, node) === first;
  const { subject, takesFirst, onMiss } = peel(returned);
  const onlyHandlesMiss = (check: ts.Statement): boolean =>
    ts.isIfStatement(check) && !check.elseStatement && isMissTest(check.expression, isRow);
  if (!isRow(subject) || !checks.every(onlyHandlesMiss) || (takesFirst && first !== result)) return undefined;
  return { takesFirst: takesFirst || first !== result, onMiss: checks.length > 0 ? "runs" : onMiss };
}

/** `!row`, `row === null`, `rows.length === 0`: false whenever there is a row. */
export function isMissTest(test: ts.Expression, isRow: (node: ts.Expression) => boolean): boolean {
  const node = unwrap(test);
  const isLength = (it: ts.Expression): boolean =>
    ts.isPropertyAccessExpression(it) && it.name.text === "length" && isRow(it.expression);
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) {
    return isRow(peel(node.operand).subject) || isLength(node.operand);
  }
  if (isBinary(node, ts.SyntaxKind.BarBarToken)) return isMissTest(node.left, isRow) && isMissTest(node.right, isRow);
  if (!isBinary(node, ts.SyntaxKind.EqualsEqualsEqualsToken, ts.SyntaxKind.EqualsEqualsToken)) return false;
  return isLength(node.left)
    ? numberOf(node.right) === 0
    : isRow(node.left) && nullishLiteral(node.right) !== undefined;
}
