import { ModuleKind, ModuleResolutionKind, Project, ScriptTarget } from "ts-morph";
import { describe, expect, it } from "vitest";
import * as api from "../../src/index.js";
import demo from "../cli/demo-transform.js";
import { createProject, folderAt, packageRoot, rewritten, wasteful } from "../support.js";

const { run, write, UserError } = api;

it("exports these names and no others, and declares each for require", () => {
  const declarations = folderAt(packageRoot).read("require/index.d.cts");
  expect(declarations.match(/(?<=^export (?:declare const|\{) )\w+/gm).sort()).toEqual(Object.keys(api).sort());
  expect(Object.keys(api).sort()).toEqual(["UserError", "defineConfig", "defineTransform", "run", "ts", "write"]);
});

it("returns plain data, and writes only on request, in the file's encoding", async () => {
  const folder = createProject({ "a.ts": Buffer.from(`\ufeff${wasteful("total")}`, "utf16le") });
  const result = await run({ cwd: folder.root });
  const names = { path: folder.at("a.ts"), file: "a.ts" };
  const finding = { transform: "hoist-invariant", line: 4, column: 21, endLine: 4, safety: "safe", impact: "medium" };
  expect(result).toStrictEqual({
    findings: [{ ...finding, ...names, message: expect.any(String), evidence: [expect.any(String)], selected: true }],
    files: [{ ...names, oldText: wasteful("total"), newText: expect.any(String) }],
    skipped: [],
    faults: [],
    notices: [],
  });
  expect(rewritten(folder.read("a.ts", "utf16le"))).toEqual([]);
  expect(await write(result)).toEqual({ written: ["a.ts"], unwritten: [] });
  expect(folder.read("a.ts", "utf16le")).toBe(`\ufeff${result.files[0].newText}`);
  expect(await write(result)).toMatchObject({ written: [], unwritten: [{ file: "a.ts" }] });
});

it("reads the configuration file, lets options win, and lets select choose", async () => {
  const config = JSON.stringify({ skip: ["hoist-invariant"] });
  const cwd = createProject({ "a.ts": wasteful("one") + wasteful("two"), "codemod.config.json": config }).root;
  expect((await run({ cwd })).findings).toEqual([]);
  const { files } = await run({ cwd, only: ["hoist-invariant"], select: ({ line }) => line > 10 });
  expect(rewritten(files[0].newText)).toEqual(["two"]);
});

it.each([
  [{ minimpact: "low" }, 'unknown key "minimpact"'],
  [{ paths: "src" }, "paths must be a list"],
  [{ paths: ["missing.ts"] }, "missing.ts"],
  [{ transforms: [demo, demo] }, 'Two transforms are named "demo"'],
  [{ only: ["nothing"] }, 'transform "nothing"'],
])("rejects %j", async (options, message) => {
  const error = await run({ cwd: createProject({ "a.ts": "" }).root, ...options }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UserError);
  expect(error.message).toContain(message);
});

describe("on a ts-morph project", () => {
  it("uses an in-memory project's files and options, and writes into it", async () => {
    const compilerOptions = {
      strict: true,
      target: ScriptTarget.ES2020,
      lib: ["lib.es2015.d.ts"],
      module: ModuleKind.ESNext,
      moduleResolution: ModuleResolutionKind.Bundler,
      paths: { "@/*": ["/app/*"] },
    };
    const project = new Project({ useInMemoryFileSystem: true, compilerOptions });
    project.createSourceFile("/app/rates.ts", "export type Rates = Map<string, number>;\n");
    const text = `import type { Rates } from "@/rates";\n${wasteful("total").replace("Map<string, number>", "Rates")}`;
    const file = project.createSourceFile("/app/a.ts", text);
    await write(await run({ project }));
    expect(rewritten(file.getFullText())).toEqual(["total"]);
  });

  it("sees unsaved edits, leaves saving to the caller, and keeps a later edit", async () => {
    const folder = createProject({ "a.ts": "export {};\n" });
    const project = new Project({ tsConfigFilePath: folder.at("tsconfig.json") });
    const file = project.getSourceFileOrThrow("a.ts").replaceWithText(wasteful("unsaved"));
    const outdated = await run({ project });
    file.addStatements("// later");
    expect(await write(outdated)).toMatchObject({ written: [], unwritten: [{ file: "a.ts" }] });
    expect(await write(await run({ project }))).toEqual({ written: ["a.ts"], unwritten: [] });
    expect(rewritten(file.getFullText())).toEqual(["unsaved"]);
    expect(file.getFullText()).toContain("// later");
    expect(folder.read("a.ts")).toBe("export {};\n");
  });
});
