// One project, from its files to its changes: find, choose, edit, check, and again until nothing is left.
import path from "node:path";
import { checkHeap } from "../heap.js";
import { comparePaths } from "../project/paths.js";
import { bisectFailingChanges } from "./bisect-changes.js";
import { type Change, isProposal, type TrackedFinding } from "./change.js";
import { choose } from "./choose.js";
import { FileCache } from "./file-cache.js";
import { type FileCandidates, Finder } from "./find.js";
import { type Entry, FindingLog } from "./finding-log.js";
import { notableAmong, recordFixes, wantingFixes } from "./fixes.js";
import type { Outcome } from "./outcome.js";
import type { Plan } from "./plan.js";
import type { Review, Verdict } from "./review.js";
import type { Rewrites } from "./rewrites.js";
import { narrowTo, type Task } from "./shard.js";
import { shareHelpers } from "./share-helpers.js";
import type { Steps } from "./steps.js";
import { textChange, typeNotices } from "./text-step.js";
import type { TextTransform } from "./types.js";
import { type Snapshot, Workspace } from "./workspace.js";

/** Stops two transforms that undo each other. A pass that changes some place for the first time does not count. */
const MAX_PASSES = 30;
/** Under a deadline, the part of the time that looking may take once there are changes to check. */
const LOOKING_SHARE = 0.6;

interface Look {
  readonly candidateFiles: readonly FileCandidates[];
  readonly allTracked: readonly TrackedFinding[];
}

export class ProjectRun {
  private readonly workspace: Workspace;
  private readonly log: FindingLog;
  private readonly finder: Finder;
  /** The changes that each step has applied. */
  private readonly steps: (readonly Change[])[] = [];
  private readonly notices: string[] = [];
  private snapshot: Snapshot = new Map();
  private cache?: FileCache;
  private cached = 0;
  private readonly started = Date.now();
  /** The files that there was no time to look at. */
  private passedOver: readonly string[] = [];
  /** Under a deadline, what would be left of the run if it were stopped now. */
  checkpoint?: Outcome;

  constructor(
    private readonly plan: Plan,
    private readonly task: Task,
    /** Told how many of the project's files are done. */
    private readonly onProgress: (done: number) => void,
    private readonly review?: Review,
  ) {
    onProgress(0);
    this.workspace = new Workspace(plan, task.project);
    if (this.isPartial) narrowTo(this.workspace, task);
    this.log = new FindingLog(this.workspace);
    this.finder = new Finder(this.workspace, this.log);
  }

  private get applied(): Change[] {
    return this.steps.flat();
  }

  private get isPartial(): boolean {
    return this.task.targets.length < this.task.project.targets.length;
  }

  /** Two shards, or two projects of one folder, would each write a module of their own to one path. */
  private get mayWriteHelperModule(): boolean {
    const { helpers = "inline", singleFile } = this.plan.options;
    return helpers !== "inline" && !singleFile && !this.isPartial && this.task.leadsFolder;
  }

  *run(): Steps<Outcome> {
    try {
      return yield* this.work();
    } finally {
      this.workspace.loader.close();
    }
  }

  private *work(): Steps<Outcome> {
    const { textTransforms = [], findOnly } = this.plan.options;
    if (findOnly) {
      const allTracked = this.withProposals(this.firstLook());
      recordFixes(this.workspace, this.log, wantingFixes(allTracked, this.plan.options.fixLimit), new Set());
    } else {
      for (const transform of textTransforms) yield* this.applyTextTransform(transform);
      if (!this.review?.stopped) yield* this.rewrite();
      this.log.refuseOpen();
    }
    this.cache?.save();
    this.workspace.cache?.syntax.keepIndex();
    this.onProgress(this.task.targets.length);
    return this.outcome();
  }

