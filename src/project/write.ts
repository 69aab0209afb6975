// Saving files so that each is wholly old or wholly new, whatever happens.
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { ChangedFile, FileProblem, WriteResult } from "../pipeline/types.js";
import { attempt, causeOf } from "./disk.js";

export type FileWrite = Pick<ChangedFile, "path" | "file" | "oldBytes" | "newBytes">;

export function writeChanges(files: readonly FileWrite[]): WriteResult {
  const written: string[] = [];
  const stale: FileProblem[] = [];
  const failed: FileProblem[] = [];
  for (const { path: target, file, oldBytes, newBytes } of files) {
    try {
      if (replaceFile(target, newBytes, oldBytes)) written.push(file);
      else stale.push({ file, reason: "changed on disk since it was read" });
    } catch (error) {
      failed.push({ file, reason: causeOf(error) });
    }
  }
  return { written, stale, failed };
}

/** Replaces a file in one step, through links and keeping its mode. False if it no longer holds `expected`. */
export function replaceFile(file: string, bytes: Uint8Array, expected: Uint8Array): boolean {
  if (!fs.existsSync(file)) return false;
  const target = fs.realpathSync(file);
  const temporary = stage(target, bytes);
  try {
    if (!fs.readFileSync(target).equals(expected)) return false;
    fs.renameSync(temporary, target);
    return true;
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** Writes the bytes to a new file beside the target, with the target's owner and mode. */
function stage(target: string, bytes: Uint8Array): string {
  const { mode, uid, gid } = fs.statSync(target);
  // A rename would replace a read-only file, and root passes every access test.
  if ((mode & 0o222) === 0) throw new Error("the file is read-only");
  fs.accessSync(target, fs.constants.W_OK);

  const temporary = path.join(path.dirname(target), `.codemod-${randomBytes(6).toString("hex")}.tmp`);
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
