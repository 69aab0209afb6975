import { contains } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";

/** The comments inside a node that go if it is replaced by new code that copies only `kept`. */
export function lostComments(replaced: ts.Node, kept: readonly ts.Node[] = []): string[] {
  const { text } = replaced.getSourceFile();
  if (!/\/[/*]/.test(replaced.getText())) return [];
  const byPosition = new Map<number, string>();
  const visit = (node: ts.Node): void => {
    const around = [ts.getTrailingCommentRanges(text, node.pos), ts.getLeadingCommentRanges(text, node.pos)];
    for (const { pos, end } of around.flatMap((ranges) => ranges ?? [])) {
      if (pos > replaced.getStart()) byPosition.set(pos, text.slice(pos, end));
    }
    if (kept.some((each) => contains(each, node))) return;
    for (const child of node.getChildren()) if (!ts.isJSDoc(child)) visit(child);
  };
  visit(replaced);
  return [...byPosition.values()];
}
