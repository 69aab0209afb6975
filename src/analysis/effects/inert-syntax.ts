// The kinds of syntax that do nothing of their own when they run: their parts do it all. collect.ts handles the kinds
// that do something, and any other kind is opaque, so that new syntax is never taken for harmless.
import { ts } from "../../compiler/ts.js";
const { SyntaxKind } = ts;

const INERT = new Set([
  SyntaxKind.SourceFile,
  SyntaxKind.Block,
  SyntaxKind.EmptyStatement,
  SyntaxKind.VariableStatement,
  SyntaxKind.VariableDeclarationList,
  SyntaxKind.Parameter,
  SyntaxKind.ExpressionStatement,
  SyntaxKind.IfStatement,
  SyntaxKind.SwitchStatement,
  SyntaxKind.CaseBlock,
  SyntaxKind.CaseClause,
  SyntaxKind.DefaultClause,
  SyntaxKind.LabeledStatement,
  SyntaxKind.BreakStatement,
  SyntaxKind.ContinueStatement,
  SyntaxKind.ReturnStatement,
  SyntaxKind.TryStatement,
  SyntaxKind.CatchClause,

  SyntaxKind.ParenthesizedExpression,
  SyntaxKind.AsExpression,
  SyntaxKind.TypeAssertionExpression,
  SyntaxKind.SatisfiesExpression,
  SyntaxKind.NonNullExpression,
  SyntaxKind.ExpressionWithTypeArguments,
  SyntaxKind.ConditionalExpression,
  SyntaxKind.TypeOfExpression,
  SyntaxKind.VoidExpression,
  SyntaxKind.OmittedExpression,
  SyntaxKind.TemplateExpression,
  SyntaxKind.ObjectLiteralExpression,
  SyntaxKind.PropertyAssignment,
  SyntaxKind.ShorthandPropertyAssignment,
  // Their operand records the write.
  SyntaxKind.DeleteExpression,
  SyntaxKind.PostfixUnaryExpression,

  // The element records what its factory does.
  SyntaxKind.JsxOpeningElement,
  SyntaxKind.JsxClosingElement,
  SyntaxKind.JsxOpeningFragment,
  SyntaxKind.JsxClosingFragment,
  SyntaxKind.JsxAttributes,
  SyntaxKind.JsxAttribute,
  SyntaxKind.JsxNamespacedName,
  SyntaxKind.JsxExpression,
]);

/** Literals, keywords and punctuation count too. */
export function isInert(node: ts.Node): boolean {
  return INERT.has(node.kind) || ts.isToken(node);
}
