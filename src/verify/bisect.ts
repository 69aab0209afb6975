// Finds the changes with which a command fails.
import type { ReportedFinding, RunResult } from "../pipeline/types.js";
import type { Outcome } from "./command.js";

export interface DroppedChange {
  readonly finding: ReportedFinding;
  /** The end of what the command printed with this change. */
  readonly output: string;
}

export interface TrialPlan {
  readonly result: RunResult;
  /** The ids of changes that were on offer and are not in the result. */
  readonly leftOut: readonly string[];
}

interface Bench {
  /** Works out the run that makes only these changes. */
  plan(ids: ReadonlySet<string>): Promise<TrialPlan>;
  test(result: RunResult): Promise<Outcome>;
}

export interface Verdict {
  readonly result: RunResult;
  readonly dropped: readonly DroppedChange[];
}

function selectedIds({ findings }: RunResult): string[] {
  return findings.filter((finding) => finding.selected).map((finding) => finding.id);
}

/**
 * Adds groups of changes to those that have passed, and halves a group that fails. So of two changes that fail only
 * together, one is kept. `failing` is the run with every change.
 */
export async function bisect(failing: RunResult, bench: Bench): Promise<Verdict> {
  let passing = await bench.plan(new Set());
  const dropped: DroppedChange[] = [];

  async function settle(group: readonly string[]): Promise<void> {
    const trial = await bench.plan(new Set([...selectedIds(passing.result), ...group]));
    const { passed, output } = await bench.test(trial.result);
    if (passed) {
      passing = trial;
    } else if (group.length > 1) {
      const middle = Math.ceil(group.length / 2);
      await settle(group.slice(0, middle));
      await settle(group.slice(middle));
    } else {
      const finding = trial.result.findings.find(({ id }) => id === group[0]);
      if (finding) dropped.push({ finding: { ...finding, selected: false, status: "refused" }, output });
    }
  }

  // A change may become possible only once another is made, or dropped; those get a round of their own.
  const rounds = new Set<string>();
  let pending = selectedIds(failing);
  while (pending.length > 0 && !rounds.has(pending.join())) {
    rounds.add(pending.join());
    await settle(pending);
    pending = passing.leftOut.filter((id) => !dropped.some(({ finding }) => finding.id === id));
  }
  return { result: passing.result, dropped };
}
