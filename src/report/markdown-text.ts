// The user's text in Markdown, where it stays text: no markup, link, mention or HTML comes of it.
import { printable } from "./style.js";

/** GitHub makes a mention, a reference, a link or an emoji of these, with or without a backslash, except in code. */
const AUTOLINKED = /@|#\d|\bGH-\d|:\/\/|\bwww\.|:[\w+-]+:/i;
const MARKUP = /[\\`*_~[\]<>&|$#!]/g;

function fenceFor(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return "`".repeat(Math.max(least, longest + 1));
}

export function codeSpan(code: string): string {
  const fence = fenceFor(code, 1);
  const padding = /^[` ]|[` ]$/.test(code) ? " " : "";
  return fence + padding + printable(code) + padding + fence;
}

export function codeBlock(lines: readonly string[], language = ""): string[] {
  const fence = fenceFor(lines.join("\n"), 3);
  return [fence + language, ...lines, fence];
}

/** One line of a message. What it quotes in backticks is shown as code. */
export function inlineText(text: string): string {
  const pieces = text
    .trim()
    .split(/`([^`]+)`/)
    .flatMap((part, index) =>
      index % 2 === 1
        ? [{ text: part, isCode: true }]
        : part.split(/(\s+)/).map((word) => ({ text: word, isCode: AUTOLINKED.test(word) })),
    );
  // Two spans that touch would make one longer fence of their backticks.
  const runs: typeof pieces = [];
  for (const piece of pieces.filter((each) => each.text !== "")) {
    const last = runs.at(-1);
    if (last?.isCode === piece.isCode) last.text += piece.text;
    else runs.push(piece);
  }
  const line = runs.map((run) => (run.isCode ? codeSpan(run.text) : printable(run.text).replace(MARKUP, "\\$&")));
  // At the start of a line, these would begin a list or underline a heading.
  return line.join("").replace(/^[-+=]|(?<=^\d+)[.)]/, "\\$&");
}
