// The file system as one run sees it: the disk, under the caller's overlays.
import fs from "node:fs";
import { attempt } from "../attempt.js";
import { memoised } from "../memo.js";
import { messageOf } from "../user-error.js";
import { decode } from "./encoding.js";
import { isBinary } from "./limits.js";
import { absolute, parentOf, upwardsFrom } from "./paths.js";

type Overlays = ReadonlyMap<string, string | Uint8Array>;

export class Disk {
  private readonly overlays = new Map<string, string | Uint8Array>();
  private readonly overlaidFolders = new Set<string>();
  private readonly stat = memoised((file: string) => attempt(() => fs.statSync(file, { throwIfNoEntry: false })));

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

  /** Changes when the file does. An overlay has none. */
  stamp(file: string): string | undefined {
    const stat = this.overlays.has(file) ? undefined : this.stat(file);
    return stat && `${stat.ino} ${stat.size} ${stat.ctimeMs}`;
  }

  realPath(file: string): string {
    return absolute(attempt(() => fs.realpathSync.native(file)) ?? file);
  }

  /** Throws if the file cannot be read. */
  bytes(file: string): Uint8Array {
    const overlay = this.overlays.get(file);
    return typeof overlay === "string" ? Buffer.from(overlay) : (overlay ?? fs.readFileSync(file));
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
