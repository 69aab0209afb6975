// Any installed project, beside typed ESLint and tsc: cold, unchanged, after one edit, and in a commit.
//
//   npm run bench -- application --project=../shop [--path=server] [--edit=server/orders.ts] [--runs=1]
//
// The project is the folder of a tsconfig.json. It is copied, and not changed.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { eslint, nativePackage, readTsconfig, tscNative, tscSix, WASTEFUL, writeFiles } from "./support/inputs.js";
import { cachingCodemod, measure, printTable, ratio } from "./support/measure.js";
import { mirror } from "./support/mirror.js";

const text = { type: "string" };
const { values } = parseArgs({ strict: false, options: { project: text, path: text, edit: text } });
if (values.project === undefined) {
  console.log("Skipped: name the folder of a tsconfig.json with --project=FOLDER.");
  process.exit(0);
}
const project = path.resolve(process.env.INIT_CWD ?? ".", values.project);
if (!fs.existsSync(path.join(project, "tsconfig.json"))) {
  console.error(`${project} has no tsconfig.json.`);
  process.exit(2);
}

const { root, cwd } = mirror(fs.realpathSync(project));
const scope = values.path ?? ".";
const read = (file) => fs.readFileSync(path.join(cwd, file), "utf8");

const tsconfig = readTsconfig(cwd);
const files = tsconfig.fileNames
  .filter((file) => !path.relative(path.join(cwd, scope), file).startsWith(".."))
  .map((file) => path.relative(cwd, file).replaceAll(path.sep, "/"))
  .filter((file) => /(?<!\.d)\.tsx?$/.test(file));

const SUPPORT = /[.-](?:test|spec)\.|(?:^|\/)(?:__\w+__|tests?|e2e|fixtures|migrations?|seeds?|generated)\//;

/** Of the application's files that loop, the one of median size. A file without a loop would flatter the cache. */
function typicalFile() {
  const looping = files.filter((file) => !SUPPORT.test(file) && /\bfor \(|\.map\(/.test(read(file)));
  return looping.sort((a, b) => read(a).length - read(b).length)[looping.length >> 1] ?? files[0];
}

const edited = values.edit ?? typicalFile();
const original = read(edited);
const git = (...args) =>
  execFileSync("git", ["-c", "user.name=Bench", "-c", "user.email=bench@example.com", ...args], { cwd });
const append = (addition) => writeFiles(cwd, { [edited]: original + addition });
const EDIT = "\nexport const benchmarkEdit = 1;\n";

execFileSync("git", ["init", "--quiet"], { cwd: root });
writeFiles(path.join(root, ".git/info"), { exclude: "node_modules\n" });
git("add", root);
git("commit", "--quiet", "--no-verify", "--no-gpg-sign", "--message=Start");

function reset() {
  append("");
  for (let folder = cwd; folder.startsWith(root); folder = path.dirname(folder)) {
    fs.rmSync(path.join(folder, "node_modules/.cache"), { recursive: true, force: true });
  }
}

function stage() {
  append(WASTEFUL);
  git("add", edited);
}

const ours = cachingCodemod(cwd, ["--check", scope], { codes: [0, 1] });
const theirs = eslint(cwd, [...files, "--cache", "--cache-location", path.join(root, "node_modules/.cache/eslint/")]);
const hook = cachingCodemod(cwd, ["--staged", "--min-impact=low"], { expected: /hoist-invariant/ });
const [COLD, ONE_FILE] = ["ESLint, cold", "ESLint, the staged file"];

// Each job starts from what the one before has left.
const results = measure({
  [COLD]: { ...theirs, prepare: reset },
  "ESLint --cache, unchanged": theirs,
  "ESLint --cache, one edit": { ...theirs, prepare: () => append(EDIT) },
  "tsc 6": { ...tscSix(cwd, root, tsconfig), prepare: reset },
  "tsc 7": tscNative(cwd, root, tsconfig),
  "codemod --check, on TypeScript 7": cachingCodemod(cwd, ["--check", `--compiler=${nativePackage}`, scope], {
    codes: [0, 1],
  }),
  "codemod --check, cold": ours,
  "codemod --check, unchanged": ours,
  "codemod --check, one edit": { ...ours, prepare: () => append(EDIT) },
  [ONE_FILE]: { ...eslint(cwd, [edited]), prepare: stage },
  "codemod --staged, one finding": hook,
});

const lines = files.reduce((sum, file) => sum + read(file).split("\n").length, 0);
console.log(`${files.length} files, ${lines} lines. The edit and the commit are in ${edited}.\n`);
printTable(
  ["command", "time", "CPU", "peak memory", "ESLint's time ÷ this", "ESLint's CPU ÷ this"],
  Object.entries(results).map(([name, { seconds, cpu, megabytes }]) => {
    const base = results[name.includes("staged") ? ONE_FILE : COLD];
    const memory = megabytes > 0 ? `${Math.round(megabytes)} MB` : "not measured";
    return [
      name,
      `${seconds.toFixed(2)} s`,
      `${cpu.toFixed(2)} s`,
      memory,
      ratio(base.seconds, seconds),
      ratio(base.cpu, cpu),
    ];
  }),
);
