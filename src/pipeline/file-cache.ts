// Each file's findings, and the rewrites that they led to, with the facts that were read to reach them.
import { attempt } from "../attempt.js";
import type { Store } from "../cache/store.js";
import { checkHeap } from "../heap.js";
import { analysisFs, type Readings } from "../observed-fs.js";
import type { LookupTrail } from "../project/trail.js";
import type { ProjectKeys } from "./cache-keys.js";
import type { TrackedFinding } from "./change.js";
import { Facts, FactTable, question, type StoredFacts } from "./facts.js";
import { type Rewrites, settingOf } from "./rewrites.js";
import type { Snapshot, Workspace } from "./workspace.js";

interface FileEntry {
  readonly findings: readonly TrackedFinding[];
  readonly facts: Uint32Array;
  /** The digests of the program's globals when the file's turn came, and with those that its questions turned up. */
  readonly globals: readonly [before: string, after: string];
  readonly lateGlobals: readonly string[];
}

/** One for all of a project's changes, since each pass sees what the one before has made of every file. */
interface RewritesEntry {
  readonly rewrites: Rewrites;
  readonly options: string;
  readonly facts: Uint32Array;
  readonly globals: string;
  readonly setting: string;
}

interface ProjectEntry {
  readonly facts: StoredFacts;
  readonly files: ReadonlyMap<string, FileEntry>;
  readonly rewrites?: RewritesEntry;
}

export interface Judgement {
  readonly findings: readonly TrackedFinding[];
  readonly lateGlobals: readonly string[];
  readonly trail: LookupTrail;
  /** No transform crashed on the file, and it was not skipped. */
  readonly isWhole: boolean;
}

const UNCHANGED: Snapshot = new Map();

export class FileCache {
  readonly recalled = new Set<string>();
  private readonly facts: Facts;
  private readonly old: ProjectEntry;
  private readonly table: FactTable;
  private readonly files = new Map<string, FileEntry>();
  private rewrites?: RewritesEntry;
  private hasNewRewrites = false;
  /** A library may remember what it has read for an earlier file, so all of this counts for each later one. */
  private readonly readings: Readings = new Map();

  constructor(
    private readonly workspace: Workspace,
    private readonly store: Store,
    private readonly keys: ProjectKeys,
  ) {
    this.facts = new Facts(workspace);
    this.old = store.read<ProjectEntry>(keys.findings) ?? { facts: [], files: new Map() };
    this.table = new FactTable(this.facts, this.old.facts);
  }

  /** A file's findings, if all that they rest on holds. The programs then have the globals that judging it would add. */
  recall(path: string): readonly TrackedFinding[] | undefined {
    const entry = this.old.files.get(path);
    if (!entry || !attempt(() => this.holds(entry))) return undefined;
    this.workspace.renewPrograms(entry.lateGlobals);
    this.files.set(path, { ...entry, facts: this.table.carryOver(entry.facts) });
    this.recalled.add(path);
    return entry.findings;
  }

  private holds({ findings, facts, globals: [before, after], lateGlobals }: FileEntry): boolean {
    // A change is made from the tree, which the cache does not hold.
    if (findings.some(({ report }) => report.selected) && !this.standingRewrites()) return false;
    if (!this.table.hold(facts) || this.globals().digest !== before) return false;
    return (
      lateGlobals.length === 0 ||
      this.facts.globalsOf(this.workspace.loader.program(new Map(), { moreRoots: lateGlobals })).digest === after
    );
  }

  private globals(): ReturnType<Facts["globalsOf"]> {
    return this.facts.globalsOf(this.workspace.program(UNCHANGED));
  }

  private standingRewrites(): RewritesEntry | undefined {
    const entry = this.old.rewrites;
    return entry?.options === this.keys.rewrites && this.table.hold(entry.facts) ? entry : undefined;
  }

  /** Judges a file and keeps the findings. `judge` gives nothing for a file that it failed on. */
  keep(path: string, judge: () => Judgement | undefined): Judgement | undefined {
    const before = attempt(() => this.globals().digest);
    const stopRecording = analysisFs.record(this.readings);
    let found: Judgement | undefined;
    try {
      found = judge();
    } finally {
      stopRecording();
    }
    const readings = this.steadyReadings();
    if (before === undefined || !found?.isWhole || !readings) return found;
    const { paths, digest } = this.globals();
    const imports = this.workspace.loader.trailOf(this.workspace.program(UNCHANGED));
    const behind = this.facts.questionsBehind([path, ...paths], imports, [found.trail]);
    this.files.set(path, {
      findings: found.findings.map(({ report, place, offset, once }) => ({ report, path, place, offset, once })),
      facts: this.table.add([question("lines", path), ...behind, ...readings]),
      globals: [before, digest],
      lateGlobals: found.lateGlobals,
    });
    return found;
  }

  /** Nothing, if the disk has changed under the run. */
  private steadyReadings(): string[] | undefined {
    const readings = [...this.readings].map(([asked, answer]) => [question("disk", asked), answer] as const);
    return readings.every(([asked, answer]) => this.facts.answer(asked) === answer)
      ? readings.map(([asked]) => asked)
      : undefined;
  }

  /** What became of the changes in these files, if they are the files that an earlier run started from. */
  recallRewrites(starters: readonly string[]): Rewrites | undefined {
    const entry = attempt(() => this.standingRewrites());
    if (!entry || entry.rewrites.starters.join("\0") !== starters.join("\0")) return undefined;
    if (!starters.every((path) => this.recalled.has(path)) || entry.globals !== this.globals().digest) return undefined;
    if (entry.setting !== attempt(() => settingOf(this.workspace, entry.rewrites))) return undefined;
    this.rewrites = { ...entry, facts: this.table.carryOver(entry.facts) };
    return entry.rewrites;
  }

  /** Call it before the first pass. What it gives takes the passes' result, with the lookups of their analyses. */
  recordRewrites(): (rewrites: Rewrites | undefined, trails: readonly LookupTrail[]) => void {
    const { workspace } = this;
    const globals = attempt(() => this.globals());
    let hasOtherGlobals = false;
    workspace.onProgram = (program) => (hasOtherGlobals ||= this.facts.globalsOf(program).digest !== globals?.digest);
    const stopRecording = analysisFs.record(this.readings);
    return (rewrites, trails) => {
      stopRecording();
      workspace.onProgram = undefined;
      const readings = this.steadyReadings();
      if (!rewrites || !globals || hasOtherGlobals || !readings) return;
      const paths = [...rewrites.log.open.keys()];
      const behind = this.facts.questionsBehind([...paths, ...globals.paths], workspace.loader.wholeTrail, trails);
      // A change may take an entry out of a file, and so bring a later file to the front.
      const lookups = trails.flatMap(({ lookups }) => [...lookups.keys()].map((key) => question("index", key, null)));
      const facts = this.table.add([
        ...paths.map((path) => question("lines", path)),
        ...behind,
        ...lookups,
        ...readings,
      ]);
      const setting = settingOf(workspace, rewrites);
      this.rewrites = { rewrites, options: this.keys.rewrites, facts, globals: globals.digest, setting };
      this.hasNewRewrites = true;
    };
  }

  save(): void {
    const { files, rewrites } = this;
    if (files.size === this.recalled.size && files.size === this.old.files.size && !this.hasNewRewrites) return;
    const entry: ProjectEntry = { facts: this.table.stored(), files, rewrites };
    checkHeap();
    if (!this.workspace.plan.disk.hasChanged) this.store.write(this.keys.findings, entry);
  }
}
