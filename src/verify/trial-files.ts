// Switches the files on disk from one set of changes to another.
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

  originals(): Map<string, Uint8Array> {
    return new Map([...this.files].map(([path, { original }]) => [path, original]));
  }

  /** Afterwards these files are changed, and all others are as they were at the start. */
  show(changed: readonly ChangedFile[]): void {
    for (const { path, file, oldBytes, newBytes } of changed) {
      const known = this.files.get(path) ?? { path, file, original: oldBytes, onDisk: oldBytes, trials: new Set() };
      known.trials.add(digest(newBytes));
      this.files.set(path, known);
    }
    this.journal.save([...this.files.values()]);
    const wanted = new Map(changed.map(({ path, newBytes }) => [path, newBytes]));
    for (const file of this.files.values()) write(file, wanted.get(file.path) ?? file.original);
  }

  keep(): void {
    this.journal.discard();
  }

  /** Returns a sentence on each file that somebody else edited meanwhile, and that therefore stays. */
  restore(): string[] {
    return this.journal.rollBack(this.cwd, [...this.files.values()]);
  }
}

function write(target: TrialFile, newBytes: Uint8Array): void {
  if (Buffer.compare(target.onDisk, newBytes) === 0) return;
  const { stale, failed } = writeChanges([{ path: target.path, file: target.file, oldBytes: target.onDisk, newBytes }]);
  if (stale.length > 0) throw new UserError(`${target.file} was edited while --verify was trying changes.`);
  if (failed[0]) throw new UserError(`Cannot write ${target.file}: ${failed[0].reason}`);
  target.onDisk = newBytes;
}
