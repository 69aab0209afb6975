// Paths that are seldom taken, so that work which only they skip is hardly ever saved.
import { ts } from "../../compiler/ts.js";
import { factsOf } from "../flow/facts.js";
import { numberOf } from "../flow/result-usage.js";
import type { Analysis } from "../model.js";
import { constantValue, declarationOf } from "../symbols/bindings.js";
import { holderOf } from "../symbols/references.js";
import {
  declaredName,
  enclosingFunction,
  hasNode,
  isBinary,
  isEquality,
  isFunction,
  isNullishLiteral,
  isShortCircuit,
  sameSyntax,
  statementsOf,
  unwrap,
  withWrappers,
} from "../syntax/nodes.js";
import { neighbourOf } from "../syntax/patterns.js";
import { kindOf } from "../types/kinds.js";
import { lastName } from "./shapes.js";

const FAILING_CALL = /^err$|error|exception|^fail|^reject|notFound|unauthori[sz]ed|forbidden|badRequest/i;

function showsFailure(node: ts.Node): boolean {
  const isErrorStatus = (value: ts.Expression | undefined): boolean => /^[45]\d\d$/.test(`${value && numberOf(value)}`);
  if (ts.isCallOrNewExpression(node))
    return /status|^code$/i.test(lastName(node))
      ? isErrorStatus(node.arguments?.[0])
      : FAILING_CALL.test(lastName(node));
  if (!ts.isPropertyAssignment(node)) return false;
  const name = declaredName(node) ?? "";
  if (/^(?:ok|success)$/.test(name)) return node.initializer.kind === ts.SyntaxKind.FalseKeyword;
  return name === "error"
    ? !isNullishLiteral(node.initializer)
    : /^status/.test(name) && isErrorStatus(node.initializer);
}

/** A `throw`, or a way out that logs an error or gives one back: `return reply.status(404).send()`. */
export function isFailure(exit: ts.Statement): boolean {
  const above = neighbourOf(exit, -1);
  const isLogged =
    above && ts.isExpressionStatement(above) && /^(?:error|warn|setError)$/.test(lastName(above.expression));
  return ts.isThrowStatement(exit) || isLogged || (ts.isReturnStatement(exit) && hasNode(exit, showsFailure));
}

function endsInFailure(branch: ts.Statement): boolean {
  const last = statementsOf(branch).at(-1);
  return last !== undefined && (ts.isThrowStatement(last) || (ts.isReturnStatement(last) && isFailure(last)));
}

/** Whether code stands in a branch that ends in a failure, as that which words an error's message does. */
export function leadsToFailure(code: ts.Node): boolean {
  const isFailingBranch = (node: ts.Node): boolean | "quit" =>
    isFunction(node) ? "quit" : ts.isBlock(node) && ts.isIfStatement(node.parent) && endsInFailure(node);
  return ts.findAncestor(code, isFailingBranch) !== undefined;
}

/** Whether a test, by coming out as `holds`, says that a value of some kind is missing or empty. */
function showsLack(test: ts.Expression, holds: boolean, isOfKind: (value: ts.Expression) => boolean): boolean {
  return factsOf(test, holds).some((fact) => {
    const { test: part } = fact;
    if (isShortCircuit(part)) return [part.left, part.right].every((side) => showsLack(side, fact.holds, isOfKind));
    const isCompared = isEquality(part) || isBinary(part, ts.SyntaxKind.GreaterThanToken);
    // `findIndex` gives -1 for a miss.
    if (isCompared && ![0, -1].includes(numberOf(part.right) ?? NaN) && !isNullishLiteral(part.right)) return false;
    const meansNone = isCompared && ts.tokenToString(part.operatorToken.kind)?.startsWith("=") === true;
    const value = unwrap(isCompared ? part.left : part);
    const isCount = ts.isPropertyAccessExpression(value) && /^(?:length|size)$/.test(value.name.text);
    return fact.holds === meansNone && isOfKind(isCount ? value.expression : value);
  });
}

/** A test that skips the work by coming out as `holds`. */
export interface Bypass {
  readonly test: ts.Expression;
  readonly holds: boolean;
}

export const RARITIES = {
  onError: "the work is saved only on the way to an error",
  onEmpty: "the work is saved only where there is nothing to work on",
  onMiss: "the work is saved only where a read has found nothing",
  onLack: "the work is saved once, and only where something has come out empty",
  once: "the work runs once, as the module loads",
};
export type Rarity = keyof typeof RARITIES;

