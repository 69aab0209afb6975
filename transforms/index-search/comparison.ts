// An equality that is written out, or that is all that a helper does: `sameId(row.id, id)`.
import {
  type Analysis,
  apiOf,
  declarationOf,
  freeReferences,
  type FunctionNode,
  functionOf,
  hasNode,
  isAsync,
  isEquality,
  isPrimitive,
  parametersOf,
  soleResult,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { declarationsAround, nameOf } from "../../src/edit/index.js";
import type { Projection } from "./item-key.js";

interface Side {
  readonly value: ts.Expression;
  readonly projection?: Projection;
}

interface Comparison {
  readonly equality: ts.BinaryExpression;
  readonly sides: readonly Side[];
  /** The call of the helper. */
  readonly call?: ts.CallExpression;
}

/** By syntax alone. */
export function looksLikeComparison(test: ts.Expression): test is ts.CallExpression {
  return ts.isCallExpression(test) && test.arguments.length === 2 && /same|equal|match|^eq$/i.test(nameOf(test) ?? "");
}

/** One operand of a helper's equality, if it can be written at the call in terms of one argument. */
function sideOf(
  analysis: Analysis,
  call: ts.CallExpression,
  helper: FunctionNode,
  operand: ts.Expression,
): Side | undefined {
  const isGlobal = (name: ts.Identifier): boolean =>
    apiOf(analysis, name)?.package === "lib" && declarationsAround(name.text, call).length === 0;
  const mentions = freeReferences(analysis, operand).filter((name) => !isGlobal(name));
  const [position = -1, ...others] = new Set(
    mentions.map((name) => parametersOf(helper).findIndex((each) => each === declarationOf(analysis, name))),
  );
  const [value, parameter] = [call.arguments[position], parametersOf(helper)[position]];
  if (!value || !parameter || others.length > 0 || parameter.initializer || parameter.dotDotDotToken) return undefined;
  if (ts.isIdentifier(operand)) return { value };
  const needsItsHome = (node: ts.Node): boolean =>
    ts.isFunctionLike(node) ||
    ts.isTypeNode(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isPrivateIdentifier(node) ||
    node.kind === ts.SyntaxKind.ThisKeyword ||
    node.kind === ts.SyntaxKind.SuperKeyword;
  // A class's own helper may read what is private to it.
  const canMove = !hasNode(operand, needsItsHome) && !ts.findAncestor(helper, ts.isClassLike);
  return canMove && isPrimitive(analysis, operand)
    ? { value, projection: { expression: operand, mentions } }
    : undefined;
}

export function comparisonOf(analysis: Analysis, test: ts.Expression): Comparison | undefined {
  if (isEquality(test)) return { equality: test, sides: [{ value: test.left }, { value: test.right }] };
  if (!looksLikeComparison(test) || ts.isOptionalChain(test) || test.arguments.some(ts.isSpreadElement))
    return undefined;
  const helper = functionOf(analysis, test.expression);
  const result = helper && !isAsync(helper) && !helper.asteriskToken ? soleResult(helper) : undefined;
  const equality = result && unwrap(result);
  if (!helper || !equality || !isEquality(equality)) return undefined;
  const [left, right] = [equality.left, equality.right].map((operand) => sideOf(analysis, test, helper, operand));
  return left && right && left.value !== right.value ? { equality, sides: [left, right], call: test } : undefined;
}
