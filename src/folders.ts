// Where paths lie on the disk. Loads nothing.
import fs from "node:fs";
import { absolute, isWithin, relative, upwardsFrom } from "./project/paths.js";

/** The deepest folder that holds all of them; none if they are on different drives. */
export function commonFolder(folders: readonly string[]): string | undefined {
  const [first] = folders;
  return first && upwardsFrom(first).find((candidate) => folders.every((folder) => isWithin(candidate, folder)));
}

export function repositoryRoot(folder: string): string | undefined {
  return upwardsFrom(folder).find((candidate) => fs.existsSync(absolute(candidate, ".git")));
}

/** With symbolic links resolved, as far as it exists. */
export function realPath(target: string): string {
  const existing = upwardsFrom(absolute(target)).find((each) => fs.existsSync(each));
  return existing === undefined ? absolute(target) : absolute(fs.realpathSync(existing), relative(existing, target));
}
