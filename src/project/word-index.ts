// Which of a project's files have a word, in code or not.

/** To search all the texts for this many words takes about as long as to list their words. */
const WORTH_LISTING = 40;

export class WordIndex {
  private searches = 0;
  private pathsByWord?: Map<string, string[]>;

  constructor(
    readonly paths: readonly string[],
    private readonly textOf: (path: string) => string,
  ) {}

  /** Without a word, all of them. */
  pathsWith(word: string | undefined): readonly string[] {
    if (word === undefined) return this.paths;
    if (this.searches++ < WORTH_LISTING) return this.among(this.paths, word);
    return (this.pathsByWord ??= this.build()).get(word) ?? [];
  }

  among(paths: readonly string[], word: string | undefined): readonly string[] {
    if (word === undefined || paths.length === 0) return paths;
    const pattern = new RegExp(String.raw`\b${word}\b`);
    return paths.filter((path) => this.textOf(path).includes(word) && pattern.test(this.textOf(path)));
  }

  private build(): Map<string, string[]> {
    const pathsByWord = new Map<string, string[]>();
    for (const path of this.paths) {
      for (const word of new Set(this.textOf(path).match(/\w+/g))) {
        if (!pathsByWord.get(word)?.push(path)) pathsByWord.set(word, [path]);
      }
    }
    return pathsByWord;
  }
}
