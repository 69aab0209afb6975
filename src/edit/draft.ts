// The edits of one change in one file, kept open until it is known which code the change indents.
import type { ts } from "../compiler/ts.js";
import { editsOverlap } from "./apply.js";
import { qualifyGlobals } from "./globals.js";
import { indentAt, lineBreakAt, lineEnd, lineStart, nextLineStart } from "./lines.js";
import { styleOf } from "./style.js";
import { BREAK, dedent, finalText, isInsideString, reindent, restyle } from "./template.js";
import type { FileEdits, Span, TextEdit } from "./types.js";

interface DraftEdit extends TextEdit {
  /** Starts at the start of a line, and ends at the start of another. */
  readonly wholeLines?: boolean;
}

/** Lines that move from one indentation to another. */
interface Shift extends Span {
  readonly from: string;
  readonly to: string;
}

/** A deletion of whole lines ends where a line starts, and leaves that line its indentation. */
function swallowsIndent(edit: TextEdit, indent: Span): boolean {
  if (edit.text === "") return edit.start <= indent.start && indent.start < edit.end;
  return edit.start < indent.start && indent.start <= edit.end;
}

export class Draft {
  readonly text: string;
  private readonly edits: DraftEdit[] = [];
  private readonly shifts: Shift[] = [];
  private readonly claims: Span[] = [];

  constructor(readonly file: ts.SourceFile) {
    this.text = file.text;
  }

  /** Replaces a span with a template whose later lines stand at `indent`. */
  write({ start, end }: Span, template: string, indent = indentAt(this.text, start)): void {
    this.edits.push({ start, end, text: this.restyled(template, indent, start) });
  }

  insert(position: number, template: string, indent?: string): void {
    this.write({ start: position, end: position }, template, indent);
  }

  insertShared(position: number, template: string, indent = ""): void {
    this.edits.push({ start: position, end: position, text: this.restyled(template, indent, position), shared: true });
  }

  /** Inserts lines above the line of `position`, as deep as it is. */
  insertLines(position: number, template: string): void {
    const start = lineStart(this.text, position);
    const text = this.restyled(`\n${template}`, indentAt(this.text, position), position);
    this.edits.push({ start, end: start, text, wholeLines: true });
  }

  delete(span: Span): void {
    // Two removed statements may both take the blank line between them.
    const earlier = this.edits.filter((edit) => edit.text === "" && editsOverlap(edit, { ...span, text: "" }));
    const start = Math.min(span.start, ...earlier.map((edit) => edit.start));
    const end = Math.max(span.end, ...earlier.map((edit) => edit.end));
    for (const edit of earlier) this.edits.splice(this.edits.indexOf(edit), 1);
    this.edits.push({ start, end, text: "" });
  }

  shift(shift: Shift): void {
    this.shifts.push(shift);
  }

  claim(span: Span): void {
    this.claims.push(span);
  }

  /** Puts the edits that `add` makes before the earlier ones at the same offset. */
  prepend(add: () => void): void {
    const count = this.edits.length;
    add();
    this.edits.unshift(...this.edits.splice(count));
  }

  /** Whether an edit so far replaces the node's first character. */
  replacesStartOf(node: ts.Node): boolean {
    const start = node.getStart();
    return this.edits.some((edit) => edit.start <= start && start < edit.end);
  }

  finish(): FileEdits {
    const overlapping = this.edits.find((a, i) => this.edits.some((b, j) => j > i && editsOverlap(a, b)));
    if (overlapping) throw new Error(`A change edits offset ${overlapping.start} of ${this.file.fileName} twice`);
    const finished = (wholeLines: boolean): TextEdit[] =>
      this.edits.filter((edit) => Boolean(edit.wholeLines) === wholeLines).map((edit) => this.finishEdit(edit));
    return { edits: [...finished(true), ...this.indentationEdits(), ...finished(false)], claims: this.claims };
  }

  private restyled(template: string, indent: string, position: number): string {
    return restyle(qualifyGlobals(this.file, position, template), indent, styleOf(this.file));
  }

  private shifted(indent: string, span: Span): string {
    return this.shifts
      .filter((shift) => shift.start <= span.start && span.end <= shift.end && span.start < shift.end)
      .sort((a, b) => b.start - a.start)
      .reduce((current, { from, to }) => (current.length < from.length ? current : to + dedent(current, from)), indent);
  }

  private finishEdit({ wholeLines, ...edit }: DraftEdit): TextEdit {
    const code = edit.shared ? edit.text : reindent(edit.text, (indent) => this.shifted(indent, edit));
    const lineBreak = lineBreakAt(this.text, edit.start);
    const text = wholeLines ? finalText(code + BREAK, lineBreak).slice(lineBreak.length) : finalText(code, lineBreak);
    return { ...edit, text };
  }

  private indentationEdits(): TextEdit[] {
    const starts = new Set<number>();
    for (const { start, end } of this.shifts) {
      for (let line = nextLineStart(this.text, start); line < end; line = nextLineStart(this.text, line)) {
        starts.add(line);
      }
    }
    return [...starts].flatMap((start) => {
      const indent = indentAt(this.text, start);
      const end = start + indent.length;
      const isBlank = end === lineEnd(this.text, start);
      const isReplaced = this.edits.some((edit) => swallowsIndent(edit, { start, end }));
      if (isBlank || isReplaced || isInsideString(this.file, start)) return [];
      const text = this.shifted(indent, { start, end: start });
      return text === indent ? [] : [{ start, end, text }];
    });
  }
}
