// The run that the command line makes, behind options and results that we can keep.
import { configure, helpersOf } from "../config/configure.js";
import { TRANSFORM_SHAPE } from "../config/schema.js";
import { validateConfig } from "../config/validate.js";
import { run as runPipeline } from "../pipeline/run.js";
import type { ReportedFinding, RunOptions, RunResult } from "../pipeline/types.js";
import { absolute } from "../project/paths.js";
import { removeLeftovers } from "../project/temporary-files.js";
import { writeChanges } from "../project/write.js";
import type { Transform } from "../transform.js";
import { UserError } from "../user-error.js";
import { optionsForProject, updateProject } from "./morph.js";
import type { Finding, Options, Result, WriteResult } from "./types.js";

/** How to write each result. Kept aside, so that a result is plain data. */
const writers = new WeakMap<Result, () => WriteResult>();

function withoutUndefined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}

function publicFinding(finding: ReportedFinding): Finding {
  const { transform, path, file, line, column, endLine, safety, impact, message, selected } = finding;
  const { assumption, reason, evidence, chain, withdrawn } = finding;
  const place = { path, file, line, column, endLine };
  const details = { assumption, reason, evidence, chain, withdrawn };
  return withoutUndefined({ transform, ...place, safety, impact, message, ...details, selected });
}

function publicResult(result: RunResult, notices: readonly string[]): Result {
  return {
    findings: result.findings.map(publicFinding),
    files: result.files.map(({ path, file, oldText, newText, created }) =>
      withoutUndefined({ path, file, oldText, newText, created }),
    ),
    skipped: result.skipped.map(({ file, reason }) => ({ file, reason })),
    faults: [...result.crashes, ...result.withdrawn].map(({ transform, file, reason }) => ({
      transform,
      file,
      reason,
    })),
    notices: [...notices, ...result.notices],
  };
}

function pipelineOptions(options: Options): RunOptions {
  const { cwd, paths, tsconfigs, project, select, ...rest } = options;
  for (const [key, list] of Object.entries({ paths, tsconfigs })) {
    if (list !== undefined && !Array.isArray(list)) throw new UserError(`options: ${key} must be a list of strings.`);
  }
  const { pure, batchPairs, loggers, helpers, transforms = [], ...choices } = validateConfig(rest, "options");
  if (transforms.some((transform) => typeof transform === "string")) {
    throw new UserError(`options: transforms must hold ${TRANSFORM_SHAPE}.`);
  }
  const selection: RunOptions = project ? optionsForProject(project, options) : { cwd, paths, projects: tsconfigs };
  return {
    ...choices,
    ...selection,
    helpers: helpersOf(helpers, absolute(selection.cwd ?? ".")),
    settings: withoutUndefined({ pure, batchPairs, loggers }),
    extraTransforms: transforms as readonly Transform[],
    select: select && ((finding) => select(publicFinding(finding))),
  };
}

function writeToDisk({ files, paths }: RunResult): WriteResult {
  removeLeftovers(paths);
  const { written, stale, failed } = writeChanges(files);
  return { written, unwritten: [...stale, ...failed] };
}

/** Finds the waste and works out the new texts. Writes nothing. Bad options reject with a `UserError`. */
export async function run({ configFile, ...given }: Options = {}): Promise<Result> {
  const { options, notices } = configure(pipelineOptions(given), configFile);
  const outcome = await runPipeline(options);
  const result = publicResult(outcome, notices);
  const { project } = given;
  writers.set(result, () => (project ? updateProject(project, outcome.files) : writeToDisk(outcome)));
  return result;
}

/** Writes a result where it was read: to disk, each file atomically and in its encoding, or into the `project`. */
export async function write(result: Result): Promise<WriteResult> {
  const writer = writers.get(result);
  if (!writer) throw new UserError("write() takes the very object that run() returned. Choose changes with `select`.");
  return writer();
}
