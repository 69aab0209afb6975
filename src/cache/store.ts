// Entries on disk. Whatever goes wrong here is a miss: a damaged, foreign or read-only cache only costs time.
import { hash, randomBytes } from "node:crypto";
import fs from "node:fs";
import v8 from "node:v8";
import zlib from "node:zlib";
import { attempt } from "../attempt.js";
import { repositoryRoot } from "../folders.js";
import { buildId } from "../package.js";
import { absolute, isWithin, upwardsFrom } from "../project/paths.js";

export const MAX_BYTES = 100 * 2 ** 20;
const SEAL_BYTES = 32;
/** By folder, the bytes that this process may write before it has to count them all again. */
const room = new Map<string, number>();

export class Store {
  constructor(
    private readonly folder: string,
    private readonly maxBytes = MAX_BYTES,
  ) {}

  /** In the nearest node_modules, or else beside the nearest package.json. A loose folder has no cache. */
  static near(cwd: string): Store | undefined {
    const root = repositoryRoot(cwd);
    const folders = upwardsFrom(cwd).filter((folder) => root === undefined || isWithin(root, folder));
    const having = (name: string): string | undefined =>
      folders.find((folder) => fs.existsSync(absolute(folder, name)));
    const home = having("node_modules") ?? having("package.json");
    if (home === undefined) return undefined;
    const store = new Store(absolute(home, "node_modules/.cache/perf-codemod"));
    // A folder that appeared during the run would be a change, and the next run a miss.
    store.create();
    return store;
  }

  read<Value>(key: string): Value | undefined {
    const file = this.fileFor(key);
    return attempt(() => {
      const bytes = fs.readFileSync(file);
      const body = bytes.subarray(SEAL_BYTES);
      if (!sealOf(key, body).equals(bytes.subarray(0, SEAL_BYTES))) return undefined;
      attempt(() => fs.utimesSync(file, new Date(), new Date()));
      return v8.deserialize(zlib.inflateSync(body)) as Value;
    });
  }

  write(key: string, value: unknown): void {
    const temporary = absolute(this.folder, `${randomBytes(8).toString("hex")}.tmp`);
    attempt(() => {
      const body = zlib.deflateSync(v8.serialize(value), { level: 1 });
      const size = SEAL_BYTES + body.length;
      if (size > this.maxBytes) return;
      this.makeRoom(size);
      fs.writeFileSync(temporary, Buffer.concat([sealOf(key, body), body]), { flag: "wx" });
      fs.renameSync(temporary, this.fileFor(key));
    });
    attempt(() => fs.rmSync(temporary, { force: true }));
  }

  private create(): void {
    attempt(() => {
      fs.mkdirSync(this.folder, { recursive: true });
      // A project that has installed nothing may not ignore node_modules.
      fs.writeFileSync(absolute(this.folder, ".gitignore"), "*\n", { flag: "wx" });
    });
  }

  /** Another build's entry has the same name and another seal, so an upgrade replaces it. */
  private fileFor(key: string): string {
    return absolute(this.folder, hash("sha256", key).slice(0, 32));
  }

  /** Removes the entries that were used longest ago. */
  private makeRoom(size: number): void {
    let free = room.get(this.folder) ?? 0;
    if (free < size) {
      const entries = fs
        .readdirSync(this.folder)
        .filter((name) => /^[\da-f]+(?:\.tmp)?$/.test(name))
        .map((name) => absolute(this.folder, name))
        .flatMap((file) => attempt(() => ({ file, stats: fs.lstatSync(file) })) ?? [])
        .sort((a, b) => a.stats.mtimeMs - b.stats.mtimeMs);
      free = entries.reduce((left, { stats }) => left - stats.size, this.maxBytes);
      for (const { file, stats } of entries) {
        if (free >= size) break;
        fs.rmSync(file, { force: true, recursive: true });
        free += stats.size;
      }
    }
    // Other processes write here too, so the count is soon out of date.
    room.set(this.folder, Math.min(free - size, this.maxBytes / 20));
  }
}

/** Ties an entry to its key, to this build of the tool and to this version of Node, whose format it is in. */
function sealOf(key: string, body: Uint8Array): Buffer {
  return hash("sha256", [buildId(), process.version, key, hash("sha256", body)].join("\0"), "buffer");
}
