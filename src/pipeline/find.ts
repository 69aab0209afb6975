// Asks the transforms for their findings: by syntax first, and with types only where that turns something up.
import { createAnalysis, sizeOf } from "../analysis/context.js";
import type { Analysis, SourceSearch } from "../analysis/model.js";
import { isJavaScript, spanOf } from "../analysis/syntax/nodes.js";
import { NoCounterpart } from "../compiler/native/nodes.js";
import type { ts } from "../compiler/ts.js";
import { checkHeap } from "../heap.js";
import { libraries } from "../libraries/index.js";
import { syntaxErrorIn } from "../project/source.js";
import { LookupTrail } from "../project/trail.js";
import type { Transform } from "../transform.js";
import { locateChain, originalLine } from "./chain.js";
import type { Proposal, TrackedFinding } from "./change.js";
import type { Document } from "./document.js";
import type { FileCache, Judgement } from "./file-cache.js";
import type { FindingLog } from "./finding-log.js";
import { ignoreTestFor } from "./ignore-comments.js";
import { ENGINE } from "./outcome.js";
import { isPassedOver } from "./support-files.js";
import type { Snapshot, Workspace } from "./workspace.js";

/** A file's candidates, for the transforms that have any. */
export interface FileCandidates {
  readonly document: Document;
  /** Parses the file, if the cache has spared that so far. */
  list(): Candidates;
}

interface Candidates {
  readonly candidates: ReadonlyMap<Transform, readonly ts.Node[]>;
  isWanted(transform: Transform, node: ts.Node): boolean;
}

/** An analysis with up to this many answers is quick to make again. A larger one serves files in proportion to its size. */
const SMALL_ANALYSIS = 8000;
const ANSWERS_PER_FILE = 100;

interface Session {
  readonly analysis: Analysis;
  readonly program: ts.Program;
  readonly trail: LookupTrail;
  readonly isNative: boolean;
  files: number;
}

export class Finder {
  /** The lookups of each analysis that has proposed a change, or has seen one. */
  readonly trailsOfChanges = new Set<LookupTrail>();
  private current?: Session;

  constructor(
    private readonly workspace: Workspace,
    private readonly log: FindingLog,
  ) {}

  candidateFiles(snapshot: Snapshot, paths: readonly string[]): FileCandidates[] {
    for (const path of paths) this.log.startLook(path);
    return paths.flatMap((path) => {
      const document = this.workspace.document(snapshot, path);
      let listed: Candidates | undefined;
      const list = (): Candidates => (listed ??= this.candidatesIn(document));
      const known = document.previous ? undefined : this.workspace.cache?.syntax.hasCandidates(path);
      return (known ?? list().candidates.size > 0) ? [{ document, list }] : [];
    });
  }

  private candidatesIn(document: Document): Candidates {
    const { transforms, known, settings, lines } = this.workspace.plan;
    const file = document.tree as ts.SourceFile;
    const isIgnored = ignoreTestFor(file, known);
    const isWanted = ({ name }: Transform, node: ts.Node): boolean =>
      !isIgnored(name, spanOf(node)) &&
      (!lines || this.workspace.isInScope(document.path, document.placeOf(spanOf(node))));
    const candidates = new Map<Transform, ts.Node[]>();
    const mayBeWanted = ({ name }: Transform): boolean => !isPassedOver(this.workspace.plan, name, document.path);
    for (const transform of transforms.filter(mayBeWanted)) {
      const found = this.guarded(transform, document, () => transform.candidates(file, settings));
      const wanted = found.filter((node) => isWanted(transform, node));
      if (wanted.length > 0) candidates.set(transform, wanted);
    }
    return { candidates, isWanted };
  }

  inspect(snapshot: Snapshot, candidateFiles: readonly FileCandidates[]): TrackedFinding[] {
    return [...this.inspectEach(snapshot, candidateFiles)].flat();
  }

  /** The findings of one file after another. */
  *inspectEach(
    snapshot: Snapshot,
    candidateFiles: readonly FileCandidates[],
    cache?: FileCache,
  ): Generator<readonly TrackedFinding[]> {
    for (const candidateFile of candidateFiles) {
      const { path } = candidateFile.document;
      const recalled = cache?.recall(path);
      if (recalled) this.log.restore(path, recalled);
      const judge = (): Judgement | undefined => this.judge(snapshot, candidateFile);
      const findings = recalled ?? (cache ? cache.keep(path, judge) : judge())?.findings;
      if (!findings) return;
      yield findings;
    }
  }

