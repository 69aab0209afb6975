// Finds and loads the configuration. Synchronous, since an ESLint rule cannot wait.
import fs from "node:fs";
import path from "node:path";
import { commonFolder } from "../folders.js";
import { splitPaths } from "../project/path-arguments.js";
import { absolute, parentOf, relative, upwardsFrom } from "../project/paths.js";
import { UserError } from "../user-error.js";
import { readConfig } from "./read.js";
import type { Config } from "./schema.js";
import { validateConfig } from "./validate.js";

const FILE_NAMES = ["json", "js", "mjs", "cjs", "ts", "mts", "cts"].map((ending) => `codemod.config.${ending}`);

interface ConfigSearch {
  readonly cwd: string;
  /** The files, folders or globs that the run is about. */
  readonly paths?: readonly string[];
  /** With this, nothing is searched for. */
  readonly configFile?: string;
}

export interface LoadedConfig {
  readonly config: Config;
  /** What relative paths in the configuration start from. */
  readonly folder: string;
  /** The file, relative to `cwd`; absent where there is none. */
  readonly name?: string;
  readonly notices: readonly string[];
}

export function loadConfig({ cwd, paths = [], configFile }: ConfigSearch): LoadedConfig {
  const { file, passedOver } =
    configFile === undefined ? discover(cwd, paths) : { file: namedFile(cwd, configFile), passedOver: [] };
  if (!file) return { config: {}, folder: cwd, notices: [] };

  const name = relative(cwd, file);
  const source = path.basename(file) === "package.json" ? `${name} ("codemod")` : name;
  const config = validateConfig(readConfig(file, name), source);
  const notices = passedOver.map(
    (other) => `A run has one configuration: ${name} is used, and ${relative(cwd, other)} is not.`,
  );
  return { config, folder: parentOf(file), name, notices };
}

function namedFile(cwd: string, name: string): string {
  const file = absolute(cwd, name);
  if (!fs.existsSync(file)) throw new UserError(`${name}: no such configuration file.`);
  return file;
}

function discover(cwd: string, paths: readonly string[]): { file?: string; passedOver: string[] } {
  const folders = [...new Set(splitPaths(paths, cwd).wanted.map((given) => folderOf(absolute(cwd, given))))];
  const nearest = folders.map((folder) => findFrom(folder, cwd));
  const found = [...new Set(nearest)].filter((file) => file !== undefined);
  if (found.length <= 1) return { file: found[0] ?? findFrom(cwd, cwd), passedOver: [] };

  const file = findFrom(commonFolder(folders) ?? cwd, cwd);
  if (file) return { file, passedOver: found.filter((other) => other !== file) };
  const names = found.map((other) => relative(cwd, other)).join(", ");
  throw new UserError(`The paths have different configurations (${names}). Run once for each, or pass --config.`);
}

/** The nearest folder that exists: for a glob, that is the part before its first wildcard. */
function folderOf(target: string): string {
  const isFolder = (candidate: string): boolean => fs.existsSync(candidate) && fs.statSync(candidate).isDirectory();
  return upwardsFrom(target).find(isFolder) ?? target;
}

function findFrom(start: string, cwd: string): string | undefined {
  for (const folder of upwardsFrom(start)) {
    const files = FILE_NAMES.map((name) => absolute(folder, name)).filter((file) => fs.existsSync(file));
    const manifest = absolute(folder, "package.json");
    if (hasCodemodKey(manifest, cwd)) files.push(manifest);
    if (files.length > 1) {
      const names = files.map((file) => relative(cwd, file)).join(" and ");
      throw new UserError(`${names} each hold a configuration. Keep one, or pass --config.`);
    }
    // A configuration can be code, and what lies above the repository is somebody else's.
    if (files.length > 0 || fs.existsSync(absolute(folder, ".git"))) return files[0];
  }
  return undefined;
}

function hasCodemodKey(manifest: string, cwd: string): boolean {
  if (!fs.existsSync(manifest)) return false;
  // Without its zero bytes, UTF-16 spells the key as UTF-8 does.
  if (!fs.readFileSync(manifest, "latin1").replaceAll("\0", "").includes('"codemod"')) return false;
  return readConfig(manifest, relative(cwd, manifest)) !== undefined;
}
