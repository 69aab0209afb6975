import fs from "node:fs";
import { expect, it } from "vitest";
import { defineTransform, run, ts } from "../../src/index.js";
import { createProject, createRepository, linkPackage, packageRoot } from "../support.js";

const items = `export const countOf = (items: number[]): number => items.length;
export const hasAny = (items: number[]): boolean => items.length !== 0;
`;

it.each(["mjs", "ts"])(
  "runs the manual's example from a .%s file, on staged lines, rated by the analysis",
  (ending) => {
    const [config] = fs
      .readFileSync(`${packageRoot}/docs/api.md`, "utf8")
      .match(/^\/\/ codemod.config.mjs[^]*?(?=```)/m);
    const repository = createRepository({
      [`codemod.config.${ending}`]: config,
      "items.ts": items,
      ".gitignore": "node_modules",
    });
    linkPackage(repository);
    repository.write({
      "a.ts": `import { countOf } from "./items.js";
export const plain = (items: number[]) => countOf(items) > 0;
export const opaque = (load: () => number[]) => countOf(load()) > 0;
export const changing = (items: number[]) => countOf(items.splice(1)) > 0;
`,
    });
    repository.git("add", ".");
    const { findings } = JSON.parse(repository.codemod(["--staged", "--format", "json"]).stdout);
    expect(findings).toMatchObject([
      { transform: "prefer-has-any", line: 2, safety: "safe", selected: true },
      { line: 3, safety: "unsafe", assumption: expect.stringContaining("`load()`"), selected: false },
    ]);
    expect(repository.git("show", ":a.ts")).toMatch(/{ countOf, hasAny }.*\n.*=> hasAny\(items\);/);
  },
);

function onCalls(inspect, source) {
  const transform = defineTransform({ name: "own", summary: "Is faster.", matches: ts.isCallExpression, inspect });
  const cwd = createProject({ "a.ts": source }).root;
  return run({ cwd, transforms: [transform], only: ["own"] });
}

it("answers about loops, purity and interference", async () => {
  const inspect = (call, { loopsAround, isPure, isUnchangedBy }) => {
    const [loop] = loopsAround(call);
    return loop && { message: "invariant", requires: [isPure(call), isUnchangedBy(call, loop)], rewrite() {} };
  };
  const source = `export function f(fixed: string, growing: string, n: number) {
  fixed.trim();
  while (n--) fixed.trim();
  while (n--) growing += growing.trim();
  while (n--) Math.random();
}`;
  expect((await onCalls(inspect, source)).findings).toMatchObject([{ line: 3, safety: "safe" }]);
});

it.each([
  ["advice", () => ({ message: "m", reason: "r" }), { findings: [{ safety: "manual", reason: "r" }] }],
  [
    "an assumption",
    () => ({ message: "m", assumes: "so", rewrite() {} }),
    { findings: [{ assumption: "assumes so" }] },
  ],
  [
    "a malformed answer",
    () => ({ message: "m" }),
    { faults: [{ reason: expect.stringContaining("rewrite or reason") }] },
  ],
  [
    "a change that does not compile",
    (call) => ({ message: "m", rewrite: (editor) => editor.replace(call, "missing") }),
    { faults: [{ transform: "own", file: "a.ts" }] },
  ],
])("reports %s, and changes nothing", async (_, inspect, expected) => {
  expect(await onCalls(inspect, "export const n = Math.abs(1);\n")).toMatchObject({ ...expected, files: [] });
});
