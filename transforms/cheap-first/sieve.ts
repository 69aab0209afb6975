// Rules most pairs of tests out by their syntax, since asking what a test costs means resolving all its types.
import {
  hasNode,
  isEquality,
  isFunctionValue,
  isKeywordValue,
  isShortCircuit,
  numberOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

function mayCompareText(node: ts.Node): boolean {
  const isNoText = (side: ts.Expression): boolean =>
    ts.isTypeOfExpression(side) || isKeywordValue(side) || Number.isInteger(numberOf(side));
  return isEquality(node) && !isNoText(node.left) && !isNoText(node.right);
}

function mayCompareNumbers(node: ts.Node): boolean {
  return ts.isBinaryExpression(node) && !isShortCircuit(node) && !hasNode(node, ts.isStringLiteralLike);
}

function looksLikeScan(node: ts.Node): boolean {
  return isFunctionValue(node) || ts.isRegularExpressionLiteral(node) || ts.isSpreadElement(node);
}

export function mayBeCheaper(later: ts.Expression, earlier: ts.Expression): boolean {
  if (hasNode(later, ts.isAwaitExpression)) return false;
  if (hasNode(earlier, ts.isAwaitExpression)) return true;
  if (hasNode(later, looksLikeScan)) return false;
  if (hasNode(earlier, (node) => ts.isCallOrNewExpression(node) || looksLikeScan(node))) return true;
  return hasNode(earlier, mayCompareText) && hasNode(later, mayCompareNumbers);
}

export function mayBeOutOfOrder(tests: readonly ts.Expression[]): boolean {
  return tests.some((test, index) => index > 0 && mayBeCheaper(test, tests[index - 1] as ts.Expression));
}
