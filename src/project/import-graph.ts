// The texts of a project's sources and of those that it imports, found without parsing any.
import { ts } from "../compiler/ts.js";
import { memoised } from "../memo.js";
import type { Project } from "./discover.js";
import type { Disk } from "./disk.js";
import { sizeObjection } from "./limits.js";
import { comparePaths, isWithin } from "./paths.js";
import type { Resolver } from "./resolver.js";
import { isDependencyPath } from "./source-names.js";

/** Also matches in comments and strings, which only adds a file. */
const IMPORT = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;

export class ImportGraph {
  constructor(
    private readonly disk: Disk,
    private readonly resolver: Resolver,
    private readonly project: Project,
  ) {}

  readonly textOf = memoised(
    (path: string): string => (!sizeObjection(this.disk.size(path)) && this.disk.text(path)) || "",
  );

  /** The files, and those that they import, directly or not, outside node_modules. Sorted. */
  reachedFrom(entries: Iterable<string>): string[] {
    const reached = new Set([...entries].filter((path) => !isDependencyPath(path)));
    for (const path of reached) {
      for (const name of this.importsOf(path)) {
        const target = this.targetOf(name, path);
        if (target) reached.add(target);
      }
    }
    return [...reached].sort(comparePaths);
  }

  /** Whether a file imports another package of its workspace. */
  importsWorkspace(path: string): boolean {
    return this.importsOf(path).some((name) => {
      const target = ts.isExternalModuleNameRelative(name) ? undefined : this.targetOf(name, path);
      return target !== undefined && !isWithin(this.project.folder, target);
    });
  }

  private importsOf(path: string): string[] {
    return [...this.textOf(path).matchAll(IMPORT)].map(([, name = ""]) => name);
  }

  private targetOf(name: string, importer: string): string | undefined {
    const resolve = (mode: ts.ResolutionMode): string | undefined =>
      this.resolver.resolve(name, importer, mode).resolvedModule?.resolvedFileName;
    const target = resolve(ts.ModuleKind.ESNext) ?? resolve(ts.ModuleKind.CommonJS);
    return target === undefined || isDependencyPath(target) ? undefined : target;
  }
}
