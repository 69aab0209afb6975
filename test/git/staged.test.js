import fs from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { runStaged } from "../../src/git/staged.js";
import { writeStaged } from "../../src/git/write-staged.js";
import { createFolder, createRepository, rewritten, twoFileChange, wasteful } from "../support.js";

function withStaged(files) {
  const repository = createRepository();
  repository.write(files);
  repository.git("add", ".");
  return repository;
}

const find = (repository, options) => runStaged({ cwd: repository.root, ...options });
const versions = (repository, name) => [repository.git("show", `:${name}`), repository.read(name)];

function setEnvironment(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

describe("on the command line", () => {
  it("only blocks with --check and only prints with --dry-run, going by what is staged", () => {
    const repository = withStaged({ "a.ts": wasteful("total") });
    repository.write({ "a.ts": "export {};\n" });
    expect(repository.codemod(["--staged", "--check"]).status).toBe(1);
    const { status, stdout } = repository.codemod(["--staged", "--dry-run"]);
    expect(status).toBe(0);
    expect(versions(repository, "a.ts")).toEqual([wasteful("total"), "export {};\n"]);
    repository.apply(stdout, "--cached");
    expect(rewritten(repository.git("show", ":a.ts"))).toEqual(["total"]);
  });

  it("does not load the compiler unless a source file is staged", () => {
    const repository = withStaged({ "notes.md": "# Notes\n", "types.d.ts": "export {};\n" });
    const spy = `const fs = require("node:fs");
process.on("exit", () => fs.writeSync(1, Object.keys(require.cache).some((name) => name.includes("ts-morph")) + "\\n"));`;
    repository.write({ ".git/spy.cjs": spy, "a.ts": wasteful("total") });
    const env = { NODE_OPTIONS: "--require ./.git/spy.cjs" };
    expect(repository.codemod(["--staged"], { env })).toMatchObject({ status: 0, stdout: "false\n" });
    expect(repository.codemod(["--staged", "notes.md"], { env })).toMatchObject({ status: 0, stdout: "false\n" });
    repository.git("add", "a.ts");
    expect(repository.codemod(["--staged"], { env }).stdout).toBe("true\n");
  });

  it("only reports a change that edits a second file, which a whole run then makes", () => {
    const repository = withStaged(twoFileChange);
    const { status, stderr } = repository.codemod(["--staged", "--unsafe"]);
    expect([status, stderr]).toEqual([0, expect.stringMatching(/editing a second file.*\n {2}a\.ts:4 {2}batch-fetch/)]);
    for (const name of ["a.ts", "store.ts"]) {
      expect(versions(repository, name)).toEqual([twoFileChange[name], twoFileChange[name]]);
    }
    repository.codemod(["--unsafe"]);
    expect(repository.git("diff", "--name-only")).toBe("a.ts\nstore.ts\n");
  });

  it("exits 2 outside a repository", () => {
    const { status, stderr } = createFolder().codemod(["--staged"]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("not a git repository")]);
  });
});

it("takes files, folders and globs, and refuses a path that does not exist", async () => {
  const names = ["a.ts", "lib/b.ts", "library/c.ts", "src/d.ts", "src/e.mts"];
  const repository = withStaged(Object.fromEntries(names.map((name) => [name, wasteful("total")])));
  const { result } = await find(repository, { paths: [repository.at("a.ts"), "lib", "./src/*.ts"] });
  expect(result.files.map(({ file }) => file)).toEqual(["a.ts", "lib/b.ts", "src/d.ts"]);
  await expect(find(repository, { paths: ["typo.ts"] })).rejects.toThrow("typo.ts: no such file");
});