  private judge(snapshot: Snapshot, candidateFile: FileCandidates): Judgement | undefined {
    const { workspace, log } = this;
    const crashes = log.crashes.length;
    const lateGlobals: string[] = [];
    // TypeScript 7 reads less of JavaScript: no constructor functions, and fewer forms of JSDoc and CommonJS.
    let isNative =
      workspace.plan.nativeApi !== undefined && !isJavaScript(candidateFile.document.tree as ts.SourceFile);
    for (;;) {
      const session = this.analyse(snapshot, candidateFile, isNative);
      if (!session) return undefined;
      const { analysis, trail } = session;
      let findings: TrackedFinding[];
      try {
        findings = this.inspectFile(snapshot, candidateFile, analysis);
      } catch (error) {
        if (!(error instanceof NoCounterpart)) throw error;
        isNative = false;
        continue;
      }
      checkHeap();
      if (snapshot.size > 0 || findings.some(({ report }) => report.selected)) this.trailsOfChanges.add(trail);
      const admitted = workspace.renewPrograms();
      const isWhole = log.crashes.length === crashes && workspace.has(candidateFile.document.path);
      if (admitted.length === 0) return { findings, lateGlobals, trail, isWhole };
      lateGlobals.push(...admitted);
    }
  }

  /** A project that the compiler fails on is lost, and the others go on. */
  private analyse(snapshot: Snapshot, { document }: FileCandidates, isNative: boolean): Session | undefined {
    const { plan, loader, project } = this.workspace;
    try {
      const program = this.workspace.program(snapshot);
      program.getSourceFile(document.path);
      // A file's findings rest on all that its analysis has looked up, so it gets a new one wherever that is cheap.
      const { current } = this;
      const size = current?.program === program && current.isNative === isNative ? sizeOf(current.analysis) : 0;
      if (current && size > Math.max(SMALL_ANALYSIS, current.files++ * ANSWERS_PER_FILE)) return current;
      const trail = new LookupTrail();
      const sourcesWhere: SourceSearch = (pattern) => loader.sourcesWhere(program, trail, pattern);
      const analysis = createAnalysis(program, {
        pure: plan.settings.pure,
        libraries,
        sourcesWhere,
        index: loader.indexFor(program, trail),
        lineOf: (node) => originalLine(node, this.workspace, snapshot),
        isInternalPackage: this.workspace.isInternalPackage,
        isNative,
      });
      return (this.current = { analysis, program, trail, isNative, files: 1 });
    } catch (error) {
      this.log.crash(ENGINE, project.path, error);
      return undefined;
    }
  }

  private inspectFile(snapshot: Snapshot, { document, list }: FileCandidates, analysis: Analysis): TrackedFinding[] {
    const { transforms, settings, wants } = this.workspace.plan;
    const file = document.tree as ts.SourceFile;
    // The parser accepts type annotations in JavaScript, such as Flow's, and leaves it to the program to object.
    const syntaxError = document.previous ? undefined : syntaxErrorIn(file, analysis.checker.syntaxErrorsIn(file));
    if (syntaxError) {
      this.workspace.skip(document.path, syntaxError);
      return [];
    }
    this.log.startLook(document.path);
    const { candidates, isWanted } = list();
    return [...candidates].flatMap(([transform, nodes]) =>
      this.guarded(transform, document, () => transform.inspect(nodes, { file, analysis, settings, wants }))
        .filter((finding) => wants(finding) && isWanted(transform, finding.node))
        .flatMap((finding): (TrackedFinding | Proposal)[] => {
          const chain = locateChain(finding, this.workspace, snapshot);
          const tracked = this.log.enter(transform, document, spanOf(finding.node), { ...finding, chain });
          if (!tracked) return [];
          return [finding.safety === "manual" ? tracked : { ...tracked, finding, rank: transforms.indexOf(transform) }];
        }),
    );
  }

  /** A transform that throws loses its findings in that file, and no more. */
  private guarded<T>(transform: Transform, document: Document, action: () => readonly T[]): readonly T[] {
    try {
      return [...action()];
    } catch (error) {
      if (error instanceof NoCounterpart) throw error;
      this.log.crash(transform.name, document.path, error);
      return [];
    }
  }
}
