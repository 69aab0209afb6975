import fc from "fast-check";
import { expect, test } from "vitest";
import { buildTool } from "../harness/build.js";
import { Programs } from "./arbitrary.js";
import { campaign, describe, shrink } from "./campaign.js";
import { databaseFamily } from "./database.js";
import { FOCUSED_PROGRAMS, generateProgram, generateReactiveProgram } from "./generator/program.js";
import { GUARDS, switchedOff } from "./guards.js";
import { errorsOf } from "./judge.js";

const { run } = await buildTool();
const SEED = 1;
const inMemory = { generate: generateProgram };

/** `percents` is the least share of the programs that each transform has to rewrite: about half of what it does. */
async function expectNoFailure(tool, family, count, percents) {
  let tally;
  for await (tally of campaign(tool, family, { seed: SEED, count })) {
    const [failed] = tally.failures;
    if (failed) expect.fail(describe(await shrink(tool, family, failed)));
  }
  for (const [transform, percent] of Object.entries(percents)) {
    expect((100 * tally.byTransform[transform]) / count, `the share of ${transform}`).toBeGreaterThan(percent);
  }
}

test("the programs are well typed", () => {
  const programs = fc.sample(new Programs(generateProgram), { seed: SEED, numRuns: 300 });
  expect(errorsOf(programs).filter((errors) => errors.length > 0).length).toBeLessThan(3);
});

test.each(Object.entries(GUARDS))("the guard that knows %s can be switched off", (_, guard) => {
  expect([...switchedOff(guard).values()].join()).toContain(`{ return ${guard[1]}; }`);
});

test("safe changes keep what a program does", async () => {
  await expectNoFailure({ run }, inMemory, 1000, {
    "hoist-invariant": 10,
    "index-search": 5,
    "accumulate-in-place": 4,
    "needless-copy": 2,
    "defer-work": 2,
    "lazy-log": 2,
    "bulk-operation": 2,
    "cheap-first": 1,
  });
}, 600_000);

test.each(Object.entries(FOCUSED_PROGRAMS))("safe changes keep what a program with %s does", async (_, generate) => {
  await expectNoFailure({ run }, { generate }, 100, { "hoist-invariant": 5 });
});

test("safe changes keep what a reactive effect depends on", async () => {
  await expectNoFailure({ run }, { generate: generateReactiveProgram }, 150, { "hoist-invariant": 2 });
});

test("changes to queries keep what a program does, and what the table holds", async () => {
  await expectNoFailure({ run }, await databaseFamily(), 250, {
    "batch-fetch": 10,
    "batch-write": 2,
    "narrow-transaction": 1,
  });
});

test("unsafe changes compile, and a second run leaves them", async () => {
  await expectNoFailure({ run, unsafe: true }, inMemory, 250, { "hoist-invariant": 10 });
});
