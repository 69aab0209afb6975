// How text looks on its way to a person: colour, width, and no control characters.
import picocolors from "picocolors";

export interface Style {
  readonly colors: ReturnType<typeof picocolors.createColors>;
  /** Infinite where the output is no terminal, so that a line there is a whole entry. */
  readonly columns: number;
}

export function createStyle(colored: boolean, columns = Infinity): Style {
  return { colors: picocolors.createColors(colored), columns };
}

// Direction overrides count too: they can make a diff read as other code than it is.
const CONTROL = /(?!\t)[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** One line of the user's text, with anything that a terminal would obey spelt out as an escape. */
export function printable(text: string): string {
  return text.replace(CONTROL, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function printableLines(text: string): string[] {
  return text.split(/\r?\n/).map(printable);
}

/** Indents a text and breaks its sentences at spaces. Lines of code in it stay whole, to be copied. */
export function paragraph(text: string, indent: string, { columns }: Style): string[] {
  return printableLines(text)
    .flatMap((line, index) => (index === 0 || isProse(line) ? wrap(line, columns - indent.length) : [line]))
    .map((line) => (line === "" ? line : indent + line));
}

function isProse(line: string): boolean {
  return /^\S.*[\w`)][.:]$/.test(line);
}

function wrap(line: string, width: number): string[] {
  if (line.length <= width) return [line];
  const lastSpace = line.lastIndexOf(" ", width);
  const cut = lastSpace > 0 ? lastSpace : line.indexOf(" ", 1);
  return cut === -1 ? [line] : [line.slice(0, cut), ...wrap(line.slice(cut + 1), width)];
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}

export function percent(share: number): string {
  return `${(share * 100).toFixed(1)}%`;
}
