import path from "node:path";
import { expect, test } from "vitest";
import { fixturesFolder, typeErrors } from "./compile.js";
import { execute } from "./execute.js";

const entry = path.join(fixturesFolder, "program.ts");
const job = (text, meter) => ({ entry, meter, sources: new Map([[entry, text]]) });

test("a program's result, output and work are observed, each time afresh", async () => {
  const counter =
    "let n: number = 0; export const run = () => [1, 2].map((x) => (console.log(++n), JSON.stringify(x)));";
  const observations = await execute([
    job(counter, "JSON.stringify"),
    job(counter, "`++n`"),
    job('import debounce from "lodash/debounce"; export const run = () => { throw new Error(typeof debounce); };'),
    job("export const run = () => process.exit();"),
    job("export const other = 1;"),
  ]);
  const counted = { outcome: "returned [ '1', '2' ]", output: ["stdout: 1\n", "stdout: 2\n"], work: 2 };
  expect(observations).toMatchObject([
    counted,
    counted,
    { outcome: "threw Error: function" },
    { outcome: "did not finish" },
    { outcome: expect.stringContaining("exports no run()") },
  ]);
});

test("type errors are found in files that exist only in memory", () => {
  const errors = typeErrors(new Map([[entry, 'export const n: Map<1, 1> | number = "";']]), { types: [] });
  expect(errors.get(entry)).toEqual(["program.ts:1 Type 'string' is not assignable to type 'number | Map<1, 1>'."]);
});
