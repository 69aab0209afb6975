// What a run did, what it left, and how to get the rest.
import { groupBy } from "../collections.js";
import type { Fault, FileProblem } from "../pipeline/types.js";
import { type Impact, impacts } from "../settings.js";
import { caveat, fixDiff, headline, placeOf } from "./finding-view.js";
import { count, paragraph, percent, printableLines, type Style } from "./style.js";
import type { RankedFinding, Report } from "./types.js";

/** The most findings that a group of withheld ones lists. */
const GROUP_LIMIT = 10;

export interface SummaryOptions {
  readonly mode: "write" | "dryRun" | "check";
  readonly minImpact: Impact;
  /** Shows the diff of each withheld change that has one. */
  readonly showFixes: boolean;
  /** The changes that were refused were left by the user, in a review. */
  readonly reviewed: boolean;
  readonly style: Style;
}

type Block = readonly string[];

export function summary(report: Report, options: SummaryOptions): string {
  const having = (status: RankedFinding["status"]): RankedFinding[] =>
    report.findings.filter((finding) => finding.status === status);
  const blocks = [
    changes(having("selected"), options),
    withheld(having("unsafe"), "unsafe change", "left: apply with --unsafe, or review with --interactive", options),
    withheld(having("spansFiles"), "change", "left for editing a second file: run on the whole project", options),
    withheld(having("manual"), "manual finding", "for you to change", options),
    options.reviewed ? leftInReview(having("refused").length - (report.dropped?.length ?? 0)) : [],
    belowImpact(having("belowImpact"), options),
    cold(having("cold"), report.minShare ?? 0, options.style),
    dropped(report, options.style),
    problems(report, options.style),
    paragraph(outcome(report, options), "", options.style).map(options.style.colors.bold),
  ];
  const texts = blocks.filter((block) => block.length > 0).map((block) => block.join("\n"));
  return `${texts.join("\n\n")}\n`;
}

function changes(findings: readonly RankedFinding[], { mode, style }: SummaryOptions): Block {
  if (findings.length === 0) return [];
  const title = `${count(findings.length, "change")} ${mode === "write" ? "made" : "to make"}`;
  const entries = findings.flatMap((finding) => [...headline(finding, style), ...caveat(finding, style)]);
  return [style.colors.green(title), ...entries];
}

function withheld(findings: readonly RankedFinding[], noun: string, advice: string, options: SummaryOptions): Block {
  if (findings.length === 0) return [];
  const { style } = options;
  const listed = options.mode === "check" ? findings : weightiest(findings);
  const rest = findings.length - listed.length;
  return [
    ...paragraph(`${count(findings.length, noun)} ${advice}`, "", style).map(style.colors.yellow),
    ...listed.flatMap((finding) => entry(finding, options)),
    ...(rest > 0 ? [`  … and ${rest} more: --check lists them all`] : []),
  ];
}

/** The transforms take turns, so that ten findings of one do not hide the only finding of another. */
function weightiest(findings: readonly RankedFinding[]): RankedFinding[] {
  const ranked = findings.toSorted((a, b) => weight(b) - weight(a));
  const queues = [...groupBy(ranked, (finding) => finding.transform).values()];
  const turns = Array.from({ length: GROUP_LIMIT }, (_, turn) => queues.flatMap((queue) => queue[turn] ?? []));
  const chosen = new Set(turns.flat().slice(0, GROUP_LIMIT));
  return ranked.filter((finding) => chosen.has(finding));
}

function weight({ share, savesWaiting, impact }: RankedFinding): number {
  return share === undefined || savesWaiting ? 1 + impacts.indexOf(impact) : share;
}

function entry(finding: RankedFinding, { showFixes, style }: SummaryOptions): string[] {
  return [...headline(finding, style), ...caveat(finding, style), ...(showFixes ? fixDiff(finding, style) : [])];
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
  const entries = changes.flatMap(({ finding, output }) => [
    ...headline(finding, style),
    ...caveat(finding, style),
    ...(output ? printableLines(output.trimEnd()) : []).map((line) => style.colors.dim(`    | ${line}`)),
  ]);
  return [style.colors.red(`${count(changes.length, "change")} dropped: the command of --verify failed`), ...entries];
}

function problems({ notices, skipped, withdrawn, crashes }: Report, style: Style): Block {
  const { yellow, red } = style.colors;
  const warnings = [...notices, ...skipped.map(skippedSentence), ...withdrawn.map(withdrawnSentence)];
  return [
    ...warnings.flatMap((sentence) => paragraph(sentence, "", style).map(yellow)),
    ...crashes.flatMap((crash) => paragraph(crashSentence(crash), "", style).map(red)),
  ];
}

export function skippedSentence({ file, reason }: FileProblem): string {
  return `Skipped ${placeOf({ file })}: ${reason}`;
}

function withdrawnSentence(fault: Fault): string {
  const what = `Withdrew a ${fault.transform} change at ${placeOf(fault)}`;
  return `${what}, which failed the check. That is a bug in the transform: ${fault.reason}`;
}

export function crashSentence(crash: Fault): string {
  return `${crash.transform} crashed on ${placeOf(crash)}: ${crash.reason}`;
}

function outcome({ files, findings, stats, crashes }: Report, { mode }: SummaryOptions): string {
  const total = count(stats.files, "file");
  if (stats.files === 0) return "No source file to look at.";
  if (files.length + findings.length + crashes.length === 0) return `Nothing to change in ${total}.`;
  if (mode === "write") return `Changed ${files.length} of ${total}.`;
  const next = files.length > 0 ? ` To apply, run without ${mode === "check" ? "--check" : "--dry-run"}.` : "";
  return `Would change ${files.length} of ${total}.${next}`;
}
