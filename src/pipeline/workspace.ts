// A project's files in the versions that a run goes through, and the programs that hold them.
import path from "node:path";
import { Store } from "../cache/store.js";
import { connect, groupBy, haveSameEntries } from "../collections.js";
import type { ts } from "../compiler/ts.js";
import { removeOrphans } from "../edit/index.js";
import type { Span } from "../edit/types.js";
import { memoised } from "../memo.js";
import type { Project } from "../project/discover.js";
import { canEncode, decode, encode } from "../project/encoding.js";
import { isInternalPackage } from "../project/internal-package.js";
import { TOO_DEEP } from "../project/limits.js";
import { Loader } from "../project/loader.js";
import { absolute, relative } from "../project/paths.js";
import { readSource, type Source, syntaxErrorIn } from "../project/source.js";
import { keysFor, type ProjectKeys } from "./cache-keys.js";
import type { Change } from "./change.js";
import { Document } from "./document.js";
import { HelperModules } from "./helper-modules.js";
import { LineIndex } from "./lines.js";
import type { Plan } from "./plan.js";
import { SyntaxCache } from "./syntax-cache.js";
import type { ChangedFile, FileProblem } from "./types.js";

/** The files that differ from how they were found, by path. */
export type Snapshot = ReadonlyMap<string, Document>;

interface Built {
  readonly snapshot: Snapshot;
  readonly isExact: boolean;
  readonly program: ts.Program;
}

export class Workspace {
  readonly loader: Loader;
  readonly helperModules: HelperModules;
  readonly isInternalPackage: boolean;
  /** Absent without a cache. */
  readonly cache?: { readonly store: Store; readonly keys: ProjectKeys; readonly syntax: SyntaxCache };
  /** Told of each program that is built. */
  onProgram?: (program: ts.Program) => void;
  targets: readonly string[];
  private readonly reasonsToSkip = new Map<string, string>();
  private readonly sources = new Map<string, Source>();
  private readonly originals = new Map<string, Document>();
  private readonly lastRevisions = new Map<string, { base: Document; changes: readonly Change[]; result: Document }>();
  /** The last two used: a trial, and what it is compared with. */
  private built: Built[] = [];

  constructor(
    readonly plan: Plan,
    readonly project: Project,
  ) {
    this.loader = new Loader(plan.disk, project, () => this.cache?.syntax.recallIndex(), plan.nativeApi);
    this.helperModules = new HelperModules(this);
    this.isInternalPackage = isInternalPackage(plan.disk, project.folder);
    const keys = keysFor(plan.options, project, this.isInternalPackage);
    const store = keys && Store.near(plan.cwd);
    this.cache = keys && store && { store, keys, syntax: new SyntaxCache(this, store, keys) };
    this.targets = project.targets;
    for (const target of project.targets) this.open(target, readSource(plan.disk, target));
  }

  /** Lets the run change a file that is none of its targets, or create it. False if it cannot be read. */
  adopt(target: string): boolean {
    if (this.has(target)) return true;
    const { disk } = this.plan;
    const nothing = new Uint8Array();
    if (!disk.isFile(target)) this.loader.plan(target);
    this.open(target, disk.isFile(target) ? readSource(disk, target) : { ...decode(nothing), bytes: nothing });
    return this.has(target);
  }

  private open(target: string, source: ReturnType<typeof readSource>): void {
    if (!source) return;
    if ("skipped" in source) return this.skip(target, source.skipped);
    const { loader } = this;
    loader.add(target, source.text);
    const parse = (text: string): ts.SourceFile | undefined => loader.revised(target, text);
    const document = Document.original(target, source.text, () => loader.original(target), parse);
    if (this.cache?.syntax.hasCandidates(target) === undefined) {
      const problem = document.tree ? syntaxErrorIn(document.tree) : TOO_DEEP;
      if (problem) return this.skip(target, problem);
    }
    this.sources.set(target, source);
    this.originals.set(target, document);
  }

  skip(target: string, reason: string): void {
    this.originals.delete(target);
    this.reasonsToSkip.set(target, reason);
  }

  skipped(): FileProblem[] {
    return this.targets.flatMap((target) => {
      const reason = this.reasonsToSkip.get(target);
      return reason ? [{ file: this.nameOf(target), reason }] : [];
    });
  }

  keepOnly(targets: readonly string[]): void {
    this.targets = targets;
    const kept = new Set(targets);
    for (const target of this.paths()) if (!kept.has(target)) this.originals.delete(target);
  }

  paths(): string[] {
    return [...this.originals.keys()];
  }

  /** Whether the run may change this file. */
  has(target: string): boolean {
    return this.originals.has(target);
  }

