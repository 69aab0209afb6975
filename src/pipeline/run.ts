// A whole run. It reads files and returns data; `writeChanges` is a separate call. Loads the compiler only on a miss.
import { Formatting } from "../format/keep-clean.js";
import { Disk } from "../project/disk.js";
import { absolute } from "../project/paths.js";
import { formatQuestions, formatResult } from "./format-result.js";
import { throughCache } from "./run-cache.js";
import type { AsyncRunOptions, RunResult } from "./types.js";

export async function run(options: AsyncRunOptions = {}): Promise<RunResult> {
  if (!options.formatter) return runUnformatted(options);
  const cwd = absolute(options.cwd ?? ".");
  const formatting = new Formatting(cwd, options.deadline);
  const decide = options.decide && formatQuestions(options.decide, formatting, new Disk(cwd, options.overlays));
  // Never cached: a formatter's configuration and plugins may read anything.
  return formatResult(await runUnformatted({ ...options, decide }), formatting, options.showsFixesOnly);
}

function runUnformatted(options: AsyncRunOptions): Promise<RunResult> {
  return throughCache(options, async () => (await import("./run-projects.js")).runProjects(options));
}
