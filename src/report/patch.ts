// The patch that `git apply` turns into exactly the bytes that the run would write.
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { commonFolder, realPath, repositoryRoot } from "../folders.js";
import type { ChangedFile } from "../pipeline/types.js";
import { absolute, isWithin, parentOf, relative } from "../project/paths.js";
import { CONTEXT_LINES } from "./diff-view.js";

interface Patch {
  readonly bytes: Buffer;
  /** Where to apply it, if the current folder will not do. */
  readonly applyIn?: string;
}

/**
 * There are no `diff --git` lines: with them git reads the names from the top of the repository, and in a subfolder
 * it would skip every file without a word.
 */
export function createPatch(files: readonly ChangedFile[], cwd: string): Patch {
  const here = realPath(cwd);
  // A run writes through a symbolic link, and git does not.
  const targets = files.map((file) => realPath(file.path));
  const reachable = targets.every((target) => isWithin(here, target));
  const base = reachable ? unambiguousBase(here, targets) : baseAbove(targets, here);
  const parts = files.map((file) => filePatch(file, relative(base, realPath(file.path))));
  return { bytes: Buffer.from(parts.join(""), "latin1"), applyIn: reachable ? undefined : base };
}

/** Latin-1 maps bytes to characters one to one, so this diffs the bytes whatever their encoding. */
function filePatch({ oldBytes, newBytes, created }: ChangedFile, name: string): string {
  const before = Buffer.from(oldBytes).toString("latin1");
  const after = Buffer.from(newBytes).toString("latin1");
  const diff = (context: number): string => {
    const options = { context, headerOptions: FILE_HEADERS_ONLY };
    return createTwoFilesPatch(created ? "/dev/null" : `a/${name}`, `b/${name}`, before, after, "", "", options);
  };
  const short = diff(CONTEXT_LINES);
  // Under `text=auto`, git turns every CRLF of a file into LF unless an old line of the patch has one.
  const patch = before.includes("\r\n") && !/(?:^|\n)[ -][^\n]*\r\n/.test(short) ? diff(before.length) : short;
  // As in git's own patches, a tab marks the end of a name that has spaces.
  return name.includes(" ") ? patch.replace(/^(.*)\n(.*)\n/, "$1\t\n$2\t\n") : patch;
}

/** In the subfolder `app`, git takes `app/x.ts` to be named from the top, so `app/app/x.ts` has to be. */
function unambiguousBase(here: string, targets: readonly string[]): string {
  const root = repositoryRoot(here) ?? here;
  const repeated = absolute(here, relative(root, here));
  return targets.some((target) => isWithin(repeated, target)) ? root : here;
}

/** Git refuses a name that starts with `../`. */
function baseAbove(targets: readonly string[], fallback: string): string {
  const common = commonFolder(targets.map((target) => parentOf(target))) ?? fallback;
  return repositoryRoot(common) ?? common;
}
