// What a review shows.
import { stripVTControlCharacters } from "node:util";
import type { Question } from "../../pipeline/types.js";
import { hunkLines } from "../../report/diff-view.js";
import { grounds, placeOf } from "../../report/finding-view.js";
import { paragraph, percent, printable, type Style, wrap } from "../../report/style.js";

export const keys = {
  y: "apply this change",
  n: "leave it",
  a: "apply it and the remaining safe ones (with --unsafe, the unsafe ones too)",
  d: "leave it and the rest of this transform",
  i: "leave it, and add an ignore comment so that it is not found again",
  e: "edit the result in $EDITOR, then apply it",
  u: "undo the last answer",
  q: "keep what was accepted, and stop (Ctrl-C keeps nothing)",
  "?": "print this help",
} as const;

export type Key = keyof typeof keys;

const MAX_RULE_WIDTH = 80;
/** A diff of more lines pushes its heading off a small terminal, so the heading comes again below it. */
const TALL_DIFF = 16;

export function questionLines(
  { finding, preview, index, total }: Question,
  share: number | undefined,
  style: Style,
): string[] {
  const { bold, cyan, dim, green, yellow } = style.colors;
  const safety = (finding.safety === "safe" ? green : yellow)(finding.safety);
  const diffs = preview.flatMap(({ file, before, after }) => [
    ...(preview.length > 1 ? wrap(printable(file), style.columns).map(bold) : []),
    ...hunkLines(before, after, style),
  ]);
  const heading = (suffix = ""): string[] => {
    const labels = `${cyan(printable(finding.transform))}  ${safety}, ${finding.impact} impact${dim(suffix)}`;
    const line = `${bold(placeOf(finding))}  ${labels}`;
    if (stripVTControlCharacters(line).length <= style.columns) return [line];
    return [...paragraph(placeOf(finding), "", style).map(bold), labels];
  };
  const scrolls = diffs.length > TALL_DIFF && Number.isFinite(style.columns);
  return [
    "",
    dim(`── ${index} of ${total} `.padEnd(Math.min(style.columns, MAX_RULE_WIDTH), "─")),
    ...heading(),
    ...(share === undefined ? [] : [`${percent(share)} of the profile`]),
    ...[finding.message, ...grounds(finding)].flatMap((clause) => paragraph(clause, "", style)),
    ...paragraph(`Why: ${finding.summary}`, "", style).map(dim),
    "",
    ...diffs,
    "",
    ...(scrolls ? heading(`  (${index} of ${total})`) : []),
    ...assumptionLines(finding.assumption, style),
  ];
}

/** Beside the prompt, where a long diff cannot push it off the screen. */
function assumptionLines(assumption: string | undefined, style: Style): string[] {
  if (!assumption) return [];
  const { bold, yellow } = style.colors;
  return paragraph(`UNSAFE: ${assumption}`, "", style).map((line) => bold(yellow(line)));
}

export function prompt(canUndo: boolean, { colors }: Style): string {
  const offered = Object.keys(keys).filter((key) => canUndo || key !== "u");
  return `${colors.bold(colors.blue(`Apply this change [${offered.join(",")}]?`))} `;
}

export function helpLines({ colors }: Style): string[] {
  return Object.entries(keys).map(([key, meaning]) => `${colors.bold(key)} ${meaning}`);
}
