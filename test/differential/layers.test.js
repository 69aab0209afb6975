import path from "node:path";
import { expect, test } from "vitest";
import { fixturesFolder } from "../harness/compile.js";
import { behaviourOf, execute } from "../harness/execute.js";
import { rewrite } from "../harness/trial.js";
import { Dice } from "./generator/dice.js";
import { generateLayeredProgram } from "./generator/layers.js";

const SEED = Number(process.env.SEED ?? 1);
const COUNT = Number(process.env.COUNT ?? 120);

function inAnyOrder(observation) {
  const behaviour = behaviourOf(observation);
  return { ...behaviour, output: behaviour.output.toSorted() };
}

test("a batch through layers gives the same results, with one more query at most", async () => {
  const dice = new Dice(SEED);
  const files = Array.from({ length: COUNT }, (_, i) => path.join(fixturesFolder, "programs", `layers-${i}.ts`));
  const sources = new Map(files.map((file) => [file, generateLayeredProgram(dice)]));
  const { outputs, crashes, withdrawn } = await rewrite(sources, { only: ["batch-fetch"] });
  expect([...crashes, ...withdrawn]).toEqual([]);

  const changed = files.filter((file) => outputs.get(file) !== sources.get(file));
  const jobsOf = (texts) =>
    changed.map((entry) => ({ entry, meter: "queries", sources: new Map([[entry, texts.get(entry)]]) }));
  const observations = await execute([...jobsOf(sources), ...jobsOf(outputs)]);
  let saved = 0;
  changed.forEach((file, i) => {
    const [before, after] = [observations[i], observations[i + changed.length]];
    expect(before.outcome, sources.get(file)).toMatch(/^returned/);
    // Items that run side by side print in the order in which their reads come back, which a batch may change.
    const seen = sources.get(file).includes("allSettled") ? inAnyOrder : behaviourOf;
    expect(seen(after), outputs.get(file)).toEqual(seen(before));
    expect(after.work, outputs.get(file)).toBeLessThanOrEqual(before.work + 1);
    // Neither an empty list nor a branch that is never taken gets a query.
    if (before.work === 0 && !before.outcome.includes("threw")) expect(after.work, outputs.get(file)).toBe(0);
    saved += Number(after.work < before.work);
  });
  expect(changed.length / COUNT, "the share that is rewritten").toBeGreaterThan(0.3);
  expect(saved / changed.length, "the share of those that saves queries").toBeGreaterThan(0.15);
}, 300_000);
