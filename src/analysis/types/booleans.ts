import { ts } from "../../compiler/ts.js";
import type { Analysis } from "../model.js";
import { isShortCircuit, unwrap } from "../syntax/nodes.js";
import { kindOf } from "./kinds.js";
import { mayBeNullish } from "./nullability.js";

/** Whether a value is `true` or `false`, and never `undefined` or just something truthy. */
export function isStrictlyBoolean(analysis: Analysis, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (isShortCircuit(node)) {
    const coalesces = node.operatorToken.kind === ts.SyntaxKind.QuestionQuestionToken;
    const isLeftBoolean = coalesces
      ? kindOf(analysis, node.left) === "boolean"
      : isStrictlyBoolean(analysis, node.left);
    return isLeftBoolean && isStrictlyBoolean(analysis, node.right);
  }
  return kindOf(analysis, node) === "boolean" && !mayBeNullish(analysis, node);
}
