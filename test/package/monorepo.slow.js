// The recipes of docs/monorepos.md, as the page has them, under the real Nx and Turborepo.
import fs from "node:fs";
import { expect, it } from "vitest";
import { bin, createFolder, folderAt, packageRoot } from "../support.js";
import { QUIET, shell, tryShell } from "./support.js";

const page = folderAt(packageRoot).read("docs/monorepos.md");
const recipes = [...page.matchAll(/^```json\n([^]*?)^```/gm)].map(([, json]) => JSON.parse(json));
const recipeWith = (key) => recipes.find((recipe) => key in recipe);

const OFFLINE = {
  CI: "true",
  DO_NOT_TRACK: "1",
  NX_DAEMON: "false",
  NX_ISOLATE_PLUGINS: "false",
  NX_NO_CLOUD: "true",
  TURBO_CACHE: "local:rw",
  TURBO_NO_UPDATE_NOTIFIER: "1",
  TURBO_TELEMETRY_DISABLED: "1",
  TURBO_SCM_BASE: "main",
};

/** The lookup can leave the loop unless the library's `note` changes the map. */
const total = `import { note } from "lib";
export function total(prices: number[], rates: Map<string, number>, currency: string): number {
  let sum = 0;
  for (const price of prices) {
    sum += price * (rates.get(currency) ?? 1);
    note(rates);
  }
  return sum;
}
`;
const library = (body) => ({ "packages/lib/index.ts": `export function note(rates: Map<string, number>) {${body}}\n` });

function createWorkspace(tool, settings) {
  const workspace = createFolder();
  const { scripts } = recipeWith("scripts");
  const packageManager = `npm@${shell(workspace, "npm --version").trim()}`;
  workspace.write({
    "package.json": { name: "workspace", private: true, packageManager, workspaces: ["packages/*"] },
    "tsconfig.base.json": { compilerOptions: { strict: true, lib: ["es2015"], module: "preserve", types: [] } },
    "codemod.config.json": { minImpact: "low" },
    ".gitignore": "node_modules\n.nx\n.turbo\n",
    "packages/lib/package.json": { name: "lib", version: "1.0.0", main: "index.ts", scripts },
    "packages/lib/tsconfig.json": { extends: "../../tsconfig.base.json" },
    "packages/app/package.json": { name: "app", version: "1.0.0", dependencies: { lib: "*" }, scripts },
    "packages/app/tsconfig.json": { extends: "../../tsconfig.base.json" },
    "packages/app/first.ts": "export {};\n",
    "packages/app/total.ts": total,
    ...library("rates.clear();"),
    ...settings,
  });
  shell(workspace, `npm install -D ${QUIET} ${tool}`);
  // In place of the installed program: the same one, which also notes the packages that it really ran in.
  const program = `#!/bin/sh\nbasename "$PWD" >> "${workspace.at("node_modules/runs")}"\nexec node "${bin}" "$@"\n`;
  workspace.write({ "node_modules/.bin/codemod": program }, { mode: 0o755 });
  shell(workspace, "git init --quiet --initial-branch=main && git add . && git commit --quiet -m start");
  return workspace;
}

it.each([
  {
    tool: "turbo@2",
    settings: { "turbo.json": recipeWith("tasks") },
    all: "turbo run perf",
    affected: "turbo run perf --affected",
  },
  {
    tool: "nx@24",
    settings: { "nx.json": { ...recipeWith("targetDefaults"), analytics: false, neverConnectToCloud: true } },
    all: "nx run-many -t perf",
    affected: "nx affected -t perf --base main",
  },
])("$tool runs a package again exactly when its findings may differ", ({ tool, settings, all, affected }) => {
  const workspace = createWorkspace(tool, settings);
  const run = (command, edits = {}) => {
    workspace.write({ ...edits, "node_modules/runs": "" });
    const { status, stdout, stderr } = tryShell(workspace, `npx --no-install ${command}`, OFFLINE);
    workspace.git("checkout", "--quiet", ".");
    const ran = fs.readFileSync(workspace.at("node_modules/runs"), "utf8").split("\n").filter(Boolean).sort();
    return { passed: status === 0, ran: ran.join(), found: /total\.ts:5 +hoist-invariant/.test(stdout + stderr) };
  };
  const [clean, wasteful] = [
    { passed: true, found: false },
    { passed: false, found: true },
  ];

  expect(run(all)).toEqual({ ...clean, ran: "app,lib" });
  expect(run(all)).toEqual({ ...clean, ran: "" });
  expect(run(affected, { "packages/app/first.ts": "export const a = 1;\n" })).toEqual({ ...clean, ran: "app" });
  expect(run(affected, library(""))).toEqual({ ...wasteful, ran: "app,lib" });
  expect(run(affected, { "codemod.config.json": {} })).toEqual({ ...clean, ran: "app,lib" });
  const looser = workspace.read("tsconfig.base.json").replace("true", "false");
  expect(run(affected, { "tsconfig.base.json": looser })).toEqual({ ...clean, ran: "app,lib" });

  expect(run(`${all} -- --shard 1/2`, library(""))).toEqual({ ...clean, ran: "app,lib" });
  expect(run(`${all} -- --shard 2/2`, library(""))).toMatchObject(wasteful);
  expect(run(`${all} -- --shard 1/2`, library(""))).toEqual({ ...clean, ran: "" });
});
