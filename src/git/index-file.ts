// Replaces the contents of entries in the index.
import { copyFileSync, existsSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { StagedFile } from "./differences.js";
import { git, GitError, gitFields, type Repository, unlessGitFails } from "./repository.js";

export interface Restaging {
  readonly file: StagedFile;
  /** The blob that takes the place of `file.after`. */
  readonly id: string;
}

/** An editor, or a task that a hook runner started beside us, may hold the lock for a moment. */
const RETRY_DELAYS_MS = [20, 100, 400, 1000];

/** With their tags in `ls-files -v`. A new entry has neither, and the next `commit -a` would take the edits they hid. */
const HIDING_FLAGS = { "--skip-worktree": ["S", "s"], "--assume-unchanged": ["h", "s"] };

/** Without `indexFile`, each function here means the index that git would use. */
function environment(indexFile: string | undefined): NodeJS.ProcessEnv {
  return indexFile ? { GIT_INDEX_FILE: indexFile } : {};
}

/** Those whose entry is still the one that was analysed. */
export function stillStaged<T extends Restaging>(repository: Repository, all: readonly T[], indexFile?: string): T[] {
  const entries = new Set(gitFields(repository, ["ls-files", "-z", "--stage"], { env: environment(indexFile) }));
  return all.filter(({ file }) => entries.has(`${file.after.mode} ${file.after.id} 0\t${file.name}`));
}

async function updateIndex(
  repository: Repository,
  args: readonly string[],
  lines: readonly string[],
  env: NodeJS.ProcessEnv,
): Promise<void> {
  if (lines.length === 0) return;
  const input = lines.map((line) => `${line}\0`).join("");
  const tryUpdate = (): Buffer => git(repository, ["update-index", "-z", ...args], { input, env });
  for (const delay of RETRY_DELAYS_MS) {
    if (unlessGitFails(tryUpdate)) return;
    await sleep(delay);
  }
  tryUpdate();
}

async function update(repository: Repository, restagings: readonly Restaging[], indexFile?: string): Promise<void> {
  const env = environment(indexFile);
  const tagged = new Set(gitFields(repository, ["ls-files", "-z", "-v"], { env }));
  const entries = restagings.map(({ file, id }) => `${file.after.mode} ${id}\t${file.name}`);
  await updateIndex(repository, ["--index-info"], entries, env);
  for (const [flag, tags] of Object.entries(HIDING_FLAGS)) {
    const names = restagings
      .map(({ file }) => file.name)
      .filter((name) => tags.some((tag) => tagged.has(`${tag} ${name}`)));
    await updateIndex(repository, [flag, "--stdin"], names, env);
  }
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

/**
 * Replaces entries in each index that may outlive this run. Under `git commit -a` or `PATH` those are the one that the
 * hook is given, the one that follows a commit, and the one that stays if the commit is given up.
 */
export async function restageEverywhere(
  repository: Repository,
  restagingsIn: (indexFile?: string) => Restaging[],
): Promise<void> {
  const mend = async (indexFile?: string): Promise<boolean> => {
    const restagings = restagingsIn(indexFile);
    if (restagings.length > 0) await update(repository, restagings, indexFile);
    return restagings.length > 0;
  };
  await mend();
  const next = lockedRealIndex(repository);
  if (next) await mend(next);
  const real = path.join(repository.gitDir, "index");
  const isLockedForUs = next !== undefined || path.basename(process.env.GIT_INDEX_FILE ?? "") === "index.lock";
  if (!isLockedForUs || !existsSync(real)) return;
  // The commit that started us holds the lock, so nobody else writes this file, and git will not for us.
  const copy = `${real}.perf-codemod`;
  copyFileSync(real, copy);
  try {
    if (await mend(copy)) renameSync(copy, real);
  } finally {
    rmSync(copy, { force: true });
  }
}
