// The three ways to make a run and write its result: plainly, into git's index, or under a command's watch.
import type { AsyncRunOptions, FileProblem, WriteResult } from "../pipeline/types.js";
import { writeChanges } from "../project/write.js";
import { count } from "../report/style.js";
import type { Report } from "../report/types.js";
import type { Trial } from "../verify/verify.js";
import { Interrupted } from "./exit-code.js";

export interface Outcome {
  readonly report: Report;
  readonly unwritten: readonly FileProblem[];
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export async function executePlainly(options: AsyncRunOptions, writes: boolean): Promise<Outcome> {
  const { run } = await import("../pipeline/run.js");
  const result = await run(options);
  return writes ? afterWriting(result, writeChanges(result.files)) : { report: result, unwritten: [] };
}

export async function executeStaged(options: AsyncRunOptions, writes: boolean): Promise<Outcome> {
  const { runStaged } = await import("../git/staged.js");
  const staged = await runStaged(options);
  if (!writes) return { report: staged.result, unwritten: [] };
  const { writeStaged } = await import("../git/write-staged.js");
  const { result, write } = await writeStaged(staged);
  return afterWriting(result, write);
}

export async function executeVerified(
  options: AsyncRunOptions,
  command: string,
  announce: (line: string) => void,
): Promise<Outcome> {
  const verify = await import("../verify/verify.js");
  const stopper = new AbortController();
  const stop = (): void => stopper.abort();
  const onTrial = ({ number, changes }: Trial): void =>
    announce(
      `Run ${number} of \`${command}\`, ${changes === 0 ? "without changes" : `with ${count(changes, "change")}`}`,
    );
  // Not `once`: a second Ctrl-C must not cut the restoring short.
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    const { result, dropped } = await verify.runVerified(options, { command, signal: stopper.signal, onTrial });
    return { report: { ...result, dropped }, unwritten: [] };
  } catch (error) {
    throw error instanceof verify.Interrupted ? new Interrupted(error.message) : error;
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}

/** A report must not claim the changes of a file that was not written. */
function afterWriting(report: Report, { stale, failed }: WriteResult): Outcome {
  const unwritten = [...stale, ...failed];
  const names = new Set(unwritten.map(({ file }) => file));
  const files = report.files.filter(({ file }) => !names.has(file));
  const findings = report.findings.map((finding) =>
    finding.selected && names.has(finding.file) ? { ...finding, selected: false, status: "refused" as const } : finding,
  );
  return { report: { ...report, files, findings }, unwritten };
}
