// Where a chain's value is used, its tests may change places only if each is `true` or `false`.
import { type Analysis, builtinOf, isStrictlyBoolean, unwrap } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

const PREDICATE = /#(?:some|every|includes|has|test|startsWith|endsWith)$/;

/** What an untyped receiver is taken for is among the guesses of the test's effects, which the proof carries. */
export function isBooleanTest(analysis: Analysis, test: ts.Expression): boolean {
  const node = unwrap(test);
  const builtin = ts.isCallExpression(node) && !ts.isOptionalChain(node) ? builtinOf(analysis, node) : undefined;
  return PREDICATE.test(builtin?.id ?? "") || isStrictlyBoolean(analysis, test);
}
