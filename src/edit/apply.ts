import type { TextEdit } from "./types.js";

function isSameSharedEdit(a: TextEdit, b: TextEdit): boolean {
  return Boolean(a.shared && b.shared) && a.start === b.start && a.end === b.end && a.text === b.text;
}

/** Whether two edits cannot both be applied. Insertions at one offset, or at the edge of a replacement, can. */
export function editsOverlap(a: TextEdit, b: TextEdit): boolean {
  return a.start < b.end && b.start < a.end && !isSameSharedEdit(a, b);
}

/** At one offset, an import goes before the changes' own code, and a helper on a new line after it. */
function rank(edit: TextEdit): number {
  if (!edit.shared) return 0;
  return /^[\r\n]/.test(edit.text) ? 1 : -1;
}

/** The edits as they are applied: by position, insertions at one offset in the order given, shared edits once. */
export function orderEdits<T extends TextEdit>(edits: readonly T[]): T[] {
  const seen = new Set<string>();
  const isFirstOfItsKind = (edit: T): boolean => {
    if (!edit.shared) return true;
    const key = `${edit.start}:${edit.end}:${edit.text}`;
    if (seen.has(key)) return false;
    seen.add(key);
    return true;
  };
  return edits.filter(isFirstOfItsKind).sort((a, b) => a.start - b.start || a.end - b.end || rank(a) - rank(b));
}

export function applyEdits(text: string, edits: readonly TextEdit[]): string {
  let result = "";
  let position = 0;
  for (const edit of orderEdits(edits)) {
    if (edit.start < position) throw new Error(`Two edits overlap at offset ${edit.start}`);
    result += text.slice(position, edit.start) + edit.text;
    position = edit.end;
  }
  return result + text.slice(position);
}
