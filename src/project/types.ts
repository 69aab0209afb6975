// Which files a run reads, and what it has to write. Loads nothing.

/** 1-based and inclusive. */
export interface LineRange {
  readonly start: number;
  readonly end: number;
}

export interface FileSelection {
  readonly cwd?: string;
  /** Files, folders or globs. By default, the files of `projects`, or else all under `cwd`. */
  readonly paths?: readonly string[];
  /** Tsconfig files. By default each file goes by its nearest. */
  readonly projects?: readonly string[];
  /** Compiler options as a tsconfig spells them. With these, no tsconfig is looked for. */
  readonly compilerOptions?: Readonly<Record<string, unknown>>;
  /** Globs of files to leave alone, relative to `excludeFrom` (by default `cwd`). */
  readonly exclude?: readonly string[];
  readonly excludeFrom?: string;
  /** Contents by path, read in place of the disk's. The files need not exist. */
  readonly overlays?: ReadonlyMap<string, string | Uint8Array>;
  /** By path, the lines that a finding must touch. A file that is not listed has none. */
  readonly lines?: ReadonlyMap<string, readonly LineRange[]>;
}

/** `latin1` stands for any bytes that are not UTF-8. */
export type Encoding = "utf8" | "utf16le" | "utf16be" | "latin1";

export interface ChangedFile {
  readonly path: string;
  readonly file: string;
  /** Equal for files that share a change, which are written together or not at all. */
  readonly group?: string;
  /** The file does not exist yet, and its old contents are empty. */
  readonly created?: boolean;
  readonly encoding: Encoding;
  readonly oldBytes: Uint8Array;
  readonly newBytes: Uint8Array;
  readonly oldText: string;
  readonly newText: string;
  /** The new text as it was before the project's formatter changed it. */
  readonly unformattedText?: string;
}

export interface FileProblem {
  readonly file: string;
  readonly reason: string;
}

export interface WriteResult {
  readonly written: readonly string[];
  /** Changed on disk since they were read, and left alone. */
  readonly stale: readonly FileProblem[];
  readonly failed: readonly FileProblem[];
}
