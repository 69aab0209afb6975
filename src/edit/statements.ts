// Inserts, replaces, moves and removes statements.
import { siblingsOf, spanOf } from "../analysis/syntax/nodes.js";
import { neighbourOf } from "../analysis/syntax/patterns.js";
import { ts } from "../compiler/ts.js";
import { needsCaseBlock, type NewBlock, writeBlock, writeCaseBlock } from "./braces.js";
import { codeSpan, endWithComments, isDirective, startWithComments, startWithDirectives } from "./comments.js";
import { copySpan, type Replacements } from "./copy.js";
import type { Draft } from "./draft.js";
import { endsLine, indentAt, previousLineStart, spanToDelete, startsLine } from "./lines.js";
import { openedBy } from "./parentheses.js";
import { FRAGMENT_PREFIX, parseStatements } from "./parse.js";
import { spanWithComments } from "./statement-comments.js";
import { continuesLine, plainText, protect, terminated } from "./template.js";
import { introducesNext } from "./topics.js";
import type { EncloseOptions, Span } from "./types.js";

type Anchor = ts.Statement | ts.ConciseBody;

function withLabels<T extends ts.Node>(node: T): T | ts.LabeledStatement {
  return ts.isLabeledStatement(node.parent) ? withLabels(node.parent) : node;
}

/** Whether a following line that starts with `(` or `[` would become part of this statement. */
function isOpenEnded(statement: ts.Statement | undefined): boolean {
  if (!statement || statement.getSourceFile().text[codeSpan(statement).end - 1] === ";") return false;
  const closed = statement.getLastToken()?.parent;
  const isBlock = closed && (ts.isBlock(closed) || ts.isCaseBlock(closed) || ts.isClassDeclaration(closed));
  return !isBlock || ts.isExpression(closed.parent);
}

function continuesLineAbove(statement: ts.Node | undefined): boolean {
  return statement !== undefined && continuesLine(statement.getSourceFile().text.slice(codeSpan(statement).start));
}

/** Starts a template with a semicolon if it would otherwise join the statement above. */
function separatedFrom(above: ts.Statement | undefined, template: string): string {
  return continuesLine(template) && isOpenEnded(above) ? protect(";") + template : template;
}

/** Keeps an expression apart from what stands before its place: the statement above, or the keyword in `return(a)`. */
export function separatedAt(place: ts.Expression, start: number, template: string): string {
  const before = place.getSourceFile().text.charAt(start - 1);
  if (/^[\w$]{2}/.test(before + template) && before !== "") return ` ${template}`;
  const opened = openedBy(place);
  return opened && before !== ";" ? separatedFrom(neighbourOf(opened, -1), template) : template;
}

/** Without a blank line between them, a new statement would run into the comment, and seem a part of what it describes. */
function opensCommentedParagraph(statement: Anchor): boolean {
  const { text } = statement.getSourceFile();
  const start = startWithComments(statement);
  if (ts.isSourceFile(statement.parent) || start === startWithDirectives(statement)) return false;
  return !neighbourOf(statement, -1) || text.slice(previousLineStart(text, start), start).trim() === "";
}

export class StatementEditor {
  private readonly blocks = new Map<ts.Node, NewBlock>();
  /** Where a comment opens a paragraph that new lines now stand above. */
  private readonly paragraphs = new Set<number>();
  private readonly caseBlocks = new Set<ts.CaseOrDefaultClause>();

  constructor(private readonly draft: Draft) {}

  insertBefore(target: Anchor, wanted: string): void {
    const anchor = withLabels(target);
    if (ts.isBlock(anchor) && ts.isFunctionLike(anchor.parent)) return this.insertAtStart(anchor, wanted);
    if (!siblingsOf(anchor)) return void this.blockAround(anchor).before.push(wanted);

    const { draft } = this;
    const template = separatedFrom(neighbourOf(anchor, -1), wanted);
    const start = startWithComments(anchor);
    this.noteDeclarations(anchor, template);
    if (startsLine(draft.text, start)) {
      draft.insertLines(start, continuesLineAbove(anchor) ? terminated(template) : template);
      if (opensCommentedParagraph(anchor)) this.paragraphs.add(start);
    } else {
      draft.insert(start, `${terminated(template)}${plainText(template).includes("//") ? "\n" : " "}`);
    }
  }

  insertAfter(target: ts.Statement, wanted: string): void {
    const anchor = withLabels(target);
    if (!siblingsOf(anchor)) return void this.blockAround(anchor).after.push(wanted);

    const { text } = this.draft;
    const end = endWithComments(anchor);
    const separated = separatedFrom(anchor, wanted);
    const isInline = !endsLine(text, end);
    const template = isInline || continuesLineAbove(neighbourOf(anchor, 1)) ? terminated(separated) : separated;
    const gap = isInline && !isOpenEnded(anchor) ? " " : "\n";
    this.noteDeclarations(anchor, template);
    this.draft.insert(end, gap + template, indentAt(text, anchor.getStart()));
  }

