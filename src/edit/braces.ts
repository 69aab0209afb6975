// Makes room for statements where only one statement, or one expression, can stand.
import { ts } from "../compiler/ts.js";
import { codeSpan, endWithComments, startWithComments } from "./comments.js";
import type { Draft } from "./draft.js";
import { indentAt, onOneLine, skipSpaces, startsLine } from "./lines.js";
import { hanging } from "./snippets.js";
import { styleOf } from "./style.js";
import { continuesLine, terminated } from "./template.js";
import type { Span } from "./types.js";

/** The body of an `if`, a loop or an arrow function, and the statements that join it in a new block. */
export interface NewBlock {
  readonly body: ts.Statement | ts.Expression;
  readonly before: string[];
  readonly after: string[];
  /** An arrow function's body has been replaced by statements, so that nothing is returned. */
  isStatement?: boolean;
}

/** The indentation of the line on which the closing brace's owner starts. */
function outerIndent(body: ts.Node, text: string): string {
  const { parent } = body;
  const isElse = ts.isIfStatement(parent) && parent.elseStatement === body;
  return indentAt(text, isElse || ts.isArrowFunction(parent) ? body.pos : parent.getStart());
}

/** What the closing brace takes the place of: the break before `else`, or before the `)` that ends a call. */
function closingSpan(body: ts.Node, outer: string, text: string): { span: Span; suffix: string } {
  const end = ts.isStatement(body) ? endWithComments(body) : body.end;
  const follower = ts.isStatement(body) ? /\s+(?=else\b)/y : /,?[ \t]*[\r\n]\s*(?=\))/y;
  follower.lastIndex = end;
  const isJoined = follower.test(text) && indentAt(text, follower.lastIndex) === outer;
  const suffix = isJoined && ts.isStatement(body) ? " " : "";
  return { span: { start: end, end: isJoined ? follower.lastIndex : end }, suffix };
}

/** `=> ({ id })` needs its parentheses; `return { id }` does not. */
function dropParentheses(draft: Draft, body: ts.Node): void {
  if (!ts.isParenthesizedExpression(body) || !/^\(\{[^]*\}\)$/.test(body.getText())) return;
  if (ts.getJSDocTypeTag(body) || draft.replacesStartOf(body)) return;
  draft.write({ start: body.getStart(), end: body.getStart() + 1 }, "");
  draft.write({ start: body.end - 1, end: body.end }, "");
}

export function writeBlock(draft: Draft, { body, before, after, isStatement }: NewBlock): void {
  const { text } = draft;
  const returns = ts.isExpression(body) && !isStatement;
  const start = body.getStart();
  const outer = outerIndent(body, text);
  const inner = outer + styleOf(draft.file).indent;
  const closing = closingSpan(body, outer, text);
  const keepsSemicolon = !returns && continuesLine(body.getText());
  const lines = before.map((template) => `${keepsSemicolon ? terminated(template) : template}\n`).join("");
  const keyword = returns ? "return " : "";

  if (returns) dropParentheses(draft, body);
  draft.prepend(() => {
    if (onOneLine(text, body.pos, start)) {
      draft.write({ start: body.pos, end: skipSpaces(text, body.pos) }, ` {\n${lines}${keyword}`, inner);
      draft.shift({ start, end: closing.span.start, from: indentAt(text, start), to: inner });
      return;
    }
    draft.insert(body.pos, " {");
    if (lines) draft.insert(startWithComments(body), lines, indentAt(text, start));
    if (keyword) draft.insert(start, keyword);
  });
  const ending = `${returns ? ";" : ""}${after.map((template) => `\n\t${hanging(template)}`).join("")}`;
  draft.write(closing.span, `${ending}\n}${closing.suffix}`, outer);
  draft.claim({ start: body.pos, end: closing.span.end });
}

/** A `const` directly in a `case` is visible in the other cases, which linters rightly refuse. */
export function needsCaseBlock(clause: ts.CaseOrDefaultClause, template: string): boolean {
  const declares = (statement: ts.Statement): boolean =>
    ts.isVariableStatement(statement) || ts.isDeclarationStatement(statement);
  const [first] = clause.statements;
  if (!first || !/^(?:const|let) /m.test(template) || clause.statements.some(declares)) return false;
  return startsLine(clause.getSourceFile().text, codeSpan(first).start);
}

export function writeCaseBlock(draft: Draft, clause: ts.CaseOrDefaultClause): void {
  const span = { start: clause.statements.pos, end: endWithComments(clause.statements.at(-1) ?? clause) };
  draft.prepend(() => draft.insert(span.start, " {"));
  draft.insert(span.end, "\n}", indentAt(draft.text, clause.getStart()));
  draft.claim(span);
}
