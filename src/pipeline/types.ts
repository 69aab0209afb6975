// What a run is given and what it returns. Loads nothing.
//
// A `path` is absolute. A `file` is relative to `cwd`, with forward slashes. Text and offsets leave out a byte-order mark.
import type { TextEdit } from "../edit/types.js";
import type { ChangedFile, FileProblem, FileSelection } from "../project/types.js";
import type { Impact, Safety, Settings } from "../settings.js";
import type { Transform } from "../transform.js";

export type { ChangedFile, FileProblem, LineRange, WriteResult } from "../project/types.js";

/** Part `index` of `count`, counted from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

export interface RunOptions extends FileSelection {
  readonly shard?: Shard;

  /** Run after the built-in ones. */
  readonly extraTransforms?: readonly Transform[];
  readonly only?: readonly string[];
  readonly skip?: readonly string[];
  readonly settings?: Partial<Settings>;

  readonly unsafe?: boolean;
  /** By default `medium`. */
  readonly minImpact?: Impact;
  /** Leaves a change that edits a second file. */
  readonly singleFile?: boolean;
  /**
   * Where helpers go: by default, into each file. `shared` finds a place for a module, and an object names one. With
   * `singleFile`, a module is used if it has the helper already.
   */
  readonly helpers?: "inline" | "shared" | { readonly file: string; readonly from: string };
  /** For a run on git's index: the helper modules that the commit will have. */
  readonly committed?: readonly string[];
  /** Keeps the files that were clean under the project's formatter clean. */
  readonly formatter?: boolean;
  /** The files' new texts will be neither shown nor written, so the formatter is left for the fixes. */
  readonly showsFixesOnly?: boolean;
  /** Reuses and keeps results in node_modules/.cache, unless a function of the caller's has a say in the run. */
  readonly cache?: boolean;
  /** The name or path of a TypeScript 7 package, to work out the types and check the changes. No result is then cached. */
  readonly compiler?: string;
  /** Has the last word on which changes to apply. The finding's `selected` is what `unsafe` and `minImpact` say. */
  readonly select?: (finding: ReportedFinding) => boolean;

  /**
   * The findings that nobody would see. Transforms need not work them out, and the result leaves them out.
   * `supportFiles` are those of `belowImpact` that are in a test, a fixture, a migration, a seed or a script.
   */
  readonly omit?: readonly ("manual" | "belowImpact" | "supportFiles")[];
  /** As `Date.now()` counts. The files that are not done by then are left, and the process can make no other run. */
  readonly deadline?: number;

  /** Gives findings their `fix`, unless there are more of them than this. `Infinity` asks for all. */
  readonly fixLimit?: number;
  /** Looks once and changes nothing: `selected` then marks what a full run would start from. */
  readonly findOnly?: boolean;
  readonly onProgress?: (progress: Progress) => void;
}

/** The options that only the asynchronous `run` takes. */
export interface AsyncRunOptions extends RunOptions {
  /** How many projects to work on at once; by default, by cores and memory. One, with any hook or extra transform. */
  readonly jobs?: number;
  /** Asked about each selected change once it has passed the check. To be asked about unsafe ones, set `unsafe`. */
  readonly decide?: (question: Question) => Decision | Promise<Decision>;
  /** With a profile: a finding's part of its time, which orders the questions. */
  readonly shareOf?: (finding: ReportedFinding) => number;
  /** Applied first, to every file, whatever `unsafe` and `minImpact` say. */
  readonly textTransforms?: readonly TextTransform[];
}

/** A transform from text to text. What it does to one file is one change. */
export interface TextTransform {
  readonly name: string;
  readonly summary: string;
  /** Returns the new text, or nothing to leave the file. */
  apply(path: string, text: string): Promise<string | undefined>;
}

export interface Progress {
  /** Files done, of all that the run looks at. */
  readonly done: number;
  readonly total: number;
  /** The tsconfig or folder in hand, relative to `cwd`. */
  readonly project: string;
}

