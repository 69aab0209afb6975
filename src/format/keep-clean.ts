// Formats the new texts of files that were clean before.
import { groupBy } from "../collections.js";
import { parentOf, relative } from "../project/paths.js";
import { Formatters } from "./formatters.js";
import type { FormatAnswer, Formatter } from "./types.js";

export interface Revision {
  readonly path: string;
  /** The text before the run; empty for a new file. */
  readonly original: string;
  readonly text: string;
}

/** A line that is wrapped under one of these takes its error to a line that the comment does not cover. */
const SUPPRESSED_LINE = /@ts-(?:ignore|expect-error).*\r?\n\s*(.*)/g;

/** How long after a run's deadline the changes that were ready in time may still be formatted. */
const GRACE_MS = 2000;

export class Formatting {
  private readonly formatters: Formatters;
  private readonly answers = new Map<Formatter, Map<string, FormatAnswer>>();
  /** By formatter. One cause, such as a missing plugin, fails on every file. */
  private readonly failures = new Map<string, string>();

  constructor(
    private readonly cwd: string,
    deadline = Infinity,
  ) {
    this.formatters = new Formatters(deadline + GRACE_MS);
  }

  notices(): string[] {
    return [...this.failures.values()];
  }

  /** The text of each revision, formatted if its original was clean. */
  keepClean(revisions: readonly Revision[]): string[] {
    const jobs = revisions.flatMap((revision) => this.formattersOf(revision).map((tool) => ({ ...revision, tool })));
    for (const [tool, own] of groupBy(jobs, (job) => job.tool)) this.ask(tool, own);
    const inUse = new Set(jobs.filter((job) => job.original && this.isClean(job.tool, job)).map(({ tool }) => tool));
    return revisions.map((revision) => {
      const texts = this.formattersOf(revision)
        .filter((tool) => (revision.original ? this.isClean(tool, revision) : tool.isConfigured || inUse.has(tool)))
        .map((tool) => this.formatted(tool, revision));
      // One that only lints, or that ignores the file, gives the text back as it is.
      return texts.find((text) => text !== revision.text) ?? revision.text;
    });
  }

  private formattersOf({ path, original, text }: Revision): readonly Formatter[] {
    return text === original ? [] : this.formatters.inFolder(parentOf(path));
  }

  private ask(tool: Formatter, revisions: readonly Revision[]): void {
    const known = this.answers.get(tool) ?? new Map<string, FormatAnswer>();
    this.answers.set(tool, known);
    const wanted = revisions.flatMap(({ path, original, text }) => [original, text].map((text) => ({ path, text })));
    const open = [...new Map(wanted.map((request) => [keyOf(request.path, request.text), request]))].filter(
      ([key, { text }]) => text !== "" && !known.has(key),
    );
    if (open.length === 0) return;
    const answers = tool.format(open.map(([, request]) => request));
    open.forEach(([key], index) => known.set(key, answers[index] as FormatAnswer));
  }

  private outputOf(tool: Formatter, path: string, text: string): string | undefined {
    const answer = this.answers.get(tool)?.get(keyOf(path, text));
    if (answer && "error" in answer) return this.fail(tool, path, answer.error);
    return answer?.text;
  }

  private isClean(tool: Formatter, { path, original }: Revision): boolean {
    return this.outputOf(tool, path, original) === original;
  }

  /** The type check came before, so the formatter is trusted with the layout alone. */
  private formatted(tool: Formatter, { path, text }: Revision): string {
    const output = this.outputOf(tool, path, text);
    if (output === undefined || output === text) return text;
    if (wordsOf(output) !== wordsOf(text)) return this.fail(tool, path, "it changed more than the layout") ?? text;
    if (suppressedLines(output) === suppressedLines(text)) return output;
    return this.fail(tool, path, "it would wrap a line under @ts-ignore or @ts-expect-error") ?? text;
  }

  private fail({ name }: Formatter, path: string, reason: string): undefined {
    const sentence = `${name} failed on ${relative(this.cwd, path)}, whose change is kept unformatted: ${reason}`;
    if (!this.failures.has(`${name} ${reason}`)) this.failures.set(`${name} ${reason}`, sentence);
    return undefined;
  }
}

function keyOf(path: string, text: string): string {
  return `${path}\0${text}`;
}

/** A plugin may sort and merge imports, so neither the order nor the count matters. */
function wordsOf(text: string): string {
  return [...new Set(text.toLowerCase().match(/[\p{L}_$]+/gu))].sort().join(" ");
}

function suppressedLines(text: string): string {
  return [...text.matchAll(SUPPRESSED_LINE)].map(([, line = ""]) => wordsOf(line)).join("\n");
}
