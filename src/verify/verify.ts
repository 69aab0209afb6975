// Applies only the changes with which the user's command still passes.
import path from "node:path";
import { attempt } from "../attempt.js";
import type { AsyncRunOptions, RunResult } from "../pipeline/types.js";
import { Interrupted, UserError } from "../user-error.js";
import { bisect, type Verdict } from "./bisect.js";
import { type Outcome, runCommand } from "./command.js";
import { digest } from "./journal.js";
import { takeLock } from "./lock.js";
import { Planner } from "./planner.js";
import { TrialFiles } from "./trial-files.js";

export interface Trial {
  /** Counts the runs of the command. The first is without any change. */
  readonly number: number;
  readonly changes: number;
  readonly command: string;
}

interface Verification {
  /** Shell commands, run in turn in the run's `cwd`. All must pass. */
  readonly commands: readonly string[];
  /** Stops the command and restores the files. `runVerified` then throws `Interrupted`. */
  readonly signal?: AbortSignal;
  /** Wraps each analysis. No file is changed while one runs, so the process may be ended there without ado. */
  readonly whileUnchanged?: <T>(analysis: () => Promise<T>) => Promise<T>;
  /** Called before each run of the command. */
  readonly onTrial?: (trial: Trial) => void;
}

function fingerprint({ files }: RunResult): string {
  return files.map((file) => `${digest(file.newBytes)} ${file.path}`).join("\0");
}

/** Runs the command on versions of the project, once for each. */
class Tester {
  private readonly outcomes = new Map<string, Outcome>();
  private runs = 0;
  private lastRun: string | undefined;

  constructor(
    private readonly cwd: string,
    private readonly verification: Verification,
    private readonly files: TrialFiles,
  ) {}

  async requirePassingStart(): Promise<void> {
    const outcome = await this.execute("", 0);
    if (!outcome.passed) throw this.failure("fails before any change", outcome);
  }

  async test(result: RunResult): Promise<Outcome> {
    this.verification.signal?.throwIfAborted();
    return this.outcomes.get(fingerprint(result)) ?? this.testAfresh(result);
  }

  /** Ends on a passing run, so that what the command builds comes from the code that is kept. */
  async finishOn(result: RunResult): Promise<void> {
    if (this.lastRun === fingerprint(result)) return this.files.show(result.files);
    const outcome = await this.testAfresh(result);
    if (!outcome.passed) throw this.failure("fails on code that it passed before", outcome);
  }

  private failure(what: string, { command, output }: Outcome): UserError {
    const sentence = `\`${command}\` ${what}.`;
    return new UserError(output ? `${sentence} Its output ended with:\n${output}` : sentence);
  }

  private testAfresh(result: RunResult): Promise<Outcome> {
    this.files.show(result.files);
    return this.execute(fingerprint(result), result.findings.filter((finding) => finding.selected).length);
  }

  private async execute(version: string, changes: number): Promise<Outcome> {
    const { commands, signal, onTrial } = this.verification;
    const number = ++this.runs;
    let outcome: Outcome = { command: "", passed: true, output: "" };
    for (const command of commands) {
      onTrial?.({ number, changes, command });
      outcome = await runCommand(command, this.cwd, signal);
      if (!outcome.passed) break;
    }
    this.outcomes.set(version, outcome);
    this.lastRun = version;
    return outcome;
  }
}

async function findPassing(
  planner: Planner,
  tester: Tester,
  files: TrialFiles,
  { whileUnchanged = (analysis) => analysis() }: Verification,
): Promise<Verdict> {
  await tester.requirePassingStart();
  const result = await whileUnchanged(() => planner.everything());
  if ((await tester.test(result)).passed) return { result, dropped: [] };
  const verdict = await bisect(result, {
    plan: (ids) => {
      files.putBack();
      return whileUnchanged(() => planner.only(ids));
    },
    test: (trial) => tester.test(trial),
  });
  await tester.finishOn(verdict.result);
  return verdict;
}

/** Writes the files of the result that it returns. When it throws, they are as they were. */
export async function runVerified(options: AsyncRunOptions, verification: Verification): Promise<Verdict> {
  const cwd = path.resolve(options.cwd ?? ".");
  const files = new TrialFiles(cwd);
  const release = takeLock(cwd);
  // A stray error in a transform of the user's ends the process from outside this function.
  const onExit = (): void => void attempt(() => files.restore());
  process.once("exit", onExit);
  try {
    const verdict = await findPassing(new Planner(options), new Tester(cwd, verification, files), files, verification);
    files.keep();
    return verdict;
  } catch (error) {
    const edited = files.restore();
    const state = edited.length > 0 ? edited : ["No file is changed."];
    if (verification.signal?.aborted) throw new Interrupted(["Interrupted.", ...state].join("\n"));
    throw error instanceof UserError ? new UserError([error.message, ...state].join("\n")) : error;
  } finally {
    process.off("exit", onExit);
    release();
  }
}
