// What a test implies, and what is known where a node runs.
import { ts } from "../../compiler/ts.js";
import type { Analysis } from "../model.js";
import { isBinary, isNegation, unwrap } from "../syntax/nodes.js";
import { guardsBetween } from "./guards.js";
/** An expression without `!`, `&&` or `||` at its top that says more, and how it came out. */
export interface Fact {
  readonly test: ts.Expression;
  /** Whether it is truthy. */
  readonly holds: boolean;
}

/** All that follows from a test having come out as `holds`, in the order of evaluation. */
export function factsOf(expression: ts.Expression, holds: boolean): [Fact, ...Fact[]] {
  const test = unwrap(expression);
  if (isNegation(test)) return factsOf(test.operand, !holds);
  const joins = holds ? ts.SyntaxKind.AmpersandAmpersandToken : ts.SyntaxKind.BarBarToken;
  return isBinary(test, joins) ? [...factsOf(test.left, holds), ...factsOf(test.right, holds)] : [{ test, holds }];
}

/** What was so, when it was tested, on every path from the start of `outer` to `node`. It may have changed since. */
export function factsAt(analysis: Analysis, node: ts.Node, outer: ts.Node): Fact[] {
  return guardsBetween(analysis, node, outer).flatMap(({ test, holds }) => (test ? factsOf(test, holds) : []));
}
