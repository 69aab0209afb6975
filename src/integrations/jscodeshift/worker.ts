// The thread in which a batch of jscodeshift's files gets our run.
import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import { parentPort, workerData } from "node:worker_threads";
import { configure } from "../../config/configure.js";
import { runSync } from "../../pipeline/run-projects.js";
import type { FileProblem, ReportedFinding, RunOptions, RunResult } from "../../pipeline/types.js";
import { relative } from "../../project/paths.js";
import { printable } from "../../report/style.js";
import type { Impact } from "../../settings.js";
import { UserError } from "../../user-error.js";

export interface SourceFile {
  readonly path: string;
  readonly source: string;
}

/** As jscodeshift parses options that it does not know: a value may be anything, and a repeated one is a list. */
export type Flags = Readonly<Record<string, unknown>>;

export interface Batch {
  readonly files: readonly SourceFile[];
  readonly flags: Flags;
}

export interface Answer {
  /** Absent for a file that is skipped. */
  readonly source?: string;
  readonly remarks?: readonly string[];
  readonly error?: string;
}

function listOf(flag: unknown): string[] | undefined {
  return flag === undefined ? undefined : [flag].flat().map(String);
}

function optionsOf({ unsafe, minImpact, only, skip, project }: Flags): RunOptions {
  if (unsafe !== undefined && typeof unsafe !== "boolean") throw new UserError("Write --unsafe as --unsafe=true.");
  const names = (flag: unknown): string[] | undefined => listOf(flag)?.flatMap((list) => list.split(","));
  return { unsafe, minImpact: minImpact as Impact, only: names(only), skip: names(skip), projects: listOf(project) };
}

/** jscodeshift reads and writes UTF-8 alone, and would save any other byte as U+FFFD. */
function wouldBeDamaged(file: SourceFile): boolean {
  return file.source.includes("\ufffd") && fs.existsSync(file.path) && !isUtf8(fs.readFileSync(file.path));
}

function remarkOn({ line, transform, status, message, assumption, reason }: ReportedFinding): string[] {
  const why = status === "spansFiles" ? "changes a second file: run codemod on it" : (assumption ?? reason);
  const isNews = status === "unsafe" || status === "manual" || status === "spansFiles";
  return isNews ? [`line ${line}, ${transform}, not applied: ${message} (${why?.replace(/\s*\n\s*/g, " ")})`] : [];
}

function answerFor(file: SourceFile, result: RunResult): Answer {
  if (wouldBeDamaged(file)) return { remarks: ["skipped: not UTF-8, so jscodeshift cannot save it. codemod can."] };
  const isOurs = (item: Pick<FileProblem, "file">): boolean => item.file === relative(process.cwd(), file.path);
  const crash = result.crashes.find(isOurs);
  if (crash) return { error: `${crash.transform} crashed: ${crash.reason}` };
  const skipped = result.skipped.find(isOurs);
  if (skipped) return { remarks: [printable(`skipped: ${skipped.reason}`)] };
  const change = result.files.find(isOurs);
  return {
    source: change ? Buffer.from(change.newBytes).toString() : file.source,
    remarks: result.findings.filter(isOurs).flatMap(remarkOn).map(printable),
  };
}

function answer({ files, flags }: Batch): Answer[] {
  const overlays = new Map(files.map((file) => [path.resolve(file.path), file.source]));
  try {
    const given = {
      ...optionsOf(flags),
      paths: [...overlays.keys()],
      overlays,
      singleFile: true,
      omit: ["belowImpact" as const],
    };
    const result = runSync(configure(given, listOf(flags.config)?.at(-1)).options);
    return files.map((file) => answerFor(file, result));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return files.map(() => ({ error: error.message }));
  }
}

parentPort?.postMessage(answer(workerData as Batch));
