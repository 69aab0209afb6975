// Joins the caller's options and the configuration file, the same way for every entrance.
import path from "node:path";
import { builtInNames } from "../package.js";
import type { RunOptions } from "../pipeline/types.js";
import type { Impact } from "../settings.js";
import { suggest } from "../suggest.js";
import type { Transform } from "../transform.js";
import { UserError } from "../user-error.js";
import { loadConfig, type LoadedConfig } from "./load.js";
import { isModulePath, requireDefault } from "./module.js";
import { isTransform, TRANSFORM_SHAPE } from "./schema.js";

interface Configured<Given extends RunOptions> {
  readonly options: Given & { readonly cwd: string; readonly unsafe: boolean; readonly minImpact: Impact };
  readonly notices: readonly string[];
}

/**
 * What the caller gives wins over the file: `only` overrules both of the file's lists, and `skip` adds to the file's.
 * Without `configFile`, the file is the nearest one above the paths.
 */
export function configure<Given extends RunOptions>(given: Given, configFile?: string): Configured<Given> {
  const cwd = path.resolve(given.cwd ?? ".");
  const loaded = loadConfig({ cwd, paths: given.paths?.length ? given.paths : given.projects, configFile });
  const { exclude, only, skip = [], unsafe, minImpact, pure = [], batchPairs = [], loggers = [] } = loaded.config;
  const extraTransforms = [...ownTransforms(loaded), ...(given.extraTransforms ?? [])];
  checkNames(loaded, extraTransforms);
  const options = {
    ...given,
    ...(given.exclude ? {} : { exclude, excludeFrom: loaded.folder }),
    ...(given.only ? {} : { only, skip: [...skip, ...(given.skip ?? [])] }),
    cwd,
    extraTransforms,
    settings: { pure, batchPairs, loggers, ...given.settings },
    cache: given.cache ?? loaded.config.cache ?? true,
    formatter: given.formatter ?? loaded.config.formatter ?? true,
    helpers: given.helpers ?? helpersOf(loaded.config.helpers, loaded.folder) ?? "shared",
    unsafe: given.unsafe ?? unsafe ?? false,
    minImpact: given.minImpact ?? minImpact ?? "medium",
  };
  return { options, notices: loaded.notices };
}

/** The `helpers` key as a run takes it. */
export function helpersOf(key: string | undefined, from: string): RunOptions["helpers"] {
  return key === undefined || key === "inline" ? key : { file: key, from };
}

function ownTransforms({ config, folder, name }: LoadedConfig): Transform[] {
  return (config.transforms ?? []).map((entry) => {
    if (typeof entry !== "string") return entry;
    // A plain `tools/rule.js` is a path too; a package's name has no such ending.
    const specifier = isModulePath(entry) && !entry.startsWith("@") ? path.resolve(folder, entry) : entry;
    const exported = requireDefault(specifier, path.join(folder, "package.json"), `${name}: ${entry}`);
    if (isTransform(exported)) return exported;
    throw new UserError(`${name}: the default export of ${entry} must be ${TRANSFORM_SHAPE}.`);
  });
}

function checkNames({ config, name }: LoadedConfig, extra: readonly Transform[]): void {
  const known = [...builtInNames(), ...extra.map((transform) => transform.name)];
  for (const key of ["only", "skip"] as const) {
    const unknown = config[key]?.find((listed) => !known.includes(listed));
    if (unknown) throw new UserError(`${name}: unknown transform "${unknown}" in ${key}. ${suggest(unknown, known)}`);
  }
}
