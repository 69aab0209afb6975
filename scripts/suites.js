// Rewrites other people's projects, and runs their own tests before and after.
//
//   node scripts/suites.js            the npm packages below, which ship their tests
//   node scripts/suites.js FOLDER…    projects of your own that have a vitest.config.mjs; their files are restored
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { buildTool } from "../test/harness/build.js";

const { run } = await buildTool();
const modules = path.join(import.meta.dirname, "../node_modules");
const TESTS = ["**/*.{test,spec}.*", "**/{test,tests,__tests__,benchmarks}/**"];
const MODES = { default: {}, "--unsafe --min-impact low": { unsafe: true, minImpact: "low" } };

const PACKAGES = {
  zod: {
    version: "4.6.7",
    compilerOptions: { customConditions: ["@zod/source"] },
    config: {
      ssr: { resolve: { conditions: ["@zod/source"] } },
      // These need packages that zod does not list, or its build.
      test: {
        exclude: ["**/{to-json-schema,file,redos,treeshake,polyfill-collision}.test.ts"],
        include: ["src/**/*.test.ts"],
      },
    },
  },
  minisearch: {
    version: "7.2.0",
    // One test fails from the start: it calls a function that our newer fast-check lacks.
    config: { test: { globals: true, setupFiles: ["setup.js"], include: ["src/**/*.test.js"] } },
    setup: "globalThis.jest = vi;",
  },
};

function unpack(name, { version, compilerOptions: own, config, setup }, parent) {
  const options = { cwd: parent, encoding: "utf8" };
  const archive = execFileSync("npm", ["pack", "--silent", "--ignore-scripts", `${name}@${version}`], options).trim();
  execFileSync("tar", ["-xzf", archive, "package/src", "package/package.json"], options);
  const folder = path.join(parent, name);
  fs.renameSync(path.join(parent, "package"), folder);
  const compilerOptions = {
    strict: true,
    target: "es2022",
    module: "preserve",
    types: [],
    ...own,
  };
  fs.writeFileSync(path.join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, include: ["src"] }));
  fs.writeFileSync(path.join(folder, "vitest.config.mjs"), `export default ${JSON.stringify(config)};`);
  if (setup) fs.writeFileSync(path.join(folder, "setup.js"), setup);
  return folder;
}

/** The names of the tests that pass, by file and position: a name may hold the time of day. */
function passingTests(folder) {
  const report = path.join(folder, "vitest-report.json");
  const flags = [
    "--config=vitest.config.mjs",
    "--reporter=json",
    `--outputFile=${report}`,
    "--maxWorkers=1",
    "--testTimeout=600000",
    "--no-cache",
  ];
  const { status } = spawnSync(process.execPath, [path.join(modules, "vitest/vitest.mjs"), "run", ...flags], {
    cwd: folder,
    stdio: "ignore",
  });
  const { testResults, numTotalTests, success } = JSON.parse(fs.readFileSync(report, "utf8"));
  fs.rmSync(report);
  // A file whose worker did not start in time is missing from the report.
  if (success && status !== 0) console.log("vitest met an error outside any test, so the next count may be short");
  const passing = testResults.flatMap(({ name: file, assertionResults }) =>
    assertionResults.flatMap(({ status, fullName }, i) => (status === "passed" ? [[`${file} ${i}`, fullName]] : [])),
  );
  return { passing: new Map(passing), total: numTotalTests };
}

function withChanges(files, action) {
  try {
    for (const file of files) fs.writeFileSync(file.path, file.newBytes);
    return action();
  } finally {
    for (const file of files) fs.writeFileSync(file.path, file.oldBytes);
  }
}

/** The tests stay as they are, since they are the witness. */
async function trySuite(folder) {
  const before = passingTests(folder);
  if (before.passing.size === 0) throw new Error(`No test passes in ${folder}, even before the rewrite`);
  console.log(`${path.basename(folder)}: ${before.passing.size} of ${before.total} tests pass before`);
  for (const [mode, options] of Object.entries(MODES)) {
    const { files, findings, withdrawn, crashes } = await run({
      cwd: folder,
      projects: ["tsconfig.json"],
      exclude: TESTS,
      ...options,
    });
    const after = files.length === 0 ? before : withChanges(files, () => passingTests(folder));
    const broken = [...before.passing].filter(([place]) => !after.passing.has(place)).map((test) => test.join(": "));
    const faults = [...withdrawn, ...crashes].map(({ file, transform, reason }) => `${file} ${transform}: ${reason}`);
    console.log(
      `  ${mode}: ${findings.filter(({ selected }) => selected).length} changes, ${broken.length} tests newly fail`,
    );
    for (const problem of [...broken, ...faults]) console.log(`    ${problem}`);
    if (broken.length + faults.length > 0) process.exitCode = 1;
  }
}

async function tryPackages() {
  const parent = fs.mkdtempSync(path.join(os.tmpdir(), "perf-codemod-suites-"));
  try {
    fs.symlinkSync(modules, path.join(parent, "node_modules"), "junction");
    for (const [name, details] of Object.entries(PACKAGES)) await trySuite(unpack(name, details, parent));
  } finally {
    fs.rmSync(parent, { recursive: true });
  }
}

const folders = process.argv.slice(2);
if (folders.length === 0) await tryPackages();
for (const folder of folders) await trySuite(path.resolve(folder));
