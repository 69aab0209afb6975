// Which of a project's files have a word, in code or not.

export class WordIndex {
  private pathsByWord?: Map<string, string[]>;

  constructor(
    readonly paths: readonly string[],
    private readonly textOf: (path: string) => string,
  ) {}

  /** Without a word, all of them. */
  pathsWith(word: string | undefined): readonly string[] {
    return word === undefined ? this.paths : ((this.pathsByWord ??= this.build()).get(word) ?? []);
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
