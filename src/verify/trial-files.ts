// Switches the files on disk from one set of changes to another.
import fs from "node:fs";
import type { ChangedFile } from "../pipeline/types.js";
import { writeChanges } from "../project/write.js";
import { UserError } from "../user-error.js";
import { digest, Journal, type JournalEntry } from "./journal.js";

interface TrialFile extends JournalEntry {
  readonly file: string;
  readonly trials: Set<string>;
  onDisk: Uint8Array;
}

export class TrialFiles {
  private readonly files = new Map<string, TrialFile>();
  private readonly journal: Journal;

  constructor(private readonly cwd: string) {
    this.journal = new Journal(cwd);
  }

  /** Afterwards these files are changed, and all others are as they were at the start. */
  show(changed: readonly ChangedFile[]): void {
    for (const { path, file, created, oldBytes, newBytes } of changed) {
      const known = this.files.get(path) ?? {
        path,
        file,
        created,
        original: oldBytes,
        onDisk: oldBytes,
        trials: new Set(),
      };
      known.trials.add(digest(newBytes));
      this.files.set(path, known);
    }
    this.journal.save([...this.files.values()]);
    const wanted = new Map(changed.map(({ path, newBytes }) => [path, newBytes]));
    for (const file of this.files.values()) write(file, wanted.get(file.path) ?? file.original);
  }

  /** Leaves the files as they were at the start, and no journal. */
  putBack(): void {
    this.show([]);
    this.keep();
  }

  keep(): void {
    this.journal.discard();
    this.files.clear();
  }

  /** Returns a sentence on each file that somebody else edited meanwhile, and that therefore stays. */
  restore(): string[] {
    return this.journal.rollBack(this.cwd, [...this.files.values()]);
  }
}

function write(target: TrialFile, newBytes: Uint8Array): void {
  if (Buffer.compare(target.onDisk, newBytes) === 0) return;
  const { path, file, onDisk: oldBytes } = target;
  const edited = new UserError(`${file} was edited while --verify was trying changes.`);
  if (target.created && newBytes.length === 0) {
    if (fs.existsSync(path) && !fs.readFileSync(path).equals(oldBytes)) throw edited;
    fs.rmSync(path, { force: true });
  } else {
    const created = target.created && oldBytes.length === 0;
    const { stale, failed } = writeChanges([{ path, file, created, oldBytes, newBytes }]);
    if (stale.length > 0) throw edited;
    if (failed[0]) throw new UserError(`Cannot write ${file}: ${failed[0].reason}`);
  }
  target.onDisk = newBytes;
}
