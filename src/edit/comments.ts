// Where a statement begins and ends for a reader: which comments and semicolons belong to it.
import { neighbourOf } from "../analysis/syntax/patterns.js";
import { ts } from "../compiler/ts.js";
import { endsLine, lineStart, onOneLine, previousLineStart, startsLine } from "./lines.js";
import type { Span } from "./types.js";

const NEXT_LINE_DIRECTIVE =
  /@ts-(?:ignore|expect-error)|-disable-next-line|(?:prettier|biome|deno-lint)-ignore|(?:istanbul|[cv]8) ignore next/;
const FILE_OR_REGION_COMMENT =
  /@ts-(?:no)?check|lint-(?:dis|en)able(?!-)|<reference|@(?:jsx|flow|license|file|module)|copyright|SPDX-|#(?:end)?region|-ignore-file|^\/\*!/i;

/** `"use strict"` and its like, which must stay first. */
export function isDirective(statement: ts.Statement): boolean {
  return ts.isExpressionStatement(statement) && ts.isStringLiteral(statement.expression);
}

/** In `;[a, b] = pair`, the parser gives the semicolon to the statement above; a reader gives it to this one. */
function semicolonOfNextLine(node: ts.Node | undefined): ts.Node | undefined {
  if (!node) return undefined;
  const { text } = node.getSourceFile();
  const opensLine = text[node.end - 1] === ";" && startsLine(text, node.end - 1) && !endsLine(text, node.end);
  return opensLine ? node.getLastToken() : undefined;
}

/** A statement's code, with the semicolon that opens its line and without the one that opens the next. */
export function codeSpan(node: ts.Node): Span {
  return {
    start: semicolonOfNextLine(neighbourOf(node, -1))?.getStart() ?? node.getStart(),
    end: semicolonOfNextLine(node)?.pos ?? node.end,
  };
}

function leadingComments(node: ts.Node): readonly ts.CommentRange[] {
  const { pos } = semicolonOfNextLine(neighbourOf(node, -1)) ?? node;
  return ts.getLeadingCommentRanges(node.getSourceFile().text, pos) ?? [];
}

/** The start of the comments that describe a statement. A file's header and what is set apart do not. */
export function startWithComments(node: ts.Node): number {
  const { text } = node.getSourceFile();
  let { start } = codeSpan(node);
  for (const comment of leadingComments(node).toReversed()) {
    const words = text.slice(comment.pos, comment.end);
    const isSetApart = /\n\s*\n/.test(text.slice(comment.end, start));
    if (!NEXT_LINE_DIRECTIVE.test(words) && (isSetApart || FILE_OR_REGION_COMMENT.test(words))) break;
    start = comment.pos;
  }
  return start;
}

/** The start of the comments that act on the statement's first line, such as `// @ts-ignore`. */
export function startWithDirectives(node: ts.Node): number {
  const { text } = node.getSourceFile();
  const directive = leadingComments(node).find(({ pos, end }) => NEXT_LINE_DIRECTIVE.test(text.slice(pos, end)));
  return directive?.pos ?? codeSpan(node).start;
}

/** The end of the comments that close a statement's last line. */
export function endWithComments(node: ts.Node): number {
  const { text } = node.getSourceFile();
  const { end } = codeSpan(node);
  const last = ts.getTrailingCommentRanges(text, end)?.at(-1);
  return last && onOneLine(text, end, last.pos) && endsLine(text, last.end) ? last.end : end;
}

/** Whether a comment silences the compiler on one of the node's lines. Moved elsewhere, the code would not compile. */
export function hasLineDirective(node: ts.Node): boolean {
  const { text } = node.getSourceFile();
  const from = previousLineStart(text, node.getStart());
  return /@ts-(?:ignore|expect-error)/.test(text.slice(from, lineStart(text, node.end)));
}

/** The words of the comment just above a declaration, however a formatter has wrapped them. */
export function wordsAbove(node: ts.Node): string {
  const { pos = 0, end = 0 } = leadingComments(node).at(-1) ?? {};
  const { text } = node.getSourceFile();
  return text
    .slice(pos, end)
    .replace(/^\/[/*]+|\*\/$|^\s*\*/gm, " ")
    .replace(/\s+/g, " ")
    .trim();
}
