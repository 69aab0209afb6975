// What a user should know of the files and packages that a run goes without.
import { hasSupportedVersions, versionsMissed } from "../libraries/databases/versions.js";
import type { Disk } from "./disk.js";
import { isNegated } from "./globs.js";
import { dependencyVersions, missingDependencies, packageName } from "./manifest.js";
import { comparePaths, parentOf, relative } from "./paths.js";

const MENTIONED = 3;

export function listSome(names: readonly string[]): string {
  const rest = names.length - MENTIONED;
  return names.slice(0, MENTIONED).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

export function componentNotices(files: readonly string[]): string[] {
  if (files.length === 0) return [];
  const kinds = [...new Set(files.map((file) => file.slice(file.lastIndexOf("."))))].sort().join(" and ");
  return [`The scripts in ${kinds} files are not read. Passed over: ${listSome(files.toSorted(comparePaths))}.`];
}

export function negationNotices([first]: readonly string[]): string[] {
  if (first === undefined || !isNegated(first)) return [];
  return [`"${first}" in exclude has no effect: a ! entry takes back files that an entry before it excludes.`];
}

/** A sentence for each package that lacks some, since a workspace is often installed only in part. */
export function dependencyNotices(disk: Disk, cwd: string, folders: readonly string[]): string[] {
  const manifests = [...new Set(folders.flatMap((folder) => disk.nearest(folder, "package.json") ?? []))];
  const lacking = manifests.flatMap((manifest) => {
    const missing = missingDependencies(disk, parentOf(manifest));
    const [name, file] = [packageName(disk, manifest), relative(cwd, manifest)];
    return missing.length > 0 ? [{ owner: name ? `${name} in ${file}` : file, file, missing }] : [];
  });
  const rest = lacking.slice(MENTIONED).map(({ file }) => file);
  const consequence = "so findings that need their types are missed.";
  return [
    ...lacking
      .slice(0, MENTIONED)
      .map(({ owner, missing }) => `Dependencies of ${owner} are not installed (${listSome(missing)}), ${consequence}`),
    ...(rest.length > 0 ? [`Nor are some of those of ${listSome(rest)}.`] : []),
  ];
}

/** One sentence for each version of a database library that is not supported, however many packages use it. */
export function versionNotices(disk: Disk, folders: readonly string[]): string[] {
  const notices = folders
    .flatMap((folder) => dependencyVersions(disk, folder, hasSupportedVersions))
    .flatMap(([name, version]) => {
      const supported = versionsMissed(name, version);
      const consequence = "Its queries may be missed, and no batch of them is safe.";
      return supported ? `${name} ${version} is not a supported version (${supported}). ${consequence}` : [];
    });
  return [...new Set(notices)];
}
