// Threads load the built code, so these tests go through the command line.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";
import { folderOf } from "./support.js";

const bin = path.join(import.meta.dirname, "../../bin/codemod.js");
const tsconfig = { compilerOptions: { strict: true, target: "es2015", lib: ["es2015"], types: [] } };
const summing = (value) => `export function sum(items: number[], rates: Record<string, number>): number {
  let total = 0;
  for (const item of items) total += item * ${value};
  return total;
}
`;

function monorepo(files) {
  const packages = ["a", "b", "c"].flatMap((name) => [
    [`${name}/tsconfig.json`, tsconfig],
    [`${name}/index.ts`, summing("Object.keys(rates).length")],
  ]);
  return folderOf({ ...Object.fromEntries(packages), ...files });
}

function dryRun(cwd, args, nodeArgs = []) {
  const command = [...nodeArgs, bin, "--dry-run", "--only=hoist-invariant", ...args];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, { cwd, encoding: "utf8" });
  return { status, stdout, stderr, files: [...stdout.matchAll(/^\+\+\+ b\/(.*)/gm)].map(([, file]) => file) };
}

/** Ends a worker when it reads package b, until that has happened `times` times. */
function dyingWorker(times) {
  return `const fs = require("node:fs");
    const read = fs.readFileSync;
    if (!require("node:worker_threads").isMainThread) fs.readFileSync = (file, ...rest) => {
      if (/b.index\\.ts$/.test(file) && read("deaths").length < ${times}) {
        fs.appendFileSync("deaths", "x");
        process.exit(9);
      }
      return read(file, ...rest);
    };`;
}

test("threads give the output of a serial run", () => {
  const cwd = monorepo({ "b/broken.ts": "(" });
  const serial = dryRun(cwd, ["--jobs=1"]);
  expect(serial.files).toHaveLength(3);
  expect(dryRun(cwd, ["--jobs=2"])).toEqual({ ...serial, stderr: serial.stderr.replace("--jobs 1", "--jobs 2") });
});

test.each([
  [1, 0, ["a/index.ts", "b/index.ts", "c/index.ts"]],
  [2, 2, ["a/index.ts", "c/index.ts"]],
])("a worker that dies %i times names its project and loses no other", (times, status, files) => {
  const cwd = monorepo({ ".hooks/die.cjs": dyingWorker(times), deaths: "" });
  const result = dryRun(cwd, ["--jobs=2"], ["--require=./.hooks/die.cjs"]);
  expect(result).toMatchObject({ status, files, stderr: expect.stringContaining("b/tsconfig.json") });
});

test("a chain of inferred types that overflows the compiler's stack is still followed", () => {
  const steps = Array.from(
    { length: 3000 },
    (_, i) => `function step${i + 1}(rates: object) { return step${i}(rates); }\n`,
  );
  const source = `${summing("step3000(rates)")}function step0(rates: object) { return Object.keys(rates).length; }\n${steps.join("")}`;
  expect(dryRun(folderOf({ "tsconfig.json": tsconfig, "a.ts": source }), [])).toMatchObject({
    status: 0,
    files: ["a.ts"],
  });
});

test.each([
  ["with one job", "--jobs=1"],
  ["where no thread can be used", "--transform=same.cjs"],
])("a project that runs out of memory is named, also %s, and the others are kept", (_, flag) => {
  const table = Array.from({ length: 60000 }, (_, i) => `export const v${i} = { a: [${i}, 1, 2], b: { c: 1 } };\n`);
  const cwd = monorepo({ "b/table.ts": table.join(""), "same.cjs": "module.exports = () => undefined;" });
  const result = dryRun(cwd, [flag, "a", "b", "c"], ["--max-old-space-size=90"]);
  expect(result).toMatchObject({ status: 2, files: ["a/index.ts", "c/index.ts"] });
  expect(result.stderr).toMatch(/b\/tsconfig\.json[^]*out of memory/);
});
