import { createRequire } from "node:module";
import { describe, expect, it } from "vitest";
import { run } from "../../src/index.js";
import { loadJscodeshiftTransform } from "../../src/integrations/jscodeshift/load.js";
import { createFolder, createRepository, doubtful, rewritten, tsconfig, wasteful } from "../support.js";

const { resolve } = createRequire(import.meta.url);

describe("stock jscodeshift", () => {
  function jscodeshift(folder, ...args) {
    const command = [resolve("jscodeshift/bin/jscodeshift.js"), "-t", resolve("perf-codemod/jscodeshift")];
    return folder.spawn(process.execPath, [...command, "--fail-on-error", ...args]);
  }

  it("writes what a run would, reports the rest, and spares bytes that it cannot keep", async () => {
    const latin1 = `// café\n${wasteful("legacy")}`;
    const folder = createFolder({
      "tsconfig.json": tsconfig,
      "rates.ts": "export type Rates = Map<string, number>;\n",
      "a.ts": `\ufeffimport type { Rates } from "./rates";\n${wasteful("typed").replace("Map<string, number>", "Rates")}`,
      "b.ts": doubtful("risky"),
      "c.ts": Buffer.from(latin1, "latin1"),
    });
    const { files } = await run({ cwd: folder.root, paths: ["a.ts"] });
    const { status, stdout } = jscodeshift(folder, ".");
    expect(status).toBe(0);
    expect(folder.read("a.ts")).toBe(`\ufeff${files[0].newText}`);
    expect([folder.read("b.ts"), folder.read("c.ts", "latin1")]).toEqual([doubtful("risky"), latin1]);
    expect(stdout).toMatch(/b\.ts line 4.*assumes `send\(\)`/);
    expect(stdout).toContain("c.ts skipped: not UTF-8");
  });

  it("takes our options, and fails on a bad one", () => {
    const folder = createFolder({ "tsconfig.json": tsconfig, "a.ts": doubtful("risky") });
    expect(jscodeshift(folder, "--only=nothing", "a.ts")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('Unknown transform "nothing"'),
    });
    jscodeshift(folder, "--run-in-band", "--unsafe=true", "--only=hoist-invariant", "a.ts");
    expect(rewritten(folder.read("a.ts"))).toEqual(["risky"]);
  });
});

describe("codemod -t", () => {
  const toConst = `j(file.source).find(j.VariableDeclaration).forEach((p) => { p.node.kind = "const"; }).toSource()`;

  it("runs an asynchronous TypeScript transform in a dry run and on what is staged", () => {
    const repository = createRepository({
      "tools/helper.ts": "export const greeting: string = 'hello';\n",
      "tools/to-const.ts": `import { greeting } from "./helper";
export default async function (file: { source: string }, { j }: any): Promise<string> {
  console.log(greeting);
  return ${toConst};
}`,
      "old.ts": "export var old = 1;\n",
    });
    repository.write({ "a.ts": "export var a = <number>1;\n" });
    repository.git("add", ".");
    const flags = ["-t", "tools/to-const.ts", "--staged"];
    expect(repository.codemod([...flags, "--dry-run"]).stdout).toMatch(/^--- [^]*\+export const a = <number>1;\n$/);
    repository.codemod(flags);
    expect(["a.ts", "old.ts"].map((name) => repository.git("show", `:${name}`))).toEqual([
      "export const a = <number>1;\n",
      "export var old = 1;\n",
    ]);
  });

  async function load(name, source) {
    return loadJscodeshiftTransform(name, { cwd: createFolder({ [name]: source }).root });
  }

  it("keeps line ends", async () => {
    const transform = await load("t.cjs", `module.exports = (file, { j }) => ${toConst};`);
    expect(await transform.apply("a.js", "f();\r\nvar a = 1;\r\ng();\n")).toBe("f();\r\nconst a = 1;\r\ng();\n");
  });

  it.each([
    ["t.js", `module.exports = (file, { j }) => ${toConst};\nmodule.exports.parser = "ts";`],
    ["t.mjs", `export default (file, { j }) => ${toConst};\nexport const parser = "ts";`],
    ["t.cjs", `exports.__esModule = true;\nexports.default = (file, { j }) => ${toConst};\nexports.parser = "ts";`],
  ])("honours the parser that %s exports", async (name, source) => {
    expect(await (await load(name, source)).apply("a.js", "var a = <T>b;\n")).toBe("const a = <T>b;\n");
  });

  it.each([
    ["export const other = 1;", "exports a function"],
    ["export default (", "could not be loaded"],
  ])("refuses %j", async (source, message) => {
    await expect(load("t.ts", source)).rejects.toThrow(message);
  });
});
