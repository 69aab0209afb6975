// The reading half of `node:fs`, with a record of what it answered. A cached result holds while the answers do, so
// whatever a result depends on is read through here. The linter sees to that.
import { spawnSync } from "node:child_process";
import { hash } from "node:crypto";
import nodeFs from "node:fs";
import os from "node:os";
import { memoised, weaklyMemoised } from "./memo.js";
import { absolute } from "./project/paths.js";

/** A digest of each answer, by the kind of question and its path. */
export type Readings = Map<string, string>;

/** What is recorded for a question that got two answers. No later answer equals it. */
const UNSTEADY = "unsteady";

export function digestOf(content: string | Uint8Array): string {
  return hash("sha256", content, "base64").slice(0, 22);
}

/** For what `read` gave, which is hashed for the record and for the one who asked. */
export const digestOfRead = weaklyMemoised((bytes: Uint8Array) => digestOf(bytes));

function describeStats(stats: nodeFs.Stats | undefined): string {
  if (!stats) return "ENOENT";
  return stats.isFile() ? `file ${stats.size}` : `type ${stats.mode & nodeFs.constants.S_IFMT}`;
}

function describeEntries(entries: nodeFs.Dirent[]): string {
  const lines = entries.map((entry) =>
    [entry.name, entry.isFile(), entry.isDirectory(), entry.isSymbolicLink()].join(),
  );
  return digestOf(lines.sort().join("\0"));
}

/** The ignore files of a repository that are not committed: the clone's own, and the user's. */
const findRuleFiles = memoised((repository: string): string[] => {
  const git = (...args: string[]): string | undefined =>
    spawnSync("git", args, { cwd: repository, encoding: "utf8" }).stdout?.trim();
  const configHome = process.env.XDG_CONFIG_HOME || absolute(os.homedir(), ".config");
  return [
    git("rev-parse", "--git-path", "info/exclude") || ".git/info/exclude",
    git("config", "--path", "core.excludesFile") || absolute(configHome, "git/ignore"),
  ].map((file) => absolute(repository, file));
});

interface Question<Answer> {
  ask(path: string): Answer;
  describe(answer: Answer): string;
}

function question<Answer>(ask: Question<Answer>["ask"], describe: Question<Answer>["describe"]): Question<Answer> {
  return { ask, describe };
}

const QUESTIONS = {
  stat: question((path) => nodeFs.statSync(path, { throwIfNoEntry: false }), describeStats),
  lstat: question((path) => nodeFs.lstatSync(path, { throwIfNoEntry: false }), describeStats),
  exists: question((path) => nodeFs.existsSync(path), String),
  real: question((path) => nodeFs.realpathSync.native(path), String),
  read: question(
    (path): Buffer => nodeFs.readFileSync(path),
    (bytes) => digestOfRead(bytes),
  ),
  list: question((path) => nodeFs.readdirSync(path, { withFileTypes: true }), describeEntries),
  rules: question(findRuleFiles, (files) => files.join("\0")),
};
type Kind = keyof typeof QUESTIONS;
type AnswerTo<Asked extends Kind> = ReturnType<(typeof QUESTIONS)[Asked]["ask"]>;

function describeFailure(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? UNSTEADY;
}

/** The digest of the answer that a recorded question gets now. */
export function askAgain(recorded: string): string {
  const gap = recorded.indexOf(" ");
  const { ask, describe } = QUESTIONS[recorded.slice(0, gap) as Kind] as Question<unknown>;
  try {
    return describe(ask(recorded.slice(gap + 1)));
  } catch (error) {
    return describeFailure(error);
  }
}

export class ObservedFs {
  private readonly records = new Set<Readings>();

  constructor(private readonly parent?: ObservedFs) {}

  /** Notes every answer in `readings`, until the function that it returns is called. */
  record(readings: Readings): () => void {
    this.records.add(readings);
    return () => void this.records.delete(readings);
  }

  /** Notes an answer that another thread got, or that is remembered from an earlier run. */
  note(asked: string, answer: string): void {
    for (const readings of this.records)
      readings.set(asked, (readings.get(asked) ?? answer) === answer ? answer : UNSTEADY);
    this.parent?.note(asked, answer);
  }

  get isRecording(): boolean {
    return this.records.size > 0 || (this.parent?.isRecording ?? false);
  }

  /** Nothing, if there is no such file. */
  stat(path: string): nodeFs.Stats | undefined {
    return this.ask("stat", path);
  }

  lstat(path: string): nodeFs.Stats | undefined {
    return this.ask("lstat", path);
  }

  exists(path: string): boolean {
    return this.ask("exists", path);
  }

  realPath(path: string): string {
    return this.ask("real", path);
  }

  read(path: string): Buffer {
    return this.ask("read", path);
  }

  list(folder: string): nodeFs.Dirent[] {
    return this.ask("list", folder);
  }

  personalRuleFiles(repository: string): string[] {
    return this.ask("rules", repository);
  }

  private ask<Asked extends Kind>(kind: Asked, path: string): AnswerTo<Asked> {
    const { ask, describe } = QUESTIONS[kind] as Question<unknown>;
    let answer: unknown;
    try {
      answer = ask(path);
    } catch (error) {
      this.note(`${kind} ${path}`, describeFailure(error));
      throw error;
    }
    if (this.isRecording) this.note(`${kind} ${path}`, describe(answer));
    return answer as AnswerTo<Asked>;
  }
}

/** For finding and loading projects. */
export const fs = new ObservedFs();
/** For what the analysis reads beside the program, such as a Prisma schema. */
export const analysisFs = new ObservedFs(fs);
