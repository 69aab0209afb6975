// Diffs for reading. The one that git applies is in patch.ts.
import { structuredPatch } from "diff";
import { printable, type Style } from "./style.js";

export const CONTEXT_LINES = 3;

export function hunkLines(before: string, after: string, style: Style): string[] {
  const { hunks } = structuredPatch("", "", before, after, "", "", { context: CONTEXT_LINES });
  return hunks.flatMap((hunk) => [
    style.colors.cyan(`@@ -${hunk.oldStart},${hunk.oldLines} +${hunk.newStart},${hunk.newLines} @@`),
    ...hunk.lines.map((line) => diffLine(line, style)),
  ]);
}

export function fileDiffLines(file: string, before: string, after: string, style: Style): string[] {
  const headers = [`--- a/${file}`, `+++ b/${file}`].map((header) => style.colors.bold(printable(header)));
  return [...headers, ...hunkLines(before, after, style)];
}

export function diffLine(line: string, { colors }: Style): string {
  const text = printable(line.replace(/\r$/, ""));
  if (line.startsWith("+")) return colors.green(text);
  return line.startsWith("-") ? colors.red(text) : text;
}
