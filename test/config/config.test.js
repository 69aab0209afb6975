import { toJsonSchema } from "@valibot/to-json-schema";
import Ajv from "ajv";
import path from "node:path";
import { format } from "prettier";
import { describe, expect, test } from "vitest";
import { configure } from "../../src/config/configure.js";
import { loadConfig } from "../../src/config/load.js";
import { configSchema } from "../../src/config/schema.js";
import { validateConfig } from "../../src/config/validate.js";
import { UserError } from "../../src/user-error.js";
import { demoConfig } from "../cli/support.js";
import { createFolder } from "../support.js";

const JSON_FILE = "codemod.config.json";
const full = {
  $schema: "./node_modules/perf-codemod/schema.json",
  exclude: ["src/legacy/**"],
  minImpact: "low",
  unsafe: true,
  pure: ["café", "Money.format"],
  batchPairs: [
    { type: "Catalog", single: "product", batch: "productsWithIds", key: "id", chunk: 100 },
    { url: "/users/:id", batchUrl: "/users?ids=:ids", key: "id" },
  ],
  loggers: [
    { type: "AppLog", methods: ["debug"], guard: "$logger.wants('$level')" },
    { methods: ["trace"], thunk: true },
  ],
};
const text = JSON.stringify(full, undefined, 2);
const load = (files, search) => loadConfig({ cwd: createFolder(files).root, ...search });

describe("reading", () => {
  test.each([
    ["plain JSON", JSON_FILE, text],
    ["a byte-order mark and CRLF", JSON_FILE, `\uFEFF${text.replaceAll("\n", "\r\n")}`],
    ["UTF-16", JSON_FILE, Buffer.from(`\uFEFF${text}`, "utf16le")],
    ["Latin-1", JSON_FILE, Buffer.from(text, "latin1")],
    ["comments and trailing commas", JSON_FILE, `// ours\n${text.replace(/\n}$/, ", /* end */ }")}`],
    ["package.json", "package.json", { name: "app", codemod: full }],
    ["package.json in UTF-16", "package.json", Buffer.from(`\uFEFF{"codemod":${text}}`, "utf16le")],
    ["an ES module", "codemod.config.mjs", `export default ${text};`],
    ["TypeScript", "codemod.config.ts", `const config: object = ${text};\nexport default config;`],
    ["CommonJS by name", "codemod.config.cjs", `module.exports = ${text};`],
    ["CommonJS", "codemod.config.js", `module.exports = ${text};`],
  ])("%s", (_form, name, content) => {
    expect(load({ [name]: content }).config).toEqual(full);
  });

  test.each([
    [JSON_FILE, '{\n  "unsafe": true\n  "skip": []\n}', `${JSON_FILE}:3:3: not valid JSON: comma expected at "skip"`],
    [JSON_FILE, "null", "must be an object"],
    ["package.json", { codemod: { unsafe: 1 } }, 'package.json ("codemod"): unsafe must be true or false, not 1.'],
    ["codemod.config.mjs", "export const unsafe = true;", "codemod.config.mjs: has no default export."],
    ["codemod.config.mjs", 'throw new Error("no luck");', "codemod.config.mjs: could not be loaded: no luck"],
    ["codemod.config.ts", "export const unsafe: boolean = true;", "codemod.config.ts: has no default export."],
    ["codemod.config.cjs", "export default {};", "end its name in .mjs"],
    ["codemod.config.mjs", "export default await {};", "must not use await"],
    ["codemod.config.mjs", "export default Promise.resolve({});", "must be an object"],
  ])("%s holding %j is refused", (name, content, message) => {
    expect(() => load({ [name]: content })).toThrow(message);
  });

  test("a named file must exist", () => {
    expect(() => load({}, { configFile: "gone.json" })).toThrow(
      new UserError("gone.json: no such configuration file."),
    );
  });
});

describe("checking", () => {
  test.each([
    [{ exlude: [] }, 'unknown key "exlude". Did you mean "exclude"?'],
    [{ "min-impact": "low" }, 'Did you mean "minImpact"?'],
    [{ pairs: [] }, 'Did you mean "batchPairs"?'],
    [{ wallpaper: 1 }, "Choose from: "],
    [{ batchPairs: [{ singel: "a", batch: "b", key: "id" }] }, '"singel" in batchPairs[0]. Did you mean "single"?'],
    [{ batchPairs: [{ single: "a", key: "id" }] }, "batchPairs[0].batch is missing."],
    [{ batchPairs: [{ single: "a", batch: "b", key: "id", chunk: 0 }] }, "chunk must be a whole number above 0."],
    [{ batchPairs: [{ url: "/u/:id", batchUrl: "/u", key: "id" }] }, "batchPairs[0].batchUrl must mark the keys"],
    [{ batchPairs: [{ ...full.batchPairs[1], single: "a" }] }, "does not go with the entry's other keys"],
    [{ batchPairs: ["getUser"] }, 'batchPairs[0] must be an object, not "getUser".'],
    [{ loggers: [{ methods: ["debug"] }] }, 'loggers[0] needs a "guard" or "thunk": true.'],
    [{ skip: "lazy-log" }, 'skip must be a list of strings, not "lazy-log".'],
    [{ minImpact: "huge" }, 'minImpact must be "low", "medium" or "high", not "huge".'],
    [{ transforms: [{ name: "half" }] }, "transforms[0] must be a module's path or what defineTransform() returns"],
  ])("%j", (config, message) => {
    expect(() => validateConfig(config, JSON_FILE)).toThrow(message);
  });
});

