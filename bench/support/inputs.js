// The peers and the source that they all read, installed from npm into a temporary folder that later runs reuse.
import assert from "node:assert";
import { execSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { scratchFolder } from "./measure.js";

const HOME = path.join(os.tmpdir(), "perf-codemod-bench-peers");
const MODULES = path.join(HOME, "node_modules");

const dependencies = {
  "@ast-grep/cli": "0.51.3",
  "@types/node": "20.19.43",
  effect: "3.22.6",
  eslint: "9.39.5",
  "eslint-plugin-unicorn": "61.0.2",
  jscodeshift: "17.4.1",
  oxlint: "1.98.0",
  typescript: "5.9.3",
  "typescript-eslint": "8.76.0",
  typescript6: "npm:typescript@6.0.3",
  typescript7: "npm:typescript@7.1.2",
};

const TSCONFIG = {
  compilerOptions: {
    target: "es2022",
    lib: ["es2022", "dom", "dom.iterable"],
    module: "nodenext",
    moduleDetection: "force",
    types: ["node"],
    strict: true,
    exactOptionalPropertyTypes: true,
    noUnusedLocals: true,
    skipLibCheck: true,
    noEmit: true,
  },
  include: ["src"],
};

const ESLINT_CONFIG = `import unicorn from "eslint-plugin-unicorn";
import tseslint from "typescript-eslint";

export default [{
  files: ["**/*.{ts,tsx}"],
  linterOptions: { noInlineConfig: true },
  languageOptions: { parser: tseslint.parser, parserOptions: { projectService: true, tsconfigRootDir: process.cwd() } },
  plugins: { "@typescript-eslint": tseslint.plugin, unicorn },
  rules: {
    "@typescript-eslint/prefer-find": "warn",
    "@typescript-eslint/prefer-includes": "warn",
    "unicorn/prefer-set-has": "warn",
    "unicorn/prefer-array-some": "warn",
    "no-await-in-loop": "warn",
  },
}];
`;

export const WASTEFUL = `
export function countKnown(names: ReadonlyArray<string>, known: Record<string, string>): number {
  let count = 0
  for (const name of names) {
    if (name.length < Object.keys(known).length) count++
  }
  return count
}
`;

const WALK = `module.exports = (file, { jscodeshift: j }) => void j(file.source).find(j.CallExpression).size();\n`;

function install() {
  const manifest = JSON.stringify({ private: true, dependencies });
  const stamp = path.join(HOME, "installed");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === manifest) return;
  writeFiles(HOME, { "package.json": manifest });
  execSync("npm install --ignore-scripts --no-audit --no-fund", { cwd: HOME, stdio: ["ignore", "ignore", "inherit"] });
  fs.writeFileSync(stamp, manifest);
}

