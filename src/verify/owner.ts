// Tells a run that was killed from one that is still going.
import fs from "node:fs";

export interface Owner {
  readonly pid: number;
  /** Where the system tells it: a later process may be given the same number. */
  readonly started?: string;
}

const START_TIME_FIELD = 19;

function startTime(pid: number): string | undefined {
  try {
    const stat = fs.readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? undefined : fields[START_TIME_FIELD];
  } catch {
    return undefined;
  }
}

export function thisProcess(): Owner {
  return { pid: process.pid, started: startTime(process.pid) };
}

export function isRunning({ pid, started }: Owner): boolean {
  if (started !== undefined) return startTime(pid) === started;
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
