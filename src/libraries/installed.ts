// The name and version that an installed package gives itself. Its folder may have another name, under an npm alias.
import { type Analysis, cached, cachedPerProject } from "../analysis/index.js";
import { attempt } from "../attempt.js";
import type { ts } from "../compiler/ts.js";
import { analysisFs } from "../observed-fs.js";

export interface Installed {
  readonly name?: string;
  readonly version?: string;
}

const manifests = cachedPerProject(() => new Map<string, Installed>());

export const installedPackageOf = cached((analysis: Analysis, { fileName }: ts.SourceFile): Installed => {
  const [folder] = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+\//.exec(fileName) ?? [];
  if (!folder || folder.includes("/node_modules/@types/")) return {};
  const read = (): Installed => JSON.parse(analysisFs.read(`${folder}package.json`).toString()) as Installed;
  const installed = manifests(analysis).get(folder) ?? attempt(read) ?? {};
  manifests(analysis).set(folder, installed);
  return installed;
});

/** Compares as many parts as `bound` has, so 6.19.1 is neither below nor above "6". */
export function compareVersion(version: string, bound: string): number {
  const parts = String(version)
    .split(".")
    .map((part) => parseInt(part, 10));
  return (
    bound
      .split(".")
      .map((part, i) => (parts[i] ?? 0) - Number(part))
      .find(Boolean) ?? 0
  );
}
