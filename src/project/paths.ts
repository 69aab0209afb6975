// Paths as the compiler spells them: absolute, with forward slashes.
import path from "node:path";

function withForwardSlashes(file: string): string {
  return path.sep === "/" ? file : file.replaceAll(path.sep, "/");
}

export function absolute(...parts: readonly string[]): string {
  return withForwardSlashes(path.resolve(...parts));
}

export function relative(from: string, file: string): string {
  return withForwardSlashes(path.relative(from, file)) || ".";
}

export function parentOf(file: string): string {
  return withForwardSlashes(path.dirname(file));
}

export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith("/") ? folder : `${folder}/`);
}

/** A folder and those above it, nearest first. */
export function upwardsFrom(folder: string): string[] {
  const parent = parentOf(folder);
  return parent === folder ? [folder] : [folder, ...upwardsFrom(parent)];
}

/** Orders the same way in every locale. */
export function comparePaths(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
