// Joins the projects' outcomes into one result.
import { comparePaths } from "../project/paths.js";
import type { Entry } from "./finding-log.js";
import type { ReportedFinding, RunResult } from "./types.js";

/** Plain data, which a worker thread can send. */
export interface Outcome extends Pick<
  RunResult,
  "files" | "skipped" | "withdrawn" | "crashes" | "notices" | "unfinished" | "paths"
> {
  readonly entries: readonly Entry[];
  readonly programs: number;
  readonly cached?: number;
}

/** What a fault of the tool itself is reported under, in place of a transform's name. */
export const ENGINE = "perf-codemod";

export const NO_OUTCOME: Outcome = {
  entries: [],
  files: [],
  skipped: [],
  withdrawn: [],
  crashes: [],
  notices: [],
  paths: [],
  programs: 0,
};

export function failedOutcome(project: string, reason: string): Outcome {
  return { ...NO_OUTCOME, crashes: [{ transform: ENGINE, file: project, reason }] };
}

export function resultOf(discovery: Pick<RunResult, "notices" | "skipped">, outcomes: readonly Outcome[]): RunResult {
  const paths = outcomes.flatMap((outcome) => outcome.paths);
  const unfinished = outcomes.flatMap((outcome) => outcome.unfinished ?? []);
  const cached = outcomes.reduce((sum, outcome) => sum + (outcome.cached ?? 0), 0);
  const gathered = <T extends { file: string }>(pick: (outcome: Outcome) => readonly T[]): T[] =>
    outcomes.flatMap(pick).sort((a, b) => comparePaths(a.file, b.file));
  return {
    findings: withoutEchoes(
      firstOfEach(outcomes.flatMap(({ entries }) => entries).sort((a, b) => byPlace(a.report, b.report))),
    ),
    files: gathered(({ files }) => files),
    skipped: [...discovery.skipped, ...gathered(({ skipped }) => skipped)].sort((a, b) => comparePaths(a.file, b.file)),
    withdrawn: gathered(({ withdrawn }) => withdrawn),
    crashes: gathered(({ crashes }) => crashes),
    notices: [...discovery.notices, ...outcomes.flatMap((outcome) => outcome.notices)],
    ...(unfinished.length > 0 && { unfinished }),
    paths,
    stats: {
      files: paths.length,
      programs: outcomes.reduce((sum, { programs }) => sum + programs, 0),
      ...(cached > 0 && { cached }),
    },
  };
}

function byPlace(a: ReportedFinding, b: ReportedFinding): number {
  return comparePaths(a.file, b.file) || a.line - b.line || a.column - b.column || comparePaths(a.id, b.id);
}

/** Of the findings that share a key, keeps the first; one that is below the least impact does not hide a greater. */
function firstOfEach(entries: readonly Entry[]): ReportedFinding[] {
  const chosen = new Map<string, ReportedFinding>();
  for (const { report, once } of entries) {
    if (!once) continue;
    const first = chosen.get(once);
    if (!first || (first.status === "belowImpact" && report.status !== "belowImpact")) chosen.set(once, report);
  }
  return entries.filter(({ report, once }) => !once || chosen.get(once) === report).map(({ report }) => report);
}

/**
 * batch-fetch reports any round trip per item. Where another transform has more to say of that call, it gives way,
 * but not to a finding of less impact, which a gate would let pass, nor to a narrower query, which is sent as often.
 */
function withoutEchoes(findings: readonly ReportedFinding[]): ReportedFinding[] {
  const keyOf = ({ file, line, column, impact }: ReportedFinding): string => `${file}:${line}:${column}:${impact}`;
  const isEcho = ({ transform, safety }: ReportedFinding): boolean =>
    transform === "batch-fetch" && safety === "manual";
  const saysMore = ({ transform, savesWaiting }: ReportedFinding): boolean =>
    savesWaiting && transform !== "batch-fetch" && transform !== "narrow-query";
  const taken = new Set(findings.filter(saysMore).map(keyOf));
  return findings.filter((it) => !isEcho(it) || !taken.has(keyOf(it)));
}
