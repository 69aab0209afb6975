// Takes back what a killed `--verify` had on trial: from the working files, and from the index if it was staged since.
import fs from "node:fs";
import { attempt } from "../attempt.js";
import { realPath } from "../folders.js";
import { readBlobs, writeBlob } from "../git/blobs.js";
import { type StagedFile, stagedFiles } from "../git/differences.js";
import { restageEverywhere, type Restaging } from "../git/index-file.js";
import { git, gitLine, type Repository, unlessGitFails } from "../git/repository.js";
import { absolute } from "../project/paths.js";
import { UserError } from "../user-error.js";
import { digest, type FoundJournal, type JournalEntry, journalsFor } from "./journal.js";
import { busyError, startedByVerify } from "./lock.js";
import { isRunning } from "./owner.js";

/**
 * Returns whole sentences on what it did. Throws if a `--verify` is still at work here, or if `committing` and the
 * commit may hold a change that was on trial.
 */
export async function recoverJournals(cwd: string, committing = false): Promise<string[]> {
  const sentences: string[] = [];
  for (const journal of journalsFor(cwd)) {
    if (!isRunning(journal.owner)) sentences.push(...(await recover(journal, committing)));
    else if (!startedByVerify(journal.owner)) throw busyError(journal.owner);
  }
  return sentences;
}

async function recover(journal: FoundJournal, committing: boolean): Promise<string[]> {
  const { repository, entries } = journal;
  // That framework hides the unstaged edits, a trial among them, and brings them back after the hook.
  if (committing && process.env.PRE_COMMIT === "1") {
    throw new UserError(
      "An earlier --verify was interrupted. Run `codemod --dry-run` to restore its files, then commit.",
    );
  }
  if (repository) await restageEverywhere(repository, (indexFile) => stagedTrials(repository, entries, indexFile));
  const { restored, edited } = journal.restore();
  const outcome = restored.length > 0 ? `: restored ${restored.join(", ")} from its journal` : "";
  const sentences = [`An earlier --verify was interrupted${outcome}.`, ...edited];
  const differs = ({ path, original }: JournalEntry): boolean =>
    attempt(() => fs.readFileSync(path).equals(original)) === false;
  if (committing && repository && stagedAmong(repository, entries.filter(differs)).length > 0) {
    throw new UserError([...sentences, "Look through what is staged, then commit again."].join("\n"));
  }
  return sentences;
}

function stagedAmong(
  repository: Repository,
  entries: readonly JournalEntry[],
  indexFile?: string,
): { file: StagedFile; entry: JournalEntry }[] {
  const byPath = new Map(entries.map((entry) => [realPath(entry.path), entry]));
  return stagedFiles(repository, indexFile).flatMap((file) => {
    const entry = byPath.get(absolute(file.path));
    return entry ? [{ file, entry }] : [];
  });
}

function stagedTrials(repository: Repository, entries: readonly JournalEntry[], indexFile?: string): Restaging[] {
  return stagedAmong(repository, entries, indexFile).flatMap(({ file, entry }) => {
    const { id } = file.after;
    const isVerbatim = entry.trials.has(digest(readBlobs(repository, [id])(id)));
    if (!isVerbatim && !isConvertedTrial(repository, file, entry)) return [];
    // To git, an entry of mode 0 is one to remove.
    if (entry.created) return [{ file: { ...file, after: { mode: "0", id } }, id }];
    const { original } = entry;
    return [{ file, id: isVerbatim ? writeBlob(repository, original) : idOnAdding(repository, file, original, "-w") }];
  });
}

/** Under `core.autocrlf` or a filter, the index holds other bytes than the working file that was staged. */
function isConvertedTrial(repository: Repository, file: StagedFile, { path, trials }: JournalEntry): boolean {
  const checkedOut = unlessGitFails(() =>
    git(repository, ["cat-file", "--filters", `--path=${file.name}`, file.after.id]),
  );
  if (checkedOut && trials.has(digest(checkedOut))) return true;
  const working = attempt(() => fs.readFileSync(path));
  return (
    working !== undefined && trials.has(digest(working)) && idOnAdding(repository, file, working) === file.after.id
  );
}

function idOnAdding(repository: Repository, { name }: StagedFile, input: Uint8Array, ...flags: string[]): string {
  return gitLine(repository, ["hash-object", ...flags, `--path=${name}`, "--stdin"], { input });
}
