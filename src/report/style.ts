// How text looks on its way to a person: colour, width, and no control characters.
import picocolors from "picocolors";
import { printableLines } from "./printable.js";

export { printable, printableLines, withoutWorkflowCommand } from "./printable.js";

export interface Style {
  readonly colors: ReturnType<typeof picocolors.createColors>;
  /** Infinite where the output is no terminal, so that a line there is a whole entry. */
  readonly columns: number;
}

export function createStyle(colored: boolean, columns = Infinity): Style {
  return { colors: picocolors.createColors(colored), columns };
}

/** Indents a text and breaks its lines between words. */
export function paragraph(text: string, indent: string, { columns }: Style): string[] {
  return printableLines(text)
    .flatMap((line) => wrap(line, columns - indent.length))
    .map((line) => (line === "" ? line : indent + line));
}

export function narrowed(style: Style, by: number): Style {
  return { ...style, columns: style.columns - by };
}

/** A quoted string is one word, so that lines for the configuration are still JSON when they are broken. */
const WORD = /\s*(?:"[^"]*"|\S)+/g;

/** The rest of an indented line stays under its start. */
export function wrap(line: string, width: number): string[] {
  if (line.length <= width) return [line];
  const hanging = " ".repeat(Math.min(line.length - line.trimStart().length, Math.max(width, 0) / 2));
  const room = width - hanging.length;
  const lines: string[] = [];
  for (const word of (line.match(WORD) ?? []).flatMap((each) => piecesOf(each, room))) {
    const last = lines.at(-1);
    if (last === undefined) lines.push(word);
    else if (last.length + word.length <= width) lines[lines.length - 1] = last + word;
    else lines.push(hanging + word.trimStart());
  }
  return lines;
}

/** What fits on no line, such as a path or a chain of calls, is broken where its parts meet. */
function piecesOf(word: string, room: number): string[] {
  return word.trimStart().length <= room ? [word] : word.split(/(?<=\S)(?=\s)|(?<=[/(,])(?=\S)|(?<=[\w)])(?=\.\w+\()/);
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}

export function percent(share: number): string {
  return `${(share * 100).toFixed(1)}%`;
}
