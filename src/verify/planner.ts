// Repeats a run with fewer changes, without asking the user again.
import { carryChange } from "../git/lines.js";
import { run } from "../pipeline/run.js";
import type { AsyncRunOptions, Decision, Question, ReportedFinding, RunResult } from "../pipeline/types.js";
import type { TrialPlan } from "./bisect.js";

interface Answer {
  readonly question: Question;
  readonly decision: Decision;
}

/** A text edited by hand holds the changes accepted before it, which this run may lack. */
function replay({ question: asked, decision }: Answer, question: Question): Decision {
  if (decision.kind !== "edit") return decision;
  const texts = new Map<string, string>();
  for (const { path, before } of question.preview) {
    const then = asked.preview.find((preview) => preview.path === path);
    const text = then && carryChange(then.before, decision.texts.get(path) ?? then.after, before);
    if (text === undefined) return { kind: "refuse" };
    texts.set(path, text);
  }
  return { kind: "edit", texts };
}

export class Planner {
  private readonly answers = new Map<string, Answer>();

  constructor(private readonly options: AsyncRunOptions) {}

  everything(): Promise<RunResult> {
    const { decide } = this.options;
    if (!decide) return run(this.options);
    const record = async (question: Question): Promise<Decision> => {
      const decision = await decide(question);
      this.answers.set(question.finding.id, { question, decision });
      return decision;
    };
    return run({ ...this.options, decide: record });
  }

  async only(ids: ReadonlySet<string>): Promise<TrialPlan> {
    const leftOut = new Set<string>();
    const select = (finding: ReportedFinding): boolean => {
      if (this.answers.get(finding.id)?.decision.kind === "ignore") return true;
      if (!this.isWanted(finding)) return false;
      if (!ids.has(finding.id)) leftOut.add(finding.id);
      return ids.has(finding.id);
    };
    const decide = (question: Question): Decision => {
      const answer = this.answers.get(question.finding.id);
      return answer && !question.problem ? replay(answer, question) : { kind: "refuse" };
    };
    const quiet = { ...this.options, onProgress: undefined };
    const result = await run({ ...quiet, select, decide: this.options.decide && decide });
    return { result, leftOut: [...leftOut] };
  }

  private isWanted(finding: ReportedFinding): boolean {
    if (!this.options.decide) return this.options.select?.(finding) ?? finding.selected;
    const kind = this.answers.get(finding.id)?.decision.kind;
    return kind === "accept" || kind === "edit";
  }
}
