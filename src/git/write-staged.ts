// Writes a run on the index back: each file in both the index and the working tree, or in neither.
import type { ChangedFile, FileProblem, WriteResult } from "../pipeline/types.js";
import { writeChanges } from "../project/write.js";
import { deferringSignals } from "../signals.js";
import { writeBlob } from "./blobs.js";
import { restage, type Restaging, stillStaged } from "./index-file.js";
import { GitError } from "./repository.js";
import type { StagedRun } from "./staged.js";
import { workingChanges } from "./working-copy.js";

interface StagedWrite extends WriteResult {
  /** The files that are left alone, because the change conflicts with their unstaged edits. */
  readonly conflicting: readonly string[];
  /** The files that are left alone, because the deadline came first. */
  readonly unfinished: readonly string[];
}

interface Update extends Restaging {
  readonly working: ChangedFile;
}

function storeBlobs({ repository, result, files }: StagedRun, changes: readonly ChangedFile[]): Update[] {
  return changes.flatMap((working) => {
    const file = files.find(({ path }) => path === working.path);
    const change = result.files.find(({ path }) => path === working.path);
    return file && change ? [{ file, working, id: writeBlob(repository, change.newBytes) }] : [];
  });
}

function problems(updates: readonly Update[], reason: string): FileProblem[] {
  return updates.map(({ working }) => ({ file: working.file, reason }));
}

/** The working files go first: after a kill in between, the change is merely unstaged. */
async function writeBoth(staged: StagedRun, changes: readonly ChangedFile[]): Promise<WriteResult> {
  const updates = storeBlobs(staged, changes);
  const current = stillStaged(staged.repository, updates);
  const outdated = updates.filter((update) => !current.includes(update));
  const write = writeChanges(current.map(({ working }) => working));
  const stale = [...write.stale, ...problems(outdated, "it was staged again since it was read")];
  const done = current.filter(({ working }) => write.written.includes(working.file));
  try {
    await restage(staged.repository, done);
    return { ...write, stale };
  } catch (error) {
    writeChanges(done.map(({ working }) => ({ ...working, oldBytes: working.newBytes, newBytes: working.oldBytes })));
    if (!(error instanceof GitError)) throw error;
    return { written: [], stale, failed: [...write.failed, ...problems(done, error.message)] };
  }
}

/**
 * The pre-commit framework sets unstaged edits aside as a patch against the index, and cannot put them back if they
 * conflict with a changed index. There, as its other hooks do, we change the working files only.
 */
function mayChangeIndex(): boolean {
  return process.env.PRE_COMMIT !== "1";
}

export async function writeStaged(staged: StagedRun): Promise<StagedWrite> {
  const { changes, unfinished } = await workingChanges(staged);
  const carried = new Set(changes.map(({ file }) => file));
  const conflicting = staged.result.files
    .map(({ file }) => file)
    .filter((file) => !carried.has(file) && !unfinished.includes(file));
  const write = await deferringSignals(() =>
    changes.length > 0 && mayChangeIndex() ? writeBoth(staged, changes) : writeChanges(changes),
  );
  return { ...write, conflicting, unfinished };
}