  replace(statement: ts.Statement, template: string, span: Span = codeSpan(statement)): void {
    const parsed = parseStatements(this.draft.file, plainText(template));
    const last = parsed.at(-1);
    if (ts.isLabeledStatement(statement.parent) && parsed.length > 1 && last && ts.isIterationStatement(last, false)) {
      // The label has to stay on the loop, for `continue`.
      this.insertBefore(statement, template.slice(0, last.pos - FRAGMENT_PREFIX.length));
      return this.replace(statement, template.slice(last.getStart() - FRAGMENT_PREFIX.length), span);
    }
    if (siblingsOf(statement)) this.noteDeclarations(statement, template);
    else if (!standsAlone(parsed, statement)) this.blockAround(statement);

    const isClosed =
      !endsLine(this.draft.text, endWithComments(statement)) || continuesLineAbove(neighbourOf(statement, 1));
    this.draft.write(span, separatedFrom(neighbourOf(statement, -1), isClosed ? terminated(template) : template));
  }

  enclose(target: ts.Statement | ts.Expression, header: string, { last, replacements }: EncloseOptions = {}): void {
    const { file } = this.draft;
    if (ts.isExpression(target)) {
      this.blockAround(target).isStatement = true;
      return this.draft.write(spanOf(target), `${header} {\n\t${copySpan(file, spanOf(target), replacements)};\n}`);
    }
    const span = { start: startWithDirectives(target), end: endWithComments(last ?? target) };
    this.replace(target, `${header} {\n\t${copySpan(file, span, replacements)}\n}`, span);
  }

  remove(statement: ts.Statement, withComments = false): void {
    if (withComments) return this.delete(statement, spanWithComments(statement));
    this.delete(statement, { start: startWithDirectives(statement), end: codeSpan(statement).end });
  }

  move(statement: ts.Statement, anchor: Anchor, replacements?: Replacements): void {
    const { file, text } = this.draft;
    const start = introducesNext(statement) ? startWithDirectives(statement) : startWithComments(statement);
    const span = { start, end: endWithComments(statement) };
    const lacksSemicolon = isOpenEnded(statement) && span.end === statement.end && text[span.end - 1] !== ";";
    this.insertBefore(anchor, copySpan(file, span, replacements) + (lacksSemicolon ? ";" : ""));
    this.delete(statement, span);
  }

  /** Writes the braces, innermost first, once everything that goes between them is known. */
  finish(): void {
    for (const start of this.paragraphs) this.draft.insertLines(start, "");
    const blocks = [...this.blocks.values()].sort((a, b) => b.body.pos - a.body.pos);
    for (const block of blocks) writeBlock(this.draft, block);
    for (const clause of this.caseBlocks) writeCaseBlock(this.draft, clause);
  }

  private delete(statement: ts.Statement, span: Span): void {
    if (!siblingsOf(statement)) return this.draft.write(span, "{}");
    const below = neighbourOf(statement, 1);
    if (below && continuesLineAbove(below) && isOpenEnded(neighbourOf(statement, -1))) {
      this.draft.insert(below.getStart(), protect(";"));
    }
    this.draft.delete(spanToDelete(this.draft.text, span));
  }

  private insertAtStart(body: ts.Block, template: string): void {
    const first = body.statements.find((statement) => !isDirective(statement));
    if (first) this.insertBefore(first, template);
    else this.draft.insert(body.end - 1, ` ${template} `);
  }

  private blockAround(body: ts.Statement | ts.Expression): NewBlock {
    const block = this.blocks.get(body) ?? { body, before: [], after: [] };
    this.blocks.set(body, block);
    return block;
  }

  private noteDeclarations({ parent }: ts.Node, template: string): void {
    if (ts.isCaseOrDefaultClause(parent) && needsCaseBlock(parent, plainText(template))) this.caseBlocks.add(parent);
  }
}

/** Whether new statements can be the body of an `if` or a loop without braces. A new `if` could capture an `else`. */
function standsAlone([only, ...rest]: readonly ts.Statement[], place: ts.Statement): boolean {
  if (!only || rest.length > 0 || ts.isVariableStatement(only) || ts.isDeclarationStatement(only)) return false;
  if (ts.isBlock(only) || ts.isLabeledStatement(place.parent)) return true;
  const isElse = ts.isIfStatement(place.parent) && place.parent.elseStatement === place;
  if (ts.isIfStatement(only)) return isElse && ts.isIfStatement(place);
  return !ts.isIterationStatement(only, false) || !ts.isIfStatement(place.parent);
}
