// Makes every way in which the process can end one of the documented exit codes. Loads nothing.
import { setImmediate as nextTurn } from "node:timers/promises";
import { printableLines, withoutWorkflowCommand } from "../report/printable.js";
import { ExitCode } from "./exit-code.js";

let isDecided = false;

function tell(message: string): void {
  isDecided = true;
  process.stderr.write(`${printableLines(`error: ${message}`).map(withoutWorkflowCommand).join("\n")}\n`);
}

export function fail(message: string): never {
  tell(message);
  process.exit(ExitCode.failed);
}

/** A configuration or a transform is the user's code. Left to Node, its faults end with 1, which means "changes found". */
export function watchEndings(): void {
  const onStray = (error: unknown): void =>
    fail(`The run was stopped by an error that nothing caught:\n${error instanceof Error ? error.stack : error}`);
  process.on("uncaughtException", onStray).on("unhandledRejection", onStray);
  process.on("exit", () => {
    if (isDecided) return;
    tell("The run ended early: a configuration or a transform called process.exit(), or a promise never settled.");
    process.exitCode = ExitCode.failed;
  });
}

export async function end(code: ExitCode): Promise<never> {
  // Node tells of a stray rejection only between turns.
  await nextTurn();
  for (const stream of [process.stdout, process.stderr]) await new Promise((flushed) => stream.write("", flushed));
  isDecided = true;
  // To end by running out of work would first take the compiler's heap apart, for up to half a second.
  process.exit(code);
}

/** Rejects once Node has no work left that could settle the promise. */
export async function unlessStalled<T>(promise: Promise<T>, error: () => Error): Promise<T> {
  let onIdle = (): void => {};
  const stalled = new Promise<never>((_, reject) => (onIdle = () => void setImmediate(() => reject(error()))));
  process.once("beforeExit", onIdle);
  try {
    return await Promise.race([promise, stalled]);
  } finally {
    process.off("beforeExit", onIdle);
  }
}
