import path from "node:path";
import { expect, test } from "vitest";
import { run } from "../../src/pipeline/run.js";
import { folderOf, TSCONFIG } from "./support.js";

const WASTE = "export const hasOdd = (all: number[]) => all.filter((each) => each % 2).length > 0;\n";
const NAMES = ["db/migrations/1.ts", "src/a.test.ts", "src/a.ts", "test/unit/b.spec.ts"];
const FILES = { "tsconfig.json": TSCONFIG, ...Object.fromEntries(NAMES.map((name) => [name, WASTE])) };

test.each([
  [{}, ["src/a.ts"]],
  [{ paths: ["src", "db"] }, ["src/a.ts"]],
  [{ paths: ["src", "test/unit"] }, ["src/a.ts", "test/unit/b.spec.ts"]],
  [{ paths: ["src/a.test.ts"] }, ["src/a.test.ts"]],
  [{ paths: ["**/*.test.ts", "db"] }, ["src/a.test.ts"]],
  [{ cwd: "test" }, ["unit/b.spec.ts"]],
  [{ minImpact: "low" }, NAMES],
  [{ minImpact: "low", omit: ["supportFiles"] }, NAMES],
  [{ paths: ["src/a.test.ts"], omit: ["supportFiles"] }, ["src/a.test.ts"]],
])("with %j, a run changes %j", async (options, changed) => {
  const { files } = await run({ ...options, cwd: path.join(folderOf(FILES), options.cwd ?? "") });
  expect(files.map(({ file }) => file).sort()).toEqual(changed);
});

test("a run that would not list their findings does not look for them", async () => {
  const filesWith = async (omit) => (await run({ omit, cwd: folderOf(FILES) })).findings.map(({ file }) => file);
  expect(await filesWith([])).toEqual(NAMES);
  expect(await filesWith(["supportFiles"])).toEqual(["src/a.ts"]);
});
