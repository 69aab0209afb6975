// A run's options as the cache's keys. An option that is not named here is part of every key.
import { digestOf } from "../observed-fs.js";
import type { Project } from "../project/discover.js";
import { absolute } from "../project/paths.js";
import type { AsyncRunOptions } from "./types.js";

/** These change how a run goes about its work, and not what it finds. */
const WITHOUT_EFFECT: readonly (keyof AsyncRunOptions)[] = [
  "cache",
  "jobs",
  "onProgress",
  "deadline",
  "formatter",
  "showsFixesOnly",
];

/**
 * Nothing, if a function has a say in the run: a transform of the user's, or a hook that picks changes.
 * Nor with the native compiler, which does not say what it has read.
 */
export function keyOf(options: AsyncRunOptions, leftOut: readonly (keyof AsyncRunOptions)[] = []): string | undefined {
  if (options.compiler !== undefined) return undefined;
  const omitted: readonly string[] = [...WITHOUT_EFFECT, ...leftOut];
  const entries = Object.entries({ ...options, cwd: absolute(options.cwd ?? ".") })
    .filter(([name, value]) => value !== undefined && !omitted.includes(name))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  let hasFunction = false;
  const key = JSON.stringify(entries, function (this: Record<string, unknown>, name, value: unknown) {
    // A Buffer has been through its `toJSON` by now.
    const given = this[name];
    hasFunction ||= typeof given === "function";
    if (given instanceof Uint8Array) return digestOf(given);
    if (given instanceof Map || given instanceof Set) return [...given];
    return given === Infinity ? "Infinity" : value;
  });
  return hasFunction || options.extraTransforms?.length || options.textTransforms?.length ? undefined : key;
}

export interface ProjectKeys {
  readonly index: string;
  /** Absent for a run on some lines, whose candidates say nothing of the next run's. */
  readonly survey?: string;
  readonly findings: string;
  /** With the options that only come into play once there are findings. */
  readonly rewrites: string;
}

/** They have all that an analysis is told about the project, beside its files. */
export function keysFor(
  options: AsyncRunOptions,
  project: Project,
  isInternalPackage: boolean,
): ProjectKeys | undefined {
  const later = ["fixLimit", "findOnly", "singleFile", "helpers", "committed"] as const;
  const finding = options.cache ? keyOf(options, ["overlays", "lines", ...later]) : undefined;
  if (finding === undefined) return undefined;
  const key = (...parts: unknown[]): string => JSON.stringify([project.path, project.options, ...parts]);
  return {
    index: key("index"),
    survey: options.lines ? undefined : key("survey", finding),
    findings: key("findings", Boolean(options.lines), isInternalPackage, finding),
    rewrites: keyOf(options, ["overlays", "lines"]) ?? "",
  };
}
