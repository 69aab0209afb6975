// The texts of a project's sources and of those that it imports, found without parsing any.
import { ts } from "ts-morph";
import type { Disk } from "./disk.js";
import { sizeObjection } from "./limits.js";
import { comparePaths } from "./paths.js";
import type { Resolver } from "./resolver.js";
import { isDependencyPath } from "./source-names.js";

/** Also matches in comments and strings, which only adds a file. */
const IMPORT = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;

/** By path, sorted. Imports are followed from `entries`, and not into dependencies. */
export function relatedTexts(
  disk: Disk,
  resolver: Resolver,
  listed: readonly string[],
  entries: Iterable<string>,
): Map<string, string> {
  const textOf = (path: string): string => (!sizeObjection(disk.size(path)) && disk.text(path)) || "";
  const texts = new Map<string, string>();
  const reached = new Set(entries);
  for (const path of reached) {
    if (isDependencyPath(path)) continue;
    texts.set(path, textOf(path));
    for (const [, name = ""] of texts.get(path)?.matchAll(IMPORT) ?? []) {
      const { resolvedModule } = resolver.resolve(name, path, ts.ModuleKind.CommonJS);
      const target = resolvedModule ?? resolver.resolve(name, path, ts.ModuleKind.ESNext).resolvedModule;
      if (target) reached.add(target.resolvedFileName);
    }
  }
  for (const path of listed) if (!texts.has(path)) texts.set(path, textOf(path));
  return new Map([...texts].sort(([a], [b]) => comparePaths(a, b)));
}