  document(snapshot: Snapshot, target: string): Document {
    return snapshot.get(target) ?? (this.originals.get(target) as Document);
  }

  /** A link is named by what it points to, since that is the file that a patch has to change. */
  readonly nameOf = memoised((target: string): string => {
    const { cwd, disk } = this.plan;
    const isLink =
      disk.realPath(target) !== target &&
      disk.realPath(target) !== absolute(disk.realPath(path.dirname(target)), path.basename(target));
    return isLink ? relative(disk.realPath(cwd), disk.realPath(target)) : relative(cwd, target);
  });

  readonly linesOf = memoised((target: string): LineIndex => new LineIndex(this.sourceOf(target).text));

  /** Whether a place in the file as it was found passes the run's line filter. */
  isInScope(target: string, place: Span): boolean {
    const { lines } = this.plan;
    return !lines || this.linesOf(target).touches(place, lines.get(target) ?? []);
  }

  /** The snapshot with these changes made, and the imports that they orphan removed. */
  apply(base: Snapshot, changes: readonly Change[]): Snapshot {
    const touches = changes.flatMap((change) => [...change.files.keys()].map((target) => ({ target, change })));
    const revised = [...groupBy(touches, ({ target }) => target)].map(([target, own]) => {
      const document = this.revise(
        this.document(base, target),
        own.map(({ change }) => change),
      );
      return [target, document] as const;
    });
    return new Map([...base, ...revised]);
  }

  /** The same changes give the same document, so that a program built for a trial serves the next pass. */
  private revise(base: Document, changes: readonly Change[]): Document {
    const last = this.lastRevisions.get(base.path);
    const isSame = last?.changes.length === changes.length && changes.every((change, i) => change === last.changes[i]);
    if (last?.base === base && isSame) return last.result;
    const edits = changes.flatMap((change) => change.files.get(base.path)?.edits ?? []);
    const isForeign = changes.some((change) => change.foreign);
    const result = base.edited(isForeign ? edits : removeOrphans(base.tree as ts.SourceFile, edits));
    this.lastRevisions.set(base.path, { base, changes, result });
    return result;
  }

  /** Says which files the programs from now on are for, besides those named before. */
  focusOn(targets: readonly string[]): void {
    this.loader.focusOn(targets);
    this.built = [];
  }

  /** For the analysis. */
  program(snapshot: Snapshot): ts.Program {
    return this.recall(snapshot, false);
  }

  /** For checking changes. It is the analysis's own, unless that has had a type widened. */
  exactProgram(snapshot: Snapshot): ts.Program {
    return this.recall(snapshot, this.loader.hasWidenedTypes);
  }

  private recall(snapshot: Snapshot, isExact: boolean): ts.Program {
    const isWanted = (entry: Built): boolean => entry.isExact === isExact && haveSameEntries(entry.snapshot, snapshot);
    const built = this.built.find(isWanted) ?? this.build(snapshot, isExact);
    this.built = [built, ...this.built.filter((entry) => entry !== built)].slice(0, 2);
    return built.program;
  }

  /** Gives the global declarations that the programs so far turn out to lack. With any, those are dropped. */
  renewPrograms(known?: readonly string[]): string[] {
    const admitted = this.loader.admitLateGlobals(known);
    if (admitted.length > 0) this.built = [];
    return admitted;
  }

  private build(snapshot: Snapshot, isExact: boolean): Built {
    const trees = new Map([...snapshot].map(([target, document]) => [target, document.tree as ts.SourceFile]));
    const program = this.loader.program(trees, { isExact });
    this.onProgram?.(program);
    return { snapshot, isExact, program };
  }

  canSave(document: Document): boolean {
    return canEncode(document.text, this.sourceOf(document.path));
  }

  /** `groups` are the sets of files that share a change. */
  changedFiles(snapshot: Snapshot, groups: readonly (readonly string[])[]): ChangedFile[] {
    const joined = connect(groups.filter(({ length }) => length > 1));
    return [...snapshot].flatMap(([target, { text: newText }]) => {
      const source = this.sourceOf(target);
      if (newText === source.text) return [];
      const { encoding, bytes: oldBytes, text: oldText } = source;
      const [first] = joined.get(target) ?? [];
      const names = {
        path: path.resolve(target),
        file: this.nameOf(target),
        ...(first && { group: this.nameOf(first) }),
        ...(!this.plan.disk.isFile(target) && { created: true }),
      };
      return [{ ...names, encoding, oldBytes, newBytes: encode(newText, source), oldText, newText }];
    });
  }

  private sourceOf(target: string): Source {
    return this.sources.get(target) as Source;
  }
}
