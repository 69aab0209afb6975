// Which source files differ between a commit, the index and the working tree. Loads no library.
import path from "node:path";
import { isComponentPath, isSourcePath } from "../project/source-names.js";
import { gitFields, openRepository, type Repository } from "./repository.js";

/** A regular file as a commit or the index has it. */
export interface Entry {
  readonly mode: string;
  readonly id: string;
}

export interface Difference {
  /** As git spells it: from the root, with forward slashes. After a rename, the new name. */
  readonly name: string;
  readonly path: string;
  readonly before: Entry | undefined;
  readonly after: Entry | undefined;
}

export type StagedFile = Difference & { readonly after: Entry };

function regularEntry(mode = "", id = ""): Entry | undefined {
  return mode.startsWith("100") ? { mode, id } : undefined;
}

/** Components are listed so that a run can say that it passes them over. */
function isCodePath(name: string): boolean {
  return isSourcePath(name) || isComponentPath(name);
}

function differences(
  repository: Repository,
  command: string,
  args: readonly string[],
  env?: NodeJS.ProcessEnv,
): Difference[] {
  const fields = gitFields(repository, [command, "--raw", "-z", "--no-abbrev", "--ignore-submodules", ...args], {
    env,
  });
  const found: Difference[] = [];
  for (let at = 0; at < fields.length; at++) {
    const [oldMode, newMode, oldId, newId, status = ""] = (fields[at] ?? "").slice(1).split(" ");
    at += /^[RC]/.test(status) ? 2 : 1;
    const name = fields[at] ?? "";
    if (!isCodePath(name)) continue;
    const [before, after] = [regularEntry(oldMode, oldId), regularEntry(newMode, newId)];
    found.push({ name, path: path.join(repository.root, name), before, after });
  }
  return found;
}

/** From HEAD (or from nothing, before the first commit) to the index. */
export function stagedFiles(repository: Repository, indexFile?: string): StagedFile[] {
  const env = indexFile ? { GIT_INDEX_FILE: indexFile } : {};
  return differences(repository, "diff", ["--cached", "--find-renames"], env).filter(
    (file): file is StagedFile => file.after !== undefined,
  );
}

/** From the index to the working tree. Includes files that were only touched. */
export function unstagedFiles(repository: Repository): Difference[] {
  return differences(repository, "diff-files", []).filter(({ name }) => isSourcePath(name));
}

/** From a commit to the working tree, with untracked files as new ones. */
export function filesSince(repository: Repository, commit: string): Pick<Difference, "path" | "before">[] {
  const tracked = differences(repository, "diff", ["--find-renames", commit, "--"]).filter((file) => file.after);
  const untracked = gitFields(repository, ["ls-files", "-z", "--others", "--exclude-standard"])
    .filter(isCodePath)
    .map((name) => ({ path: path.join(repository.root, name), before: undefined }));
  return [...tracked, ...untracked];
}

/** Lets a hook leave before anything heavy is loaded. Where git fails, the full run will say why. */
export function nothingStaged(cwd: string): boolean {
  try {
    return !stagedFiles(openRepository(cwd)).some(({ name }) => isSourcePath(name));
  } catch {
    return false;
  }
}
