// Which of a project's files, as they were found, match a search. An earlier run's answers spare the unchanged files.
import { searchFor } from "../analysis/syntax/index-keys.js";
import type { ts } from "../compiler/ts.js";
import { memoised } from "../memo.js";
import { isDeclarationPath } from "./source-names.js";
import { WordIndex } from "./word-index.js";

export interface IndexMemory {
  /** The files for which `matches` holds. */
  readonly versions: ReadonlyMap<string, string>;
  /** By search, all the files that match. */
  readonly matches: ReadonlyMap<string, readonly string[]>;
}

interface Sources {
  textOf(path: string): string;
  /** Changes whenever the tree may. */
  versionOf(path: string): string;
  isParsed(path: string): boolean;
  treeOf(path: string): ts.SourceFile | undefined;
}

/** With more files to search afresh than this, the memory starts over. */
const MOST_CHANGED = 50;

export class SourceIndex {
  private readonly words: WordIndex;
  private readonly ranks: ReadonlyMap<string, number>;
  private readonly unchanged: ReadonlySet<string>;
  private readonly changed: readonly string[];
  private readonly complete = new Map<string, readonly string[]>();

  constructor(
    private readonly paths: readonly string[],
    private readonly sources: Sources,
    private readonly old?: IndexMemory,
  ) {
    this.words = new WordIndex(paths, sources.textOf);
    this.ranks = new Map(paths.map((path, rank) => [path, rank]));
    this.unchanged = new Set(old && paths.filter((path) => old.versions.get(path) === sources.versionOf(path)));
    this.changed = paths.filter((path) => !this.unchanged.has(path));
  }

  /** The files with an entry under a key of the analysis's index. Later ones are not parsed until they are asked for. */
  pathsUnder(key: string): Iterable<string> {
    return this.complete.get(key) ?? this.search(key, searchFor(key).word, this.testFor(key));
  }

  pathsMatching(pattern: RegExp): readonly string[] {
    const isMatch = (path: string): boolean => this.sources.textOf(path).search(pattern) >= 0;
    return this.complete.get(String(pattern)) ?? [...this.search(String(pattern), undefined, isMatch)];
  }

  private readonly testFor = memoised((key: string) => {
    const { mayMatch, matches, isQuickInTree } = searchFor(key);
    const { textOf, isParsed, treeOf } = this.sources;
    return memoised((path: string): boolean => {
      if (isDeclarationPath(path) || !((isQuickInTree && isParsed(path)) || mayMatch(textOf(path)))) return false;
      const file = treeOf(path);
      return file !== undefined && matches(file);
    });
  });

  private *search(key: string, word: string | undefined, isMatch: (path: string) => boolean): Generator<string> {
    const known = this.old?.matches.get(key)?.filter((path) => this.unchanged.has(path));
    const suspects = known ? this.inOrder([...known, ...this.words.among(this.changed, word)]) : this.pathsWith(word);
    const found: string[] = [];
    for (const path of suspects) {
      if (!(known && this.unchanged.has(path)) && !isMatch(path)) continue;
      found.push(path);
      yield path;
    }
    this.complete.set(key, found);
  }

  private readonly pathsWith = memoised((word: string | undefined) => this.words.pathsWith(word));

  /** In the project's order, and any other files last. */
  inOrder(paths: Iterable<string>): string[] {
    const rankOf = (path: string): number => this.ranks.get(path) ?? this.ranks.size;
    return [...paths].sort((a, b) => rankOf(a) - rankOf(b));
  }

  /** What a later run should be given, if that is more than this one was. */
  memory(): IndexMemory | undefined {
    const { old, complete } = this;
    const versionsOf = (paths: Iterable<string>): Map<string, string> =>
      new Map([...paths].map((path) => [path, this.sources.versionOf(path)]));
    if (!old || this.changed.length > MOST_CHANGED) return { versions: versionsOf(this.paths), matches: complete };
    if ([...complete.keys()].every((key) => old.matches.has(key))) return undefined;
    // The old and the new answers are for different versions of the changed files, so neither is kept for those.
    return { versions: versionsOf(this.unchanged), matches: new Map([...old.matches, ...complete]) };
  }
}
