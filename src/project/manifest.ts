// What package.json files say about a project.
import { parse } from "jsonc-parser";
import type { Disk } from "./disk.js";
import { absolute, upwardsFrom } from "./paths.js";

interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly devDependencies?: Readonly<Record<string, string>>;
}

function readManifest(disk: Disk, file: string | undefined): Manifest {
  const text = file && disk.text(file);
  // Bun takes comments and trailing commas here, and so does the reader of our configuration.
  return (text && (parse(text, [], { allowTrailingComma: true }) as Manifest | null | undefined)) || {};
}

export function packageName(disk: Disk, manifest: string): string | undefined {
  return readManifest(disk, manifest).name;
}

function installed(disk: Disk, folder: string, name: string): string | undefined {
  return disk.nearest(folder, `node_modules/${name}/package.json`);
}

/** The major version of the TypeScript that the project has installed, or else asks for. */
export function typeScriptMajor(disk: Disk, folder: string): number | undefined {
  const declared = upwardsFrom(folder)
    .map((ancestor) => readManifest(disk, absolute(ancestor, "package.json")))
    .map((manifest) => manifest.devDependencies?.typescript ?? manifest.dependencies?.typescript)
    .find(Boolean);
  const version = readManifest(disk, installed(disk, folder, "typescript")).version ?? declared;
  // The previews of TypeScript 7 had a package of their own.
  if (version === undefined && installed(disk, folder, "@typescript/native-preview")) return 7;
  const major = /\d+/.exec(String(version));
  return major ? Number(major[0]) : undefined;
}

/** The installed versions of the wanted packages among those that the nearest package.json lists. */
export function dependencyVersions(
  disk: Disk,
  folder: string,
  isWanted: (name: string) => boolean,
): [string, string?][] {
  const { dependencies, devDependencies } = readManifest(disk, disk.nearest(folder, "package.json"));
  const names = Object.keys({ ...dependencies, ...devDependencies }).filter(isWanted);
  return names.map((name) => [name, readManifest(disk, installed(disk, folder, name)).version]);
}

/** Packages that the nearest package.json lists and that are not installed. A few absent tools don't count. */
export function missingDependencies(disk: Disk, folder: string): string[] {
  const manifest = readManifest(disk, disk.nearest(folder, "package.json"));
  const isMissing = (name: string): boolean => !installed(disk, folder, name);
  const needed = Object.keys(manifest.dependencies ?? {});
  const tools = Object.keys(manifest.devDependencies ?? {});
  return [...needed, ...tools].every(isMissing) ? [...needed, ...tools] : needed.filter(isMissing);
}
