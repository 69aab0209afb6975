// Which files a run takes where names, links and tsconfigs are out of the ordinary.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { globMatcher } from "../../src/project/globs.js";
import { folderOf, GLOBALS, probe, projectOf, runIn, runOn, TSCONFIG } from "../pipeline/support.js";

const filled = (...names) => Object.fromEntries(names.map((name) => [name, "slow(1);\n"]));
const changedIn = async (cwd, options) => (await runIn(cwd, undefined, options)).files.map(({ file }) => file);
const posixTest = test.skipIf(process.platform === "win32");

describe("globs", () => {
  const folders = [
    "(legacy)",
    "[id]",
    "[...slug]",
    "[[...slug]]",
    "(.)photo",
    "(..)(..)a",
    "@modal",
    "+x",
    "c++",
    "$id",
  ];

  test.each([...folders, "{-$id}", "(a)+(b)", "a\nb"])("match the folder %j", (folder) => {
    const globs = [`app/${folder}`, `./app/${folder}/`, `app/${folder}/**`, `**/${folder}/*.{ts,tsx}`, "app/**/a.ts"];
    expect(globs.filter((glob) => !globMatcher(glob)(`app/${folder}/a.ts`))).toEqual([]);
  });

  test.each([
    ["app/(legacy)/**", "app/legacy/a.ts", false],
    ["caf\u00e9/**", "cafe\u0301/a.ts", true],
    ["cafe\u0301/**", "caf\u00e9/a.ts", true],
    ["app/(a|b)/**", "app/b/a.ts", true],
    ["app/+(a|b)/*", "app/ab/a.ts", true],
    ["app/v[0-9]", "app/v1/a.ts", true],
    ["app/!(new)/*", "app/old/a.ts", true],
    ["app/!(new)/*", "app/new/a.ts", false],
    ["{(a),(b)}/[id]/*", "(b)/[id]/a.ts", true],
  ])("%s on %s: %s", (glob, name, expected) => expect(globMatcher(glob)(name)).toBe(expected));

  const app = filled("app/(old)/[id]/a.ts", "app/(old)/keep.ts", "app/old/a.ts");

  test.each([
    [{ exclude: ["app/(old)/**"] }, ["app/old/a.ts"]],
    [{ exclude: ["app/(old)", "!**/keep.ts"] }, ["app/(old)/keep.ts", "app/old/a.ts"]],
    [{ exclude: ["app", "!app/(old)", "**/keep.ts"] }, ["app/(old)/[id]/a.ts"]],
    [{ paths: ["app/(old)/**"] }, ["app/(old)/[id]/a.ts", "app/(old)/keep.ts"]],
    [{ paths: ["*/(old)/[id]/*.ts"] }, ["app/(old)/[id]/a.ts"]],
    [{ paths: ["app", "!app/(old)/**"] }, ["app/old/a.ts"]],
    [{ paths: ["!**/a.ts"] }, ["app/(old)/keep.ts"]],
  ])("%j", async (options, expected) => expect(await changedIn(projectOf(app), options)).toEqual(expected));

  test("a ! entry with nothing before it excludes nothing, and says so", async () => {
    const { files, notices } = await runOn(app, undefined, { exclude: ["!app/old"] });
    expect([files.length, notices]).toEqual([3, [expect.stringContaining('"!app/old" in exclude has no effect')]]);
  });
});

posixTest("what is never rewritten is not rewritten through a link either", async () => {
  const targets = ["vendor/a.ts", "generated/a.ts", "ignored/a.ts", "out/a.ts", "types/a.d.ts"];
  const tsconfig = { compilerOptions: { ...TSCONFIG.compilerOptions, outDir: "out" } };
  const root = projectOf({ ...filled("src/own.ts", ...targets), ".gitignore": "ignored\n", "tsconfig.json": tsconfig });
  for (const [index, name] of targets.entries()) fs.symlinkSync(`../${name}`, path.join(root, `src/link${index}.ts`));
  fs.symlinkSync("../vendor", path.join(root, "src/linked"));
  const alias = path.join(folderOf({}), "alias");
  fs.symlinkSync(root, alias);
  for (const cwd of [root, alias]) {
    expect(await changedIn(cwd, { exclude: ["vendor"] })).toEqual(["src/own.ts"]);
    expect(await changedIn(cwd, { exclude: ["vendor"], projects: ["."], paths: ["src"] })).toEqual(["src/own.ts"]);
    expect(await changedIn(cwd, { exclude: ["vendor"], paths: ["src/linked/a.ts", "src/link0.ts"] })).toEqual([]);
  }
});

test.runIf(process.platform === "linux").each([[{}], [{ projects: ["."] }]])(
  "a file whose name cannot be handled is named, with %j",
  async (options) => {
    const cwd = projectOf(filled("a.ts", "back\\slash.ts", "new\nline.ts", "old/back\\slash.ts"));
    const inLatin1 = (name) => Buffer.from(path.join(cwd, name), "latin1");
    fs.writeFileSync(inLatin1("café.ts"), "slow(1);");
    fs.mkdirSync(inLatin1("thé"));
    fs.symlinkSync("gone.ts", path.join(cwd, "link.ts"));
    const { texts, skipped } = await runIn(cwd, undefined, { ...options, exclude: ["old"] });
    expect(Object.keys(texts)).toEqual(["a.ts", "new\nline.ts"]);
    expect(skipped).toEqual([
      { file: "back\\slash.ts", reason: expect.stringContaining("backslash") },
      { file: "caf\uFFFD.ts", reason: "its name is not valid UTF-8" },
      { file: "link.ts", reason: "a link to a file that does not exist" },
      { file: "th\uFFFD", reason: "its name is not valid UTF-8" },
    ]);
  },
);

