// How the user's code is laid out. This may shape new code, and never decides whether it is right.
import { ts } from "../compiler/ts.js";

export function isMultiline(node: ts.Node): boolean {
  return node.getText().includes("\n");
}

/** Whether a line ends between the node and the token before it. */
export function followsLineBreak(node: ts.Node): boolean {
  return /^\s*\n/.test(node.getFullText());
}

/** Whether `.name` stands on a later line than what it follows. */
export function startsLineAtDot({ expression, name }: ts.PropertyAccessExpression): boolean {
  return name.getSourceFile().text.slice(expression.end, name.getStart()).includes("\n");
}

export function hasCommentBefore(node: ts.Node): boolean {
  const { text } = node.getSourceFile();
  return (ts.getLeadingCommentRanges(text, node.pos) ?? ts.getTrailingCommentRanges(text, node.pos)) !== undefined;
}

export function hasCommentAfter(node: ts.Node): boolean {
  return ts.getTrailingCommentRanges(node.getSourceFile().text, node.end) !== undefined;
}

/** A node's code as it stands, for advice that shows code to write. */
export function quotation(node: ts.Node): string {
  return node.getText();
}
