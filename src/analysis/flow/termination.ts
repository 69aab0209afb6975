// Whether a number is finite and a loop ends, whatever the data. An empty list makes `Math.min(...sizes)` infinite,
// and the step of `value += max / 4` zero.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { constantValue } from "../symbols/bindings.js";
import { isBinary } from "../syntax/nodes.js";
import { partsOf, typeOf } from "../types/kinds.js";
import { countedLoop } from "./counted-loops.js";
import { numberOf } from "./result-usage.js";
const { SyntaxKind } = ts;

/** Whether a number can be shown to be less than infinity. */
export const isBounded: (analysis: Analysis, expression: ts.Expression) => boolean = cached(
  (analysis, expression: ts.Expression) => {
    const node = constantValue(analysis, expression);
    if (numberOf(node) !== undefined) return true;
    if (ts.isPropertyAccessExpression(node) && ["length", "size"].includes(node.name.text)) return true;
    if (isBinary(node, SyntaxKind.PlusToken, SyntaxKind.MinusToken, SyntaxKind.AsteriskToken))
      return isBounded(analysis, node.left) && isBounded(analysis, node.right);
    return partsOf(analysis, typeOf(analysis, node)).every((part) => part.isNumberLiteral());
  },
  () => false,
);

export function alwaysEnds(analysis: Analysis, loop: ts.IterationStatement): boolean {
  if (ts.isForOfStatement(loop) || ts.isForInStatement(loop)) return true;
  const counted = countedLoop(analysis, loop);
  return (
    !!counted?.isSteady &&
    [counted.start, counted.bound].every((end) => counted.list !== undefined || isBounded(analysis, end))
  );
}