  private outcome(): Outcome {
    const { workspace, log } = this;
    const sharing = this.mayWriteHelperModule ? shareHelpers(workspace, this.snapshot, this.applied) : undefined;
    const groups = [...this.applied.map(({ files }) => [...files.keys()]), ...(sharing?.groups ?? [])];
    return {
      entries: log.entries(),
      files: workspace.changedFiles(sharing?.snapshot ?? this.snapshot, groups),
      skipped: workspace.skipped(),
      withdrawn: log.withdrawn,
      crashes: log.crashes,
      notices: [...this.notices, ...(sharing?.notices ?? [])],
      unfinished: this.passedOver.map(workspace.nameOf),
      paths: workspace.targets.map((target) => path.resolve(target)),
      programs: workspace.loader.programsBuilt,
      cached: this.cached,
    };
  }

  private firstLook(): Look {
    const { workspace, log } = this;
    const candidateFiles = this.finder.candidateFiles(this.snapshot, workspace.paths());
    const paths = candidateFiles.map(({ document }) => document.path);
    if (log.crashes.length === 0) workspace.cache?.syntax.keepCandidates(workspace.paths(), new Set(paths));
    if (paths.length > 0 && !this.isPartial) workspace.focusOn(paths);
    if (paths.length > 0 && workspace.cache)
      this.cache = new FileCache(workspace, workspace.cache.store, workspace.cache.keys);
    const withoutLeads = Math.max(0, this.task.targets.length - paths.length);
    const allTracked: TrackedFinding[] = [];
    let done = 0;
    for (const found of this.finder.inspectEach(this.snapshot, candidateFiles, this.cache)) {
      allTracked.push(...found);
      this.onProgress(Math.min(withoutLeads + ++done, this.task.targets.length));
      if (!this.isLate || !allTracked.some(({ report }) => report.selected)) continue;
      this.passedOver = paths.slice(done);
      break;
    }
    this.cached = this.cache?.recalled.size ?? 0;
    return { candidateFiles, allTracked };
  }

  private shownWithFixes({ allTracked }: Look): TrackedFinding[] {
    return notableAmong(allTracked, this.plan.options.fixLimit).filter(({ report }) => report.safety !== "manual");
  }

  /** Changes and fixes are made from the tree, so a file that came from the cache is judged again for those. */
  private withProposals(look: Look): TrackedFinding[] {
    const { candidateFiles, allTracked } = look;
    const needed = [...this.shownWithFixes(look), ...allTracked.filter(({ report }) => report.selected)];
    const again = new Set(needed.map(({ path }) => path).filter((path) => this.cache?.recalled.has(path)));
    this.cached -= again.size;
    const judged = this.finder.inspect(
      this.snapshot,
      candidateFiles.filter(({ document }) => again.has(document.path)),
    );
    return [...allTracked.filter(({ path }) => !again.has(path)), ...judged];
  }

  private get isLate(): boolean {
    const { deadline = Infinity } = this.plan.options;
    return Date.now() > this.started + (deadline - this.started) * LOOKING_SHARE;
  }

  /** Makes the passes, or takes what they did from the cache. */
  private *rewrite(): Steps<void> {
    const look = this.firstLook();
    const { cache, log, workspace } = this;
    const starters = [...new Set(look.allTracked.filter(({ report }) => report.selected).map(({ path }) => path))];
    const isPlain = starters.length > 0 && this.passedOver.length === 0 && this.shownWithFixes(look).length === 0;
    if (!cache || !isPlain) return yield* this.passes(this.withProposals(look));
    const known = cache.recallRewrites(starters);
    if (known) {
      for (const changes of known.passes) this.snapshot = workspace.apply(this.snapshot, changes);
      this.steps.push(...known.passes);
      return log.restoreExtract(known.log);
    }
    const keep = cache.recordRewrites();
    let rewrites: Rewrites | undefined;
    try {
      yield* this.passes(this.withProposals(look));
      if (log.crashes.length + log.withdrawn.length > 0) return;
      rewrites = { starters, passes: this.steps, log: log.extract([...starters, ...this.snapshot.keys()]) };
    } finally {
      keep(rewrites, [...this.finder.trailsOfChanges]);
    }
  }

