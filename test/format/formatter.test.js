// With the real formatters.
import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { applyEdits } from "../../src/edit/apply.js";
import { runStaged } from "../../src/git/staged.js";
import { writeStaged } from "../../src/git/write-staged.js";
import { GLOBALS, onCalls, optionsFor, runIn, TSCONFIG } from "../pipeline/support.js";
import { createFolder, createRepository, packageRoot, wasteful } from "../support.js";

const TOOLS = {
  "Prettier 3": ["prettier", "node_modules/prettier", { ".prettierrc": { singleQuote: true } }],
  "Prettier 2": [
    "prettier",
    "fixtures/node_modules/prettier2",
    { "package.json": { prettier: { singleQuote: true } } },
  ],
  Biome: [
    "@biomejs/biome",
    "fixtures/node_modules/@biomejs/biome",
    { "biome.json": { javascript: { formatter: { quoteStyle: "single" } } } },
  ],
  oxfmt: ["oxfmt", "fixtures/node_modules/oxfmt", { ".oxfmtrc.json": { singleQuote: true } }],
};

const untidy = onCalls("slow", (call) => ({ rewrite: (editor) => editor.replace(call, 'fast( "é→" )') }));
const CLEAN = "export const value = slow(1);\n";
const UNFORMATTED = 'export const value = fast( "é→" );\n';
const FORMATTED = "export const value = fast('é→');\n";

function install(folder, tool) {
  const [name, source] = TOOLS[tool];
  fs.mkdirSync(path.dirname(folder.at(`node_modules/${name}`)), { recursive: true });
  fs.symlinkSync(path.join(packageRoot, source), folder.at(`node_modules/${name}`), "junction");
  return folder;
}

function projectWith(tool, files, create = createFolder) {
  return install(create({ "tsconfig.json": TSCONFIG, "globals.d.ts": GLOBALS, ...TOOLS[tool][2], ...files }), tool);
}

const format = (folder, options) => runIn(folder.root, [untidy], { formatter: true, ...options });

it.each(Object.keys(TOOLS))("keeps a file clean under %s, and leaves one that was not", async (tool) => {
  const folder = projectWith(tool, { "a.ts": CLEAN, "b.ts": `${CLEAN}let  x;\n` });
  const { texts, notices } = await format(folder);
  expect(texts).toEqual({ "a.ts": FORMATTED, "b.ts": `${UNFORMATTED}let  x;\n` });
  expect(notices).toEqual([]);
});

it("heeds ignore files and keeps a byte-order mark", async () => {
  const folder = projectWith("Prettier 3", { "a.ts": `\ufeff${CLEAN}`, "old/b.ts": CLEAN, ".prettierignore": "old\n" });
  const { files } = await format(folder);
  expect(files.map(({ newBytes }) => Buffer.from(newBytes).toString())).toEqual([`\ufeff${FORMATTED}`, UNFORMATTED]);
});

it("prefers the formatter that is configured to one that is merely installed", async () => {
  expect((await format(install(projectWith("Biome", { "a.ts": CLEAN }), "Prettier 3"))).texts["a.ts"]).toBe(FORMATTED);
});

it.each([
  ["Prettier 3", { ".prettierrc": { plugins: ["absent-plugin"] } }, /^Prettier failed on a\.ts.*absent-plugin/],
  ["Biome", { "biome.json": { formatter: { lineWidth: "wide" } } }, /^Biome failed on a\.ts.*lineWidth/],
])("keeps the change and says so once if %s fails", async (tool, files, message) => {
  const { texts, notices } = await format(projectWith(tool, { "a.ts": CLEAN, "b.ts": CLEAN, ...files }));
  expect(texts["a.ts"]).toBe(UNFORMATTED);
  expect(notices).toEqual([expect.stringMatching(message)]);
});

it("does not wrap a line away from its @ts-expect-error", async () => {
  const long = onCalls("slow", (call) => ({
    rewrite: (editor) => editor.replace(call.arguments[0], `"${"a".repeat(70)}"`),
  }));
  const folder = projectWith("Prettier 3", { "a.ts": "// @ts-expect-error\nslow(1, 2, 'three');\n" });
  const once = { ...long, candidates: (file) => long.candidates(file).filter((call) => call.getWidth() < 30) };
  const { texts, notices } = await runIn(folder.root, [once], { formatter: true });
  expect(texts["a.ts"].split("\n")).toHaveLength(3);
  expect(notices.join()).toContain("@ts-expect-error");
});

it("formats the review's preview and each separate fix", async () => {
  const shown = [];
  const decide = ({ preview }) => (shown.push(preview[0].after), { kind: "accept" });
  const { findings } = await format(projectWith("Prettier 3", { "a.ts": CLEAN }), { decide, fixLimit: Infinity });
  expect([...shown, applyEdits(CLEAN, findings[0].fix[0].edits)]).toEqual([FORMATTED, FORMATTED]);
});

it("formats a staged file whose working copy has untidy edits", async () => {
  const folder = projectWith("Prettier 3", {}, createRepository);
  const rest = "\nlet a;\nlet b;\nlet c;\n";
  folder.write({ "a.ts": CLEAN + rest });
  folder.git("add", "a.ts");
  folder.write({ "a.ts": `${CLEAN + rest}let  x;\n` });
  await writeStaged(await runStaged(optionsFor(folder.root, [untidy], { formatter: true })));
  expect([folder.git("show", ":a.ts"), folder.read("a.ts")]).toEqual([
    FORMATTED + rest,
    `${FORMATTED + rest}let  x;\n`,
  ]);
});

it("is on by default, and off with the flag or the key", () => {
  const folder = projectWith("Prettier 3", {
    "tsconfig.json": { compilerOptions: { strict: true, lib: ["es2015"], types: [] } },
    ".prettierrc": { printWidth: 120, plugins: ["absent-plugin"] },
    "a.ts": wasteful("one"),
  });
  const isTried = (...args) => folder.codemod(["-d", "--min-impact=low", ...args]).stderr.includes("Prettier failed");
  expect([isTried(), isTried("--no-formatter")]).toEqual([true, false]);
  folder.write({ "codemod.config.json": { formatter: false } });
  expect(isTried()).toBe(false);
});
