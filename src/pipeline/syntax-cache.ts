// What earlier runs have learnt from each file's syntax alone, so that a run parses only the files that it needs.
import type { Store } from "../cache/store.js";
import type { IndexMemory } from "../project/source-index.js";
import type { ProjectKeys } from "./cache-keys.js";
import type { Workspace } from "./workspace.js";

/** By path, the files that parsed without an error. */
type Survey = ReadonlyMap<string, { readonly version: string; readonly hasCandidates: boolean }>;

export class SyntaxCache {
  private readonly old: Survey;

  constructor(
    private readonly workspace: Workspace,
    private readonly store: Store,
    private readonly keys: ProjectKeys,
  ) {
    this.old = (keys.survey !== undefined && store.read<Survey>(keys.survey)) || new Map();
  }

  /** Nothing, unless the file is as it was when it parsed without an error. */
  hasCandidates(path: string): boolean | undefined {
    const known = this.old.get(path);
    return known && known.version === this.workspace.loader.versionOf(path) ? known.hasCandidates : undefined;
  }

  keepCandidates(paths: readonly string[], withCandidates: ReadonlySet<string>): void {
    const { loader, plan } = this.workspace;
    if (this.keys.survey === undefined || paths.every((path) => this.hasCandidates(path) !== undefined)) return;
    const survey: Survey = new Map(
      paths.map((path) => [path, { version: loader.versionOf(path), hasCandidates: withCandidates.has(path) }]),
    );
    if (!plan.disk.hasChanged) this.store.write(this.keys.survey, survey);
  }

  recallIndex(): IndexMemory | undefined {
    return this.store.read<IndexMemory>(this.keys.index);
  }

  keepIndex(): void {
    const memory = this.workspace.loader.indexMemory();
    if (memory && !this.workspace.plan.disk.hasChanged) this.store.write(this.keys.index, memory);
  }
}