describe("finding the file", () => {
  const tree = {
    [JSON_FILE]: {},
    [`packages/a/${JSON_FILE}`]: {},
    "packages/a/src/x.ts": "",
    "packages/b/package.json": { codemod: {} },
    "packages/c/package.json": { scripts: { codemod: "codemod" } },
    "vendor/.git": "",
  };

  test.each([
    [[], JSON_FILE],
    [["packages/a/src/x.ts"], `packages/a/${JSON_FILE}`],
    [["packages/a/**/*.ts"], `packages/a/${JSON_FILE}`],
    [["packages/b"], "packages/b/package.json"],
    [["packages/c"], JSON_FILE],
  ])("for %j it is %s", (paths, name) => {
    expect(load(tree, { paths }).name).toBe(name);
  });

  test("the search ends at the top of a repository", () => {
    expect(loadConfig({ cwd: path.join(createFolder(tree).root, "vendor") }).name).toBeUndefined();
  });

  test("paths under different files get the one above both, and are told so", () => {
    const { name, notices } = load(tree, { paths: ["packages/a", "packages/b"] });
    expect(name).toBe(JSON_FILE);
    expect(notices).toEqual([expect.stringContaining("packages/a/"), expect.stringContaining("packages/b/")]);
  });

  test("it does not guess between two files", () => {
    expect(() => load({ [JSON_FILE]: {}, "package.json": { codemod: {} } })).toThrow("Keep one");
    const siblings = { [`a/${JSON_FILE}`]: {}, [`b/${JSON_FILE}`]: {} };
    expect(() => load(siblings, { paths: ["a", "b"] })).toThrow("different configurations");
  });
});

describe("joining with the caller's options", () => {
  const file = { ...demoConfig, skip: ["demo"], unsafe: true, minImpact: "high", exclude: ["old"], pure: ["f"] };
  const optionsFor = (given, config = file) =>
    configure({ cwd: createFolder({ [JSON_FILE]: config }).root, ...given }).options;

  test("the file fills what is not given", () => {
    const options = optionsFor({ unsafe: undefined });
    expect(options).toMatchObject({ skip: ["demo"], unsafe: true, minImpact: "high", settings: { pure: ["f"] } });
    expect(options).toMatchObject({ exclude: ["old"], excludeFrom: options.cwd });
    expect(options.extraTransforms.map(({ name }) => name)).toEqual(["demo", "waiting"]);
  });

  test("what is given wins, and skips add up", () => {
    expect(optionsFor({ unsafe: false, minImpact: "low" })).toMatchObject({ unsafe: false, minImpact: "low" });
    expect(optionsFor({ only: ["demo"] }).skip).toBeUndefined();
    expect(optionsFor({ skip: ["waiting"] }).skip).toEqual(["demo", "waiting"]);
  });

  test.each([
    [{ ...demoConfig, skip: ["demmo"] }, `${JSON_FILE}: unknown transform "demmo" in skip. Did you mean "demo"?`],
    [{ transforms: ["tools/gone.js"] }, `${JSON_FILE}: tools/gone.js: could not be loaded`],
    [{ transforms: ["node:path"] }, "the default export of node:path must be what defineTransform() returns"],
  ])("%j is refused", (config, message) => {
    expect(() => optionsFor({}, config)).toThrow(message);
  });
});

describe("schema.json", () => {
  const schema = { title: "perf-codemod configuration", ...toJsonSchema(configSchema, { ignoreActions: ["check"] }) };

  test("is current (to refresh it: npx vitest run test/config --update)", async () => {
    const formatted = await format(JSON.stringify(schema), { parser: "json", printWidth: 120 });
    await expect(formatted).toMatchFileSnapshot("../../schema.json");
  });

  test("takes a full configuration, and no misspelt key", () => {
    const validate = new Ajv().compile(schema);
    expect(validate(full)).toBe(true);
    expect(validate({ exlude: [] })).toBe(false);
    expect(validate({ batchPairs: [{ single: "a", key: "id" }] })).toBe(false);
  });
});
