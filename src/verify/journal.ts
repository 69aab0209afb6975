// Keeps the files as they were while changes are on trial, for the next run to restore if this one is killed.
// A later release may be that next run: keep reading version 1.
import { createHash, randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { attempt } from "../attempt.js";
import { openRepository, type Repository } from "../git/repository.js";
import { causeOf } from "../project/disk.js";
import { absolute, relative, upwardsFrom } from "../project/paths.js";
import { isSourcePath } from "../project/source-names.js";
import { writeChanges } from "../project/write.js";
import { UserError } from "../user-error.js";
import { isOwnFolder, type Owner, thisProcess } from "./owner.js";

export interface JournalEntry {
  readonly path: string;
  readonly original: Uint8Array;
  /** There was no such file. */
  readonly created?: boolean;
  /** The digest of each version that we may have written. */
  readonly trials: ReadonlySet<string>;
}

interface StoredEntry {
  /** Relative, so that a copy of the project restores itself and not its source. */
  readonly file: string;
  readonly base64: string;
  readonly created?: boolean;
  readonly trials: readonly string[];
}

interface StoredJournal {
  readonly version: 1;
  readonly owner: Owner;
  readonly files: readonly StoredEntry[];
}

interface JournalPlace {
  readonly folder: string;
  /** What the stored names are relative to. */
  readonly base: string;
  readonly repository?: Repository;
}

interface Restoration {
  readonly restored: readonly string[];
  readonly edited: string[];
}

const FOLDER = "perf-codemod-verify";
const SUFFIX = ".journal";

export function digest(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

function plainPlace(base: string): JournalPlace {
  return { folder: path.join(base, `.${FOLDER}`), base };
}

/** In the git directory, the command cannot trip over the journal or clean it away. */
function gitPlace(cwd: string): JournalPlace | undefined {
  try {
    const repository = openRepository(cwd);
    return { folder: path.join(repository.gitDir, FOLDER), base: repository.root, repository };
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

function removeJournal(file: string): void {
  fs.rmSync(file, { force: true });
  // The folder stays while it holds a saved original, or another run's journal.
  attempt(() => fs.rmdirSync(path.dirname(file)));
}

export class Journal {
  private readonly place: JournalPlace;
  private readonly file: string;

  constructor(cwd: string) {
    this.place = gitPlace(cwd) ?? plainPlace(cwd);
    this.file = path.join(this.place.folder, randomUUID() + SUFFIX);
  }

  save(entries: readonly JournalEntry[]): void {
    const files = entries.map((entry) => ({
      file: path.relative(this.place.base, entry.path),
      base64: Buffer.from(entry.original).toString("base64"),
      created: entry.created,
      trials: [...entry.trials],
    }));
    const stored: StoredJournal = { version: 1, owner: thisProcess(), files };
    const draft = `${this.file}.draft`;
    try {
      fs.mkdirSync(this.place.folder, { recursive: true });
      fs.writeFileSync(draft, JSON.stringify(stored), { flush: true, mode: 0o600 });
      fs.renameSync(draft, this.file);
    } catch (error) {
      if (fs.existsSync(draft)) fs.rmSync(draft);
      throw new UserError(`Cannot write the journal of --verify in ${this.place.folder}: ${causeOf(error)}`);
    }
  }

  discard(): void {
    removeJournal(this.file);
  }

  /** Puts the files back and closes the journal. Returns a sentence on each file that was edited meanwhile. */
  rollBack(cwd: string, entries: readonly JournalEntry[]): string[] {
    return restore(this.file, entries, cwd).edited;
  }
}

function readJournal(file: string): StoredJournal {
  const stored = attempt(() => JSON.parse(fs.readFileSync(file, "utf8")) as StoredJournal);
  if (stored?.version === 1 && stored.owner && Array.isArray(stored.files)) return stored;
  throw new UserError(`Cannot read ${file}, which an interrupted --verify left. Check your files, then delete it.`);
}

function entriesOf({ files }: StoredJournal, { base }: JournalPlace): JournalEntry[] {
  return files
    .filter(({ file }) => isSourcePath(file))
    .map(({ file, base64, created, trials }) => ({
      path: path.resolve(base, file),
      original: Buffer.from(base64, "base64"),
      created,
      trials: new Set(trials),
    }));
}

function keepCopy(folder: string, entry: JournalEntry): string {
  const copy = path.join(folder, `${digest(entry.original).slice(0, 8)}-${path.basename(entry.path)}.orig`);
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(copy, entry.original);
  return copy;
}

function restore(journal: string, entries: readonly JournalEntry[], cwd: string): Restoration {
  const edited: string[] = [];
  const changes = entries
    .filter(({ created }) => !created)
    .flatMap((entry) => {
      const file = relative(cwd, entry.path);
      const oldBytes = fs.existsSync(entry.path) ? fs.readFileSync(entry.path) : undefined;
      if (oldBytes?.equals(entry.original)) return [];
      if (oldBytes && entry.trials.has(digest(oldBytes)))
        return [{ ...entry, file, oldBytes, newBytes: entry.original }];
      const copy = keepCopy(path.dirname(journal), entry);
      const state = oldBytes ? "was edited, so it is left alone and may hold unverified changes" : "is gone";
      edited.push(`${file} ${state}. Its text from before --verify is in ${copy}.`);
      return [];
    });
  const { written, stale, failed } = writeChanges(changes);
  const [problem] = [...failed, ...stale];
  if (problem) throw new UserError(`Cannot restore ${problem.file}: ${problem.reason}. The next run will try again.`);
  // A file that is left alone may still import a new module.
  const isNeeded = edited.length > 0;
  const removed: string[] = [];
  for (const { path: made, trials } of entries.filter((entry) => entry.created && fs.existsSync(entry.path))) {
    if (isNeeded || !trials.has(digest(fs.readFileSync(made)))) {
      edited.push(`${relative(cwd, made)}, which --verify created, is left in place.`);
    } else {
      fs.rmSync(made);
      removed.push(relative(cwd, made));
    }
  }
  removeJournal(journal);
  return { restored: [...written, ...removed], edited };
}

/** A journal that a run has left, or is still keeping. */
export interface FoundJournal {
  readonly owner: Owner;
  readonly entries: readonly JournalEntry[];
  readonly repository?: Repository;
  /** Puts the files back and closes the journal. */
  restore(): Restoration;
}

export function journalsFor(cwd: string): FoundJournal[] {
  const inGit = gitPlace(cwd);
  return (inGit ? [inGit] : upwardsFrom(absolute(cwd)).map(plainPlace)).flatMap((place) => {
    const files = (isOwnFolder(place.folder) ? fs.readdirSync(place.folder) : []).map((name) =>
      path.join(place.folder, name),
    );
    for (const draft of files.filter(isAbandonedDraft)) removeJournal(draft);
    return files
      .filter((file) => file.endsWith(SUFFIX))
      .map((file) => {
        const stored = readJournal(file);
        const entries = entriesOf(stored, place);
        const { repository } = place;
        return { owner: stored.owner, entries, repository, restore: () => restore(file, entries, cwd) };
      });
  });
}

/** A run that is alive renames its draft as soon as it is written. */
function isAbandonedDraft(file: string): boolean {
  const stats = file.endsWith(`${SUFFIX}.draft`) ? fs.statSync(file, { throwIfNoEntry: false }) : undefined;
  return stats !== undefined && Date.now() - stats.mtimeMs > 60_000;
}
