import { diffLines } from "diff";
import type { TextEdit } from "../edit/types.js";

/** Beyond this many changed lines the search for the smallest diff is slow, and one large edit will do. */
const MAX_EDIT_LENGTH = 2000;

/** Edits, of whole lines, that turn one text into the other. */
export function editsBetween(before: string, after: string): TextEdit[] {
  const parts = diffLines(before, after, { maxEditLength: MAX_EDIT_LENGTH });
  if (!parts) return [{ start: 0, end: before.length, text: after }];
  const edits: TextEdit[] = [];
  let offset = 0;
  for (const { added, removed, value } of parts) {
    const start = offset;
    if (!added) offset += value.length;
    if (!added && !removed) continue;
    const adjoining = edits.at(-1)?.end === start ? edits.pop() : undefined;
    edits.push({ start: adjoining?.start ?? start, end: offset, text: (adjoining?.text ?? "") + (added ? value : "") });
  }
  return edits;
}
