// Git's ignore rules, which hold outside a repository too.
import ignore, { type Ignore } from "ignore";
import { memoised } from "../memo.js";
import { fs } from "../observed-fs.js";
import type { Disk } from "./disk.js";
import { absolute, isWithin, parentOf, upwardsFrom } from "./paths.js";

interface Rules {
  readonly folder: string;
  readonly patterns: Ignore;
}

export class GitIgnore {
  constructor(
    private readonly disk: Disk,
    private readonly cwd: string,
  ) {}

  ignoresFile(file: string): boolean {
    return this.ignoresFolder(parentOf(file)) || this.matches(file, "");
  }

  readonly ignoresFolder = memoised(
    (folder: string): boolean =>
      !this.isTop(folder) && (this.ignoresFolder(parentOf(folder)) || this.matches(folder, "/")),
  );

  private matches(entry: string, suffix: string): boolean {
    for (const { folder, patterns } of this.rulesIn(parentOf(entry))) {
      const { ignored, unignored } = patterns.test(entry.slice(folder.length).replace(/^\//, "") + suffix);
      if (ignored || unignored) return ignored;
    }
    return false;
  }

  /** Where the rules start: at the repository's root, or, without one, at the working folder. */
  private isTop(folder: string): boolean {
    const repository = upwardsFrom(folder).find((ancestor) => this.isRepository(ancestor));
    return repository ? repository === folder : isWithin(folder, this.cwd) || parentOf(folder) === folder;
  }

  private isRepository(folder: string): boolean {
    const marker = absolute(folder, ".git");
    return this.disk.isFolder(marker) || this.disk.isFile(marker);
  }

  /** The rules that apply in a folder, strongest first. */
  private readonly rulesIn = memoised((folder: string): Rules[] => {
    const own = this.read(folder, absolute(folder, ".gitignore"));
    if (!this.isTop(folder)) return [...own, ...this.rulesIn(parentOf(folder))];
    if (!this.isRepository(folder)) return own;
    return [...own, ...fs.personalRuleFiles(folder).flatMap((file) => this.read(folder, file))];
  });

  private read(folder: string, file: string): Rules[] {
    const text = this.disk.text(file);
    if (text === undefined) return [];
    return [{ folder, patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(text) }];
  }
}
