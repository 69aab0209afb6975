// After any edits, renames, deletions, installs and switches of branch, a cached run equals an uncached one.
import fc from "fast-check";
import { expect, it } from "vitest";
import { runSync } from "../../src/pipeline/run-projects.js";
import { run } from "../../src/pipeline/run.js";
import { createFolder } from "../support.js";
import { checkOut, FETCHING, PARTS, START } from "./world.js";

const only = ["hoist-invariant", "defer-work"];
const RUNS = {
  listing: (cwd, cache) => run({ cwd, cache, only, minImpact: "high" }),
  checking: (cwd, cache) => run({ cwd, cache, only, minImpact: "low" }),
  rewriting: (cwd, cache) => run({ cwd, cache, only, minImpact: "low", fixLimit: Infinity }),
  linting: (cwd, cache) =>
    runSync({ cwd, cache, only, minImpact: "high", paths: ["src/uses-package.ts"], findOnly: true }),
};

function createWorld() {
  const folder = createFolder();
  let state;
  return async function goTo(next, kind) {
    checkOut(folder, state, (state = next));
    const { stats, ...cached } = await RUNS[kind](folder.root, true);
    expect(cached).toEqual({ ...(await RUNS[kind](folder.root, false)), stats: undefined });
    return { stats, findings: JSON.stringify(cached.findings), files: cached.files };
  };
}

const EACH_PART = Object.keys(PARTS).flatMap((part) => [
  ...(part === "secondPass" ? [] : [[part, "listing", START]]),
  [part, "checking", { ...START, crowd: 1 }],
]);

it.each(EACH_PART)("sees each version of the part %s when %s", async (part, kind, start) => {
  const goTo = createWorld();
  const seen = new Set();
  for (const version of [...PARTS[part].keys(), 0])
    seen.add((await goTo({ ...start, [part]: version }, kind)).findings);
  expect(seen.size, "the part makes no difference, so it tests nothing").toBeGreaterThan(1);
});

it("answers from the whole run where nothing has changed, and judges only what an edit reaches", async () => {
  const goTo = createWorld();
  expect((await goTo(START, "listing")).stats.cached).toBeUndefined();
  expect((await goTo(START, "listing")).stats.programs).toBe(0);
  const { stats } = await goTo({ ...START, user: 1 }, "listing");
  expect(stats.cached).toBeGreaterThanOrEqual(3);
  expect(stats.programs).toBe(1);
});

it("takes the changes of all passes from the cache, until another file has one to make", async () => {
  const goTo = createWorld();
  const start = { ...START, crowd: 1, helper: 1 };
  const first = await goTo(start, "checking");
  expect(first.stats.programs).toBeGreaterThan(2);
  const second = await goTo({ ...start, stranger: 1 }, "checking");
  expect(second.stats.programs).toBe(1);
  const third = await goTo({ ...start, helper: 0 }, "checking");
  expect(third.files).toHaveLength(first.files.length + 1);
});

it("does not repeat a change that imports a helper which has gone", async () => {
  const folder = createFolder();
  checkOut(folder, undefined, START);
  folder.write({ "src/load.ts": FETCHING });
  const options = {
    cwd: folder.root,
    paths: ["src/load.ts"],
    helpers: { file: "src/lib.ts", from: folder.root },
    settings: { batchPairs: [{ single: "fetchUser", batch: "fetchUsers", key: "id", chunk: 100 }] },
  };
  const changesWith = async (cache) => (await run({ ...options, cache })).files;
  const lib = (await changesWith(false)).find(({ created }) => created).newText;
  for (const text of [lib, lib.replace("function ", "function other"), lib]) {
    folder.write({ "src/lib.ts": text });
    expect(await changesWith(true)).toEqual(await changesWith(false));
  }
});

it("keeps the findings of a file whose questions turn up globals", async () => {
  const goTo = createWorld();
  await goTo({ ...START, installed: 3 }, "linting");
  expect((await goTo({ ...START, installed: 3, helper: 1 }, "linting")).stats.cached).toBe(1);
  expect((await goTo({ ...START, installed: 4, helper: 1 }, "linting")).stats.cached).toBeUndefined();
});

it("holds over random histories", async () => {
  const edit = fc.oneof(
    ...Object.entries(PARTS).map(([part, { length }]) => fc.nat(length - 1).map((version) => ({ [part]: version }))),
  );
  const step = fc.record({
    edits: fc.array(edit, { maxLength: 2 }),
    backTo: fc.option(fc.nat(), { freq: 2 }),
    kind: fc.constantFrom("listing", "checking", "checking", "rewriting", "linting"),
  });
  let recalled = 0;
  const holds = async (steps) => {
    const goTo = createWorld();
    const history = [START];
    for (const { edits, backTo, kind } of steps) {
      history.push(Object.assign({}, history.at(backTo === null ? -1 : backTo % history.length), ...edits));
      recalled += (await goTo(history.at(-1), kind)).stats.cached ?? 0;
    }
  };
  const numRuns = Number(process.env.HISTORIES ?? 4);
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 14 }), holds), { seed: 1, numRuns });
  expect(recalled).toBeGreaterThan(10);
}, 600_000);
