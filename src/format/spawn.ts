// Formatters run in processes of their own: they load the project's plugins, and ESLint cannot wait for a promise.
import { spawnSync } from "node:child_process";
import { stripVTControlCharacters } from "node:util";
import type { FormatAnswer } from "./types.js";

const TIMEOUT_MS = 120_000;

export interface Place {
  readonly cwd: string;
  /** As `Date.now()` counts. */
  readonly deadline: number;
}

/** Runs a script on some input, and gives what it wrote to the descriptor `from`. */
export function runScript(
  args: readonly string[],
  { cwd, deadline }: Place,
  input: string,
  from: 1 | 3 = 1,
): FormatAnswer {
  const { error, status, signal, output } = spawnSync(process.execPath, args, {
    cwd,
    input,
    encoding: "utf8",
    // In an editor, `execPath` may be Electron.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: "1" },
    stdio: ["pipe", "pipe", "pipe", "pipe"],
    maxBuffer: Infinity,
    timeout: Math.max(1, Math.min(TIMEOUT_MS, Math.ceil(deadline - Date.now()))),
  });
  if (status === 0) return { text: output[from] ?? "" };
  if ((error as NodeJS.ErrnoException | undefined)?.code === "ETIMEDOUT") return { error: "it ran out of time" };
  return { error: gistOf(output?.[2] ?? "") || (error?.message ?? `it ended with ${signal ?? `exit code ${status}`}`) };
}

/** The first line of a message that is more than a heading. */
export function gistOf(message: string): string {
  const lines = stripVTControlCharacters(message).split("\n");
  const line = lines.find((each) => /^\s*(?:×|\w*Error\b)/.test(each)) ?? lines.find((each) => each.trim() !== "");
  return (line ?? "").replace(/^\s*×/, "").trim();
}
