// Replaces the contents of entries in the index.
import { existsSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { StagedFile } from "./differences.js";
import { git, GitError, gitFields, unlessGitFails, type Repository } from "./repository.js";

export interface Restaging {
  readonly file: StagedFile;
  /** The blob that takes the place of `file.after`. */
  readonly id: string;
}

/** An editor, or a task that a hook runner started beside us, may hold the lock for a moment. */
const RETRY_DELAYS_MS = [20, 100, 400, 1000];

/** Without `indexFile`, each function here means the index that git would use. */
function environment(indexFile: string | undefined): NodeJS.ProcessEnv {
  return indexFile ? { GIT_INDEX_FILE: indexFile } : {};
}

/** Those whose entry is still the one that was analysed. */
export function stillStaged<T extends Restaging>(repository: Repository, all: readonly T[], indexFile?: string): T[] {
  const entries = new Set(gitFields(repository, ["ls-files", "-z", "--stage"], { env: environment(indexFile) }));
  return all.filter(({ file }) => entries.has(`${file.after.mode} ${file.after.id} 0\t${file.name}`));
}

async function update(repository: Repository, restagings: readonly Restaging[], indexFile?: string): Promise<void> {
  const input = restagings.map(({ file, id }) => `${file.after.mode} ${id}\t${file.name}\0`).join("");
  const env = environment(indexFile);
  const tryUpdate = (): Buffer => git(repository, ["update-index", "-z", "--index-info"], { input, env });
  for (const delay of RETRY_DELAYS_MS) {
    if (unlessGitFails(tryUpdate)) return;
    await sleep(delay);
  }
  tryUpdate();
}

/**
 * `git commit PATH` hands the hook a temporary index, and keeps the next real one in `index.lock`.
 * Left as it is, that one would stage the undoing of our change.
 */
function lockedRealIndex({ gitDir }: Repository): string | undefined {
  const temporary = /^next-index-\d+\.lock$/.test(path.basename(process.env.GIT_INDEX_FILE ?? ""));
  const locked = path.join(gitDir, "index.lock");
  return temporary && existsSync(locked) ? locked : undefined;
}

/** Lets git see that the working files match again, as it would after `git add`. */
function refresh(repository: Repository, indexFile?: string): void {
  unlessGitFails(() => git(repository, ["update-index", "-q", "--refresh"], { env: environment(indexFile) }));
}

/** Changes all of the entries, or throws a `GitError` and changes none. */
export async function restage(repository: Repository, restagings: readonly Restaging[]): Promise<void> {
  await update(repository, restagings);
  refresh(repository);
  const realIndex = lockedRealIndex(repository);
  if (!realIndex) return;
  try {
    await update(repository, stillStaged(repository, restagings, realIndex), realIndex);
    refresh(repository, realIndex);
  } catch (error) {
    const undoings = restagings.map(({ file }) => ({ file, id: file.after.id }));
    if (error instanceof GitError) await update(repository, undoings);
    throw error;
  }
}
