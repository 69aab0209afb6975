// What a run did, what it left, and how to get the rest.
import { groupBy } from "../collections.js";
import { byPriority } from "../pipeline/priority.js";
import { type Impact, impacts } from "../settings.js";
import { caveat, fixDiff, groundLines, headline, placeOf } from "./finding-view.js";
import { acceptingSentence, crashSentence, gateSentence, warningSentences } from "./sentences.js";
import { count, paragraph, percent, printable, type Style } from "./style.js";
import { SAFETIES, tally } from "./tally.js";
import { failsGate, type RankedFinding, type Report } from "./types.js";

/** The most findings that a group of withheld ones lists. */
const GROUP_LIMIT = 10;
const ROUND_TRIP_LIMIT = 20;

/** The one command to run next, and what it is for: "apply the changes". */
export interface NextStep {
  readonly purpose: string;
  readonly command: string;
}

export interface SummaryOptions {
  /** `gate`: `--fail-on` alone. */
  readonly mode: "write" | "dryRun" | "check" | "gate";
  readonly minImpact: Impact;
  /** Shows the diff of each withheld change that has one. */
  readonly showFixes: boolean;
  /** The changes that were refused were left by the user, in a review. */
  readonly reviewed: boolean;
  readonly next?: NextStep;
  readonly style: Style;
}

type Block = readonly string[];

/** The groups that are listed, by status. */
const GROUPS = ["selected", "unsafe", "spansFiles", "manual"] as const;
type Group = (typeof GROUPS)[number];

export function summary(report: Report, options: SummaryOptions): string[] {
  const { style } = options;
  const findings = report.findings.toSorted(byPriority);
  const having = (status: RankedFinding["status"]): RankedFinding[] =>
    findings.filter((finding) => finding.status === status);
  const roundTrips = findings.filter(({ savesWaiting, status }) => savesWaiting && GROUPS.includes(status as Group));
  const others = (group: Group): RankedFinding[] => having(group).filter(({ savesWaiting }) => !savesWaiting);
  const blocks = [
    table(report, style),
    roundTripBlock(roundTrips, report, options),
    ...GROUPS.map((group) => groupBlock(group, others(group), roundTrips.length > 0, report, options)),
    options.reviewed ? leftInReview(having("refused").length - (report.dropped?.length ?? 0)) : [],
    belowImpact(having("belowImpact"), options),
    cold(having("cold"), report.minShare ?? 0, style),
    dropped(report, style),
    problems(report, style),
    ending(report, options),
  ];
  return blocks.filter((block) => block.length > 0).flatMap((block, index) => (index > 0 ? ["", ...block] : block));
}

function table(report: Report, { colors }: Style): Block {
  const rows = tally(report).map(({ transform, counts }) => ({ name: printable(transform), counts }));
  if (rows.length === 0) return [];
  const width = Math.max(...rows.map(({ name }) => name.length));
  const cells = (counts: readonly number[]): string[] =>
    SAFETIES.map((safety, index) => String(counts[index] || "-").padStart(safety.length));
  return [
    colors.dim([" ".repeat(width), ...SAFETIES].join("  ")),
    ...rows.map(({ name, counts }) => [colors.cyan(name.padEnd(width)), ...cells(counts)].join("  ")),
  ];
}

function titleOf(group: Group, amount: number, { mode }: SummaryOptions, other = ""): string {
  const titles: Record<Group, string> = {
    selected: `${count(amount, `${other}change`)} ${mode === "write" ? "made" : "to make"}`,
    unsafe: `${count(amount, `${other}unsafe change`)} left: apply with --unsafe, or review with --interactive`,
    spansFiles: `${count(amount, `${other}change`)} left for editing a second file: run on the whole project`,
    manual: `${count(amount, `${other}manual finding`)} for you to change`,
  };
  return titles[group];
}

function roundTripBlock(findings: readonly RankedFinding[], report: Report, options: SummaryOptions): Block {
  if (findings.length === 0) return [];
  const { style, mode } = options;
  const titles = GROUPS.flatMap((group) => {
    const amount = findings.filter(({ status }) => status === group).length;
    return amount > 0 ? titleOf(group, amount, options) : [];
  });
  const stateOf = ({ safety, selected, status }: RankedFinding): string => {
    if (selected) return `${safety}, ${mode === "write" ? "changed" : "to change"}`;
    return status === "spansFiles" ? `${safety}, edits a second file` : safety;
  };
  return [
    ...paragraph(`Round trips: ${titles.join("; ")}`, "", style).map(style.colors.bold),
    ...entries(findings, ROUND_TRIP_LIMIT, report, options, stateOf),
  ];
}

function groupBlock(
  group: Group,
  findings: readonly RankedFinding[],
  followsRoundTrips: boolean,
  report: Report,
  options: SummaryOptions,
): Block {
  if (findings.length === 0) return [];
  const { green, yellow } = options.style.colors;
  const title = titleOf(group, findings.length, options, followsRoundTrips ? "other " : "");
  return [
    ...paragraph(title, "", options.style).map(group === "selected" ? green : yellow),
    ...entries(findings, GROUP_LIMIT, report, options),
  ];
}

