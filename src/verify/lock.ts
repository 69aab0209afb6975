// Tells other runs that a `--verify` is at work in a folder, from its first command on.
// The note is in the system's temporary folder, where a run in a folder above finds it too.
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { attempt } from "../attempt.js";
import { realPath, repositoryRoot } from "../folders.js";
import { absolute, isWithin, upwardsFrom } from "../project/paths.js";
import { UserError } from "../user-error.js";
import { isOwnFolder, isRunning, type Owner, thisProcess } from "./owner.js";

/** Set for the command of `--verify`, to our process: a run that it starts is meant to see the changes on trial. */
export const VERIFYING = "PERF_CODEMOD_VERIFYING";

/** A repository counts as a whole, since one package's tests run another's code. */
interface Area {
  readonly folder: string;
  readonly isRepository: boolean;
}

interface Lock extends Area {
  readonly owner: Owner;
}

function lockFolder(): string {
  return path.join(os.tmpdir(), `perf-codemod-locks-${process.getuid?.() ?? "user"}`);
}

/** `target` may be a file or a glob. */
function areaOf(target: string): Area {
  const folder = realPath(upwardsFrom(absolute(target)).find((each) => fs.existsSync(each)) ?? target);
  const root = repositoryRoot(folder);
  return { folder: root ?? folder, isRepository: root !== undefined };
}

function overlap(a: Area, b: Area): boolean {
  if (a.isRepository && b.isRepository) return a.folder === b.folder;
  return isWithin(a.folder, b.folder) || isWithin(b.folder, a.folder);
}

/** By file. Removes those whose process has ended. */
function liveLocks(): Map<string, Lock> {
  const folder = lockFolder();
  const locks = new Map<string, Lock>();
  for (const name of isOwnFolder(folder) ? fs.readdirSync(folder) : []) {
    const file = path.join(folder, name);
    const lock = attempt(() => JSON.parse(fs.readFileSync(file, "utf8")) as Lock);
    if (lock?.owner && isRunning(lock.owner)) locks.set(file, lock);
    else if (lock) fs.rmSync(file, { force: true });
  }
  return locks;
}

export function startedByVerify({ pid }: Owner): boolean {
  return process.env[VERIFYING] === String(pid);
}

export function busyError({ pid }: Owner): UserError {
  return new UserError(
    `A --verify (process ${pid}) is still trying changes here, so the files may not be yours. Wait for it, or stop it.`,
  );
}

/** Throws if a `--verify` is at work on any of these paths. */
export function refuseDuringVerify(paths: readonly string[]): void {
  const locks = [...liveLocks().values()].filter(({ owner }) => !startedByVerify(owner));
  const other = locks.find((lock) => paths.some((target) => overlap(lock, areaOf(target))));
  if (other) throw busyError(other.owner);
}

/** Returns the function that releases it. Of two runs that start at the same moment, at most one goes on. */
export function takeLock(cwd: string): () => void {
  const own: Lock = { ...areaOf(cwd), owner: thisProcess() };
  const file = path.join(lockFolder(), randomUUID());
  const release = (): void => void attempt(() => fs.rmSync(file));
  // Where this fails, the journal still tells of each trial.
  attempt(() => {
    fs.mkdirSync(lockFolder(), { recursive: true, mode: 0o700 });
    if (isOwnFolder(lockFolder())) fs.writeFileSync(file, JSON.stringify(own), { flag: "wx" });
  });
  const [, other] = [...liveLocks()].find(([name, lock]) => name !== file && overlap(lock, own)) ?? [];
  if (!other) return release;
  release();
  throw busyError(other.owner);
}
