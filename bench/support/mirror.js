// A copy of an installed project that a benchmark may edit and commit to. Its packages are links to the original's.
import fs from "node:fs";
import path from "node:path";
import { scratchFolder } from "./measure.js";

const LEFT_OUT = new Set([".git", ".cache", ".next", ".turbo", ".nx"]);

function repositoryOf(folder) {
  if (fs.existsSync(path.join(folder, ".git"))) return folder;
  return path.dirname(folder) === folder ? undefined : repositoryOf(path.dirname(folder));
}

/** A link keeps its text, so that one to a package of the workspace leads to the copy. */
function copy(from, to, holdsPackages) {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true }).filter(({ name }) => !LEFT_OUT.has(name))) {
    const [source, target] = [from, to].map((folder) => path.join(folder, entry.name));
    if (entry.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(source), target);
    else if (entry.isFile()) fs.copyFileSync(source, target, fs.constants.COPYFILE_FICLONE);
    else if (holdsPackages && !entry.name.startsWith("@")) fs.symlinkSync(source, target, "junction");
    else if (entry.isDirectory()) copy(source, target, holdsPackages || entry.name === "node_modules");
  }
}

/** Copies the repository that a folder is in. */
export function mirror(folder) {
  const [original, root] = [repositoryOf(folder) ?? folder, scratchFolder()];
  copy(original, root, false);
  return { root, cwd: path.join(root, path.relative(original, folder)) };
}
