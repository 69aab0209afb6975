// The diff or the report on stdout, and the summary on stderr.
import { repositoryRoot } from "../folders.js";
import { convertForPatch } from "../git/conversions.js";
import type { ChangedFile } from "../pipeline/types.js";
import { listSome } from "../project/notices.js";
import { fileDiffLines } from "../report/diff-view.js";
import { githubReport } from "../report/github.js";
import { jsonReport } from "../report/json.js";
import { markdownReport } from "../report/markdown.js";
import { createPatch } from "../report/patch.js";
import { sarifReport } from "../report/sarif.js";
import { summary, type SummaryOptions } from "../report/summary.js";
import { isWorthTelling, type Report } from "../report/types.js";
import type { Arguments, Format } from "./flags.js";
import { type Host, styleOf, writeLines, writeNotices } from "./host.js";
import { nextStep } from "./next-step.js";

/** With no more findings than this, a dry run shows the withheld changes too. */
const FEW_FINDINGS = 10;

const reporters: Record<Exclude<Format, "text">, (report: Report, root: string, cwd: string) => string> = {
  json: jsonReport,
  sarif: sarifReport,
  github: githubReport,
  markdown: markdownReport,
};

interface OutputOptions extends Omit<SummaryOptions, "style" | "showFixes" | "reviewed" | "next"> {
  readonly args: Arguments;
}

/** Up to how many findings the output needs their separate fixes. */
export function fixLimit(args: Arguments): number | undefined {
  if (args.format === "sarif" || args.format === "markdown") return Infinity;
  return args["dry-run"] ? FEW_FINDINGS : undefined;
}

export function printReport(report: Report, { args, ...options }: OutputOptions, host: Host): void {
  const { format = "text", "dry-run": dryRun = false } = args;
  const notices = [...report.notices];
  const cwd = host.cwd();
  if (format !== "text") host.stdout.write(reporters[format](report, repositoryRoot(cwd) ?? cwd, cwd));
  else if (dryRun && host.stdout.isTTY) showDiffs(report.files, host);
  else if (dryRun) notices.push(...printPatch(report.files, args.staged === true, host));

  // A hook with nothing to say stays out of the commit's output.
  if (args.staged && isUneventful(report)) return writeNotices(host, notices);
  const showFixes = dryRun && report.findings.length <= FEW_FINDINGS;
  const style = styleOf(host.stderr, host.env);
  const next = nextStep(report, args, options.mode, cwd);
  const reviewed = args.interactive === true;
  writeLines(host.stderr, summary({ ...report, notices }, { ...options, showFixes, style, reviewed, next }));
}

function isUneventful({ findings, files, skipped, withdrawn, crashes }: Report): boolean {
  return [findings.filter(isWorthTelling), files, skipped, withdrawn, crashes].every((list) => list.length === 0);
}

function showDiffs(files: readonly ChangedFile[], { stdout, env }: Host): void {
  const style = styleOf(stdout, env);
  for (const { file, oldText, newText } of files) {
    writeLines(stdout, [...fileDiffLines(file, oldText, newText, style), ""]);
  }
}

/** Returns what the user has to know to apply it. */
function printPatch(changed: readonly ChangedFile[], forIndex: boolean, host: Host): string[] {
  const { files, inexact } = forIndex ? { files: changed, inexact: [] } : convertForPatch(changed, host.cwd());
  const { bytes, applyIn } = createPatch(files, host.cwd());
  host.stdout.write(bytes);
  const conversions = `git apply will also convert ${listSome(inexact)} as a checkout does (line ends, $Id$ or a filter).`;
  return [
    ...(applyIn ? [`The patch reaches outside the current folder: apply it in ${applyIn}`] : []),
    ...(inexact.length > 0 ? [`${conversions} A run without --dry-run keeps those bytes as they are.`] : []),
  ];
}