it("judges by the staged version of an imported file", async () => {
  const touch = (body) => `export function touch(rates: Map<string, number>): void {${body}}\n`;
  const caller = `import { touch } from "./touch";\n${wasteful("total").replace("sum += 3", "touch(rates)")}`;
  const repository = createRepository({ "touch.ts": touch("rates.clear();") });
  repository.write({ "a.ts": caller, "touch.ts": touch("") });
  repository.git("add", "a.ts");
  expect((await find(repository)).result.files).toEqual([]);
  repository.git("add", "touch.ts");
  expect((await find(repository)).result.files).toHaveLength(1);
});

it("keeps each version's bytes", async () => {
  const files = {
    "latin1.ts": Buffer.from(`// café\n${wasteful("total")}`, "latin1"),
    "utf16.ts": Buffer.from(`\ufeff${wasteful("total")}`, "utf16le"),
  };
  const repository = withStaged(files);
  await writeStaged(await find(repository));
  expect(repository.read("latin1.ts", "latin1")).toMatch(/^\/\/ café\n/);
  expect(rewritten(repository.read("latin1.ts", "latin1"))).toEqual(["total"]);
  expect(rewritten(repository.read("utf16.ts", "utf16le"))).toEqual(["total"]);
  expect(repository.git("diff", "--name-only")).toBe("");
});

it("passes over symbolic links and files that are only announced", async () => {
  const repository = createRepository();
  repository.write({ "a.ts": wasteful("total") });
  fs.symlinkSync("a.ts", repository.at("link.ts"));
  repository.git("add", "link.ts");
  repository.git("add", "--intent-to-add", "a.ts");
  expect((await find(repository)).result.findings).toEqual([]);
});

it.each(["--skip-worktree", "--assume-unchanged"])("keeps local edits hidden by %s", async (flag) => {
  const repository = withStaged({ "a.ts": wasteful("total") });
  repository.git("update-index", flag, "a.ts");
  repository.write({ "a.ts": `// local\n${wasteful("total")}` });
  await writeStaged(await find(repository));
  const [staged, working] = versions(repository, "a.ts");
  expect([rewritten(staged), working]).toEqual([["total"], `// local\n${staged}`]);
  expect(repository.git("diff", "--name-only")).toBe("");
});

it("honours GIT_INDEX_FILE", async () => {
  const repository = withStaged({ "a.ts": wasteful("total") });
  fs.copyFileSync(repository.at(".git/index"), repository.at(".git/other"));
  setEnvironment("GIT_INDEX_FILE", ".git/other");
  await writeStaged(await find(repository));
  const other = repository.spawn("git", ["show", ":a.ts"], { env: { GIT_INDEX_FILE: ".git/other" } });
  expect(rewritten(other.stdout)).toEqual(["total"]);
  expect(repository.git("show", ":a.ts")).toBe(wasteful("total"));
});

it("leaves the index to the pre-commit framework", async () => {
  const repository = withStaged({ "a.ts": wasteful("total") });
  setEnvironment("PRE_COMMIT", "1");
  await writeStaged(await find(repository));
  expect(versions(repository, "a.ts").map(rewritten)).toEqual([[], ["total"]]);
});

it("leaves a file that was staged again meanwhile", async () => {
  const repository = withStaged({ "a.ts": wasteful("total") });
  const staged = await find(repository);
  const later = `${wasteful("total")}// later\n`;
  repository.write({ "a.ts": later });
  repository.git("add", ".");
  const write = await writeStaged(staged);
  expect(write).toMatchObject({ written: [], stale: [{ file: "a.ts" }] });
  expect(versions(repository, "a.ts")).toEqual([later, later]);
});

it("puts the working file back when the index cannot be written", async () => {
  const repository = withStaged({ "a.ts": wasteful("total") });
  repository.write({ ".git/index.lock": "" });
  const write = await writeStaged(await find(repository));
  expect(write).toMatchObject({
    written: [],
    failed: [{ file: "a.ts", reason: expect.stringContaining("index.lock") }],
  });
  expect(versions(repository, "a.ts")).toEqual([wasteful("total"), wasteful("total")]);
});
