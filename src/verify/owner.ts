// Tells a run that was killed from one that is still going.
import fs from "node:fs";
import { attempt } from "../attempt.js";

export interface Owner {
  readonly pid: number;
  /** Where the system tells it: a later process may be given the same number. */
  readonly started?: string;
}

const START_TIME_FIELD = 19;

function startTime(pid: number): string | undefined {
  const stat = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = stat?.slice(stat.lastIndexOf(")") + 2).split(" ") ?? [];
  const isZombie = fields[0] === "Z";
  return isZombie ? undefined : fields[START_TIME_FIELD];
}

export function thisProcess(): Owner {
  return { pid: process.pid, started: startTime(process.pid) };
}

export function isRunning({ pid, started }: Owner): boolean {
  if (started !== undefined) return startTime(pid) === started;
  return attempt(() => process.kill(pid, 0)) ?? false;
}

/** Only our own user's folders are trusted: anybody can leave one in /tmp. */
export function isOwnFolder(folder: string): boolean {
  const stats = fs.statSync(folder, { throwIfNoEntry: false });
  return stats?.isDirectory() === true && stats.uid === (process.getuid?.() ?? stats.uid);
}