/** The expression that made a value, or the one that it was taken out of by a pattern. */
function wholeOf(analysis: Analysis, value: ts.Expression): ts.Expression {
  const made = constantValue(analysis, value);
  const part = ts.isIdentifier(made) ? declarationOf(analysis, made) : undefined;
  const holder = part && ts.isBindingElement(part) ? ts.walkUpBindingElementsAndPatterns(part) : undefined;
  return holder && ts.isVariableDeclaration(holder) && holder.initializer ? unwrap(holder.initializer) : made;
}

function rarityOfBypass(
  analysis: Analysis,
  work: ts.Node,
  { test, holds }: Bypass,
  isOnce: boolean,
): Rarity | undefined {
  const { parent } = test;
  const branch = ts.isIfStatement(parent) ? (holds ? parent.thenStatement : parent.elseStatement) : undefined;
  const last = branch && statementsOf(branch).at(-1);
  if (last && isFailure(last)) return "onError";
  const isInput = (value: ts.Expression): boolean =>
    /^(?:array|set|map|untyped)$/.test(kindOf(analysis, value)) && hasNode(work, (node) => sameSyntax(node, value));
  if (showsLack(test, holds, isInput)) return "onEmpty";
  const isRead = (value: ts.Expression): boolean =>
    kindOf(analysis, value) !== "boolean" && ts.isAwaitExpression(wholeOf(analysis, value));
  if (showsLack(test, holds, isRead)) return "onMiss";
  const isComputed = (value: ts.Expression): boolean => {
    const made = wholeOf(analysis, value);
    return kindOf(analysis, value) !== "boolean" && (ts.isCallExpression(made) || ts.isArrayLiteralExpression(made));
  };
  return isOnce && showsLack(test, holds, isComputed) ? "onLack" : undefined;
}

/** Whether some work is skipped only for a record that lacks a field. */
export function isSkippedForGaps(analysis: Analysis, bypasses: readonly Bypass[]): boolean {
  const isField = (value: ts.Expression): boolean =>
    ts.isPropertyAccessExpression(value) && kindOf(analysis, value) !== "boolean";
  return bypasses.length > 0 && bypasses.every(({ test, holds }) => showsLack(test, holds, isField));
}

/** Why all the ways around some work are rare, if they are. */
export function rarityOf(
  analysis: Analysis,
  work: ts.Node,
  bypasses: readonly Bypass[],
  isOnce: boolean,
): Rarity | undefined {
  const rarities = bypasses.map((bypass) => rarityOfBypass(analysis, work, bypass, isOnce));
  return rarities.includes(undefined) ? undefined : rarities.at(-1);
}

/** The `a || b || c` that a test is a part of, or else the test. */
function alternativesAround(test: ts.Expression): ts.Expression {
  let chain = withWrappers(test);
  while (isBinary(chain.parent, ts.SyntaxKind.BarBarToken)) chain = withWrappers(chain.parent);
  return chain;
}

/** `if (isExpired || !isSigned(token)) throw …` skips its second test only on the way to the error. */
export function endsEarlyOnError(test: ts.Expression): boolean {
  const { parent } = alternativesAround(test);
  return ts.isIfStatement(parent) && endsInFailure(parent.thenStatement);
}

/** `!tree || …` and `settings && …` skip their second test only where an object is missing. */
export function endsEarlyOnGap(analysis: Analysis, test: ts.Expression): boolean {
  const holds = !isBinary(withWrappers(test).parent, ts.SyntaxKind.AmpersandAmpersandToken);
  return showsLack(test, holds, (value) => /^(?:object|array|map|set)$/.test(kindOf(analysis, value)));
}

/**
 * `hasChanged = a.title !== b.title || …` and `if (a.title !== b.title || …) await save(b)` compare a record with its
 * next version, which has mostly the same fields. So they seldom end early.
 */
export function looksForChange(test: ts.Expression): boolean {
  const chain = alternativesAround(test);
  const { parent } = chain;
  if (chain === withWrappers(test)) return false;
  if (ts.isIfStatement(parent)) return hasNode(parent.thenStatement, ts.isAwaitExpression);
  const source = ts.isVariableDeclaration(parent) ? undefined : enclosingFunction(chain);
  return /chang|modif|dirty|stale|update/i.test(declaredName((source && holderOf(source)) ?? parent) ?? "");
}
