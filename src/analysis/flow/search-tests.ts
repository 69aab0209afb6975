// Tests that a search has found something.
import { ts } from "../../compiler/ts.js";
import type { Analysis, Proof } from "../model.js";
import { PROVEN, refuted, stating } from "../proof.js";
import { isBinary, mention, type MethodCall, unwrap } from "../syntax/nodes.js";
import { elementTypeOf, isNullishType, kindOfType, partsOf, typeOf } from "../types/kinds.js";
import { hasMissingItems } from "../types/unsound-non-null.js";
import { guardsBetween } from "./guards.js";
import { type ExistenceTest, existenceTestOf } from "./result-usage.js";

/** `includes(x)` and `some(f)` themselves, or the `!== -1` around a search that gives a position. */
export function presenceTestOf(analysis: Analysis, { call, name }: MethodCall): ExistenceTest | undefined {
  return /index/i.test(name) ? existenceTestOf(analysis, call, -1) : { node: call, negated: false };
}

/** The test together with a `!` that stands before it. */
export function withNegation(test: ExistenceTest): ExistenceTest {
  const { parent } = test.node;
  const hasNot = ts.isPrefixUnaryExpression(parent) && parent.operator === ts.SyntaxKind.ExclamationToken;
  return hasNot ? { node: parent, negated: !test.negated } : test;
}

/** `find` gives `undefined` both for a miss and for a matching item that is `undefined`. */
export function canTellMiss(analysis: Analysis, list: ts.Expression): Proof {
  const element = elementTypeOf(analysis, typeOf(analysis, list));
  if (hasMissingItems(analysis, list) || (element && partsOf(analysis, element).some(isNullishType)))
    return refuted("an item may be `undefined`");
  const isUnknown = !element || /^(?:untyped|mixed)$/.test(kindOfType(analysis, element));
  return isUnknown ? stating(`${mention(list)} holds no \`undefined\``) : PROVEN;
}

/** Whether a guard's test, having come out as `holds`, shows that there is something. */
function shows(test: ts.Expression, holds: boolean, found: ExistenceTest): boolean {
  const node = unwrap(test);
  if (node === found.node) return holds !== found.negated;
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken)
    return shows(node.operand, !holds, found);
  const operator = holds ? ts.SyntaxKind.AmpersandAmpersandToken : ts.SyntaxKind.BarBarToken;
  return isBinary(node, operator) && [node.left, node.right].some((side) => shows(side, holds, found));
}

/** Whether, once `outer` has started, a node runs only if the test has found something. */
export function runsOnlyIfFound(analysis: Analysis, node: ts.Node, outer: ts.Node, found: ExistenceTest): boolean {
  return guardsBetween(analysis, node, outer).some(({ test, holds }) => test && shows(test, holds, found));
}
