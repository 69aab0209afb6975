// Puts each change to the `decide` hook.
import path from "node:path";
import type { ts } from "../compiler/ts.js";
import { absolute } from "../project/paths.js";
import { firstProblem } from "./bisect-changes.js";
import type { Change } from "./change.js";
import { syntaxProblem, typeProblem } from "./check.js";
import { ignoreCommentAt } from "./ignore-comments.js";
import { type Steps, waitFor } from "./steps.js";
import { editsBetween } from "./text-diff.js";
import type { AsyncRunOptions, Decision, FilePreview } from "./types.js";
import type { Snapshot, Workspace } from "./workspace.js";

export interface Verdict {
  readonly accepted: Change[];
  readonly refused: Change[];
  /** With the accepted changes and the user's own edit. That ends the pass: the other changes are looked for anew. */
  edited?: Snapshot;
}

/** Thrown to start a project again, with one answer fewer. */
export class Rewind extends Error {
  constructor(readonly project: number) {
    super("An answer of an earlier pass was taken back");
  }
}

/** The changes of one pass. */
interface Round {
  readonly workspace: Workspace;
  readonly base: Snapshot;
  readonly changes: readonly Change[];
  /** How many more questions are expected after these. */
  readonly later: number;
}

/** A run is determined by its answers, so undoing one is replaying the others. */
export class Review {
  stopped = false;
  private readonly answers: { readonly project: number; readonly decision: Decision }[] = [];
  private replayed = 0;
  private project = 0;

  constructor(private readonly decide: NonNullable<AsyncRunOptions["decide"]>) {}

  get answered(): number {
    return this.replayed;
  }

  startProject(project: number): void {
    this.project = project;
    this.replayed = this.answers.filter((answer) => answer.project < project).length;
  }

  *judge(round: Round): Steps<Verdict> {
    const first = this.replayed;
    for (;;) {
      const verdict = yield* this.goThrough(round);
      if (verdict) return verdict;
      const undone = this.answers.pop();
      if (undone && this.answers.length < first) throw new Rewind(undone.project);
      this.replayed = first;
    }
  }

  /** Gives nothing if the last answer is to be undone. */
  private *goThrough(round: Round): Steps<Verdict | undefined> {
    const verdict: Verdict = { accepted: [], refused: [] };
    for (const change of round.changes) {
      const { decision, edited } = yield* this.settle(round, verdict, change);
      if (decision.kind === "undo") return undefined;
      this.stopped = decision.kind === "stop";
      if (this.stopped) break;
      this.answers[this.replayed++] = { project: this.project, decision };
      (decision.kind === "accept" || decision.kind === "edit" ? verdict.accepted : verdict.refused).push(change);
      if (edited) return { ...verdict, edited };
    }
    return verdict;
  }

  /** Asks until the answer is one that can be taken. */
  private *settle(round: Round, verdict: Verdict, change: Change): Steps<{ decision: Decision; edited?: Snapshot }> {
    let decision = this.answers[this.replayed]?.decision ?? (yield* this.ask(round, verdict, change));
    for (;;) {
      const edited = editedBy(decision, round, verdict.accepted, change);
      const problem = edited && problemWith(round, edited);
      if (problem === undefined) return { decision, edited };
      decision = yield* this.ask(round, verdict, change, problem);
    }
  }

  private ask(round: Round, { accepted, refused }: Verdict, change: Change, problem?: string): Steps<Decision> {
    const unanswered = round.changes.length - accepted.length - refused.length + round.later;
    let preview: FilePreview[] | undefined;
    const earlier = [...accepted];
    return waitFor(
      this.decide({
        finding: change.report,
        // A hook that answers by id never pays for the texts.
        get preview() {
          return (preview ??= previewOf(round, earlier, change));
        },
        index: this.replayed + 1,
        total: this.replayed + unanswered,
        canUndo: this.replayed > 0,
        problem,
      }),
    );
  }
}

function previewOf({ workspace, base }: Round, accepted: readonly Change[], change: Change): FilePreview[] {
  const targets = [...change.files.keys()].sort((a, b) => Number(b === change.path) - Number(a === change.path));
  const nearby = accepted.filter(({ files }) => targets.some((target) => files.has(target)));
  const [before, after] = [workspace.apply(base, nearby), workspace.apply(base, [...nearby, change])];
  return targets.map((target) => ({
    path: path.resolve(target),
    file: workspace.nameOf(target),
    before: workspace.document(before, target).text,
    after: workspace.document(after, target).text,
  }));
}

function editedBy(decision: Decision, round: Round, accepted: readonly Change[], change: Change): Snapshot | undefined {
  if (decision.kind === "ignore") return withIgnoreComment(round, accepted, change);
  if (decision.kind !== "edit") return undefined;
  const edited = new Map(round.workspace.apply(round.base, [...accepted, change]));
  for (const [name, text] of decision.texts) {
    const document = edited.get(absolute(name));
    if (!document) throw new TypeError(`${name} is not a file of this change`);
    edited.set(document.path, document.edited(editsBetween(document.text, text)));
  }
  return edited;
}

function withIgnoreComment({ workspace, base }: Round, accepted: readonly Change[], change: Change): Snapshot {
  const snapshot = workspace.apply(base, accepted);
  const document = workspace.document(snapshot, change.path);
  const offset =
    document === workspace.document(base, change.path) ? change.offset : document.offsetAfter(change.offset);
  const comment = ignoreCommentAt(document.tree as ts.SourceFile, offset, change.report.transform);
  return new Map(snapshot).set(change.path, document.edited([comment]));
}

function problemWith({ workspace, base, changes }: Round, edited: Snapshot): string | undefined {
  const paths = [...edited.keys()].filter((target) => edited.get(target) !== base.get(target));
  const problem = firstProblem(paths, (target) => syntaxProblem(workspace, workspace.document(edited, target)));
  if (problem !== undefined || changes[0]?.foreign) return problem;
  return firstProblem(paths, (target) => typeProblem(workspace, base, edited, target));
}
