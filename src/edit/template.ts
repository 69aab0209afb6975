// Templates mix new code, which takes the file's style, with the user's code, which must keep its own. In the user's
// code, the characters that restyling looks for are swapped for lone surrogates, which no decoded text holds.
import { spanOf, walk } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { weaklyMemoised } from "../memo.js";
import { hideOwnNames } from "./globals.js";
import type { Style } from "./style.js";
import type { Span } from "./types.js";

/** A line break whose next line is indented along with the code around it. */
export const BREAK = "\udc00";
const SEMICOLON = "\udc01";
const TAB = "\udc02";
/** A line break inside a string, where indentation would change the value. */
const FIXED_BREAK = "\udc03";
const OPEN = "\udc04";
const CLOSE = "\udc05";

/** Plus a letter's code, it stands for that letter. */
const LETTERS = 0xdc00;

const marks = /[\udc00-\udc05\udc41-\udc7a]/gu;
const breakAndIndent = /\udc00([ \t\udc02]*)/gu;
const characterOf: Readonly<Record<string, string>> = {
  [BREAK]: "\n",
  [SEMICOLON]: ";",
  [TAB]: "\t",
  [FIXED_BREAK]: "\n",
  [OPEN]: "(",
  [CLOSE]: ")",
};

/** What would continue the line above, were there no semicolon between them. */
export function continuesLine(code: string): boolean {
  return /^(?:[([`<*\udc04]|\+(?!\+)|-(?!-)|\/(?![/*]))/u.test(code);
}

/** Parentheses that are left out where the code is a whole condition or a whole template. */
export function inSpareParentheses(template: string): string {
  return OPEN + template + CLOSE;
}

export function withoutSpareParentheses(template: string): string {
  return template.replace(/(?<=^|\()\udc04([^\udc04\udc05]*)\udc05(?=$|\))/gu, "$1");
}

/** The template as code that can be parsed, offset for offset. */
export function plainText(template: string): string {
  return template.replace(marks, (mark) => characterOf[mark] ?? String.fromCharCode(mark.charCodeAt(0) - LETTERS));
}

const multilineLiterals = weaklyMemoised((file: ts.SourceFile): Span[] => {
  const found: Span[] = [];
  walk(file, (node) => {
    const isLiteral = ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node);
    if (isLiteral && /[\r\n]/.test(node.getText(file))) found.push(spanOf(node));
  });
  return found;
});

export function isInsideString(file: ts.SourceFile, position: number): boolean {
  return multilineLiterals(file).some(({ start, end }) => start < position && position < end);
}

/** What is left of an indentation once `outer` is taken off it. */
export function dedent(indent: string, outer: string): string {
  return indent.slice(outer.length);
}

export function protect(text: string): string {
  return text.replaceAll(";", SEMICOLON).replaceAll("\t", TAB);
}

/** A stretch of the file for use in a template, its later lines indented relative to `indent`. */
export function protectSpan(file: ts.SourceFile, { start, end }: Span, indent: string): string {
  const hide = (name: string): string => String.fromCharCode(LETTERS + name.charCodeAt(0)) + name.slice(1);
  return protect(hideOwnNames(file, file.text.slice(start, end), hide)).replace(
    /(?:\r\n?|\n)([ \udc02]*)/gu,
    (whole: string, own: string, offset: number) =>
      isInsideString(file, start + offset) ? whole.replace("\n", FIXED_BREAK) : BREAK + dedent(own, indent),
  );
}

/** Makes a template one piece whose later lines stand at `indent`, plus their own depth. */
export function nest(template: string, indent: string): string {
  const lineBreak = BREAK + protect(indent);
  const nestLine = (line: string): string => line.replace(/\udc00/gu, lineBreak + (/^\t*/.exec(line)?.[0] ?? ""));
  return template.split("\n").map(nestLine).join(lineBreak);
}

/** Keeps a template's last semicolon, whatever the file's style. */
export function terminated(template: string): string {
  return template.replace(/;$/, SEMICOLON);
}

function dropSemicolons(code: string): string {
  return code.replace(/;(\udc00[\udc00 \t\udc02]*|$|(?= \}))/gu, (whole: string, gap: string, offset: number) =>
    continuesLine(code.slice(offset + whole.length)) ? gap + SEMICOLON : gap,
  );
}

/** Gives a template the file's indentation and semicolons. Its line breaks stay open to re-indenting. */
export function restyle(template: string, indent: string, style: Style): string {
  const nested = nest(withoutSpareParentheses(template), indent);
  return protect((style.semicolons ? nested : dropSemicolons(nested)).replaceAll("\t", style.indent));
}

export function reindent(code: string, change: (indent: string) => string): string {
  return code.replace(breakAndIndent, (_, indent: string) => BREAK + change(plainText(indent)));
}

/** The text that goes into the file. */
export function finalText(code: string, lineBreak: string): string {
  const withoutTrailingSpaces = code.replace(/(?<=\udc00)[ \t\udc02]+(?=\udc00)/gu, "");
  return plainText(withoutTrailingSpaces.replace(/\udc00/gu, lineBreak));
}
