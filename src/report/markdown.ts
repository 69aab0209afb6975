// A report for a pull request or a job summary, in GitHub's Markdown.
import { applyEdits } from "../edit/apply.js";
import { byPriority } from "../pipeline/priority.js";
import { absolute, relative } from "../project/paths.js";
import { fileDiffLines } from "./diff-view.js";
import { furtherEvidence } from "./finding-view.js";
import { codeBlock, codeSpan, inlineText } from "./markdown-text.js";
import { acceptingSentence, crashSentence, gateSentence, warningSentences } from "./sentences.js";
import { count, createStyle, percent, printableLines, withoutWorkflowCommand } from "./style.js";
import { SAFETIES, tally } from "./tally.js";
import { isWorthTelling, type RankedFinding, type Report } from "./types.js";

/** GitHub refuses a comment of more than 65,536 characters. */
const MOST_CHARACTERS = 60_000;
const MOST_NOTES = 20;
const MOST_DIFF_LINES = 200;

/** Lines with no blank one between them. */
type Block = readonly string[];
/** Names a file of the run from the top of the repository. */
type Naming = (file: string) => string;

export function markdownReport(report: Report, root: string, cwd: string): string {
  const findings = report.findings.filter(isWorthTelling).sort(byPriority);
  const nameOf: Naming = (file) => relative(root, absolute(cwd, file));
  const opening = render([["## perf-codemod"], [verdict(report, findings)], table(report)]);
  const closing = render(notes(report));
  const entries: string[] = [];
  let length = opening.length + closing.length;
  for (const [index, finding] of findings.entries()) {
    const startsSection = finding.savesWaiting !== findings[index - 1]?.savesWaiting;
    const heading = startsSection ? [sectionTitle(finding, index)] : [];
    const entry = render([heading, ...findingBlocks(finding, nameOf)]);
    length += entry.length;
    if (length > MOST_CHARACTERS) break;
    entries.push(entry);
  }
  const rest = findings.length - entries.length;
  const cut = rest > 0 ? `… and ${count(rest, "more finding")}, which \`--check\` lists.\n\n` : "";
  return `${[opening, ...entries, cut, closing].join("").trimEnd()}\n`;
}

function render(blocks: readonly Block[]): string {
  const texts = blocks.filter((block) => block.length > 0).map((block) => block.map(withoutWorkflowCommand).join("\n"));
  return texts.map((text) => `${text}\n\n`).join("");
}

function verdict(report: Report, findings: readonly RankedFinding[]): string {
  const amount = findings.length === 0 ? "No findings" : count(findings.length, "finding");
  const gate = gateSentence(report);
  if (!gate) return `${amount} in ${count(report.stats.files, "file")}.`;
  return [`**${gate}**`, acceptingSentence(report) ?? []].flat().join(" ");
}

function table(report: Report): Block {
  const row = (cells: readonly (string | number)[]): string => `| ${cells.join(" | ")} |`;
  // A bar ends a cell even within code.
  const cell = (text: string): string => codeSpan(text).replaceAll("|", "\\|");
  const rows = tally(report).map(({ transform, counts }) => row([cell(transform), ...counts]));
  return rows.length > 0 ? [row(["transform", ...SAFETIES]), row(["---", ...SAFETIES.map(() => "---:")]), ...rows] : [];
}

function sectionTitle({ savesWaiting }: RankedFinding, index: number): string {
  if (savesWaiting) return "### Round trips";
  return index > 0 ? "### Other findings" : "### Findings";
}

function findingBlocks(finding: RankedFinding, nameOf: Naming): Block[] {
  const { transform, safety, impact, share, message, chain = [], assumption, reason } = finding;
  const place = ({ file, line }: { file: string; line: number }): string => codeSpan(`${nameOf(file)}:${line}`);
  const shares = share === undefined ? [] : [`${percent(share)} of the profile`];
  const rating = [`${impact} impact`, safety, ...shares].join(", ");
  return [
    [`#### ${place(finding)} ${inlineText(transform)}: ${rating}`],
    [inlineText(message)],
    furtherEvidence(finding).map((clause) => `- ${inlineText(clause)}`),
    chain.length > 0 ? ["From the loop to the query:"] : [],
    chain.map((step, index) => `${index + 1}. ${codeSpan(step.name)} at ${place(step)}`),
    ...(assumption ? [["Check before you apply it:"], checklist(assumption)] : []),
    ...(reason ? reasonBlocks(reason) : []),
    ...foldedDiff(finding, nameOf),
  ];
}

/** The analysis joins several assumptions with semicolons. One within backticks is the user's code. */
function checklist(assumption: string): Block {
  const clauses = assumption.replace(/^assumes /, "").match(/(?:`[^`]*`|;(?! )|[^;])+/g) ?? [];
  return clauses.map((clause) => `- [ ] ${inlineText(clause)}`);
}

/** A reason is sentences, with lines of code or configuration between them. */
function reasonBlocks(reason: string): Block[] {
  const runs: { isProse: boolean; lines: string[] }[] = [];
  for (const [index, line] of printableLines(reason).entries()) {
    const isProse = index === 0 || /^\S.*[\w`)][.:]$/.test(line);
    const last = runs.at(-1);
    if (last?.isProse === isProse) last.lines.push(line);
    else if (line !== "") runs.push({ isProse, lines: [line] });
  }
  return runs.map(({ isProse, lines }) => (isProse ? [inlineText(lines.join(" "))] : codeBlock(lines)));
}

function foldedDiff({ fix = [] }: RankedFinding, nameOf: Naming): Block[] {
  const plain = createStyle(false);
  const lines = fix.flatMap(({ file, before, edits }) =>
    fileDiffLines(nameOf(file), before, applyEdits(before, edits), plain),
  );
  if (lines.length === 0) return [];
  const rest = lines.length - MOST_DIFF_LINES;
  const shown = rest > 0 ? [...lines.slice(0, MOST_DIFF_LINES), `… and ${count(rest, "more line")}`] : lines;
  return [["<details><summary>Diff</summary>"], codeBlock(shown, "diff"), ["</details>"]];
}

function notes(report: Report): Block[] {
  const below = report.findings.filter(({ status }) => status === "belowImpact" || status === "cold").length;
  const sentences = [...report.crashes.map(crashSentence), ...warningSentences(report)];
  const rest = sentences.length - MOST_NOTES;
  const shown = [
    ...sentences.slice(0, MOST_NOTES),
    ...(rest > 0 ? [`… and ${count(rest, "more note")}.`] : []),
    ...(below > 0 ? [`Not listed: ${count(below, "finding")} of less weight.`] : []),
  ];
  return shown.length > 0 ? [["### Notes"], shown.map((sentence) => `- ${inlineText(sentence)}`)] : [];
}
