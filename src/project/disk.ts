// The file system as one run sees it: the disk, under the caller's overlays.
import { attempt } from "../attempt.js";
import { memoised } from "../memo.js";
import { digestOf, digestOfRead, fs } from "../observed-fs.js";
import { messageOf } from "../user-error.js";
import { decode } from "./encoding.js";
import { isBinary } from "./limits.js";
import { absolute, parentOf, upwardsFrom } from "./paths.js";

type Overlays = ReadonlyMap<string, string | Uint8Array>;

/** A file may be written twice within one step of its file system's clock, which can be this long. */
const TIMESTAMP_STEP_MS = 2000;
const digests = new Map<string, { readonly stamp: string; readonly digest: string }>();

export class Disk {
  /** Some file has given two different contents, so its digest says nothing about what the run made of it. */
  hasChanged = false;
  private readonly seen = new Map<string, string>();
  private readonly overlays = new Map<string, string | Uint8Array>();
  private readonly overlaidFolders = new Set<string>();
  private readonly stat = memoised((file: string) => attempt(() => fs.stat(file)));

  constructor(cwd: string, overlays: Overlays = new Map()) {
    for (const [name, content] of overlays) {
      const file = absolute(cwd, name);
      this.overlays.set(file, content);
      for (const folder of upwardsFrom(parentOf(file))) this.overlaidFolders.add(folder);
    }
  }

  overlaidFiles(): string[] {
    return [...this.overlays.keys()];
  }

  isFile(file: string): boolean {
    return this.overlays.has(file) || (this.stat(file)?.isFile() ?? false);
  }

  /** Whether only an overlay has this file. */
  isUnsaved(file: string): boolean {
    return this.overlays.has(file) && !this.stat(file);
  }

  isFolder(folder: string): boolean {
    return this.overlaidFolders.has(folder) || (this.stat(folder)?.isDirectory() ?? false);
  }

  size(file: string): number {
    return this.overlays.get(file)?.length ?? this.stat(file)?.size ?? 0;
  }

  /** A digest of a file as this run first saw it. One that is as an earlier run of this process saw it is not read. */
  digest(file: string): string | undefined {
    const overlay = this.overlays.get(file);
    if (overlay !== undefined) return digestOf(overlay);
    const stat = this.stat(file);
    if (this.seen.has(file) || !stat?.isFile()) return this.seen.get(file);
    const stamp = `${stat.ino} ${stat.size} ${stat.ctimeMs}`;
    const known = digests.get(file);
    if (known?.stamp === stamp) {
      fs.note(`read ${file}`, known.digest);
      this.seen.set(file, known.digest);
    } else if (attempt(() => this.bytes(file)) && Date.now() - stat.ctimeMs > TIMESTAMP_STEP_MS) {
      digests.set(file, { stamp, digest: this.seen.get(file) as string });
    }
    return this.seen.get(file);
  }

  /** The names of a folder's files and folders, sorted, with links followed. */
  entries(folder: string): { files: string[]; directories: string[] } {
    const entries = attempt(() => fs.list(folder)) ?? [];
    const namesOf = (test: "isFile" | "isDirectory"): string[] =>
      entries
        .filter((entry) => (entry.isSymbolicLink() ? this.stat(absolute(folder, entry.name)) : entry)?.[test]())
        .map(({ name }) => name)
        .sort();
    return { files: namesOf("isFile"), directories: namesOf("isDirectory") };
  }

  realPath(file: string): string {
    return absolute(attempt(() => fs.realPath(file)) ?? file);
  }

  /** Throws if the file cannot be read. */
  bytes(file: string): Uint8Array {
    const overlay = this.overlays.get(file);
    if (overlay !== undefined) return typeof overlay === "string" ? Buffer.from(overlay) : overlay;
    const bytes = fs.read(file);
    const digest = digestOfRead(bytes);
    if (!this.seen.has(file)) this.seen.set(file, digest);
    this.hasChanged ||= this.seen.get(file) !== digest;
    return bytes;
  }

  text(file: string): string | undefined {
    const bytes = this.isFile(file) ? attempt(() => this.bytes(file)) : undefined;
    return bytes && !isBinary(bytes) ? attempt(() => decode(bytes).text) : undefined;
  }

  /** The nearest file of this name, in the folder or above it. */
  nearest(folder: string, name: string): string | undefined {
    return upwardsFrom(folder)
      .map((ancestor) => absolute(ancestor, name))
      .find((file) => this.isFile(file));
  }
}

/** Node's message for a failed file operation, without the code, the call and the path. */
export function causeOf(error: unknown): string {
  const message = messageOf(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
