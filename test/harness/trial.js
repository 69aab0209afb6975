// Puts a folder's fixtures through the tool together, and gathers what the checks need.
import path from "node:path";
import { buildTool } from "./build.js";
import { compilerOptions, fixturesFolder, typeErrors } from "./compile.js";
import { execute } from "./execute.js";
import { withRefusals } from "./near-misses.js";

export const tool = await buildTool();

/** Rewrites `sources` (texts by absolute path) in memory, with every change that any flag allows. */
export async function rewrite(sources, { options, ...runOptions } = {}) {
  const result = await tool.run({
    cwd: fixturesFolder,
    paths: [...sources.keys()],
    overlays: sources,
    compilerOptions: { ...compilerOptions, ...options },
    compiler: process.env.COMPILER,
    unsafe: true,
    minImpact: "low",
    ...runOptions,
  });
  return { ...result, outputs: new Map([...sources, ...result.files.map((file) => [file.path, file.newText])]) };
}

export function mergedSettings(fixtures) {
  const merge = (key) => {
    const entries = fixtures.flatMap(({ settings }) => settings[key] ?? []);
    return [...new Map(entries.map((entry) => [JSON.stringify(entry), entry])).values()];
  };
  return { pure: merge("pure"), batchPairs: merge("batchPairs"), loggers: merge("loggers") };
}

const sourcesOf = (trials, key) => new Map(trials.flatMap((trial) => [...trial[key]]));

function partOf(result, { sources }) {
  const isOwn = ({ file }) => sources.has(path.resolve(fixturesFolder, file));
  return {
    findings: result.findings.filter(isOwn),
    faults: [...result.crashes, ...result.withdrawn, ...result.skipped].filter(isOwn),
    outputs: new Map([...sources.keys()].map((file) => [file, result.outputs.get(file)])),
    isChanged: result.files.some(isOwn),
  };
}

async function tryTogether(fixtures, runOptions) {
  const first = await withRefusals(() => rewrite(sourcesOf(fixtures, "sources"), runOptions));
  const errors = typeErrors(first.outputs, runOptions.options);
  const trials = fixtures.map((fixture) => ({
    fixture,
    ...partOf(first, fixture),
    only: runOptions.only,
    settings: runOptions.settings,
    refusals: first.refusals.filter(({ file }) => fixture.sources.has(file)),
    typeErrors: [...fixture.sources.keys()].flatMap((file) => errors.get(file)),
  }));
  const changed = trials.filter((trial) => trial.isChanged);
  const second = changed.length > 0 && (await rewrite(sourcesOf(changed, "outputs"), runOptions));
  for (const trial of changed) trial.second = partOf(second, trial.fixture);
  return trials;
}

async function addObservations(trials) {
  const jobs = trials.flatMap((trial) => {
    const { entry, meter, options, sources } = trial.fixture;
    const job = (side, texts) => ({ trial, side, job: { entry, meter, compilerOptions: options, sources: texts } });
    if (!entry) return [];
    return trial.isChanged ? [job("before", sources), job("after", trial.outputs)] : [job("before", sources)];
  });
  const observations = await execute(jobs.map(({ job }) => job));
  jobs.forEach(({ trial, side }, index) => (trial[side] = observations[index]));
}

/**
 * The trial of each fixture, by name. Those of one subject that want the same transforms and compiler options share
 * a program: what the analysis finds in a project, such as its database driver, stays within the subject.
 */
export async function tryFixtures(fixtures, { transforms, settings }) {
  const keyOf = (fixture) => JSON.stringify([fixture.subject, fixture.with, fixture.options]);
  const trials = [];
  for (const key of new Set(fixtures.map(keyOf))) {
    const group = fixtures.filter((fixture) => keyOf(fixture) === key);
    const [{ options, with: others }] = group;
    trials.push(...(await tryTogether(group, { only: [...transforms, ...others], settings, options })));
  }
  await addObservations(trials);
  return new Map(trials.map((trial) => [trial.fixture.name, trial]));
}
