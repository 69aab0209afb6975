// GitHub Actions workflow commands, which become annotations on the pull request.
import { relative } from "../project/paths.js";
import { details } from "./finding-view.js";
import { crashSentence, skippedSentence } from "./sentences.js";
import { printable } from "./style.js";
import { failsGate, isWorthTelling, type RankedFinding, type Report } from "./types.js";

/** GitHub reads file names from `root`, the top of the repository, wherever the step ran. */
export function githubReport(report: Report, root: string): string {
  const { findings, skipped, crashes } = report;
  // GitHub shows only the first ten annotations of each level.
  const told = findings.filter(isWorthTelling).sort((a, b) => Number(b.savesWaiting) - Number(a.savesWaiting));
  return [
    ...told.map((finding) => annotation(finding, failsGate(finding, report), root)),
    ...skipped.map((problem) => command("notice", { title: "perf-codemod" }, skippedSentence(problem))),
    ...crashes.map((crash) => command("error", { title: "perf-codemod" }, crashSentence(crash))),
  ].join("");
}

function annotation(finding: RankedFinding, fails: boolean, root: string): string {
  const { line, endLine, column, endColumn, transform, safety, impact } = finding;
  // GitHub refuses columns on an annotation of several lines.
  const columns = line === endLine ? { col: column, endColumn } : undefined;
  const title = `${transform} (${safety}, ${impact} impact)`;
  const properties = { file: relative(root, finding.path), line, endLine, ...columns, title };
  const level = finding.selected ? "warning" : "notice";
  return command(fails ? "error" : level, properties, details(finding));
}

function command(level: string, properties: Record<string, string | number>, message: string): string {
  const pairs = Object.entries(properties).map(([name, value]) => `${name}=${escape(String(value), /[%\r\n:,]/g)}`);
  return `::${level} ${pairs.join(",")}::${escape(message, /[%\r\n]/g)}\n`;
}

function escape(text: string, special: RegExp): string {
  return printable(text.replace(special, encodeURIComponent));
}