  private *passes(allTracked: readonly TrackedFinding[]): Steps<void> {
    const changedPlaces = new Set<string>();
    for (let pass = 1, repeats = 0; allTracked.length > 0; pass++) {
      if (repeats >= MAX_PASSES + (this.review?.answered ?? 0)) return this.giveUp(allTracked);
      const [appliedBefore, placesBefore] = [this.applied.length, changedPlaces.size];
      const unfinished = yield* this.pass(allTracked, pass === 1 && this.snapshot.size === 0);
      for (const { path, place } of this.applied.slice(appliedBefore))
        changedPlaces.add(`${place.start} ${place.end} ${path}`);
      if (changedPlaces.size === placesBefore) repeats++;
      if (this.review?.stopped) return;
      if (this.plan.options.deadline !== undefined) this.checkpoint = this.outcomeIfStopped();
      allTracked = this.finder.inspect(this.snapshot, this.finder.candidateFiles(this.snapshot, unfinished));
    }
  }

  private outcomeIfStopped(): Outcome {
    const outcome = this.outcome();
    const isWaiting = ({ report }: Entry): boolean => report.selected && !this.log.isSettled(report.id);
    const waiting = outcome.entries.filter(isWaiting).map(({ report }) => report.file);
    return {
      ...outcome,
      entries: outcome.entries.filter((entry) => !isWaiting(entry)),
      unfinished: [...new Set([...(outcome.unfinished ?? []), ...waiting])],
    };
  }

  /** Gives the files to look at again. */
  private *pass(allTracked: readonly TrackedFinding[], isOriginal: boolean): Steps<string[]> {
    const { workspace, log, snapshot: base } = this;
    const selected = allTracked.filter(isProposal).filter(({ report }) => report.selected);
    const due = this.review?.dueAmong(selected) ?? selected;
    const { taken, waiting } = choose(due, workspace, log);
    const sound = bisectFailingChanges(workspace, log, base, taken);
    if (isOriginal) {
      const checked = new Set(sound.map(({ report }) => report.id));
      recordFixes(workspace, log, wantingFixes(allTracked, this.plan.options.fixLimit), checked);
    }
    yield* this.commit(sound, waiting.length + selected.length - due.length);
    const changed = [...this.snapshot.values()].filter((document) => document !== base.get(document.path));
    const unsettled = selected.filter(({ report }) => !log.isSettled(report.id));
    return [...new Set([...changed, ...unsettled].map((each) => each.path))].sort(comparePaths);
  }

  /** Applies those of the checked changes that the review accepts. */
  private *commit(changes: readonly Change[], later: number): Steps<void> {
    const { workspace, log, snapshot: base } = this;
    checkHeap();
    const verdict: Verdict = this.review
      ? yield* this.review.judge({ workspace, base, changes, later })
      : { accepted: [...changes], refused: [] };
    const isChecked = verdict.edited !== undefined || verdict.accepted.length === changes.length;
    const applied = isChecked ? verdict.accepted : bisectFailingChanges(workspace, log, base, verdict.accepted);
    for (const change of applied) log.settle(change, "selected");
    for (const change of verdict.refused) log.settle(change, "refused");
    this.steps.push(applied);
    this.snapshot = verdict.edited ?? workspace.apply(base, applied);
  }

  private *applyTextTransform(transform: TextTransform): Steps<void> {
    const { workspace, log, snapshot: base } = this;
    let changes: Change[] = [];
    for (const target of this.review?.stopped ? [] : workspace.paths()) {
      log.startLook(target);
      const change = yield* textChange(transform, workspace.document(this.snapshot, target), workspace, log);
      if (change) changes.push(change);
    }
    changes = bisectFailingChanges(workspace, log, this.snapshot, changes);
    // Each has a file to itself, so those after a user's edit still fit.
    while (changes.length > 0 && !this.review?.stopped) {
      yield* this.commit(changes, 0);
      changes = changes.filter(({ report }) => !log.isSettled(report.id));
    }
    this.notices.push(...typeNotices(transform, workspace, base, this.snapshot));
  }

  private giveUp(allTracked: readonly TrackedFinding[]): void {
    for (const tracked of allTracked.filter(({ report }) => report.selected)) {
      this.log.withdraw(tracked, `the file was still changing after ${MAX_PASSES} passes`);
    }
  }
}
