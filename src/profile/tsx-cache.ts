// tsx compiles in memory, and a profile holds no source maps. Its cache is the one place that has them.
import type { EncodedSourceMap } from "@jridgewell/trace-mapping";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { attempt } from "../attempt.js";
import { groupBy } from "../collections.js";
import { absolute } from "../project/paths.js";

interface Compiled {
  readonly code: string;
  readonly map: EncodedSourceMap;
}

export class TsxCache {
  private entries?: Map<string | undefined, string[]>;

  /** What tsx has made of a source file, newest first. */
  versionsOf(source: string): Compiled[] {
    this.entries ??= groupBy(cacheFiles(), sourceOf);
    const files = (this.entries.get(source) ?? []).toSorted((a, b) => modified(b) - modified(a));
    return files.flatMap((file) => readEntry(file) ?? []);
  }
}

function sourceOf(file: string): string | undefined {
  const source = readEntry(file)?.map.sources[0];
  return source ? absolute(source) : undefined;
}

function cacheFiles(): string[] {
  const user = process.geteuid?.() ?? os.userInfo().username;
  const folders = [`tsx-cache-${user}`, `tsx-${user}`].map((name) => path.join(os.tmpdir(), name));
  return folders
    .filter((folder) => fs.existsSync(folder))
    .flatMap((folder) => fs.readdirSync(folder, { withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));
}

/** The format is tsx's own and may change: what does not read as expected is passed over. */
function readEntry(file: string): Compiled | undefined {
  return attempt(() => {
    const entry = JSON.parse(fs.readFileSync(file, "utf8")) as Compiled;
    return typeof entry.code === "string" && typeof entry.map.sources[0] === "string" ? entry : undefined;
  });
}

function modified(file: string): number {
  return fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}
