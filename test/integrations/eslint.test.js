import { ESLint } from "eslint";
import fs from "node:fs";
import path from "node:path";
import prettier from "prettier";
import tseslint from "typescript-eslint";
import { expect, it } from "vitest";
import { run, write } from "../../src/index.js";
import plugin from "../../src/integrations/eslint/index.js";
import { transforms } from "../../transforms/index.js";
import { createProject, doubtful, packageRoot, rewritten, twoFileChange, wasteful } from "../support.js";

async function lint(folder, text, { fix, config = {}, file = "a.ts" } = {}) {
  const parsing = { files: ["**/*.{ts,vue}"], languageOptions: { parser: tseslint.parser } };
  const overrideConfig = [parsing, plugin.configs.recommended, config];
  const eslint = new ESLint({ cwd: folder.root, overrideConfigFile: true, overrideConfig, fix });
  const [result] = await eslint.lintText(text, { filePath: folder.at(file) });
  return result;
}

it("recommends a rule for each transform", () => {
  expect(Object.keys(plugin.configs.recommended.rules)).toEqual(transforms.map(({ name }) => `perf-codemod/${name}`));
});

it("fixes unsaved text as a run would, with types from another file", async () => {
  const typed = `\ufeffimport type { Rates } from "./rates";\n${wasteful("one").replace("Map<string, number>", "Rates")}`;
  const text = (typed + wasteful("two")).replaceAll("\n", "\r\n");
  const folder = createProject({ "a.ts": "export {};\n", "rates.ts": "export type Rates = Map<string, number>;\n" });
  const { output, messages } = await lint(folder, text, { fix: true });
  expect([rewritten(output), messages]).toEqual([["one", "two"], []]);
  folder.write({ "a.ts": text });
  expect(output).toBe(`\ufeff${(await run({ cwd: folder.root })).files[0].newText}`);
});

it.each([
  ["a function", (loops) => `export function f() {\n${loops}}\n`],
  ["the top level", (loops) => loops],
])("gives two fixes in %s different names", async (_, wrap) => {
  const loop = (key) => `for (const price of prices) {\n  sum += price * (rates.get(${key}) ?? 1);\n}\n\n`;
  const top = "const rates = new Map<number, number>();\nconst prices = Array(500).fill(1);\nexport let sum = 0;\n";
  const { output } = await lint(createProject({}), top + wrap(loop(1) + loop(2)), { fix: true });
  const names = output.match(/\w+(?= = rates\.get)/g);
  expect(new Set(names).size).toBe(2);
});

it("offers an unsafe change as a suggestion, at the right place", async () => {
  const text = `/* \u2028 */ ${doubtful("total")}`;
  const folder = createProject({ "codemod.config.json": { unsafe: true, minImpact: "low" } });
  const { output, messages } = await lint(folder, text, { fix: true });
  const assumption = expect.stringContaining("assumes `send()` does not change");
  expect(output).toBeUndefined();
  expect(messages).toMatchObject([{ line: 5, column: 21, message: assumption, suggestions: [{ desc: assumption }] }]);
  const { range, text: replacement } = messages[0].suggestions[0].fix;
  expect(rewritten(text.slice(0, range[0]) + replacement + text.slice(range[1]))).toEqual(["total"]);
});

it("formats a fix, and imports its helper where the package has a module", async () => {
  const loop = (name) => `import type { Repository } from "typeorm";
import type { Book } from "./store";
export async function ${name}(books: Repository<Book>, ids: number[]) {
  let found = 0;
  for (const id of ids) if (await books.findOneBy({ id })) found++;
  return found;
}
`;
  const folder = createProject({ ...twoFileChange, "a.ts": loop("a"), "b.ts": loop("b"), "node_modules/.keep": "" });
  fs.symlinkSync(path.join(packageRoot, "node_modules/prettier"), folder.at("node_modules/prettier"), "junction");
  await write(await run({ cwd: folder.root }));
  const { output } = await lint(folder, loop("c"), { fix: true, file: "c.ts" });
  expect(output).toContain('from "./perf-helpers";');
  for (const text of [output, folder.read("perf-helpers.ts")])
    expect(await prettier.check(text, { parser: "typescript" })).toBe(true);
});

it("only reports a manual finding", async () => {
  const text =
    "export async function f(ids: string[]) {\n  for (const id of ids) console.debug(JSON.stringify(ids), id);\n}\n";
  const { messages } = await lint(createProject({ "tsconfig.json": "{}" }), text);
  const manual = messages.find(({ messageId }) => messageId === "manual");
  expect(manual).toMatchObject({ ruleId: "perf-codemod/lazy-log" });
  expect([manual.fix, manual.suggestions]).toEqual([undefined, undefined]);
});

it("only reports a change that edits a second file", async () => {
  const { messages } = await lint(createProject(twoFileChange), twoFileChange["a.ts"]);
  expect(messages).toMatchObject([{ ruleId: "perf-codemod/batch-fetch", messageId: "commandOnly" }]);
  expect([messages[0].fix, messages[0].suggestions]).toEqual([undefined, undefined]);
});

it.each([
  ["a rule that is off", {}, { config: { rules: { "perf-codemod/hoist-invariant": "off" } } }],
  ["minImpact", {}, { config: { settings: { "perf-codemod": { minImpact: "high" } } } }],
  ["skip", { "codemod.config.json": '{ "skip": ["hoist-invariant"] }' }, {}],
  ["exclude", { "codemod.config.json": '{ "exclude": ["a.ts"] }' }, {}],
  ["a file of another kind", {}, { file: "a.vue" }],
])("is silenced by %s", async (_, files, options) => {
  expect((await lint(createProject(files), wasteful("total"), options)).messages).toEqual([]);
});
