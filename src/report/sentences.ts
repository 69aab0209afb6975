// The sentences that the summary and the reports share.
import { groupBy } from "../collections.js";
import type { Fault, FileProblem } from "../pipeline/types.js";
import { BINARY, TOO_LARGE } from "../project/limits.js";
import { placeOf } from "./finding-view.js";
import { count } from "./style.js";
import { failsGate, type Report } from "./types.js";

/** A folder of video segments, which end in `.ts`, would fill the screen. */
const MOST_SKIPPED = 5;

export function skippedSentence({ file, reason }: FileProblem): string {
  return `Skipped ${placeOf({ file })}: ${reason}`;
}

function skippedSentences(skipped: readonly FileProblem[]): string[] {
  return [...groupBy(skipped, ({ reason }) => reason)].flatMap(([reason, files]) => {
    const rest = files.length - MOST_SKIPPED;
    const more = `Skipped ${count(rest, "more file")}, which --format json names: ${reason}`;
    const isShortened = rest > 1 && (reason === BINARY || reason === TOO_LARGE);
    return isShortened ? [...files.slice(0, MOST_SKIPPED).map(skippedSentence), more] : files.map(skippedSentence);
  });
}

function withdrawnSentence(fault: Fault): string {
  const what = `Withdrew a ${fault.transform} change at ${placeOf(fault)}`;
  return `${what}, which failed the check. That is a bug in the transform: ${fault.reason}`;
}

export function warningSentences({ notices, skipped, withdrawn }: Report): string[] {
  return [...notices, ...skippedSentences(skipped), ...withdrawn.map(withdrawnSentence)];
}

export function crashSentence(crash: Fault): string {
  return `${crash.transform} crashed on ${placeOf(crash)}: ${crash.reason}`;
}

/** The verdict of `--fail-on`. */
export function gateSentence(report: Report): string | undefined {
  const { failOn, findings, stats, unfinished } = report;
  if (!failOn) return undefined;
  const failing = findings.filter((finding) => failsGate(finding, report));
  const level = `of ${failOn} impact${failOn === "high" ? "" : " or more"}`;
  if (failing.length === 0)
    return `Passed: no finding ${level} in ${unfinished ? "the files that were done in time" : count(stats.files, "file")}.`;
  const files = count(new Set(failing.map(({ file }) => file)).size, "file");
  return `Failed: ${count(failing.length, "finding")} ${level} in ${files}.`;
}

/** Someone whose build has failed may never have seen the tool before. */
export function acceptingSentence(report: Report): string | undefined {
  const hasFailed = report.findings.some((finding) => failsGate(finding, report));
  return hasFailed ? "To let a finding pass, put `// codemod-ignore` above its statement." : undefined;
}
