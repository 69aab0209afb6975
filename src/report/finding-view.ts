// One finding, as lines for a person.
import { applyEdits } from "../edit/apply.js";
import { hunkLines } from "./diff-view.js";
import { paragraph, percent, printable, type Style } from "./style.js";
import type { RankedFinding } from "./types.js";

const INDENT = "    ";

export function placeOf({ file, line }: { readonly file: string; readonly line?: number }): string {
  return printable(line === undefined ? file : `${file}:${line}`);
}

/** `file:line`, transform and message, on one line where that fits. */
export function headline(finding: RankedFinding, style: Style): string[] {
  const { bold, cyan } = style.colors;
  const [place, transform, message] = [placeOf(finding), printable(finding.transform), printable(finding.message)];
  const share = finding.share === undefined ? "" : `  ${percent(finding.share)}`;
  const start = `  ${bold(place)}  ${cyan(transform)}${share}`;
  const fits = `  ${place}  ${transform}${share}  ${message}`.length <= style.columns;
  return fits ? [`${start}  ${message}`] : [start, ...paragraph(message, INDENT, style)];
}

export function caveat({ assumption, reason }: RankedFinding, style: Style): string[] {
  if (assumption) return paragraph(assumption, INDENT, style).map(style.colors.yellow);
  return reason ? paragraph(reason, INDENT, style) : [];
}

export function fixDiff(finding: RankedFinding, style: Style): string[] {
  const lines = (finding.fix ?? []).flatMap(({ file, before, edits }) => [
    ...(file === finding.file ? [] : [style.colors.bold(printable(file))]),
    ...hunkLines(before, applyEdits(before, edits), style),
  ]);
  return lines.map((line) => INDENT + line);
}

/** All that there is to say of a finding, as plain text. */
export function details({ message, assumption, reason, share }: RankedFinding): string {
  const lines = [message, assumption && `Unsafe: ${assumption}`, reason];
  if (share !== undefined) lines.push(`${percent(share)} of the profile`);
  return lines.filter((line) => line).join("\n");
}
