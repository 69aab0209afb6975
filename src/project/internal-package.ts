// A package that only its own monorepo imports. Its functions have callers that its tsconfig does not reach.
import { attempt } from "../attempt.js";
import type { Disk } from "./disk.js";
import { absolute, parentOf, upwardsFrom } from "./paths.js";

type Manifest = Readonly<Record<string, unknown>>;

function manifestIn(disk: Disk, folder: string): Manifest {
  return attempt(() => JSON.parse(disk.text(absolute(folder, "package.json")) ?? "") as Manifest | null) ?? {};
}

export function isInternalPackage(disk: Disk, folder: string): boolean {
  const file = disk.nearest(folder, "package.json");
  if (!file) return false;
  const home = parentOf(file);
  const manifest = manifestIn(disk, home);
  const entries = JSON.stringify([manifest.main, manifest.exports].filter(Boolean));
  // TypeScript source is not published as it stands.
  const isUnpublished = manifest.private === true || (/(?<!\.d)\.tsx?"/.test(entries) && !manifest.publishConfig);
  const isRoot = (above: string): boolean =>
    above !== home && (disk.isFile(absolute(above, "pnpm-workspace.yaml")) || "workspaces" in manifestIn(disk, above));
  return entries !== "[]" && isUnpublished && upwardsFrom(home).some(isRoot);
}
