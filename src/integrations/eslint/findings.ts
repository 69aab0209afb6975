// One run for each text that ESLint looks at, shared by all our rules. Only text crosses over from ESLint's parser,
// which may be built on another version of the compiler.
import type { Rule, SourceCode } from "eslint";
import path from "node:path";
import { configure } from "../../config/configure.js";
import { builtInNames } from "../../package.js";
import { runSync } from "../../pipeline/run-projects.js";
import type { RunOptions, RunResult } from "../../pipeline/types.js";
import { isSourcePath } from "../../project/source-names.js";
import type { Impact } from "../../settings.js";
import { UserError } from "../../user-error.js";

export const PLUGIN_NAME = "perf-codemod";

interface PluginSettings {
  readonly minImpact?: Impact;
  readonly configFile?: string;
  readonly tsconfigs?: readonly string[];
}

export type Found = Pick<RunResult, "findings" | "crashes">;

interface SharedRun {
  readonly enabled: Set<string>;
  found?: Found;
}

const runs = new WeakMap<SourceCode, SharedRun>();

function settingsOf(context: Rule.RuleContext): PluginSettings {
  const { minImpact, configFile, tsconfigs, ...others } = (context.settings[PLUGIN_NAME] ?? {}) as PluginSettings;
  const [unknown] = Object.keys(others);
  if (unknown) {
    throw new UserError(`settings["${PLUGIN_NAME}"] takes minImpact, configFile and tsconfigs, but not "${unknown}".`);
  }
  return { minImpact, configFile, tsconfigs };
}

function find(context: Rule.RuleContext, enabled: ReadonlySet<string>): Found {
  const { cwd, filename, sourceCode } = context;
  const file = path.resolve(cwd, filename);
  if (!isSourcePath(file)) return { findings: [], crashes: [] };
  const { minImpact, configFile, tsconfigs } = settingsOf(context);
  const overlays = new Map([[file, sourceCode.text]]);
  const { options } = configure({ cwd, paths: [file], projects: tsconfigs, overlays, minImpact }, configFile);
  const { extraTransforms = [], skip = [] }: RunOptions = options;
  const unwanted = [...builtInNames(), ...extraTransforms.map(({ name }) => name)].filter((name) => !enabled.has(name));
  return runSync({
    ...options,
    skip: [...skip, ...unwanted],
    omit: ["belowImpact"],
    findOnly: true,
    singleFile: true,
    fixLimit: Infinity,
  });
}

/** Call this as a rule is created, and what it returns once the traversal has begun: then all rules have signed up. */
export function signUp(context: Rule.RuleContext, transform: string): () => Found {
  const run = runs.get(context.sourceCode) ?? { enabled: new Set() };
  runs.set(context.sourceCode, run);
  run.enabled.add(transform);
  return () => {
    const { findings, crashes } = (run.found ??= find(context, run.enabled));
    // ESLint may be handed the same SourceCode again, with other rules or settings.
    runs.delete(context.sourceCode);
    const isOurs = (item: { readonly transform: string }): boolean => item.transform === transform;
    return { findings: findings.filter(isOurs), crashes: crashes.filter(isOurs) };
  };
}
