// Tests that a search has found something.
import { ts } from "../../compiler/ts.js";
import type { Analysis, Proof } from "../model.js";
import { PROVEN, refuted, stating } from "../proof.js";
import { mention, type MethodCall } from "../syntax/nodes.js";
import { elementTypeOf, isNullishType, kindOfType, partsOf, typeOf } from "../types/kinds.js";
import { hasMissingItems } from "../types/missing-values.js";
import { factsAt, factsOf } from "./facts.js";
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
  const { strict, strictNullChecks = strict } = analysis.options;
  // Without `strictNullChecks`, a `string[]` may hold `undefined`.
  const isUnknown = !strictNullChecks || !element || /^(?:untyped|mixed)$/.test(kindOfType(analysis, element));
  return isUnknown ? stating(`${mention(list)} holds no \`undefined\``) : PROVEN;
}

/** Whether, once `outer` has started, a node runs only if the test has found something. */
export function runsOnlyIfFound(analysis: Analysis, node: ts.Node, outer: ts.Node, found: ExistenceTest): boolean {
  const [wanted] = factsOf(found.node, !found.negated);
  return factsAt(analysis, node, outer).some(({ test, holds }) => test === wanted.test && holds === wanted.holds);
}
