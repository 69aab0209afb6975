// Offsets and lines in a file's text.
import type { Span } from "./types.js";

export function lineStart(text: string, position: number): number {
  while (position > 0 && !isLineBreak(text[position - 1])) position--;
  return position;
}

/** The offset of the line's break, or the end of the text. */
export function lineEnd(text: string, position: number): number {
  while (position < text.length && !isLineBreak(text[position])) position++;
  return position;
}

export function nextLineStart(text: string, position: number): number {
  const end = lineEnd(text, position);
  return Math.min(text.length, end + (text.startsWith("\r\n", end) ? 2 : 1));
}

export function previousLineStart(text: string, position: number): number {
  const start = lineStart(text, position);
  return lineStart(text, Math.max(0, start - (text.endsWith("\r\n", start) ? 2 : 1)));
}

function isLineBreak(character: string | undefined): boolean {
  return character === "\n" || character === "\r";
}

export function skipSpaces(text: string, position: number): number {
  while (text[position] === " " || text[position] === "\t") position++;
  return position;
}

export function indentAt(text: string, position: number): string {
  const start = lineStart(text, position);
  return text.slice(start, skipSpaces(text, start));
}

export function startsLine(text: string, position: number): boolean {
  return skipSpaces(text, lineStart(text, position)) >= position;
}

export function endsLine(text: string, position: number): boolean {
  return skipSpaces(text, position) === lineEnd(text, position);
}

export function onOneLine(text: string, start: number, end: number): boolean {
  return lineEnd(text, start) >= end;
}

/** The line break in use at a place, since a file may mix them. */
export function lineBreakAt(text: string, position: number): string {
  const from = lineEnd(text, position) < text.length ? position : previousLineStart(text, position);
  return text.slice(lineEnd(text, from), nextLineStart(text, from)) || "\n";
}

/** What to delete so that `span` is gone, and leaves no empty line or doubled blank line behind. */
export function spanToDelete(text: string, span: Span): Span {
  if (!endsLine(text, span.end)) return { start: span.start, end: skipSpaces(text, span.end) };
  if (!startsLine(text, span.start)) return { start: text.slice(0, span.start).trimEnd().length, end: span.end };

  const [start, end] = [lineStart(text, span.start), nextLineStart(text, span.end)];
  const above = previousLineStart(text, start);
  const lineAbove = text.slice(above, start).trim();
  const lineBelow = text.slice(end, lineEnd(text, end)).trim();
  if (lineAbove === "" && (lineBelow.startsWith("}") || end === text.length)) return { start: above, end };
  if (lineBelow === "" && /^$|\{$/.test(lineAbove)) return { start, end: nextLineStart(text, end) };
  return { start, end };
}
