import fs from "node:fs";
import { describe, expect, it } from "vitest";
import { runStaged } from "../../src/git/staged.js";
import { writeChanges } from "../../src/project/write.js";
import { createPatch } from "../../src/report/patch.js";
import { runVerified } from "../../src/verify/verify.js";
import { createFolder, createRepository, twoFileChange } from "../support.js";
import { GLOBALS, onCalls, optionsFor, runIn, TSCONFIG } from "./support.js";

const half = (editor) =>
  editor.helper("half", (name) => `function ${name}(n${editor.typed(": number")}) {\n\treturn n / 2;\n}`);
const quarter = (editor) =>
  editor.helper("quarter", (name) => {
    const inner = half(editor);
    return `/** Halves twice. */\nfunction ${name}(n${editor.typed(": number")}) {\n\treturn ${inner}(${inner}(n));\n}`;
  });
const through = (callee, helper) =>
  onCalls(callee, (call) => ({ rewrite: (editor) => editor.replace(call.expression, helper(editor)) }));
const transforms = [through("slow", half), through("old", quarter)];

const user = (top = "", call = "slow") => `${top}export const value = ${call}(8);\n`;
const tsconfigWith = (options) => ({ compilerOptions: { ...TSCONFIG.compilerOptions, ...options } });
const base = { "tsconfig.json": tsconfigWith({ noUnusedLocals: true }), "globals.d.ts": GLOBALS };
const two = { "src/a.ts": user(), "src/deep/b.ts": user() };
const MODULE = "src/perf-helpers.ts";

async function share(folder, options) {
  const result = await runIn(folder.root, transforms, { helpers: "shared", ...options });
  expect([...result.crashes, ...result.withdrawn]).toEqual([]);
  return result;
}

const shareIn = (files, options) => share(createFolder({ ...base, ...files }), options);
const createdBy = ({ files }) => files.filter(({ created }) => created).map(({ file }) => file);

async function withModule(create = createFolder) {
  const { texts } = await shareIn(two);
  return create({ ...base, ...texts });
}

it("writes a helper once where several files need it, and pastes it where one does", async () => {
  const { texts, notices } = await shareIn(two);
  expect(texts["src/a.ts"]).toBe('import { half } from "./perf-helpers";\n\nexport const value = half(8);\n');
  expect(texts["src/deep/b.ts"]).toContain('from "../perf-helpers"');
  expect(texts[MODULE]).toMatch(/\n\nexport function half\(n: number\) {\n {2}return n \/ 2;\n}\n$/);
  expect(notices).toEqual([]);
  expect(Object.keys((await shareIn({ "src/a.ts": user() })).texts)).toEqual(["src/a.ts"]);
  expect(createdBy(await shareIn(two, { helpers: "inline" }))).toEqual([]);
});

it("reuses the module on a later run, and adds a helper that calls one in it", async () => {
  const folder = await withModule();
  folder.write({ "src/c.ts": user(), "src/d.ts": user("", "old") });
  const { texts, files } = await share(folder, { paths: ["src/c.ts", "src/d.ts"] });
  expect(texts["src/c.ts"]).toContain('import { half } from "./perf-helpers";');
  expect(texts["src/d.ts"]).toBe('import { quarter } from "./perf-helpers";\n\nexport const value = quarter(8);\n');
  expect(texts[MODULE].match(/(?<=function )\w+/g)).toEqual(["half", "quarter"]);
  writeChanges(files);
  folder.write({ "src/e.ts": user("", "old") });
  expect((await share(folder)).texts).toEqual({ "src/e.ts": texts["src/d.ts"] });
});

