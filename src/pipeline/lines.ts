// Lines as git and editors count them. The compiler also ends a line at U+2028, and they do not.
import { countWhile } from "../collections.js";
import type { Span } from "../edit/types.js";
import type { LineRange } from "./types.js";

export class LineIndex {
  private readonly starts = [0];

  constructor(text: string) {
    const lineEnd = text.includes("\n") ? "\n" : "\r";
    for (let at = text.indexOf(lineEnd); at >= 0; at = text.indexOf(lineEnd, at + 1)) this.starts.push(at + 1);
  }

  /** 1-based. */
  position(offset: number): { line: number; column: number } {
    const line = countWhile(this.starts, (start) => start <= offset);
    return { line, column: offset - (this.starts[line - 1] as number) + 1 };
  }

  touches(span: Span, ranges: readonly LineRange[]): boolean {
    const first = this.position(span.start).line;
    const last = this.position(Math.max(span.start, span.end - 1)).line;
    return ranges.some(({ start, end }) => start <= last && first <= end);
  }
}
