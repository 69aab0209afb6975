// The project-wide index: who writes, implements or names something, in any file. Looked up by name.
import type { ts } from "../../compiler/ts.js";
import { memoised } from "../../memo.js";
import { cachedPerProject } from "../context.js";
import type { Analysis } from "../model.js";
import { type Entries, entriesIn, type EntryKind } from "../syntax/file-index.js";
import { indexKey } from "../syntax/index-keys.js";
import { isProjectCode } from "./external.js";

const filesUnder = cachedPerProject((analysis) =>
  memoised((key: string) => [...analysis.index.filesUnder(key)].filter((file) => isProjectCode(analysis, file))),
);

/**
 * The project's entries under a name, ready for questions to the checker. `isWanted` goes by syntax alone, and spares
 * loading the files of the others.
 */
export function lookUp<Kind extends EntryKind>(
  analysis: Analysis,
  kind: Kind,
  name: string,
  isWanted: (entry: Entries[Kind], file: ts.SourceFile) => boolean = () => true,
): Entries[Kind][] {
  return filesUnder(analysis)(indexKey(kind, name)).flatMap((file) => {
    const entries = entriesIn(file, kind, name).filter((entry) => isWanted(entry, file));
    if (entries.length > 0) analysis.index.load(file);
    return entries;
  });
}

const hasKey = cachedPerProject((analysis) =>
  memoised((key: string): boolean => {
    for (const file of analysis.index.filesUnder(key)) if (isProjectCode(analysis, file)) return true;
    return false;
  }),
);

/** Whether any file has such an entry. It stops at the first. */
export function isInProject(analysis: Analysis, kind: EntryKind, name: string): boolean {
  return hasKey(analysis)(indexKey(kind, name));
}

/** Whether a file has an identifier with this text. */
export function namesInFile(file: ts.SourceFile, name: string | undefined): boolean {
  return name !== undefined && entriesIn(file, "name", name).length > 0;
}