export function writeFiles(folder, files) {
  fs.mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    fs.writeFileSync(path.join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return folder;
}

/** An empty folder that sees the installed packages. */
export function workspace() {
  install();
  const folder = scratchFolder();
  fs.symlinkSync(MODULES, path.join(folder, "node_modules"), "junction");
  return folder;
}

/** Makes a folder a package with the source of `effect`. */
export function addEffect(folder) {
  fs.cpSync(path.join(MODULES, "effect/src"), path.join(folder, "src"), { recursive: true });
  return writeFiles(folder, { "package.json": { type: "module" }, "tsconfig.json": TSCONFIG });
}

function script(cwd, file, args, rest) {
  return { cwd, command: [process.execPath, path.join(MODULES, file), ...args], ...rest };
}

/** Its configuration lies beside the peers, so that a project's own ESLint and plugins play no part. */
export function eslint(cwd, args) {
  install();
  writeFiles(HOME, { "eslint.config.mjs": ESLINT_CONFIG });
  return script(cwd, "eslint/bin/eslint.js", ["--config", path.join(HOME, "eslint.config.mjs"), ...args]);
}

export function jscodeshift(cwd) {
  writeFiles(cwd, { "walk.cjs": WALK });
  const args = ["--dry", "--parser=ts", "--extensions=ts", "--transform=walk.cjs", "src"];
  return script(cwd, "jscodeshift/bin/jscodeshift.js", args, { expected: /\b3\d\d skipped/ });
}

export function tsc(cwd) {
  // Type errors in the input are no failure of the run.
  return script(cwd, "typescript/bin/tsc", ["--noEmit"], { codes: [0, 2] });
}

/** A folder's tsconfig.json, and the major version of the TypeScript that it is for. */
export function readTsconfig(cwd) {
  install();
  const ts = createRequire(import.meta.url)(path.join(MODULES, "typescript6"));
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: ({ messageText }) => assert.fail(messageText) };
  const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(path.join(cwd, "tsconfig.json"), {}, host);
  const lookedIn = createRequire(path.join(cwd, "package.json")).resolve.paths("typescript");
  const manifest = lookedIn.map((folder) => path.join(folder, "typescript/package.json")).find(fs.existsSync);
  const major = manifest ? parseInt(JSON.parse(fs.readFileSync(manifest, "utf8")).version) : 5;
  const isRemoved = {
    moduleResolution: options.moduleResolution <= ts.ModuleResolutionKind.Node10,
    target: options.target < ts.ScriptTarget.ES2015,
  };
  return { options, fileNames, major, isRemoved };
}

/** Without the options that 6 and 7 refuse, over which they would stop before checking a type. */
function modernised(cwd, root, { options, major, isRemoved }) {
  const base = options.baseUrl ?? options.pathsBasePath;
  const aliases = Object.entries({ ...(options.baseUrl && { "*": ["*"] }), ...options.paths });
  const compilerOptions = {
    ...(major < 6 && { strict: options.strict ?? false, types: options.types ?? ["*"] }),
    ...(isRemoved.moduleResolution && { moduleResolution: "bundler" }),
    ...(isRemoved.target && { target: "es2015" }),
    paths: Object.fromEntries(aliases.map(([alias, to]) => [alias, to.map((each) => path.resolve(base, each))])),
    ...{ baseUrl: null, downlevelIteration: null, esModuleInterop: null, allowSyntheticDefaultImports: null },
    ...{ rootDir: root, noEmit: true, composite: false, incremental: false, tsBuildInfoFile: null },
  };
  writeFiles(cwd, { "bench.tsconfig.json": { extends: "./tsconfig.json", compilerOptions } });
  return ["--project", "bench.tsconfig.json", "--extendedDiagnostics"];
}

const CHECKED = { codes: [0, 1, 2], expected: /^Check time: +(?!0\.0+s)/m };

export function tscSix(cwd, root, tsconfig) {
  return script(cwd, "typescript6/bin/tsc", modernised(cwd, root, tsconfig), CHECKED);
}

export const nativePackage = path.join(MODULES, "typescript7");

/** The program itself, without the Node process that would start it. */
export function tscNative(cwd, root, tsconfig) {
  const program = path.join(MODULES, `@typescript/typescript-${process.platform}-${process.arch}/lib/tsc`);
  return { cwd, command: [program, ...modernised(cwd, root, tsconfig)], ...CHECKED };
}

export function oxlint(cwd) {
  const rules = ["no-await-in-loop", "unicorn/prefer-set-has", "unicorn/prefer-array-some"];
  return script(cwd, "oxlint/bin/oxlint", ["--allow=all", ...rules.map((rule) => `--warn=${rule}`), "src"]);
}

export function astGrep(cwd) {
  // Without its install script, the program stays in the package for this platform.
  const name = process.platform === "win32" ? "ast-grep.exe" : "ast-grep";
  const scope = path.join(MODULES, "@ast-grep");
  const platform = fs.readdirSync(scope).find((entry) => entry.startsWith("cli-"));
  const args = ["run", "--lang=ts", "--pattern=$LIST.includes($ITEM)", "src"];
  return { cwd, command: [path.join(scope, platform, name), ...args] };
}
