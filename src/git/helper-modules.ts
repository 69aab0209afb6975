import path from "node:path";
import type { RunOptions } from "../pipeline/types.js";
import { absolute } from "../project/paths.js";
import { helperModuleNames } from "../settings.js";
import { gitFields, type Repository } from "./repository.js";

/** The files in the index that are named as a helper module is. */
export function helperModulesInIndex(repository: Repository, helpers: RunOptions["helpers"] = "inline"): string[] {
  if (helpers === "inline") return [];
  const stems: string[] = [...helperModuleNames, ...(helpers === "shared" ? [] : [path.parse(helpers.file).name])];
  return gitFields(repository, ["ls-files", "-z"])
    .filter((name) => stems.includes(path.parse(name).name))
    .filter((name) => !isOnlyIntended(repository, name))
    .map((name) => absolute(repository.root, name));
}

/** `git add --intent-to-add` lists a file in the index, and the commit goes without it. */
function isOnlyIntended(repository: Repository, name: string): boolean {
  return gitFields(repository, ["diff-files", "-z", "--name-only", "--diff-filter=A"]).includes(name);
}
