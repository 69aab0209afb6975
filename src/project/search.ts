// From the paths that the user named to the source files that they stand for.
import fs from "node:fs";
import picomatch from "picomatch";
import { attempt } from "../attempt.js";
import { UserError } from "../user-error.js";
import type { Disk } from "./disk.js";
import { GitIgnore } from "./gitignore.js";
import { absolute, isWithin, parentOf, relative } from "./paths.js";
import { isDeclarationPath, isDependencyPath, isSourcePath } from "./source-names.js";

interface Match {
  readonly kind: "file" | "folder" | "glob";
  readonly files: readonly string[];
}

const GENERATED_PATH = /(?:^|\/)(?:__)?generated(?:__)?\/|\.(?:generated|gen)\.\w+$/;

export class Search {
  private readonly gitIgnore: GitIgnore;
  private readonly isExcluded: (file: string) => boolean;

  constructor(
    private readonly disk: Disk,
    private readonly cwd: string,
    exclude: readonly string[],
    excludeFrom: string,
  ) {
    this.gitIgnore = new GitIgnore(disk, cwd);
    const globs = exclude.map((glob) => glob.replace(/\/$/, "")).flatMap((glob) => [glob, `${glob}/**`]);
    const matches = picomatch(globs.filter(Boolean), { dot: true });
    this.isExcluded = (file) => matches(relative(excludeFrom, file)) || matches(file);
  }

  /** A name that exists is never a glob: `app/[id]/page.tsx` is a file. */
  find(name: string): Match {
    const path = absolute(this.cwd, name);
    if (this.disk.isFile(path)) return { kind: "file", files: [path] };
    if (this.disk.isFolder(path)) return { kind: "folder", files: this.sourcesIn(path) };

    const { isGlob, base, glob } = picomatch.scan(process.platform === "win32" ? name.replaceAll("\\", "/") : name);
    if (!isGlob) throw new UserError(`${name}: no such file or folder`);
    const folder = absolute(this.cwd, base);
    const matches = picomatch([glob, `${glob}/**`], { dot: true });
    return { kind: "glob", files: this.sourcesIn(folder).filter((file) => matches(relative(folder, file))) };
  }

  /** Why a file is never rewritten, as far as its name tells. Reads on from "it is". */
  objection(file: string): string | undefined {
    if (isDependencyPath(file) || isDependencyPath(this.disk.realPath(file))) return "in node_modules";
    if (isDeclarationPath(file)) return "a declaration file";
    if (!isSourcePath(file)) return "not a source file";
    if (this.isExcluded(file)) return "excluded by the configuration";
    if (this.gitIgnore.ignoresFile(file)) return "ignored by git";
    if (GENERATED_PATH.test(relative(this.cwd, file)) || this.isCompilerOutput(file)) return "generated";
    return undefined;
  }

  /** The source and declaration files under a folder, outside hidden, ignored and linked folders. */
  filesIn(folder: string): string[] {
    if (this.gitIgnore.ignoresFolder(folder)) return [];
    const entries = attempt(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
    return entries.flatMap((entry) => {
      const path = absolute(folder, entry.name);
      if (entry.isDirectory()) return /^\.|^node_modules$/.test(entry.name) ? [] : this.filesIn(path);
      return (isSourcePath(path) || isDeclarationPath(path)) && this.disk.isFile(path) ? [path] : [];
    });
  }

  private sourcesIn(folder: string): string[] {
    const unsaved = this.disk.overlaidFiles().filter((file) => isWithin(folder, parentOf(file)));
    return [...new Set([...this.filesIn(folder), ...unsaved])].filter((file) => !this.objection(file));
  }

  private isCompilerOutput(file: string): boolean {
    if (!/\.[cm]?js$/.test(file)) return false;
    const sources = [`${file}.map`, file.replace(/js$/, "ts"), file.replace(/js$/, "tsx")];
    return sources.some((source) => this.disk.isFile(source));
  }
}