describe("components", () => {
  const files = filled("a.ts", "ui/a.vue", "ui/b.svelte", "lib/a.ts", "old/c.astro");
  const notice = "The scripts in .svelte and .vue files are not read. Passed over: ui/a.vue, ui/b.svelte.";

  test.each([
    [{}, [notice]],
    [{ projects: ["."] }, [notice]],
    [{ paths: ["ui/a.vue", "ui/b.svelte", "a.ts"] }, [notice]],
    [{ paths: ["lib"] }, []],
    [{ paths: ["**/*.ts"] }, []],
    [{ paths: ["."], lines: new Map([["a.ts", []]]) }, []],
  ])("that %j passes over are told once", async (options, expected) => {
    expect((await runOn(files, undefined, { ...options, exclude: ["old"] })).notices).toEqual(expected);
  });

  test("explain a folder without source files", async () => {
    await expect(runOn(files, undefined, { paths: ["ui"] })).rejects.toThrow(`No source files in ui\n${notice}`);
  });
});

describe("a broken tsconfig", () => {
  const files = { ...filled("src/a.ts", "examples/one/a.ts"), "examples/one/tsconfig.json": "{{ template }}" };
  const excluding = { ...files, "tsconfig.json": { ...TSCONFIG, exclude: ["examples"] } };
  const lines = new Map(["src/a.ts", "examples/one/a.ts"].map((name) => [name, [{ start: 1, end: 1 }]]));

  test.each([[{}], [{ lines }], [{ paths: [...lines.keys()] }], [{ paths: ["**/*.ts"] }]])(
    "in a folder that the project leaves out is a notice, with %j",
    async (options) => {
      expect(await runOn(excluding, undefined, options)).toMatchObject({
        files: [{ file: "src/a.ts" }],
        notices: [expect.stringMatching(/^examples\/one\/tsconfig\.json:1:.* examples\/one\/a\.ts\.$/)],
      });
    },
  );

  test.each([
    ["the folder is the one that was named", excluding, { paths: ["examples"] }],
    ["the project lists its files", files, {}],
    ["the project references it", { ...files, "tsconfig.json": { files: [], references: [{ path: "examples/one" }] } }],
  ])("stops the run if %s", async (_, project, options) => {
    await expect(runOn(project, undefined, options)).rejects.toThrow("examples/one/tsconfig.json:1:");
  });

  test("that is referenced can be excluded in the configuration", async () => {
    const tsconfig = { ...TSCONFIG, references: [{ path: "examples/one" }] };
    const cwd = projectOf({ ...files, "tsconfig.json": tsconfig });
    expect(await changedIn(cwd, { exclude: ["examples"] })).toEqual(["src/a.ts"]);
  });
});

test.each([
  "./node_modules/gts/tsconfig-google.json",
  "./node_modules/gts/tsconfig-google",
  "./.nuxt/tsconfig.json",
  "./.svelte-kit/tsconfig.json",
  "./build/tsconfig.json",
  "./tsconfig.paths.json",
])("a base that is not installed or generated yet is a notice: %s", async (base) => {
  const tsconfig = { ...TSCONFIG, extends: base };
  const files = { ...filled("a.ts"), "tsconfig.json": tsconfig, ".gitignore": "*.paths.json", ".nuxt/keep": "" };
  expect(await runOn(files)).toMatchObject({
    files: [{ file: "a.ts" }],
    notices: [expect.stringContaining(base.slice(2))],
  });
});

test("Deno's libraries are a notice, and the language's own are there", async () => {
  const tsconfig = { compilerOptions: { lib: ["deno.window"], jsx: "precompile", types: [] } };
  const files = { "tsconfig.json": tsconfig, "globals.d.ts": GLOBALS, "a.ts": "probe(new Set([1]).size);" };
  expect(await runOn(files, [probe])).toMatchObject({
    findings: [{ reason: "number" }],
    notices: [expect.stringContaining('no lib "deno.window"'), expect.stringContaining('no jsx "precompile"')],
  });
});

test("a notice of missing dependencies names the package that lacks them", async () => {
  const cwd = folderOf({
    "api/package.json": '// As Bun allows\n{ "name": "@shop/api", "dependencies": { "pino": "9", }, }',
    "web/package.json": { name: "@shop/web", dependencies: { react: "19" } },
    "web/node_modules/react/package.json": {},
    "api/a.ts": "",
    "web/a.ts": "",
  });
  expect((await runIn(cwd)).notices).toEqual([
    "Dependencies of @shop/api in api/package.json are not installed (pino), so findings that need their types are missed.",
  ]);
});

test("an unsupported version of a database library is named once", async () => {
  const dependencies = { typeorm: "*", sequelize: "*" };
  const cwd = folderOf({
    "node_modules/typeorm/package.json": { version: "0.2.45" },
    "node_modules/sequelize/package.json": { version: "6.37.8" },
    "api/package.json": { dependencies },
    "jobs/package.json": { dependencies },
    "api/a.ts": "",
    "jobs/a.ts": "",
  });
  expect((await runIn(cwd)).notices).toEqual([
    expect.stringContaining("typeorm 0.2.45 is not a supported version (0.3 to 1)"),
  ]);
});
