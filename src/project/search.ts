// From the paths that the user named to the source files that they stand for.
import type { Dirent } from "node:fs";
import picomatch from "picomatch";
import { fs } from "../observed-fs.js";
import { UserError } from "../user-error.js";
import { causeOf, type Disk } from "./disk.js";
import { GitIgnore } from "./gitignore.js";
import { globMatcher, listMatcher } from "./globs.js";
import { absolute, isWithin, parentOf, relative, upwardsFrom } from "./paths.js";
import { isComponentPath, isDeclarationPath, isDependencyPath, isSourcePath } from "./source-names.js";

interface Match {
  readonly kind: "file" | "folder" | "glob";
  readonly files: readonly string[];
}

const GENERATED_PATH = /(?:^|\/)(?:__)?generated(?:__)?\/|\.(?:generated|gen)\.\w+$/;

const NOT_UTF8 = "its name is not valid UTF-8";

/** Nothing, for a file that has been deleted or is a folder. */
function whyMissing(file: string): string | undefined {
  try {
    const isBrokenLink = fs.lstat(file)?.isSymbolicLink() && !fs.exists(file);
    return isBrokenLink ? "a link to a file that does not exist" : undefined;
  } catch (error) {
    return `cannot be read: ${causeOf(error)}`;
  }
}

export class Search {
  private readonly gitIgnore: GitIgnore;
  private readonly isListed: (...spellings: string[]) => boolean;
  /** By path, the files and folders that a search had to pass over, and why. */
  readonly unusable = new Map<string, string>();
  /** The `.vue`, `.svelte` and `.astro` files that a search came by. */
  readonly components = new Set<string>();

  constructor(
    private readonly disk: Disk,
    private readonly cwd: string,
    exclude: readonly string[],
    private readonly excludeFrom: string,
  ) {
    this.gitIgnore = new GitIgnore(disk, cwd);
    this.isListed = listMatcher(exclude);
  }

  /** A name that exists is never a glob: `app/[id]/page.tsx` is a file, and `app/[id]/*` starts in a folder. */
  find(name: string): Match {
    const path = absolute(this.cwd, name);
    if (this.disk.isFile(path) || this.hasUndecodedName(path)) return { kind: "file", files: [path] };
    if (this.disk.isFolder(path)) return { kind: "folder", files: this.sourcesIn(path) };

    const existing = upwardsFrom(path).find((folder) => this.disk.isFolder(folder)) ?? this.cwd;
    const { isGlob, base, glob } = picomatch.scan(relative(existing, path), { nonegate: true });
    if (!isGlob) throw new UserError(`${name}: no such file or folder`);
    const folder = absolute(existing, base.replaceAll("\\", ""));
    const matches = globMatcher(glob);
    return { kind: "glob", files: this.sourcesIn(folder, (file) => matches(relative(folder, file))) };
  }

  /** Why a file is never rewritten, as far as its name tells, or that of the file it links to. Reads on from "it is". */
  objection(file: string): string | undefined {
    const target = this.linkTarget(file);
    return this.objectionToName(file) ?? (target === file ? undefined : this.objectionToName(target));
  }

  /** Whether the run may take the file. One that it would take but cannot is noted. */
  admit(file: string): boolean {
    if (isComponentPath(file) && !this.exclusion(file)) this.components.add(file);
    if (this.objection(file)) return false;
    const problem = this.problemWith(file);
    if (problem) this.unusable.set(file, problem);
    return !problem && this.disk.isFile(file);
  }

  /** For a run on some lines, which has nothing to say of the other files that a search came by. */
  keepNotesOn(files: ReadonlySet<string>): void {
    for (const notes of [this.unusable, this.components]) {
      for (const file of notes.keys()) if (!files.has(file)) notes.delete(file);
    }
  }

  /** Where the links in a path lead. The project itself may lie behind a link, and its rules go by that spelling. */
  linkTarget(file: string): string {
    const real = this.disk.realPath(file);
    if (real === file) return file;
    const top = [this.excludeFrom, this.cwd].find((folder) => isWithin(this.disk.realPath(folder), real));
    return top ? absolute(top, relative(this.disk.realPath(top), real)) : real;
  }

  /** Why the user has ruled out a file of any kind. */
  exclusion(file: string): string | undefined {
    if (this.isListed(relative(this.excludeFrom, file), file)) return "excluded by the configuration";
    return this.gitIgnore.ignoresFile(file) ? "ignored by git" : undefined;
  }

  private objectionToName(file: string): string | undefined {
    if (isDependencyPath(file)) return "in node_modules";
    if (isDeclarationPath(file)) return "a declaration file";
    if (!isSourcePath(file)) return "not a source file";
    const isGenerated = (): boolean => GENERATED_PATH.test(relative(this.cwd, file)) || this.isCompilerOutput(file);
    return this.exclusion(file) ?? (isGenerated() ? "generated" : undefined);
  }

  private problemWith(file: string): string | undefined {
    if (this.hasUndecodedName(file)) return NOT_UTF8;
    if (file.includes("\\")) return "its name has a backslash, which the compiler takes for a separator";
    return this.disk.isFile(file) ? undefined : whyMissing(file);
  }

  /** Node puts U+FFFD for each byte of a name that is not UTF-8, and no file has the name that results. */
  private hasUndecodedName(path: string): boolean {
    return path.includes("\uFFFD") && !fs.exists(path);
  }

  /** The source and declaration files under a folder, outside hidden, ignored and linked folders. */
  filesIn(folder: string): string[] {
    const isCode = (path: string): boolean => isSourcePath(path) || isDeclarationPath(path);
    return this.entriesIn(folder).filter((path) => isCode(path) && this.disk.isFile(path));
  }

  private entriesIn(folder: string, onUnreadable?: (folder: string, error: unknown) => void): string[] {
    if (this.gitIgnore.ignoresFolder(folder)) return [];
    let entries: Dirent[] = [];
    try {
      entries = fs.list(folder);
    } catch (error) {
      onUnreadable?.(folder, error);
    }
    return entries.flatMap((entry) => {
      const path = absolute(folder, entry.name);
      if (!entry.isDirectory()) return [path];
      return /^\.|^node_modules$/.test(entry.name) ? [] : this.entriesIn(path, onUnreadable);
    });
  }

  private sourcesIn(folder: string, isWanted: (file: string) => boolean = () => true): string[] {
    const onUnreadable = (path: string, error: unknown): void => {
      const isUndecoded = this.hasUndecodedName(path);
      if (this.exclusion(path) || !(isUndecoded || fs.exists(path))) return;
      this.unusable.set(path, isUndecoded ? NOT_UTF8 : `cannot be read: ${causeOf(error)}`);
    };
    const unsaved = this.disk.overlaidFiles().filter((file) => isWithin(folder, parentOf(file)));
    return [...new Set([...this.entriesIn(folder, onUnreadable), ...unsaved])].filter(
      (file) => (isSourcePath(file) || isComponentPath(file)) && isWanted(file) && this.admit(file),
    );
  }

  private isCompilerOutput(file: string): boolean {
    if (!/\.[cm]?js$/.test(file)) return false;
    const sources = [`${file}.map`, file.replace(/js$/, "ts"), file.replace(/js$/, "tsx")];
    return sources.some((source) => this.disk.isFile(source));
  }
}
