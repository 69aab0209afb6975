// The package as people get it: built from a clean copy of the checkout, and installed somewhere else.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { folderAt, packageRoot, rewritten, wasteful } from "../support.js";
import { QUIET, shell } from "./support.js";

const scratch = folderAt(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "codemod-package-"))));
const source = folderAt(scratch.at("source"));
let packed;

function createApplication(name) {
  const application = folderAt(scratch.at(name));
  application.write({
    "package.json": JSON.stringify({ name, private: true, type: "module" }),
    "tsconfig.json": JSON.stringify({ compilerOptions: { strict: true, target: "es2022" }, include: ["src"] }),
    "src/total.ts": wasteful("total"),
    ".gitignore": "node_modules\n",
  });
  application.git("init", "--quiet");
  return application;
}

function expectMainJob(application, codemod) {
  const patch = shell(application, `${codemod} --dry-run`);
  expect(application.read("src/total.ts")).toBe(wasteful("total"));
  application.apply(patch);
  expect(rewritten(application.read("src/total.ts"))).toEqual(["total"]);
  expect(shell(application, `${codemod} --explain hoist-invariant`)).toContain("loop");
}

/** The hook, ESLint and jscodeshift each rewrite a file of their own. */
function expectOtherEntrances(application, exec) {
  application.write({
    "src/hook.ts": wasteful("hook"),
    "src/shift.ts": wasteful("shift"),
    "src/lint.ts": wasteful("lint"),
    "eslint.config.js": `import codemod from "perf-codemod/eslint";
import tseslint from "typescript-eslint";
export default [...tseslint.configs.recommended, codemod.configs.recommended];\n`,
  });
  shell(application, `${exec} codemod --install-hook && git add src/hook.ts && git commit -m hook`);
  const transform = shell(application, `node -p "require.resolve('perf-codemod/jscodeshift')"`).trim();
  shell(application, `${exec} jscodeshift --fail-on-error -t "${transform}" src/shift.ts`);
  shell(application, `${exec} eslint --fix --max-warnings 0 src/lint.ts`);
  const texts =
    application.git("show", "HEAD:src/hook.ts") + application.read("src/shift.ts") + application.read("src/lint.ts");
  expect(rewritten(texts)).toEqual(["hook", "shift", "lint"]);
}

beforeAll(() => {
  const names = folderAt(packageRoot).git("ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const name of names.filter((each) => each && fs.existsSync(path.join(packageRoot, each)))) {
    fs.cpSync(path.join(packageRoot, name), source.at(name));
  }
  shell(source, "git init --quiet && git add . && git commit --quiet -m source");
  fs.symlinkSync(path.join(packageRoot, "node_modules"), source.at("node_modules"), "junction");
  const [{ filename, files }] = JSON.parse(shell(source, "npm pack --json --silent"));
  packed = { tarball: `"${source.at(filename)}"`, names: files.map((file) => file.path) };
});

afterAll(() => fs.rmSync(scratch.root, { recursive: true, force: true }));

it("ships built code, types, pages and the schema, and nothing else", () => {
  const wanted = ["dist/src/index.d.ts", "schema.json", "transforms/hoist-invariant/README.md", "LICENSE"];
  expect(packed.names).toEqual(expect.arrayContaining(wanted));
  const allowed =
    /^(bin|dist|require)\/.*\.(c?js|d\.c?ts)$|^(docs|transforms)\/.*\.md$|^(package|schema)\.json$|^LICENSE$|^README/;
  expect(packed.names.filter((name) => !allowed.test(name))).toEqual(["dist/src/build-id"]);
});

it("satisfies publint and arethetypeswrong", () => {
  expect(shell(source, `npx --no-install publint --strict ${packed.tarball}`)).toContain("All good");
  shell(source, `npx --no-install attw ${packed.tarball}`);
});

// An older compiler than ours, so that mixing the two would show.
const TOOLS = "eslint@9 typescript-eslint@8 typescript@5.4 jscodeshift@17";

describe("installed by npm from the tarball", () => {
  let application;
  beforeAll(() => {
    application = createApplication("npm");
    shell(application, `npm install -D ${QUIET} ${packed.tarball} ${TOOLS} @types/node@20 5to6-codemod@1.8.0`);
  });

  it("does the main job", () => expectMainJob(application, "npx --no-install codemod"));
  it("works as a hook, in jscodeshift and in ESLint", () => expectOtherEntrances(application, "npx --no-install"));

  it("runs a published jscodeshift codemod", () => {
    application.write({ "legacy/a.js": 'var path = require("path");\nconsole.log(path.sep);\n' });
    shell(application, "npx --no-install perf-codemod -t node_modules/5to6-codemod/transforms/cjs.js legacy");
    expect(application.read("legacy/a.js")).toMatch(/^import path from ['"]path['"];\nconsole/);
  });

  it.each(["api.mts", "api.cts"])("has an API whose types hold in %s", (name) => {
    application.write({
      [name]: `import { defineConfig, defineTransform, run, ts, type Finding } from "perf-codemod";
import plugin from "perf-codemod/eslint";
const own = defineTransform({
  name: "own",
  summary: "Counts arguments.",
  matches: ts.isCallExpression,
  inspect: (call) => ({ message: "call", reason: String(call.arguments.length) }),
});
// @ts-expect-error: no such level
defineConfig({ minImpact: "huge" });
run({ paths: ["src/total.ts"], transforms: [own] }).then(({ findings }) => {
  console.log(findings.map((finding: Finding) => finding.reason).join(), plugin.configs.recommended.name);
});\n`,
    });
    shell(application, `npx --no-install tsc --strict --skipLibCheck --module node16 --target es2022 ${name}`);
    expect(shell(application, `node ${name.replace(/ts$/, "js")}`)).toBe("1 perf-codemod/recommended\n");
  });
});

it("does the main job when installed from a git URL", () => {
  const application = createApplication("git");
  shell(application, `npm install -D --no-audit --no-fund "git+${pathToFileURL(source.root)}"`);
  expectMainJob(application, "npx --no-install codemod");
  expect(fs.existsSync(application.at("node_modules/perf-codemod/dist/src/index.d.ts"))).toBe(true);
});

it("works under pnpm, which hides what a package does not declare", () => {
  const tools = createApplication("tools");
  shell(tools, `npm install ${QUIET} pnpm@10`);
  const pnpm = `"${tools.at("node_modules/.bin/pnpm")}"`;
  const application = createApplication("pnpm");
  shell(application, `${pnpm} add -D --ignore-scripts --config.hoist=false ${packed.tarball} ${TOOLS}`);
  expectMainJob(application, `${pnpm} exec codemod`);
  expectOtherEntrances(application, `${pnpm} exec`);
});
