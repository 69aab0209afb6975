// Finds the repository and runs git in it.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { UserError } from "../user-error.js";

export interface Repository {
  /** The top of the working tree. */
  readonly root: string;
  /** This working tree's own git directory. */
  readonly gitDir: string;
}

interface GitOptions {
  readonly input?: string | Uint8Array;
  /** Added to our own environment, which in a hook names the index that is being committed. */
  readonly env?: NodeJS.ProcessEnv;
}

export class GitError extends UserError {}

function spawnGit(cwd: string, args: readonly string[], { input, env }: GitOptions): Buffer {
  const child = spawnSync("git", args, { cwd, input, env: { ...process.env, ...env }, maxBuffer: Infinity });
  if (child.status === 0) return child.stdout;
  if (child.error && !child.pid) throw new UserError(`Cannot run git: ${child.error.message}`);
  const cause = child.stderr
    .toString()
    .trim()
    .replace(/^fatal: /, "");
  throw new GitError(`git ${args[0]} failed: ${cause.split("\n")[0]}`);
}

/** The result of a git command that is allowed to fail. */
export function unlessGitFails<T>(command: () => T): T | undefined {
  try {
    return command();
  } catch (error) {
    if (error instanceof GitError) return undefined;
    throw error;
  }
}

function locate(cwd: string, env?: NodeJS.ProcessEnv): Repository {
  const ask = (...flags: string[]): string =>
    spawnGit(cwd, ["rev-parse", ...flags], { env })
      .toString()
      .slice(0, -1);
  const flags = ["--show-toplevel", "--absolute-git-dir"];
  const lines = ask(...flags).split("\n");
  // A folder's name may hold a line break.
  const [root = "", gitDir = ""] = lines.length === flags.length ? lines : flags.map((flag) => ask(flag));
  return { root: path.resolve(root), gitDir: path.resolve(gitDir) };
}

export function openRepository(cwd: string): Repository {
  const told = locate(cwd);
  if (!process.env.GIT_DIR) return told;
  // A linked worktree's hook has GIT_DIR set, so after `cd packages/app` git takes that folder for the top.
  const found = unlessGitFails(() => locate(cwd, { GIT_DIR: undefined, GIT_WORK_TREE: undefined }));
  return found?.gitDir === told.gitDir ? found : told;
}

export function git({ root, gitDir }: Repository, args: readonly string[], options: GitOptions = {}): Buffer {
  const env = { GIT_DIR: gitDir, GIT_WORK_TREE: root, GIT_OPTIONAL_LOCKS: "0", ...options.env };
  return spawnGit(root, args, { ...options, env });
}

export function gitLine(repository: Repository, args: readonly string[], options?: GitOptions): string {
  return git(repository, args, options).toString().trimEnd();
}

/** The fields that a command prints under `-z`. */
export function gitFields(repository: Repository, args: readonly string[], options?: GitOptions): string[] {
  return git(repository, args, options).toString().split("\0").slice(0, -1);
}
