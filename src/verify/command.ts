// Runs the user's command.
import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { stripVTControlCharacters } from "node:util";
import { attempt } from "../attempt.js";
import { VERIFYING } from "./lock.js";

export interface Outcome {
  readonly command: string;
  readonly passed: boolean;
  /** The last lines that it printed, on either stream. */
  readonly output: string;
}

const KEPT_CHARACTERS = 4000;
const KEPT_LINES = 20;
/** How long to wait for the command to stop when told, or for a server that it left behind to let go of its output. */
const GRACE_MS = 1000;
const onWindows = process.platform === "win32";

/** The command may have ended already. */
function killTree({ pid }: ChildProcess, signal: NodeJS.Signals): void {
  if (pid === undefined) return;
  if (onWindows) spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"]);
  else attempt(() => process.kill(-pid, signal));
}

function withinGrace(event: Promise<unknown>): Promise<unknown> {
  return Promise.race([event, sleep(GRACE_MS, undefined, { ref: false })]);
}

function lastLines(output: string): string {
  return stripVTControlCharacters(output).trimEnd().split(/\r?\n/).slice(-KEPT_LINES).join("\n");
}

/** On `signal`, stops the command with all that it started, and then throws the signal's reason. */
export async function runCommand(command: string, cwd: string, signal?: AbortSignal): Promise<Outcome> {
  signal?.throwIfAborted();
  const env = { ...process.env, [VERIFYING]: String(process.pid) };
  // In a process group of its own, so that Ctrl-C reaches only us and cannot pass for a failing test.
  const child = spawn(command, { cwd, env, shell: true, detached: !onWindows, stdio: ["ignore", "pipe", "pipe"] });
  const streams = [child.stdout, child.stderr];
  const closed = new Promise((resolve) => child.once("close", resolve));
  let output = "";
  for (const stream of streams) {
    stream.setEncoding("utf8").on("data", (text: string) => (output = (output + text).slice(-KEPT_CHARACTERS)));
  }
  const onExit = (): void => killTree(child, "SIGKILL");
  process.once("exit", onExit);
  try {
    await once(child, "exit", { signal });
  } catch (error) {
    if (!signal?.aborted) throw error;
    killTree(child, "SIGTERM");
  } finally {
    process.off("exit", onExit);
  }
  await withinGrace(closed);
  if (signal?.aborted) killTree(child, "SIGKILL");
  for (const stream of streams) stream.destroy();
  signal?.throwIfAborted();
  const ending = child.signalCode ? `\n(ended by ${child.signalCode})` : "";
  return { command, passed: child.exitCode === 0, output: lastLines(output + ending) };
}
