// Whether the tests before a variable show that it is there.
import { ts } from "../../compiler/ts.js";
import { guardsBetween } from "../flow/guards.js";
import type { Analysis } from "../model.js";
import { declarationOf, isReassigned, sameValueSyntax } from "../symbols/bindings.js";
import { enclosingFunction, isBinary, unwrap } from "../syntax/nodes.js";

const { SyntaxKind } = ts;

/** Whether a test, having come out as `holds`, shows that the reference is there. */
function proves(analysis: Analysis, test: ts.Expression, holds: boolean, reference: ts.Expression): boolean {
  const node = unwrap(test);
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken) {
    return proves(analysis, node.operand, !holds, reference);
  }
  if (isBinary(node, holds ? SyntaxKind.AmpersandAmpersandToken : SyntaxKind.BarBarToken)) {
    return [node.left, node.right].some((side) => proves(analysis, side, holds, reference));
  }
  // `items?.length` and `items?.length > 0`
  const chain = isBinary(node, SyntaxKind.GreaterThanToken) ? unwrap(node.left) : node;
  if (holds && ts.isOptionalChain(chain)) return proves(analysis, chain.expression, true, reference);
  const isLoose = isBinary(node, holds ? SyntaxKind.ExclamationEqualsToken : SyntaxKind.EqualsEqualsToken);
  const isStrict = isBinary(node, holds ? SyntaxKind.ExclamationEqualsEqualsToken : SyntaxKind.EqualsEqualsEqualsToken);
  if (!isLoose && !isStrict) return holds && sameValueSyntax(analysis, node, reference);
  const { left, right } = node as ts.BinaryExpression;
  const rulesOut = right.getText() === "undefined" || (isLoose && right.kind === SyntaxKind.NullKeyword);
  return rulesOut && sameValueSyntax(analysis, left, reference);
}

export function isChecked(analysis: Analysis, name: ts.Identifier): boolean {
  const declaration = declarationOf(analysis, name);
  if (!declaration || isReassigned(analysis, declaration)) return false;
  const guards = guardsBetween(analysis, name, enclosingFunction(declaration) ?? name.getSourceFile());
  return guards.some(({ test, holds }) => test && proves(analysis, test, holds, name));
}
