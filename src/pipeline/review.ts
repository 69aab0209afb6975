// Puts each change to the `decide` hook.
import path from "node:path";
import type { ts } from "../compiler/ts.js";
import { absolute } from "../project/paths.js";
import { firstProblem } from "./bisect-changes.js";
import type { Change, TrackedFinding } from "./change.js";
import { syntaxProblem, typeProblem } from "./check.js";
import { ignoreCommentAt } from "./ignore-comments.js";
import { byPriority } from "./priority.js";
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
  constructor(readonly visit: number) {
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

interface Answer {
  readonly visit: number;
  readonly id: string;
  readonly decision: Decision;
}

interface VisitPlan {
  /** Ends the project's run once no round trip is left to ask about. */
  readonly roundTripsOnly?: boolean;
  /** An earlier visit to the same project, whose answers stand. */
  readonly resumes?: number;
}

/** A run is determined by its answers, so undoing one is replaying the others. */
export class Review {
  private readonly answers: Answer[] = [];
  private replayed = 0;
  private visit = 0;
  private standing = new Map<string, Decision>();
  private roundTripsOnly = false;
  private state: "asking" | "postponed" | "quit" = "asking";

  constructor(
    private readonly decide: NonNullable<AsyncRunOptions["decide"]>,
    private readonly shareOf?: AsyncRunOptions["shareOf"],
  ) {}

  get answered(): number {
    return this.replayed;
  }

  /** Whether the run in hand is to ask no more. */
  get stopped(): boolean {
    return this.state !== "asking";
  }

  startVisit(visit: number, { roundTripsOnly = false, resumes }: VisitPlan): void {
    this.visit = visit;
    this.roundTripsOnly = roundTripsOnly;
    this.replayed = this.answers.filter((answer) => answer.visit < visit).length;
    const earlier = this.answers.filter((answer) => answer.visit === resumes);
    this.standing = new Map(earlier.map(({ id, decision }) => [id, decision]));
  }

  /** True if the visit left questions for a second one. */
  endVisit(): boolean {
    if (this.state !== "postponed") return false;
    this.state = "asking";
    return true;
  }

  /** Those to ask about in this pass. The others wait for as long as there are round trips. */
  dueAmong<T extends TrackedFinding>(selected: readonly T[]): readonly T[] {
    const roundTrips = selected.filter(({ report }) => report.savesWaiting);
    if (roundTrips.length > 0 || selected.length === 0) return roundTrips;
    if (!this.roundTripsOnly) return selected;
    this.state = "postponed";
    return [];
  }

  *judge(round: Round): Steps<Verdict> {
    const first = this.replayed;
    for (;;) {
      const verdict = yield* this.goThrough(round);
      if (verdict) return verdict;
      const undone = this.answers.pop();
      if (undone && this.answers.length < first) throw new Rewind(undone.visit);
      this.replayed = first;
    }
  }

  /** Gives nothing if the last answer is to be undone. */
  private *goThrough(round: Round): Steps<Verdict | undefined> {
    const verdict: Verdict = { accepted: [], refused: [] };
    for (const change of this.inOrder(round.changes)) {
      const { decision, edited } = yield* this.settle(round, verdict, change);
      if (decision.kind === "undo") return undefined;
      if (decision.kind === "stop") this.state = "quit";
      if (this.stopped) break;
      const { id } = change.report;
      if (!this.standing.has(id)) this.answers[this.replayed++] = { visit: this.visit, id, decision };
      (decision.kind === "accept" || decision.kind === "edit" ? verdict.accepted : verdict.refused).push(change);
      if (edited) return { ...verdict, edited };
    }
    return { ...verdict, accepted: inSourceOrder(round, verdict.accepted) };
  }

  private inOrder(changes: readonly Change[]): Change[] {
    const ranked = changes.map((change) => ({ ...change.report, share: this.shareOf?.(change.report), change }));
    return ranked.sort(byPriority).map(({ change }) => change);
  }

  /** Asks until the answer is one that can be taken. */
  private *settle(round: Round, verdict: Verdict, change: Change): Steps<{ decision: Decision; edited?: Snapshot }> {
    const known = this.standing.get(change.report.id) ?? this.answers[this.replayed]?.decision;
    let decision = known ?? (yield* this.ask(round, verdict, change));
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

/** Two insertions at one place come out in the order of their changes, and that order is the one that was checked. */
function inSourceOrder({ changes }: Round, some: readonly Change[]): Change[] {
  const wanted = new Set(some);
  return changes.filter((change) => wanted.has(change));
}

function applied(round: Round, changes: readonly Change[]): Snapshot {
  return round.workspace.apply(round.base, inSourceOrder(round, changes));
}

function previewOf(round: Round, accepted: readonly Change[], change: Change): FilePreview[] {
  const { workspace } = round;
  const targets = [...change.files.keys()].sort((a, b) => Number(b === change.path) - Number(a === change.path));
  const nearby = accepted.filter(({ files }) => targets.some((target) => files.has(target)));
  const [before, after] = [applied(round, nearby), applied(round, [...nearby, change])];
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
  const edited = new Map(applied(round, [...accepted, change]));
  for (const [name, text] of decision.texts) {
    const document = edited.get(absolute(name));
    if (!document) throw new TypeError(`${name} is not a file of this change`);
    edited.set(document.path, document.edited(editsBetween(document.text, text)));
  }
  return edited;
}

function withIgnoreComment(round: Round, accepted: readonly Change[], change: Change): Snapshot {
  const { workspace, base } = round;
  const snapshot = applied(round, accepted);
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
