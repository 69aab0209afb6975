// What questions have reached beyond the file that they were about. The cache's keys come from it.
import type { ts } from "../compiler/ts.js";

export interface FollowedImport {
  readonly name: string;
  readonly mode: ts.ResolutionMode;
  readonly target: string | undefined;
}

/** A checker follows an import once, so any later question may rest on it. */
export class ImportTrail {
  readonly byImporter = new Map<string, Map<string, FollowedImport>>();

  follow(importer: string, followed: FollowedImport): void {
    const own = this.byImporter.get(importer) ?? new Map<string, FollowedImport>();
    const key = `${followed.mode} ${followed.name}`;
    if (!own.has(key)) this.byImporter.set(importer, own.set(key, followed));
  }
}

export interface Lookup {
  readonly paths: string[];
  /** False while the asker has taken only the first few. */
  isComplete: boolean;
}

/** What one analysis has looked for in the rest of the project. */
export class LookupTrail {
  /** By the key of the project-wide index. */
  readonly lookups = new Map<string, Lookup>();
  /** By the text of the pattern. */
  readonly searches = new Map<string, RegExp>();
  /** The files that a lookup or a search has handed to the checker. */
  readonly loaded = new Set<string>();

  *lookUp(key: string, files: Iterable<ts.SourceFile>): Generator<ts.SourceFile> {
    const lookup = this.lookups.get(key) ?? { paths: [], isComplete: false };
    this.lookups.set(key, lookup);
    let index = 0;
    for (const file of files) {
      lookup.paths[index++] = file.fileName;
      yield file;
    }
    lookup.isComplete = true;
  }
}
