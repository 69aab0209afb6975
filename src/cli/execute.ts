// The three ways to make a run and write its result: plainly, into git's index, or under a command's watch.
import type { AsyncRunOptions, FileProblem, WriteResult } from "../pipeline/types.js";
import { writeChanges } from "../project/write.js";
import { count } from "../report/style.js";
import type { Report } from "../report/types.js";
import { deferringSignals, signalsDelivered, STOP_SIGNALS } from "../signals.js";
import type { Trial } from "../verify/verify.js";

export interface Outcome {
  readonly report: Report;
  readonly unwritten: readonly FileProblem[];
}

export async function executePlainly(options: AsyncRunOptions, writes: boolean): Promise<Outcome> {
  const { run } = await import("../pipeline/run.js");
  const result = await run(options);
  if (!writes) return { report: result, unwritten: [] };
  return afterWriting(result, await deferringSignals(() => writeChanges(result.files)));
}

export async function executeStaged(options: AsyncRunOptions, writes: boolean): Promise<Outcome> {
  const { runStaged } = await import("../git/staged.js");
  const staged = await runStaged(options);
  if (!writes) return { report: namingUnfinished(staged.result), unwritten: [] };
  const { writeStaged } = await import("../git/write-staged.js");
  const { conflicting, unfinished, ...write } = await writeStaged(staged);
  const conflicts = conflicting.map((file) => `${file} is left alone: the change conflicts with its unstaged edits.`);
  const notices = [...staged.result.notices, ...conflicts];
  const report = namingUnfinished({ ...staged.result, notices }, unfinished);
  return afterWriting(withoutChangesTo([...conflicting, ...unfinished], report), write);
}

function namingUnfinished(report: Report, more: readonly string[] = []): Report {
  const files = [...new Set([...(report.unfinished ?? []), ...more])];
  if (files.length === 0) return report;
  const notice = `The time limit came before these were done: ${files.join(", ")}. Run codemod on them for their changes, or raise --time-limit in the hook.`;
  return { ...report, notices: [...report.notices, notice] };
}

export async function executeVerified(
  options: AsyncRunOptions,
  commands: readonly string[],
  announce: (line: string) => void,
): Promise<Outcome> {
  const { runVerified } = await import("../verify/verify.js");
  const stopper = new AbortController();
  const stop = (): void => stopper.abort();
  const onTrial = ({ number, changes, command }: Trial): void =>
    announce(
      `Run ${number} of \`${command}\`, ${changes === 0 ? "without changes" : `with ${count(changes, "change")}`}`,
    );
  // Not `once`: a second Ctrl-C must not cut the restoring short.
  const listen = (method: "on" | "off"): void => STOP_SIGNALS.forEach((signal) => process[method](signal, stop));
  // Node calls no listener while a transform is busy, so with one in place a hung transform could not be stopped.
  const whileUnchanged = async <T>(analysis: () => Promise<T>): Promise<T> => {
    await signalsDelivered();
    stopper.signal.throwIfAborted();
    listen("off");
    return analysis().finally(() => listen("on"));
  };
  listen("on");
  try {
    const { result, dropped } = await runVerified(options, {
      commands,
      signal: stopper.signal,
      onTrial,
      whileUnchanged,
    });
    return { report: { ...result, dropped }, unwritten: [] };
  } finally {
    listen("off");
  }
}

function afterWriting(report: Report, { stale, failed }: WriteResult): Outcome {
  const unwritten = [...stale, ...failed];
  const names = unwritten.map(({ file }) => file);
  return { report: withoutChangesTo(names, report), unwritten };
}

/** A report must not claim the changes of a file that was not written. */
function withoutChangesTo(names: readonly string[], report: Report): Report {
  const left = new Set(names);
  const files = report.files.filter(({ file }) => !left.has(file));
  const findings = report.findings.map((finding) =>
    finding.selected && left.has(finding.file) ? { ...finding, selected: false, status: "refused" as const } : finding,
  );
  return { ...report, files, findings };
}
