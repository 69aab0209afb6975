// What the public API takes and returns. Every name here is a promise: add, but never remove or change.
import type { Project } from "../compiler/ts.js";
import type { Config as FileConfig } from "../config/schema.js";
import type { Impact, Safety } from "../settings.js";
import type { CustomTransform } from "./define.js";

export interface Config extends Omit<FileConfig, "transforms"> {
  /** Your own transforms, or the modules that export them by default. */
  readonly transforms?: readonly (string | CustomTransform)[];
}

/** A key of the configuration wins over the same key in the file; `skip` and `transforms` add to the file's. */
export interface Options extends Omit<Config, "transforms"> {
  /** What relative paths start from. By default the folder of the `project`'s tsconfig, or else the current one. */
  readonly cwd?: string;
  /** Files, folders or globs. By default, all of `project`, of `tsconfigs`, or under `cwd`. */
  readonly paths?: readonly string[];
  /** By default, each file goes by its nearest tsconfig. */
  readonly tsconfigs?: readonly string[];
  /** Its source files, unsaved edits included, and its compiler options are used in place of the disk's. */
  readonly project?: Project;
  /** By default, the nearest one above the paths. */
  readonly configFile?: string;
  readonly transforms?: readonly CustomTransform[];
  /** Has the last word on each change. The finding's `selected` is what `unsafe` and `minImpact` say. */
  readonly select?: (finding: Finding) => boolean;
}

/** The place is the wasteful expression in the file as it was before the run; 1-based. */
export interface Finding {
  readonly transform: string;
  /** Absolute. */
  readonly path: string;
  /** Relative to `cwd`, with forward slashes. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly safety: Safety;
  readonly impact: Impact;
  readonly message: string;
  /** What an `unsafe` change takes for granted. */
  readonly assumption?: string;
  /** Why a `manual` finding takes a person, and what to do. */
  readonly reason?: string;
  /** What the impact rests on, as clauses. The message holds the first one too. */
  readonly evidence?: readonly string[];
  /** The calls from a loop down to its query, outermost first. */
  readonly chain?: readonly { readonly name: string; readonly file: string; readonly line: number }[];
  /** Why the change was left out, if it failed the check or its transform threw. */
  readonly withdrawn?: string;
  /** The change is in the result's `files`. */
  readonly selected: boolean;
}

export interface FileChange {
  readonly path: string;
  readonly file: string;
  /** Without a byte-order mark. */
  readonly oldText: string;
  readonly newText: string;
  /** The file does not exist yet: it is the module for shared helpers, and its `oldText` is empty. */
  readonly created?: boolean;
}

export interface FileProblem {
  readonly file: string;
  readonly reason: string;
}

export interface Fault extends FileProblem {
  readonly transform: string;
}

export interface Result {
  readonly findings: readonly Finding[];
  readonly files: readonly FileChange[];
  /** Source files that could not be judged: a syntax error, the size. */
  readonly skipped: readonly FileProblem[];
  /** Where a transform threw, or its change did not compile and was left out. */
  readonly faults: readonly Fault[];
  /** Whole sentences for a person, such as that dependencies are not installed. */
  readonly notices: readonly string[];
}

export interface WriteResult {
  readonly written: readonly string[];
  /** Left as they are: changed since they were read, or not writable. */
  readonly unwritten: readonly FileProblem[];
}
