// The lines that a branch has changed.
import fs from "node:fs";
import { attempt } from "../attempt.js";
import type { LineRange } from "../pipeline/types.js";
import { MAX_BYTES } from "../project/limits.js";
import { UserError } from "../user-error.js";
import { readBlobs } from "./blobs.js";
import { filesSince } from "./differences.js";
import { changedLinesOfFile, EVERY_LINE } from "./lines.js";
import { gitLine, openRepository, type Repository, unlessGitFails } from "./repository.js";

function mergeBase(repository: Repository, ref: string): string {
  const tryGit = (...args: string[]): string | undefined => unlessGitFails(() => gitLine(repository, args));
  const shallow = (): boolean => tryGit("rev-parse", "--is-shallow-repository") === "true";
  const hint = (): string => (shallow() ? " This clone is shallow: fetch more of its history." : "");
  const commit = tryGit("rev-parse", "--verify", "--end-of-options", `${ref}^{commit}`);
  if (!commit) throw new UserError(`--since: git knows no commit "${ref}".${hint()}`);
  const base = tryGit("merge-base", commit, "HEAD");
  if (!base) throw new UserError(`--since: "${ref}" and HEAD have no commit in common.${hint()}`);
  return base;
}

/** By path, the lines of the working files that are new since HEAD parted from `ref`: the `lines` of a run. */
export function linesSince(cwd: string, ref: string): Map<string, readonly LineRange[]> {
  const repository = openRepository(cwd);
  const files = filesSince(repository, mergeBase(repository, ref));
  const blob = readBlobs(
    repository,
    files.flatMap(({ before }) => before?.id ?? []),
  );
  return new Map(
    files.map(({ path, before }) => {
      // The run names a file that cannot be read.
      const working = before && attempt(() => fs.statSync(path).size <= MAX_BYTES && fs.readFileSync(path));
      return [path, before && working ? changedLinesOfFile(blob(before.id), working) : EVERY_LINE];
    }),
  );
}
