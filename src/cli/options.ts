// Turns the flags into the options of a run.
import fs from "node:fs";
import path from "node:path";
import { attempt } from "../attempt.js";
import { linesSince } from "../git/since.js";
import { builtInNames } from "../package.js";
import type { AsyncRunOptions, Shard, TextTransform } from "../pipeline/types.js";
import type { RankingOptions } from "../profile/ranking.js";
import { UserError } from "../user-error.js";
import { unlessStalled } from "./endings.js";
import { type Arguments, flags } from "./flags.js";
import { type Host, writeNotices } from "./host.js";
import { fixLimit } from "./output.js";

const DEFAULT_MIN_SHARE = "1";

export async function optionsOf(args: Arguments, host: Host): Promise<AsyncRunOptions> {
  const cwd = host.cwd();
  return {
    cwd,
    paths: args.paths.length > 0 ? args.paths.map((given) => checkedPath(given, cwd)) : undefined,
    projects: args.project,
    lines: args.since === undefined ? undefined : linesSince(cwd, args.since),
    only: transformNames(args.only, "--only"),
    skip: transformNames(args.skip, "--skip"),
    unsafe: args.unsafe,
    minImpact: args["min-impact"],
    jobs: args.jobs === undefined ? undefined : jobsOf(args.jobs),
    shard: args.shard === undefined ? undefined : shardOf(args.shard),
    omit: isHook(args) ? ["manual", "belowImpact"] : args.format === "json" ? undefined : ["supportFiles"],
    deadline: args["time-limit"] === undefined ? undefined : deadlineOf(args["time-limit"]),
    fixLimit: fixLimit(args),
    cache: args["no-cache"] ? false : undefined,
    formatter: args["no-formatter"] ? false : undefined,
    compiler: args.compiler,
    showsFixesOnly: showsFixesOnly(args),
    textTransforms: args.transform && (await jscodeshiftTransforms(args, host)),
  };
}

/** A commit does not wait for advice. A report that somebody asked for has it. */
function isHook(args: Arguments): boolean {
  return args.staged === true && (args.format ?? "text") === "text" && !args["fail-on"] && !args["dry-run"];
}

/** The commit has been waiting since the process started. */
function deadlineOf(text: string): number {
  const seconds = Number(/^(\d*\.?\d+)s?$/.exec(text)?.[1]);
  if (seconds > 0) return performance.timeOrigin + seconds * 1000;
  throw new UserError(`--time-limit cannot be "${text}". Give a number of seconds above 0.`);
}

/** A report takes the place of a dry run's diff. */
function showsFixesOnly({ check, "fail-on": failOn, "dry-run": dryRun, format = "text" }: Arguments): boolean {
  return dryRun ? format !== "text" : check === true || failOn !== undefined;
}

export function rankingOptionsOf({
  profile,
  "min-share": text = DEFAULT_MIN_SHARE,
}: Arguments): RankingOptions | undefined {
  if (!profile) return undefined;
  const percent = Number(/^(\d*\.?\d+)%?$/.exec(text)?.[1]);
  if (!(percent <= 100)) throw new UserError(`--min-share cannot be "${text}". Give a percentage from 0 to 100.`);
  return { profiles: profile, minShare: percent / 100 };
}

/** Catches the words that were not meant as paths. */
function checkedPath(given: string, cwd: string): string {
  // An unset shell variable must not stand for the whole project.
  if (given === "") throw new UserError("A path is empty. For the current folder, give a dot.");
  if (given.endsWith(".cpuprofile")) throw new UserError(`${given}: each profile needs its own --profile.`);
  if (fs.existsSync(path.resolve(cwd, given))) return given;
  const asFlag = Object.hasOwn(flags, given) ? `--${given}` : undefined;
  const meant = builtInNames().includes(given) ? `--only ${given}` : asFlag;
  if (meant) throw new UserError(`${given}: no such file or folder. Did you mean ${meant}?`);
  return given;
}

function jobsOf(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new UserError(`--jobs cannot be "${text}". Give a whole number above 0.`);
}

function shardOf(text: string): Shard {
  const parts = /^(\d+)\/(\d+)$/.exec(text);
  if (parts) return { index: Number(parts[1]), count: Number(parts[2]) };
  throw new UserError(`--shard cannot be "${text}". The first of three parts is 1/3.`);
}

function transformNames(lists: readonly string[] | undefined, flag: string): string[] | undefined {
  const names = lists?.flatMap((list) => list.split(/[\s,]+/)).filter((name) => name !== "");
  if (names?.length === 0) throw new UserError(`${flag} needs a transform's name. --list names them.`);
  return names;
}

/** As in jscodeshift, a value is JSON where it can be, and a key alone is `true`. */
function transformOption(pair: string): [string, unknown] {
  const [, key, value = "true"] = /^([^=]+)(?:=(.*))?$/s.exec(pair) ?? [];
  if (!key) throw new UserError(`--option cannot be "${pair}". Give KEY=VALUE.`);
  return [key, attempt((): unknown => JSON.parse(value)) ?? value];
}

async function jscodeshiftTransforms(args: Arguments, host: Host): Promise<TextTransform[]> {
  const { transform = [], option = [] } = args;
  // A transform that moves or writes files by itself asks `options.dry` first.
  const dry = args["dry-run"] || args.check || args["fail-on"] ? { dry: true } : {};
  const options = { ...Object.fromEntries(option.map(transformOption)), ...dry };
  const { loadJscodeshiftTransform } = await import("../integrations/jscodeshift/load.js");
  const setting = { cwd: host.cwd(), options, report: (sentence: string): void => writeNotices(host, [sentence]) };
  const load = async (file: string): Promise<TextTransform> => {
    const loading = loadJscodeshiftTransform(file, setting);
    const loaded = await unlessStalled(loading, () => new UserError(`${file}: its loading never ended.`));
    const stalled = (): Error => new Error("the promise that it returned never settled");
    return { ...loaded, apply: (target, text) => unlessStalled(loaded.apply(target, text), stalled) };
  };
  return Promise.all(transform.map(load));
}
