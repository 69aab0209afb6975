// The one command that the summary ends with.
import fs from "node:fs";
import { builtInNames } from "../package.js";
import { byPriority } from "../pipeline/priority.js";
import { absolute, upwardsFrom } from "../project/paths.js";
import type { NextStep, SummaryOptions } from "../report/summary.js";
import { failsGate, isWorthTelling, type RankedFinding, type Report } from "../report/types.js";
import { impacts } from "../settings.js";
import { shellWord } from "../shell.js";
import type { Arguments } from "./flags.js";

/** These say what a run does with its findings. The others say which findings it has, and are carried over. */
const MODES = new Set(["dry-run", "check", "fail-on", "interactive", "verify", "format", "time-limit"]);
const MOST_FILES = 5;

type Suggestion = readonly [purpose: string, args: Arguments];

export function nextStep(
  report: Report,
  given: Arguments,
  mode: SummaryOptions["mode"],
  cwd: string,
): NextStep | undefined {
  const suggestion = given.interactive ? undefined : suggest(report, given, mode === "write");
  return suggestion && { purpose: suggestion[0], command: [programIn(cwd), ...wordsOf(suggestion[1])].join(" ") };
}

function suggest(report: Report, given: Arguments, wrote: boolean): Suggestion | undefined {
  const failing = report.findings.filter((finding) => failsGate(finding, report));
  if (report.failOn && !given.check && failing.length === 0) return undefined;
  const findings = (failing.length > 0 ? failing : report.findings.filter(isWorthTelling)).sort(byPriority);
  const having = (status: RankedFinding["status"]): RankedFinding[] => findings.filter((one) => one.status === status);
  const scope = scopeOf(given, report, wrote);
  const review: Suggestion = ["review each change", { ...scope, verify: given.verify, interactive: true }];

  if (having("unsafe").some(({ savesWaiting }) => savesWaiting)) return review;
  if (!wrote && having("selected").length > 0) return ["apply the changes", scope];
  if (having("unsafe").length > 0) return review;
  if (having("spansFiles").length > 0) {
    return ["review the changes to several files", { ...scope, ...WHOLE_PROJECT, interactive: true }];
  }
  const explain = having("manual").find(({ transform }) => builtInNames().includes(transform))?.transform;
  if (explain) return [`read what ${explain} looks for`, { explain, paths: [] }];
  const below = report.findings.filter(({ status }) => status === "belowImpact");
  const level = impacts.find((impact) => below.some((finding) => finding.impact === impact));
  return level && ["see the findings of less impact", { ...scope, check: true, "min-impact": level }];
}

const WHOLE_PROJECT = { staged: undefined, since: undefined, paths: [] };

function scopeOf(given: Arguments, { findings, failOn }: Report, wrote: boolean): Arguments {
  const kept = Object.entries(given).filter(([name]) => !MODES.has(name));
  const scope = { ...Object.fromEntries(kept), ...(failOn === "low" && { "min-impact": failOn }) } as Arguments;
  if (!given.staged || !wrote) return scope;
  // By the time that a hook's output is read, nothing is staged.
  const files = [...new Set(findings.filter(({ selected }) => !selected).map(({ file }) => file))];
  return { ...scope, staged: undefined, paths: files.length <= MOST_FILES ? files : [] };
}

/** A project's own copy is not on the PATH. */
function programIn(cwd: string): string {
  const isInstalled = (folder: string): boolean => fs.existsSync(absolute(folder, "node_modules/.bin/perf-codemod"));
  return upwardsFrom(absolute(cwd)).some(isInstalled) ? "npx perf-codemod" : "codemod";
}

function wordsOf({ paths, ...flags }: Arguments): string[] {
  const words = Object.entries(flags).flatMap(([name, value]) => {
    if (typeof value === "boolean") return value ? `--${name}` : `--no-${name}`;
    return [value ?? []].flat().flatMap((text) => [`--${name}`, shellWord(text)]);
  });
  return [...paths.map((name) => shellWord(name.startsWith("-") ? `./${name}` : name)), ...words];
}
