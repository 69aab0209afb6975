// `--interactive`: turns the user's keys into the pipeline's decisions.
import type { Decision, Question, ReportedFinding } from "../../pipeline/types.js";
import { paragraph, printable, type Style } from "../../report/style.js";
import { deferringSignals } from "../../signals.js";
import { UserError } from "../../user-error.js";
import { type Host, styleOf, writeLines } from "../host.js";
import type { ProgressDisplay } from "../progress.js";
import { answerSource, type AnswerSource } from "./answers.js";
import { editTexts } from "./editor.js";
import { helpLines, type Key, keys, prompt, questionLines } from "./question-view.js";

const WORDS: Readonly<Record<string, Key>> = { yes: "y", no: "n", all: "a", edit: "e", undo: "u", quit: "q" };

/** An answer that the pipeline has taken. One without a key followed from an earlier `a`, `d` or `q`. */
interface Answer {
  readonly transform: string;
  readonly key?: Key;
}

interface ReviewOptions {
  /** Whether `a` answers for the unsafe changes too. */
  readonly allIncludesUnsafe: boolean;
  readonly shareOf?: (finding: ReportedFinding) => number;
}

export class Review {
  private readonly style: Style;
  private readonly history: Answer[] = [];
  private source?: AnswerSource;
  /** An undo goes on back until it has taken an answer that the user gave. */
  private undoing = false;
  /** An edit that failed the check is opened again, not thrown away. */
  private draft?: ReadonlyMap<string, string>;

  constructor(
    private readonly host: Host,
    private readonly progress: ProgressDisplay,
    private readonly options: ReviewOptions,
  ) {
    this.style = styleOf(host.stderr, host.env);
  }

  async decide(question: Question): Promise<Decision> {
    if (this.undoing && question.canUndo) return this.undo();
    this.undoing = false;
    this.progress.clear();
    if (question.problem) {
      this.history.pop();
      this.warn(question.problem);
      return this.ask(question);
    }

    this.draft = undefined;
    const standing = this.standingDecision(question.finding);
    if (standing) {
      this.history.push({ transform: question.finding.transform });
      return standing;
    }
    writeLines(this.host.stderr, questionLines(question, this.options.shareOf?.(question.finding), this.style));
    return this.ask(question);
  }

  close(): void {
    if (!this.source) return;
    this.source.close();
    this.host.stderr.write("\n");
  }

  private standingDecision({ transform, safety }: ReportedFinding): Decision | undefined {
    if (this.history.some((answer) => answer.key === "d" && answer.transform === transform)) return { kind: "refuse" };
    if (this.answered("a") && (safety === "safe" || this.options.allIncludesUnsafe)) return { kind: "accept" };
    return this.answered("q") ? { kind: "refuse" } : undefined;
  }

  private answered(key: Key): boolean {
    return this.history.some((answer) => answer.key === key);
  }

  private async ask(question: Question): Promise<Decision> {
    for (;;) {
      const key = await this.readKey(question.canUndo);
      if (key === "u" && question.canUndo) return this.undo();
      // Ctrl-C in the editor reaches us too, and the copy that it has open is to be removed first.
      const decision = await deferringSignals(() => this.decisionFor(key, question));
      if (!decision) continue;
      this.history.push({ transform: question.finding.transform, key });
      return decision;
    }
  }

  private async readKey(canUndo: boolean): Promise<Key> {
    const { stdin, stderr } = this.host;
    this.source ??= answerSource(stdin);
    const answer = await this.source.next(() => stderr.write(prompt(canUndo, this.style)));
    writeLines(stderr, [printable(answer ?? "q (end of input)")]);
    const word = answer?.toLowerCase() ?? "q";
    if (Object.hasOwn(keys, word)) return word as Key;
    return (Object.hasOwn(WORDS, word) && WORDS[word]) || "?";
  }

  /** Nothing, where the question is still open. */
  private decisionFor(key: Key, question: Question): Decision | undefined {
    switch (key) {
      case "y":
      case "a":
        return { kind: "accept" };
      case "n":
      case "d":
        return { kind: "refuse" };
      case "i":
        return { kind: "ignore" };
      case "q":
        // The safe changes still to come were accepted with the `a`, so the run goes on for them.
        return { kind: this.answered("a") ? "refuse" : "stop" };
      case "e":
        return this.edit(question);
      case "u":
        this.warn("There is no answer to undo.");
        return undefined;
      case "?":
        writeLines(this.host.stderr, helpLines(this.style));
        return undefined;
    }
  }

  private undo(): Decision {
    this.undoing = this.history.pop()?.key === undefined;
    return { kind: "undo" };
  }

  private edit({ preview }: Question): Decision | undefined {
    try {
      this.draft = editTexts(this.draft ?? new Map(preview.map(({ path, after }) => [path, after])), this.host);
      return { kind: "edit", texts: this.draft };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.warn(error.message);
      return undefined;
    }
  }

  private warn(text: string): void {
    writeLines(this.host.stderr, paragraph(text, "", this.style).map(this.style.colors.red));
  }
}
