// The comments between the elements of a literal, for a change that writes the literal anew.
import { ts } from "../compiler/ts.js";
import { copySpan } from "./copy.js";

/**
 * Templates for the lines of the literal: each element that `spell` keeps, with its comma and its comments, and then
 * the comments before the closing bracket. An element that is left out takes its comments with it.
 */
export function commentedLines(
  literal: ts.ObjectLiteralExpression | ts.ArrayLiteralExpression,
  spell: (element: ts.Node) => string | undefined,
): { elements: string[]; closing: string[] } {
  const file = literal.getSourceFile();
  const list: ts.NodeArray<ts.Node> = ts.isObjectLiteralExpression(literal) ? literal.properties : literal.elements;
  const copied = (ranges: readonly ts.CommentRange[] = []): string[] =>
    ranges.map(({ pos, end }) => copySpan(file, { start: pos, end }));
  const above = (position: number): string[] => copied(ts.getLeadingCommentRanges(file.text, position));
  const after = (position: number): string[] => copied(ts.getTrailingCommentRanges(file.text, position));
  const elements = list.flatMap((element, i) => {
    const [text, next] = [spell(element), list[i + 1]?.pos ?? list.end];
    const beforeComma = next === element.end ? [] : [...after(element.end), ...above(element.end)];
    return text === undefined ? [] : [...above(element.pos), ...beforeComma, [`${text},`, ...after(next)].join(" ")];
  });
  return { elements: [...after(list.pos), ...elements], closing: above(list.end) };
}
