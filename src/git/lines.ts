// Compares and merges texts line by line. CRLF equals LF here, as it does to git under `core.autocrlf`.
import { diffArrays } from "diff";
import type { LineRange } from "../pipeline/types.js";
import { decode } from "../project/encoding.js";
import { isReadable } from "../project/limits.js";

/** Past this many moved lines, a comparison takes seconds, and the file counts as written anew. */
const MOST_MOVED_LINES = 4000;

/** Lines with their ends, counted as findings count them. */
export function splitLines(text: string): string[] {
  return text === "" ? [] : text.split(text.includes("\n") ? /(?<=\n)/ : /(?<=\r)/);
}

export function withLineFeeds(text: string): string {
  return text.replaceAll("\r\n", "\n");
}

export function sameLines(one: string, other: string): boolean {
  return withLineFeeds(one) === withLineFeeds(other);
}

interface Line {
  readonly text: string;
  readonly index: number;
}

/** A line that the other text lacks cannot match; leaving those out keeps a reformatted file quick to compare. */
function linesAlsoIn(lines: readonly string[], other: readonly string[]): Line[] {
  const known = new Set(other.map(withLineFeeds));
  return lines.map((line, index) => ({ text: withLineFeeds(line), index })).filter(({ text }) => known.has(text));
}

/** For each line of `from` that `to` still has, its index there; in ascending order. */
function matchLines(from: readonly string[], to: readonly string[]): Map<number, number> {
  const [left, right] = [linesAlsoIn(from, to), linesAlsoIn(to, from)];
  const parts = diffArrays(left, right, { comparator: (a, b) => a.text === b.text, maxEditLength: MOST_MOVED_LINES });
  const matches = new Map<number, number>();
  const remaining = left.values();
  for (const part of parts ?? []) {
    if (part.added) continue;
    for (const line of part.value) {
      const source = remaining.next().value;
      if (source && !part.removed) matches.set(source.index, line.index);
    }
  }
  return matches;
}

function toRanges(indexes: Iterable<number>): LineRange[] {
  const ranges: { start: number; end: number }[] = [];
  for (const index of indexes) {
    const last = ranges.at(-1);
    if (last?.end === index) last.end++;
    else ranges.push({ start: index + 1, end: index + 1 });
  }
  return ranges;
}

/** The lines of `after` that are new or changed. */
export function changedLines(before: string, after: string): LineRange[] {
  const lines = splitLines(after);
  const kept = new Set(matchLines(splitLines(before), lines).values());
  return toRanges([...lines.keys()].filter((index) => !kept.has(index)));
}

export const EVERY_LINE: readonly LineRange[] = [{ start: 1, end: Number.MAX_SAFE_INTEGER }];

/** The same for two versions of a file. One that a run would skip is not decoded: the run names it. */
export function changedLinesOfFile(before: Uint8Array | undefined, after: Uint8Array): readonly LineRange[] {
  if (!isReadable(after)) return EVERY_LINE;
  return changedLines(before && isReadable(before) ? decode(before).text : "", decode(after).text);
}

/** Where some lines of `from` are in `to`. */
export function followLines(ranges: readonly LineRange[], from: string, to: string): LineRange[] {
  const wanted = (index: number): boolean => ranges.some(({ start, end }) => start <= index + 1 && index < end);
  const matches = [...matchLines(splitLines(from), splitLines(to))];
  return toRanges(matches.filter(([source]) => wanted(source)).map(([, target]) => target));
}

/** Replaces what lies between two lines that stay. The file's edges count as lines -1 and `length`. */
interface Hunk {
  readonly above: number;
  readonly below: number;
  readonly lines: readonly string[];
}

function matchWithEdges(from: readonly string[], to: readonly string[]): Map<number, number> {
  return new Map([[-1, -1], ...matchLines(from, to), [from.length, to.length]]);
}

function hunksBetween(from: readonly string[], to: readonly string[]): Hunk[] {
  const hunks: Hunk[] = [];
  let [above, targetAbove] = [-1, -1];
  for (const [below, targetBelow] of matchWithEdges(from, to)) {
    const lines = to.slice(targetAbove + 1, Math.max(targetBelow, 0));
    if (below > above + 1 || lines.length > 0) hunks.push({ above, below, lines });
    [above, targetAbove] = [below, targetBelow];
  }
  return hunks;
}

/** How far a hunk has moved, provided that its lines and its two neighbours are untouched. */
function shiftOf({ above, below }: Hunk, matches: ReadonlyMap<number, number>): number | undefined {
  const shift = (matches.get(above) ?? NaN) - above;
  for (let index = above; index <= below; index++) {
    if (matches.get(index) !== index + shift) return undefined;
  }
  return shift;
}

/** Gives new lines the ends that their neighbour has in the target, where that differs from the base. */
function adoptLineEnds(lines: readonly string[], inBase = "", inTarget = ""): readonly string[] {
  if (inBase === inTarget) return lines;
  const end = inTarget.endsWith("\r\n") ? "\r\n" : "\n";
  return lines.map((line) => line.replace(/\r?\n$/, end));
}

/** Makes in `target` the change from `base` to `changed`. Gives nothing if `target` has edits at or next to it. */
export function carryChange(base: string, changed: string, target: string): string | undefined {
  if (target === base) return changed;
  const [baseLines, targetLines] = [splitLines(base), splitLines(target)];
  const matches = matchWithEdges(baseLines, targetLines);
  const merged: string[] = [];
  let copied = 0;
  for (const hunk of hunksBetween(baseLines, splitLines(changed))) {
    const shift = shiftOf(hunk, matches);
    if (shift === undefined) return undefined;
    const neighbour = Math.max(hunk.above, 0);
    merged.push(targetLines.slice(copied, hunk.above + shift + 1).join(""));
    merged.push(adoptLineEnds(hunk.lines, baseLines[neighbour], targetLines[neighbour + shift]).join(""));
    copied = hunk.below + shift;
  }
  return merged.concat(targetLines.slice(copied)).join("");
}
