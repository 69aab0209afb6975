// Picks the command. Whatever is slow to load (yargs, the compiler) is imported by the command that needs it.
import { packageVersion } from "../package.js";
import { Interrupted, UserError } from "../user-error.js";
import { rejectConflicts } from "./conflicts.js";
import { ExitCode } from "./exit-code.js";
import { type Arguments, plainSwitches } from "./flags.js";
import { helpPage } from "./help.js";
import type { Host } from "./host.js";

/** `beforeCompiler` is called if the command is going to load the compiler. */
export async function main(
  argv: readonly string[],
  host: Host,
  beforeCompiler?: () => Promise<void>,
): Promise<ExitCode> {
  try {
    return await dispatch(await readArguments(argv), host, beforeCompiler);
  } catch (error) {
    return reportFailure(error, host);
  }
}

/** Loading yargs takes longer than `--help` may, and plain switches need no parser. */
async function readArguments(argv: readonly string[]): Promise<Arguments> {
  const args = plainSwitches(argv) ?? (await import("./parse.js")).parseArguments(argv);
  rejectConflicts(args);
  return args;
}

async function dispatch(args: Arguments, host: Host, beforeCompiler?: () => Promise<void>): Promise<ExitCode> {
  if (args.help) return print(helpPage(), host);
  if (args.version) return print(`${packageVersion()}\n`, host);
  if (args.list || args.explain) return print((await import("./catalog.js")).catalogPage(args, host), host);
  if (args["install-hook"]) return (await import("./install-hook.js")).installHookCommand(host);
  if (args.staged && !args.format && (await import("../git/differences.js")).nothingStaged(host.cwd())) {
    return ExitCode.done;
  }
  await beforeCompiler?.();
  return (await import("./rewrite.js")).rewrite(args, host);
}

function print(text: string, host: Host): ExitCode {
  host.stdout.write(text);
  return ExitCode.done;
}

async function reportFailure(error: unknown, host: Host): Promise<ExitCode> {
  const { writeError, writeNotices } = await import("./host.js");
  if (error instanceof Interrupted) {
    writeNotices(host, [error.message]);
    return ExitCode.interrupted;
  }
  const details = error instanceof Error ? error.stack : String(error);
  writeError(host, error instanceof UserError ? error.message : `This is a bug in perf-codemod.\n${details}`);
  return ExitCode.failed;
}
