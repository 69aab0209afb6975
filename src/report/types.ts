import type { ReportedFinding, RunResult, Status } from "../pipeline/types.js";
import { type Impact, impacts } from "../settings.js";

export interface RankedFinding extends Omit<ReportedFinding, "status"> {
  /** `cold`: below the least share of a profile that is worth a change. */
  readonly status: Status | "cold";
  /** With a profile: the part of its time, from 0 to 1, spent in the finding's function and what that calls. */
  readonly share?: number;
}

/** What a run found, as the reports tell it. */
export interface Report extends Omit<RunResult, "findings"> {
  readonly findings: readonly RankedFinding[];
  /** With a profile: the least share that is worth a change. */
  readonly minShare?: number;
  /** With `--fail-on`: the least impact that fails the run. */
  readonly failOn?: Impact;
  /** The changes with which the command of `--verify` failed, each with the end of its output. */
  readonly dropped?: readonly { readonly finding: ReportedFinding; readonly output: string }[];
}

/** Whether a finding deserves an annotation. The JSON report has them all. */
export function isWorthTelling({ status }: RankedFinding): boolean {
  return status !== "belowImpact" && status !== "cold" && status !== "withdrawn";
}

/** Whether the finding fails `--fail-on`, whatever its safety. A profile excuses code that hardly runs. */
export function failsGate({ impact, status }: RankedFinding, { failOn }: Pick<Report, "failOn">): boolean {
  return failOn !== undefined && status !== "cold" && impacts.indexOf(impact) >= impacts.indexOf(failOn);
}
