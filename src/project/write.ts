// Saving files so that each is wholly old or wholly new, whatever happens.
import fs from "node:fs";
import path from "node:path";
import { attempt } from "../attempt.js";
import { groupBy } from "../collections.js";
import { causeOf } from "./disk.js";
import { temporaryBeside } from "./temporary-files.js";
import type { ChangedFile, FileProblem, WriteResult } from "./types.js";

type FileWrite = Pick<ChangedFile, "path" | "file" | "group" | "created" | "oldBytes" | "newBytes">;

interface Staged {
  readonly target: string;
  readonly temporary: string;
  readonly created?: boolean;
}

interface Tally {
  readonly written: string[];
  readonly stale: FileProblem[];
  readonly failed: FileProblem[];
}

class StaleFile extends Error {}

export function writeChanges(files: readonly FileWrite[]): WriteResult {
  const tally: Tally = { written: [], stale: [], failed: [] };
  for (const group of groupBy(files, (file) => file.group ?? file).values()) writeTogether(group, tally);
  return tally;
}

/** Replaces a file in one step, through links and keeping its mode. False if it no longer holds `expected`. */
export function replaceFile(file: string, bytes: Uint8Array, expected: Uint8Array): boolean {
  const { stale, failed } = writeChanges([{ path: file, file, oldBytes: expected, newBytes: bytes }]);
  if (failed[0]) throw new Error(failed[0].reason);
  return stale.length === 0;
}

/** Replaces none of the files until all are ready: half of a change would not compile. */
function writeTogether(files: readonly FileWrite[], tally: Tally): void {
  const staged = new Map<string, Staged>();
  let current = "";
  try {
    // A new module goes first, so that no file imports it before it is there.
    for (const file of files.toSorted((a, b) => Number(b.created ?? false) - Number(a.created ?? false))) {
      staged.set((current = file.file), file.created ? prepareNew(file) : prepare(file));
    }
    for (const [file, { temporary, target, created }] of staged) {
      current = file;
      if (created) putNew(temporary, target);
      else fs.renameSync(temporary, target);
      tally.written.push(file);
    }
  } catch (error) {
    for (const { temporary } of staged.values()) fs.rmSync(temporary, { force: true });
    const problems = error instanceof StaleFile ? tally.stale : tally.failed;
    for (const { file } of files.filter((each) => !tally.written.includes(each.file))) {
      problems.push({ file, reason: file === current ? causeOf(error) : `shares a change with ${current}` });
    }
  }
}

function prepare({ path: file, oldBytes, newBytes }: FileWrite): Staged {
  const isStale = (): boolean => !fs.existsSync(file) || !fs.readFileSync(file).equals(oldBytes);
  if (!isStale()) {
    const target = fs.realpathSync(file);
    const temporary = stage(target, newBytes);
    // Flushing to disk takes long enough for an editor to save meanwhile.
    if (attempt(isStale) === false) return { target, temporary };
    fs.rmSync(temporary);
  }
  throw new StaleFile("changed on disk since it was read");
}

const APPEARED = "a file of this name has appeared since the run began";

function prepareNew({ path: target, newBytes }: FileWrite): Staged {
  if (fs.lstatSync(target, { throwIfNoEntry: false })) throw new StaleFile(APPEARED);
  fs.mkdirSync(path.dirname(target), { recursive: true });
  const temporary = temporaryBeside(target);
  try {
    fs.writeFileSync(temporary, newBytes, { flag: "wx", flush: true });
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
  return { target, temporary, created: true };
}

/** A link fails where a rename would overwrite. Some file systems have no links. */
function putNew(temporary: string, target: string): void {
  try {
    fs.linkSync(temporary, target);
  } catch {
    if (fs.lstatSync(target, { throwIfNoEntry: false })) throw new StaleFile(APPEARED);
    fs.renameSync(temporary, target);
  }
  fs.rmSync(temporary, { force: true });
}

/** Writes the bytes to a new file beside the target, with the target's owner and mode. */
function stage(target: string, bytes: Uint8Array): string {
  const { mode, uid, gid } = fs.statSync(target);
  // A rename would replace a read-only file, and root passes every access test.
  if ((mode & 0o222) === 0) throw new Error("the file is read-only");
  fs.accessSync(target, fs.constants.W_OK);

  const temporary = temporaryBeside(target);
  const descriptor = fs.openSync(temporary, "wx", 0o600);
  try {
    try {
      fs.writeFileSync(descriptor, bytes);
      attempt(() => fs.fchownSync(descriptor, uid, gid));
      fs.fchmodSync(descriptor, mode);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
  return temporary;
}
