// Each file's findings, with the facts that the analysis read to reach them.
//
// A file with a change to make is always judged afresh, so no rewrite comes from here.
import { attempt } from "../attempt.js";
import { Store } from "../cache/store.js";
import type { ts } from "../compiler/ts.js";
import { analysisFs, type Readings } from "../observed-fs.js";
import { memoised } from "../memo.js";
import type { FollowedImport } from "../project/trail.js";
import { keyOf } from "./cache-keys.js";
import type { TrackedFinding } from "./change.js";
import { Facts, question } from "./facts.js";
import type { Snapshot, Workspace } from "./workspace.js";

interface FileEntry {
  readonly findings: readonly TrackedFinding[];
  /** Indexes into the table of facts. */
  readonly facts: Uint32Array;
  /** The digests of the program's globals when the file's turn came, and with those that its questions turned up. */
  readonly globals: readonly [before: string, after: string];
  readonly lateGlobals: readonly string[];
}

interface ProjectEntry {
  readonly facts: readonly (readonly [question: string, answer: string])[];
  readonly files: ReadonlyMap<string, FileEntry>;
}

const UNCHANGED: Snapshot = new Map();

export class FileCache {
  readonly recalled = new Set<string>();
  private readonly facts: Facts;
  private readonly old: ProjectEntry;
  /** By index, whether an old fact holds. */
  private readonly verdicts: boolean[] = [];
  private readonly table = new Map<string, { readonly index: number; readonly answer: string }>();
  private readonly files = new Map<string, FileEntry>();
  /** A library may remember what it has read for an earlier file, so all of this counts for each later one. */
  private readonly readings: Readings = new Map();

  private constructor(
    private readonly workspace: Workspace,
    private readonly store: Store,
    private readonly key: string,
  ) {
    this.facts = new Facts(workspace);
    this.old = store.read<ProjectEntry>(key) ?? { facts: [], files: new Map() };
  }

  /** The key has all that an analysis is told about the project, beside its files. */
  static open(workspace: Workspace): FileCache | undefined {
    const { plan, project, isInternalPackage } = workspace;
    const later = ["fixLimit", "findOnly", "singleFile", "helpers", "committed"] as const;
    const options = plan.options.cache ? keyOf(plan.options, ["overlays", "lines", ...later]) : undefined;
    const store = options === undefined ? undefined : Store.near(plan.cwd);
    const key = JSON.stringify([
      "files",
      project.path,
      project.options,
      Boolean(plan.lines),
      isInternalPackage,
      options,
    ]);
    return store && new FileCache(workspace, store, key);
  }

  /** A file's findings, if all that they rest on holds. The programs then have the globals that judging it would add. */
  recall(path: string): readonly TrackedFinding[] | undefined {
    const entry = this.old.files.get(path);
    if (!entry || !attempt(() => this.holds(entry))) return undefined;
    this.workspace.renewPrograms(entry.lateGlobals);
    const facts = entry.facts.map((index) => this.indexOf(this.old.facts[index]?.[0] as string));
    this.files.set(path, { ...entry, facts });
    this.recalled.add(path);
    return entry.findings;
  }

  private holds({ facts, globals: [before, after], lateGlobals }: FileEntry): boolean {
    const isTrue = (index: number): boolean => {
      const [asked, answer] = this.old.facts[index] as ProjectEntry["facts"][number];
      return (this.verdicts[index] ??= this.facts.answer(asked) === answer);
    };
    const { workspace } = this;
    if (!facts.every(isTrue) || this.facts.globalsOf(workspace.program(UNCHANGED)).digest !== before) return false;
    return (
      lateGlobals.length === 0 ||
      this.facts.globalsOf(workspace.loader.program(new Map(), lateGlobals)).digest === after
    );
  }

  /** Judges a file and keeps the findings. `judge` gives nothing for a file that it failed on. */
  keep<Found extends Judgement | undefined>(path: string, judge: () => Found): Found {
    const before = attempt(() => this.facts.globalsOf(this.workspace.program(UNCHANGED)).digest);
    const stopRecording = analysisFs.record(this.readings);
    let found: Found;
    try {
      found = judge();
    } finally {
      stopRecording();
    }
    if (before === undefined || !found?.isWhole || found.findings.some(({ report }) => report.selected)) return found;
    // The disk has changed under the run.
    const readings = [...this.readings].map(([asked, answer]) => [question("disk", asked), answer] as const);
    if (readings.some(([asked, answer]) => this.facts.answer(asked) !== answer)) return found;

    const program = this.workspace.program(UNCHANGED);
    const questions = [...this.questionsBehind(path, program), ...readings.map(([asked]) => asked)];
    this.files.set(path, {
      findings: found.findings.map(({ report, place, offset, once }) => ({ report, path, place, offset, once })),
      facts: Uint32Array.from(new Set(questions), (asked) => this.indexOf(asked)),
      globals: [before, this.facts.globalsOf(program).digest],
      lateGlobals: found.lateGlobals,
    });
    return found;
  }

  /**
   * The analysis gets from one file to another through an import that the checker follows, a global, or a lookup.
   * Every lookup since it began counts, also one for an earlier file. The cheapest questions come first.
   */
  private questionsBehind(path: string, program: ts.Program): string[] {
    const { imports, lookups, searches, loaded } = this.workspace.loader.trailOf(program);
    const reached = new Set([path, ...loaded, ...this.facts.globalsOf(program).paths]);
    const followed: string[] = [];
    for (const importer of reached) {
      for (const each of imports.get(importer)?.values() ?? []) {
        followed.push(this.importQuestion(each, importer));
        if (each.target !== undefined) reached.add(each.target);
      }
    }
    for (const { paths } of lookups.values()) for (const each of paths) reached.add(each);
    return [
      question("lines", path),
      ...[...reached].map(this.fileQuestion),
      ...followed,
      ...[...searches.values()].map(({ source, flags }) => question("search", source, flags)),
      ...[...lookups].map(([key, { paths, isComplete }]) => question("index", key, isComplete ? null : paths.length)),
    ];
  }

  // Most questions come up for most files, and spelling them anew would take longer than judging.
  private readonly fileQuestion = memoised((path: string): string => question("file", path));
  private readonly importQuestions = new WeakMap<FollowedImport, string>();

  private importQuestion(followed: FollowedImport, importer: string): string {
    const asked =
      this.importQuestions.get(followed) ?? question("import", importer, followed.name, followed.mode ?? null);
    this.importQuestions.set(followed, asked);
    return asked;
  }

  private indexOf(asked: string): number {
    let fact = this.table.get(asked);
    if (!fact) this.table.set(asked, (fact = { index: this.table.size, answer: this.facts.answer(asked) }));
    return fact.index;
  }

  save(): void {
    const isAsItWas = this.files.size === this.recalled.size && this.files.size === this.old.files.size;
    if (isAsItWas || this.workspace.plan.disk.hasChanged) return;
    const facts = [...this.table].map(([asked, { answer }]) => [asked, answer] as const);
    this.store.write(this.key, { facts, files: this.files } satisfies ProjectEntry);
  }
}

export interface Judgement {
  readonly findings: readonly TrackedFinding[];
  readonly lateGlobals: readonly string[];
  /** No transform crashed on the file, and it was not skipped. */
  readonly isWhole: boolean;
}
