// The files that a new text is written to before it takes its place.
import { randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { attempt } from "../attempt.js";

/** Earlier releases left out the process. */
const TEMPORARY = /^\.codemod-(?:(\d+)-)?[0-9a-f]{12}\.tmp$/;

export function temporaryBeside(target: string): string {
  return path.join(path.dirname(target), `.codemod-${process.pid}-${randomBytes(6).toString("hex")}.tmp`);
}

/** Removes those that a killed run left beside these files. Another run may be writing in the same folder. */
export function removeLeftovers(files: readonly string[]): void {
  for (const folder of new Set(files.map((file) => path.dirname(file)))) {
    for (const name of attempt(() => fs.readdirSync(folder)) ?? []) {
      const match = TEMPORARY.exec(name);
      if (match && !(match[1] && isAlive(Number(match[1])))) attempt(() => fs.rmSync(path.join(folder, name)));
    }
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
