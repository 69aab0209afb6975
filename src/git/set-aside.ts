// Unstaged edits that lint-staged or lefthook has taken out of the working tree while the hook runs.
import { applyPatch } from "diff";
import fs from "node:fs";
import path from "node:path";
import { decode } from "../project/encoding.js";
import type { StagedFile } from "./differences.js";
import { gitLine, type Repository } from "./repository.js";

/** Does to a text what the runner will do to the working file afterwards. Gives nothing where that will fail. */
export type PutBack = (text: string) => string | undefined;

function patchFiles(repository: Repository): string[] {
  const info = path.resolve(repository.root, gitLine(repository, ["rev-parse", "--git-path", "info"]));
  return [
    path.join(repository.gitDir, "lint-staged_unstaged.patch"),
    path.join(info, "lefthook-unstaged.patch"),
    path.join(info, "lefthook-unstaged-all.patch"),
  ].filter((file) => fs.existsSync(file));
}

/** Goes by the blob that a patch starts from, which also rules out one that a failed run left behind. */
function patchFor({ name, after }: StagedFile, patches: readonly string[]): string | undefined {
  const matching = patches.filter((patch) => after.id.startsWith(/^index (\w+)\.\./m.exec(patch)?.[1] ?? "none"));
  return matching.find((patch) => patch.includes(` a/${name} `)) ?? matching[0];
}

function putBack(patch: string, text: string): string | undefined {
  const hunks = patch.search(/^@@ /m);
  const result = hunks >= 0 && applyPatch(text, patch.slice(hunks));
  return result === false ? undefined : result;
}

/** By path. The runners keep such edits as a patch without context, so an added line goes back by its number alone. */
export function setAsideEdits(repository: Repository, files: readonly StagedFile[]): Map<string, PutBack> {
  const patches = patchFiles(repository).flatMap((file) =>
    decode(fs.readFileSync(file)).text.split(/^(?=diff --git )/m),
  );
  const edits = new Map<string, PutBack>();
  for (const file of files) {
    const patch = patchFor(file, patches);
    if (patch) edits.set(file.path, (text) => putBack(patch, text));
  }
  return edits;
}