export type Status =
  | "selected"
  /** Needs `unsafe`. */
  | "unsafe"
  | "manual"
  /** Below `minImpact`, whatever its safety. */
  | "belowImpact"
  /** Turned down by `select` or `decide`. */
  | "refused"
  /** Edits a second file that this run may not change. */
  | "spansFiles"
  /** Failed the check: see `RunResult.withdrawn`. */
  | "withdrawn";

/** One call on the way from a loop to its query, in its file as it was before the run. */
export interface ChainStep {
  readonly name: string;
  readonly file: string;
  readonly line: number;
}

/** Its place is the wasteful expression in the file as it was before the run; 1-based, `endColumn` exclusive. */
export interface ReportedFinding {
  /** The same in every run on the same text, whichever other changes are applied. */
  readonly id: string;
  readonly transform: string;
  /** The transform's sentence on why the rewritten code is faster. */
  readonly summary: string;
  readonly savesWaiting: boolean;
  readonly path: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
  /** The text at that place, cut to 200 characters. */
  readonly code: string;
  readonly safety: Safety;
  readonly impact: Impact;
  readonly message: string;
  readonly assumption?: string;
  readonly reason?: string;
  /** What the impact rests on, as clauses. The message holds the first one too. */
  readonly evidence?: readonly string[];
  /** The calls from a loop down to its query, outermost first. */
  readonly chain?: readonly ChainStep[];
  readonly selected: boolean;
  readonly status: Status;
  /** Why the change was withdrawn, if that is its status. */
  readonly withdrawn?: string;
  /** This change alone, checked. Absent where it only becomes possible after another. */
  readonly fix?: readonly FileFix[];
}

export interface FileFix {
  readonly path: string;
  readonly file: string;
  /** The text before the run. */
  readonly before: string;
  /** Into `before`; sorted and disjoint. */
  readonly edits: readonly TextEdit[];
}

export interface FilePreview {
  readonly path: string;
  readonly file: string;
  /** With the changes accepted so far. */
  readonly before: string;
  readonly after: string;
}

export interface Question {
  readonly finding: ReportedFinding;
  /** The whole change; the finding's own file comes first. */
  readonly preview: readonly FilePreview[];
  /** 1-based, of the questions known so far: a later pass may add some. */
  readonly index: number;
  readonly total: number;
  readonly canUndo: boolean;
  /** Why the last answer was not taken; the question is the same one again. */
  readonly problem?: string;
}

export type Decision =
  | { readonly kind: "accept" }
  | { readonly kind: "refuse" }
  /** Refuses, and puts an ignore comment above the statement. */
  | { readonly kind: "ignore" }
  /** Accepts with these texts, by path, in place of the preview's `after`. */
  | { readonly kind: "edit"; readonly texts: ReadonlyMap<string, string> }
  /** Takes back the last answer; its question comes again. */
  | { readonly kind: "undo" }
  /** Keeps what was accepted and refuses the rest. To keep nothing, throw. */
  | { readonly kind: "stop" };

/** A fault of a transform or of the tool: it threw, or its change did not compile. */
export interface Fault extends FileProblem {
  readonly transform: string;
  readonly line?: number;
  readonly stack?: string;
}

export interface RunResult {
  /** Sorted by file and place. */
  readonly findings: readonly ReportedFinding[];
  readonly files: readonly ChangedFile[];
  /** Source files that could not be judged: a syntax error, the size. */
  readonly skipped: readonly FileProblem[];
  readonly withdrawn: readonly Fault[];
  /** With any of these, the run did not do its whole job. */
  readonly crashes: readonly Fault[];
  /** Whole sentences, such as that dependencies are not installed, or that a named file is ignored by git. */
  readonly notices: readonly string[];
  /** The files that the deadline left wholly or partly undone. */
  readonly unfinished?: readonly string[];
  /** The source files that the run looked at. */
  readonly paths: readonly string[];
  /** `cached` counts the files whose findings came from the cache. */
  readonly stats: { readonly files: number; readonly programs: number; readonly cached?: number };
}
