// A run's options, checked and with their defaults.
import { transforms as builtIn } from "../../transforms/index.js";
import { loadNativeApi, type NativeApi } from "../compiler/native/api.js";
import { Disk } from "../project/disk.js";
import { absolute } from "../project/paths.js";
import { impacts, type Settings } from "../settings.js";
import { suggest } from "../suggest.js";
import type { Transform, TransformContext } from "../transform.js";
import { UserError } from "../user-error.js";
import type { AsyncRunOptions, LineRange } from "./types.js";

export interface Plan {
  readonly options: AsyncRunOptions;
  readonly cwd: string;
  readonly disk: Disk;
  /** Those that run, in order of precedence. */
  readonly transforms: readonly Transform[];
  /** The names of all, for reading ignore comments. */
  readonly known: readonly string[];
  readonly settings: Settings;
  readonly wants: TransformContext["wants"];
  readonly nativeApi?: NativeApi;
  readonly lines?: ReadonlyMap<string, readonly LineRange[]>;
}

export function planOf(options: AsyncRunOptions): Plan {
  const cwd = absolute(options.cwd ?? ".");
  const all = [...builtIn, ...(options.extraTransforms ?? [])];
  const known = [...all, ...(options.textTransforms ?? [])].map(({ name }) => name);
  validate(options, known);
  const { only, skip = [], lines } = options;
  const { pure = [], batchPairs = [], loggers = [] } = options.settings ?? {};
  return {
    options,
    cwd,
    disk: new Disk(cwd, options.overlays),
    transforms: all.filter(({ name }) => (!only?.length || only.includes(name)) && !skip.includes(name)),
    known,
    settings: { pure, batchPairs, loggers },
    wants: wantsOf(options),
    nativeApi: options.compiler === undefined ? undefined : loadNativeApi(options.compiler, cwd),
    lines: lines && new Map([...lines].map(([name, ranges]) => [absolute(cwd, name), ranges])),
  };
}

function wantsOf({ omit = [], minImpact = "medium", select }: AsyncRunOptions): Plan["wants"] {
  // `select` may take a change that is below the least impact.
  const least = omit.includes("belowImpact") && !select ? impacts.indexOf(minImpact) : 0;
  return ({ safety, impact = "high" }) =>
    impacts.indexOf(impact) >= least && !(safety === "manual" && omit.includes(safety));
}

function validate({ only = [], skip = [], minImpact, shard, jobs }: AsyncRunOptions, known: readonly string[]): void {
  const unknown = [...only, ...skip].find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UserError(`Unknown transform "${unknown}". ${suggest(unknown, known)}`);
  const repeated = known.find((name, index) => known.indexOf(name) < index);
  if (repeated) throw new UserError(`Two transforms are named "${repeated}".`);
  if (jobs !== undefined && !isCount(jobs)) throw new UserError(`The number of jobs must be 1 or more, not ${jobs}.`);
  if (shard && !(isCount(shard.index) && isCount(shard.count) && shard.index <= shard.count)) {
    throw new UserError(`There is no shard ${shard.index}/${shard.count}: the first of three is 1/3.`);
  }
  if (minImpact !== undefined && !impacts.includes(minImpact)) {
    throw new UserError(`Unknown impact "${minImpact}". There are: ${impacts.join(", ")}.`);
  }
}

function isCount(value: number): boolean {
  return Number.isInteger(value) && value >= 1;
}