/** Each change and each cause of failure is listed, and up to `limit` of the rest. */
function entries(
  all: readonly RankedFinding[],
  limit: number,
  report: Report,
  options: SummaryOptions,
  stateOf?: (finding: RankedFinding) => string,
): Block {
  const followers = followersOf(all);
  const findings = all.filter((finding) => followers.has(finding));
  const optional = findings.filter((finding) => !finding.selected && !failsGate(finding, report));
  const hidden = new Set(options.mode === "check" ? [] : inTurns(optional).slice(limit));
  const listed = findings.filter((finding) => !hidden.has(finding));
  return [
    ...listed.flatMap((finding) => {
      const others = followers.get(finding)?.map(placeOf) ?? [];
      const also =
        others.length > 0 ? paragraph(`The same call is in a loop at ${others.join(", ")}`, "    ", options.style) : [];
      return [...entry(finding, options, stateOf?.(finding)), ...also];
    }),
    ...(hidden.size > 0 ? paragraph(`… and ${hidden.size} more: --check lists them all`, "  ", options.style) : []),
  ];
}

/** The findings to list, each with the later manual ones that lead to the same function, which one fix would serve. */
function followersOf(findings: readonly RankedFinding[]): Map<RankedFinding, RankedFinding[]> {
  const calleeOf = (finding: RankedFinding): string | RankedFinding => {
    const inner = finding.safety === "manual" ? finding.chain?.[1] : undefined;
    return inner ? placeOf(inner) : finding;
  };
  const groups = [...groupBy(findings, calleeOf).values()];
  return new Map(groups.flatMap(([first, ...others]) => (first ? [[first, others] as const] : [])));
}

/** The transforms take turns, so that ten findings of one do not hide the only finding of another. */
function inTurns(findings: readonly RankedFinding[]): RankedFinding[] {
  const queues = [...groupBy(findings, (finding) => finding.transform).values()];
  const turns = queues.flatMap((queue) => queue.map((finding, turn) => ({ finding, turn })));
  return turns.sort((a, b) => a.turn - b.turn).map(({ finding }) => finding);
}

function entry(finding: RankedFinding, { showFixes, style }: SummaryOptions, state?: string): string[] {
  return [
    ...headline(finding, style, state),
    ...groundLines(finding, style),
    ...caveat(finding, style),
    ...(showFixes && !finding.selected ? fixDiff(finding, style) : []),
  ];
}

function leftInReview(amount: number): Block {
  return amount > 0 ? [`${count(amount, "change")} left in the review`] : [];
}

function belowImpact(findings: readonly RankedFinding[], options: SummaryOptions): Block {
  if (findings.length === 0) return [];
  const level = impacts.find((impact) => findings.some((finding) => finding.impact === impact));
  const unsafe = findings.filter((finding) => finding.safety === "unsafe").length;
  const flags = `--min-impact ${level}${unsafe > 0 ? ` (and --unsafe for ${unsafe})` : ""}`;
  const title = `${count(findings.length, "finding")} below ${options.minImpact} impact: include with ${flags}`;
  const shown = options.showFixes ? findings.flatMap((finding) => entry(finding, options)) : [];
  return [...paragraph(title, "", options.style), ...shown];
}

function cold(findings: readonly RankedFinding[], minShare: number, style: Style): Block {
  if (findings.length === 0) return [];
  const title = `${count(findings.length, "finding")} in code with under ${percent(minShare)} of the profile`;
  return paragraph(`${title}: include with a lower --min-share`, "", style);
}

function dropped({ dropped: changes = [] }: Report, style: Style): Block {
  if (changes.length === 0) return [];
  const lines = changes.flatMap(({ finding, output }) => [
    ...headline(finding, style),
    ...caveat(finding, style),
    ...(output ? paragraph(output.trimEnd(), "    | ", style) : []).map(style.colors.dim),
  ]);
  return [style.colors.red(`${count(changes.length, "change")} dropped: the command of --verify failed`), ...lines];
}

function problems(report: Report, style: Style): Block {
  const { yellow, red } = style.colors;
  return [
    ...warningSentences(report).flatMap((sentence) => paragraph(sentence, "", style).map(yellow)),
    ...report.crashes.flatMap((crash) => paragraph(crashSentence(crash), "", style).map(red)),
  ];
}

function ending(report: Report, options: SummaryOptions): Block {
  const { next, style } = options;
  const sentences = [
    outcome(report, options),
    gateSentence(report),
    acceptingSentence(report),
    next && `To ${next.purpose}, run:`,
  ];
  const lines = paragraph(sentences.filter(Boolean).join(" "), "", style).map(style.colors.bold);
  return next ? [...lines, ...commandLines(next.command, style).map(style.colors.cyan)] : lines;
}

/** Breaks a long command as the shell reads it, and never within quotes. */
function commandLines(command: string, { columns }: Style): string[] {
  const lines: string[] = [];
  for (const word of printable(command).match(/(?:'[^']*'|"[^"]*"|\\.|\S)+/g) ?? []) {
    const last = lines.at(-1);
    if (last !== undefined && `${last} ${word} \\`.length <= columns) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(`  ${word}`);
  }
  return lines.map((line, index) => (index < lines.length - 1 ? `${line} \\` : line));
}

function outcome({ files, findings, stats, crashes }: Report, { mode }: SummaryOptions): string | undefined {
  if (mode === "gate") return undefined;
  const total = count(stats.files, "file");
  if (stats.files === 0) return "No source file to look at.";
  if (files.length + findings.length + crashes.length === 0) return `Nothing to change in ${total}.`;
  // A helper module that the run adds is not among the files that it looked at.
  const changed = files.length > stats.files ? count(files.length, "file") : `${files.length} of ${total}`;
  return `${mode === "write" ? "Changed" : "Would change"} ${changed}.`;
}
