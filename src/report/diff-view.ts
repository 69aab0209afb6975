// Diffs for reading. The one that git applies is in patch.ts.
import { structuredPatch } from "diff";
import { printable, type Style, wrap } from "./style.js";

export const CONTEXT_LINES = 3;

export function hunkLines(before: string, after: string, style: Style): string[] {
  const { hunks } = structuredPatch("", "", before, after, "", "", { context: CONTEXT_LINES });
  return hunks.flatMap((hunk) => [
    style.colors.cyan(`@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`),
    ...hunk.lines.flatMap((line) => diffLine(line, style)),
  ]);
}

export function fileDiffLines(file: string, before: string, after: string, style: Style): string[] {
  const headers = [`--- a/${file}`, `+++ b/${file}`].flatMap((header) => wrap(printable(header), style.columns));
  return [...headers.map(style.colors.bold), ...hunkLines(before, after, style)];
}

const CONTINUED = " ↪ ";

/** On a terminal, a long line goes on below, behind an arrow. */
export function diffLine(line: string, { colors, columns }: Style): string[] {
  const text = printable(line.replace(/\r$/, ""));
  const spaced = text.replaceAll("\t", "    ");
  const [first = "", ...rest] = spaced.length <= columns ? [] : wrap(spaced, columns - CONTINUED.length);
  const whole = Number.isFinite(columns) ? spaced : text;
  const lines = rest.length > 0 ? [first, ...rest.map((part) => CONTINUED + part.trimStart())] : [whole];
  if (line.startsWith("+")) return lines.map(colors.green);
  return line.startsWith("-") ? lines.map(colors.red) : lines;
}
