// One finding, as lines for a person.
import { applyEdits } from "../edit/apply.js";
import { hunkLines } from "./diff-view.js";
import { narrowed, paragraph, percent, printable, type Style, wrap } from "./style.js";
import type { RankedFinding } from "./types.js";

const INDENT = "    ";

export function placeOf({ file, line }: { readonly file: string; readonly line?: number }): string {
  return printable(line === undefined ? file : `${file}:${line}`);
}

/** `file:line`, transform, impact and message, on one line where that fits. `state` is said after the impact. */
export function headline(finding: RankedFinding, style: Style, state?: string): string[] {
  const { bold, cyan, dim, red } = style.colors;
  const [place, transform, message] = [placeOf(finding), printable(finding.transform), printable(finding.message)];
  const share = finding.share === undefined ? undefined : percent(finding.share);
  const rating = [share, `${finding.impact} impact`, state].filter(Boolean).join(", ");
  const labels = `${cyan(transform)}  ${(finding.impact === "high" ? red : dim)(rating)}`;
  const fits = (...parts: string[]): boolean => `  ${parts.join("  ")}`.length <= style.columns;
  if (fits(place, transform, rating, message)) return [`  ${bold(place)}  ${labels}  ${message}`];
  const start = fits(place, transform, rating)
    ? [`  ${bold(place)}  ${labels}`]
    : [...paragraph(place, "  ", style).map(bold), ...paragraph(`${transform}  ${rating}`, INDENT, style).map(cyan)];
  return [...start, ...paragraph(message, INDENT, style)];
}

/** The evidence that the message does not hold already. */
export function furtherEvidence({ evidence = [] }: Pick<RankedFinding, "evidence">): readonly string[] {
  return evidence.slice(1);
}

/** Why the finding has its impact, and how its loop reaches its query. */
export function grounds(finding: Pick<RankedFinding, "evidence" | "chain">): string[] {
  const steps = (finding.chain ?? []).map((step) => `${step.name} (${placeOf(step)})`);
  return [...furtherEvidence(finding), ...(steps.length > 0 ? [`through ${steps.join(" → ")}`] : [])];
}

export function groundLines(finding: RankedFinding, style: Style): string[] {
  return grounds(finding).flatMap((clause) => paragraph(clause, INDENT, style).map(style.colors.dim));
}

export function caveat({ assumption, reason }: RankedFinding, style: Style): string[] {
  if (assumption) return paragraph(assumption, INDENT, style).map(style.colors.yellow);
  return reason ? paragraph(reason, INDENT, style) : [];
}

export function fixDiff(finding: RankedFinding, style: Style): string[] {
  const lines = (finding.fix ?? []).flatMap(({ file, before, edits }) => [
    ...(file === finding.file ? [] : wrap(printable(file), style.columns - INDENT.length).map(style.colors.bold)),
    ...hunkLines(before, applyEdits(before, edits), narrowed(style, INDENT.length)),
  ]);
  return lines.map((line) => INDENT + line);
}

/** All that there is to say of a finding, as plain text. */
export function details(finding: RankedFinding): string {
  const { message, assumption, reason, share } = finding;
  const lines = [message, ...grounds(finding), assumption && `Unsafe: ${assumption}`, reason];
  if (share !== undefined) lines.push(`${percent(share)} of the profile`);
  return lines.filter((line) => line).join("\n");
}
