// The main command: configure, run, write, report.
import { configure } from "../config/configure.js";
import type { AsyncRunOptions } from "../pipeline/types.js";
import type { Ranking } from "../profile/ranking.js";
import { splitPaths } from "../project/path-arguments.js";
import { absolute } from "../project/paths.js";
import { removeLeftovers } from "../project/temporary-files.js";
import { paragraph } from "../report/style.js";
import type { SummaryOptions } from "../report/summary.js";
import { failsGate, type Report } from "../report/types.js";
import { type Impact, impacts } from "../settings.js";
import { refuseDuringVerify } from "../verify/lock.js";
import { recoverJournals } from "../verify/recovery.js";
import { executePlainly, executeStaged, executeVerified, type Outcome } from "./execute.js";
import { ExitCode } from "./exit-code.js";
import type { Arguments } from "./flags.js";
import { type Host, styleOf, writeError, writeLines, writeNotices } from "./host.js";
import { optionsOf, rankingOptionsOf } from "./options.js";
import { printReport } from "./output.js";
import { progressDisplay, type ProgressDisplay } from "./progress.js";
import { Review } from "./review/review.js";

export async function rewrite(args: Arguments, host: Host): Promise<ExitCode> {
  const cwd = host.cwd();
  const places = [...splitPaths(args.paths, cwd).wanted, ...(args.project ?? [])].map((name) => absolute(cwd, name));
  const refuseIfBusy = (): void => refuseDuringVerify(places.length > 0 ? places : [cwd]);
  refuseIfBusy();
  writeNotices(host, await recoverJournals(cwd, args.staged === true));
  const { options: configured, notices } = configure(await optionsOf(args, host), args.config);
  const failOn = args["fail-on"];
  // What fails the run has to be looked for and listed.
  const minImpact = impacts.find((level) => level === failOn || level === configured.minImpact) as Impact;
  const options = { ...configured, minImpact };
  writeNotices(host, notices);
  const profiling = rankingOptionsOf(args);
  const ranking = profiling && new (await import("../profile/ranking.js")).Ranking(profiling, options);

  const { report, unwritten } = await attend({ ...options, ...ranking?.runOptions() }, ranking, args, host);
  if (modeOf(args) === "write") removeLeftovers(report.paths);
  // One that began meanwhile may have put its changes into the files before they were read.
  else refuseIfBusy();
  const told: Report = { ...(ranking?.rank(report) ?? report), failOn };
  printReport(told, { args, mode: modeOf(args), minImpact }, host);
  for (const { file, reason } of unwritten) writeError(host, `${file} was not written: ${reason}`);

  if (unwritten.length > 0 || report.crashes.length > 0) return ExitCode.failed;
  if (told.findings.some((finding) => failsGate(finding, told))) return ExitCode.changesFound;
  return args.check && report.files.length > 0 ? ExitCode.changesFound : ExitCode.done;
}

function modeOf(args: Arguments): SummaryOptions["mode"] {
  if (args.check) return "check";
  if (args["dry-run"]) return "dryRun";
  return args["fail-on"] ? "gate" : "write";
}

/** Makes the run with a person watching: shows its progress, and asks their answers. */
async function attend(
  options: AsyncRunOptions,
  ranking: Ranking | undefined,
  args: Arguments,
  host: Host,
): Promise<Outcome> {
  const progress = progressDisplay(host);
  const reviewOptions = { allIncludesUnsafe: options.unsafe === true, shareOf: ranking?.shareOf.bind(ranking) };
  const review = args.interactive ? new Review(host, progress, reviewOptions) : undefined;
  const asking = review && { unsafe: true, decide: review.decide.bind(review), shareOf: reviewOptions.shareOf };
  try {
    return await execute({ ...options, ...asking, onProgress: progress.update }, args, host, progress);
  } finally {
    progress.clear();
    review?.close();
  }
}

function execute(options: AsyncRunOptions, args: Arguments, host: Host, progress: ProgressDisplay): Promise<Outcome> {
  const writes = modeOf(args) === "write";
  if (args.staged) return executeStaged(options, writes);
  if (args.verify === undefined) return executePlainly(options, writes);
  return executeVerified(options, args.verify, (line) => {
    progress.clear();
    writeLines(host.stderr, paragraph(line, "", styleOf(host.stderr, host.env)));
  });
}
