// Runs on what is staged. Loads the compiler only if a staged line is in a source file.
import fs from "node:fs";
import type { AsyncRunOptions, LineRange, RunResult } from "../pipeline/types.js";
import { splitPaths } from "../project/path-arguments.js";
import { readBlobs } from "./blobs.js";
import { type StagedFile, stagedFiles, unstagedFiles } from "./differences.js";
import { helperModulesInIndex } from "./helper-modules.js";
import { changedLinesOfFile } from "./lines.js";
import { openRepository, type Repository } from "./repository.js";
import { inScope } from "./scope.js";

/** A run on the index, with what it takes to write the result back. */
export interface StagedRun {
  /** Its files hold the staged contents, before and after. */
  readonly result: RunResult;
  readonly repository: Repository;
  readonly files: readonly StagedFile[];
  /** As given to `run`. */
  readonly options: AsyncRunOptions;
}

/** In these, the staged lines were written by somebody else, or long ago. */
const OPERATIONS = {
  MERGE_HEAD: "merge",
  SQUASH_MSG: "squash",
  CHERRY_PICK_HEAD: "cherry-pick",
  REVERT_HEAD: "revert",
  "rebase-merge": "rebase",
  "rebase-apply": "rebase or `git am`",
  // All that `git cherry-pick --no-commit` leaves.
  MERGE_MSG: "cherry-pick",
};

function operationInProgress({ gitDir }: Repository): string | undefined {
  return Object.entries(OPERATIONS).find(([head]) => fs.existsSync(`${gitDir}/${head}`))?.[1];
}

function idle(repository: Repository, options: AsyncRunOptions, notices: readonly string[] = []): StagedRun {
  const stats = { files: 0, programs: 0 };
  const result = { findings: [], files: [], skipped: [], withdrawn: [], crashes: [], notices, paths: [], stats };
  return { result, repository, files: [], options };
}

interface IndexView {
  readonly overlays: ReadonlyMap<string, Uint8Array>;
  readonly lines: ReadonlyMap<string, readonly LineRange[]>;
}

/** A proof may lean on any file, so each one with unstaged edits is read as the commit will have it. */
function viewOfIndex(repository: Repository, files: readonly StagedFile[]): IndexView {
  const shown = [
    ...unstagedFiles(repository).flatMap(({ path, before }) => (before ? [{ path, id: before.id }] : [])),
    ...files.map(({ path, after }) => ({ path, id: after.id })),
  ];
  const blob = readBlobs(repository, [
    ...shown.map(({ id }) => id),
    ...files.flatMap(({ before }) => before?.id ?? []),
  ]);
  const linesOf = ({ before, after }: StagedFile): readonly LineRange[] =>
    changedLinesOfFile(before && blob(before.id), blob(after.id));
  return {
    overlays: new Map(shown.map(({ path, id }) => [path, blob(id)])),
    lines: new Map(files.map((file) => [file.path, linesOf(file)])),
  };
}

/** Finds the changes that touch staged lines under `paths` (by default, under `cwd`). Writes nothing. */
export async function runStaged(given: AsyncRunOptions): Promise<StagedRun> {
  const cwd = fs.realpathSync.native(given.cwd ?? ".");
  const repository = openRepository(cwd);
  const operation = operationInProgress(repository);
  if (operation) {
    const notice = `A ${operation} is in progress, so nothing is rewritten: what is staged comes from other commits.`;
    return idle(repository, given, [notice]);
  }
  const { wanted, isLeftOut } = splitPaths(given.paths ?? [], cwd);
  const named = wanted.length > 0 ? wanted : undefined;
  const staged = stagedFiles(repository).filter(({ path }) => !isLeftOut(path));
  const files = inScope(staged, named ?? [given.projects?.length ? repository.root : cwd], cwd);
  if (files.length === 0) return idle(repository, given);

  const { overlays, lines } = viewOfIndex(repository, files);
  const paths = [...lines].filter(([, ranges]) => ranges.length > 0).map(([path]) => path);
  if (paths.length === 0) return idle(repository, given);
  const committed = helperModulesInIndex(repository, given.helpers);
  const options = { ...given, cwd, paths: named && paths, overlays, lines, singleFile: true, committed };
  const { run } = await import("../pipeline/run.js");
  return { result: await run(options), repository, files, options };
}