it("keeps using a copy that a file has, and leaves a helper that the user has changed", async () => {
  const folder = await withModule();
  const pasted = `${user()}\nfunction half(n: number) {\n  return n / 2;\n}\n`;
  folder.write({ "src/c.ts": pasted, "src/d.ts": user(), [MODULE]: folder.read(MODULE).replace("/ 2", "/ 3") });
  const { texts } = await share(folder);
  expect(texts["src/c.ts"]).toBe(pasted.replace("slow", "half"));
  expect(texts["src/d.ts"]).toContain("import { half2 as half }");
  expect(texts[MODULE]).toMatch(/half\(n: number\) {\n {2}return n \/ 3[^]*half2\(n: number\) {\n {2}return n \/ 2/);
});

it.each([
  [
    "an alias",
    { paths: { "@/*": ["./src/*"] } },
    "import { x } from '@/x'\nx\n",
    "import { half } from '@/perf-helpers'\n",
  ],
  ["baseUrl", { baseUrl: "." }, 'import { x } from "src/x";\nx;\n', 'from "src/perf-helpers";'],
  ["an extension", {}, 'import { x } from "../x.js";\nx;\n', 'from "../perf-helpers.js";'],
  ["no import, in Node", { module: "nodenext" }, "", 'from "../perf-helpers.js";'],
])("imports in the style of a file with %s", async (_, options, top, expected) => {
  const { texts } = await shareIn({
    ...two,
    "package.json": { type: "module" },
    "tsconfig.json": tsconfigWith(options),
    "src/x.ts": "export const x = 1;\n",
    "src/deep/b.ts": user(top),
  });
  expect(texts["src/deep/b.ts"]).toContain(expected);
});

it.each([
  ["commonjs", "exports.value = slow(8);\n", "require('./src/a.js').value + require('./src/b.js').value"],
  ["module", user(), "(await import('./src/a.js')).value + (await import('./src/b.js')).value"],
])("writes JavaScript that Node runs as %s", async (type, text, sum) => {
  const folder = createFolder({ "package.json": { type }, "src/a.js": text, "src/b.js": text });
  expect(writeChanges((await share(folder)).files).written).toContain("src/perf-helpers.js");
  folder.write({ "src/c.js": text });
  expect((await share(folder)).files.map(({ file }) => file)).toEqual(["src/c.js"]);
  expect(folder.spawn(process.execPath, [`--input-type=${type}`, "-e", `console.log(${sum})`]).stdout).toBe("8\n");
});

it.each([
  ["a folder of utilities, in its style", { ...two, "src/utils/dateTime.ts": "" }, ["src/utils/perfHelpers.ts"]],
  ["no folder of routes", { "pages/a.ts": user(), "pages/b.ts": user() }, []],
  [
    "a library beside the routes",
    { "pages/a.ts": user(), "api/b.ts": user(), "lib/x.ts": "" },
    ["lib/perf-helpers.ts"],
  ],
  ["no script", { "src/a.ts": "slow(1);\n", "src/b.ts": user() }, []],
  ["no ignored file", { ...two, ".gitignore": "perf*\n" }, []],
  ["no file of the user's", { ...two, [MODULE]: "export const mine = 1;\n" }, ["src/perfHelpers.ts"]],
  [
    "no file that a composite project would not list",
    { ...two, "tsconfig.json": { ...tsconfigWith({ composite: true }), files: ["globals.d.ts", ...Object.keys(two)] } },
    [],
  ],
  [
    "a module for each package",
    Object.fromEntries(
      ["p", "q"].flatMap((name) =>
        Object.entries({ ...two, "package.json": {} }).map(([file, text]) => [`${name}/${file}`, text]),
      ),
    ),
    ["p/src/perf-helpers.ts", "q/src/perf-helpers.ts"],
  ],
])("chooses %s", async (_, files, expected) => {
  expect(createdBy(await shareIn(files))).toEqual(expected);
});

describe("a configured module", () => {
  const named = (files) => {
    const folder = createFolder({ ...base, "src/a.ts": user(), ...files });
    return share(folder, { helpers: { file: "src/lib/batch.ts", from: folder.root } });
  };

  it("is created, with its folder", async () => {
    const { files, texts } = await named({});
    expect(texts["src/a.ts"]).toContain('from "./lib/batch"');
    expect(writeChanges(files).written).toEqual(["src/lib/batch.ts", "src/a.ts"]);
  });

  it("keeps what the user has in it", async () => {
    const mine = "export function half(n: number) {\n  return n >> 1;\n}\n";
    const { texts } = await named({ "src/lib/batch.ts": mine });
    expect(texts["src/lib/batch.ts"]).toBe(`${mine}\nexport function half2(n: number) {\n  return n / 2;\n}\n`);
  });

  it("is left alone if loading it has effects", async () => {
    const { texts, notices } = await named({ "src/lib/batch.ts": "export const started = Date.now();\n" });
    expect(Object.keys(texts)).toEqual(["src/a.ts"]);
    expect(notices.join()).toContain("src/lib/batch.ts cannot take them");
  });
});

it("gives a patch that creates the module, and writes nothing over a file that has appeared", async () => {
  const folder = createRepository({ ...base, ...two });
  const { files, texts } = await share(folder);
  folder.write({ [MODULE]: "mine" });
  expect(writeChanges(files).written).toEqual([]);
  expect(folder.read(MODULE)).toBe("mine");
  fs.rmSync(folder.at(MODULE));
  folder.apply(createPatch(files, folder.root).bytes);
  for (const [file, text] of Object.entries(texts)) expect(folder.read(file)).toBe(text);
});

it("lets a commit import the module only if the commit has it", async () => {
  const folder = await withModule(createRepository);
  const staged = async () => {
    const { result } = await runStaged(optionsFor(folder.root, transforms, { helpers: "shared" }));
    return result.files.map(({ newText }) => newText.includes("import"));
  };
  folder.write({ "src/c.ts": user(), "src/d.ts": user() });
  folder.git("add", ".");
  expect(await staged()).toEqual([true, true]);
  folder.git("rm", "--cached", MODULE);
  expect(await staged()).toEqual([false, false]);
  folder.git("add", "--intent-to-add", MODULE);
  expect(await staged()).toEqual([false, false]);
});

describe("--verify", () => {
  function verify(script, files = {}) {
    const folder = createFolder({
      ...base,
      ...two,
      ...files,
      "check.cjs": `const fs = require("node:fs");\n${script}`,
    });
    const options = optionsFor(folder.root, transforms, { helpers: "shared" });
    return { folder, done: runVerified(options, { commands: ["node check.cjs"] }) };
  }
  const refuseB = 'process.exit(Number(fs.readFileSync("src/deep/b.ts", "utf8").includes("half")));';

  it("removes the module once a single file needs the helper", async () => {
    const { folder, done } = verify(refuseB);
    expect((await done).dropped).toHaveLength(1);
    expect(fs.existsSync(folder.at(MODULE))).toBe(false);
    expect(folder.read("src/a.ts")).toContain("function half");
  });

  it("keeps the module for the changes that pass", async () => {
    const { folder, done } = verify(refuseB, { "src/c.ts": user() });
    await done;
    expect([folder.read("src/c.ts"), folder.read(MODULE)].join()).toMatch(/import { half }[^]*export function half/);
  });

  it("removes the module when it is stopped", async () => {
    const stopper = new AbortController();
    const folder = createFolder({ ...base, ...two });
    const onTrial = ({ changes }) => changes > 0 && fs.existsSync(folder.at(MODULE)) && stopper.abort();
    const options = optionsFor(folder.root, transforms, { helpers: "shared" });
    await expect(runVerified(options, { commands: ["exit 0"], signal: stopper.signal, onTrial })).rejects.toThrow(
      "No file",
    );
    expect(fs.readdirSync(folder.at("src"))).toEqual(["a.ts", "deep"]);
  });
});

it("shares the helper of batched reads, and then finds nothing more", () => {
  const loop = `import type { Repository } from "typeorm";
import type { Book } from "./store";
export async function count(books: Repository<Book>, ids: number[]) {
  let found = 0;
  for (const id of ids) if (await books.findOneBy({ id })) found++;
  return found;
}
`;
  const folder = createFolder({ ...twoFileChange, "a.ts": loop, "b.ts": loop });
  expect(folder.codemod(["--unsafe"]).status).toBe(0);
  expect(folder.read("b.ts")).toMatch(/import { \w+ } from "\.\/perf-helpers";/);
  expect(JSON.parse(folder.codemod(["-d", "--format=json", "--min-impact=low"]).stdout).findings).toEqual([]);
});
