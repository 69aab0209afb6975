// Lines as git and editors count them. The compiler also ends a line at U+2028, and they do not.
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

/** How many items pass the test, in a list where all that do come first. */
export function countWhile<T>(sorted: readonly T[], test: (item: T) => boolean): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(sorted[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}
