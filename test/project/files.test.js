import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, test, vi } from "vitest";
import { writeChanges } from "../../src/project/write.js";
import { folderOf, onCalls, probe, projectOf, renaming, runIn, runOn, slowToFast } from "../pipeline/support.js";

const posixTest = test.skipIf(process.platform === "win32");
const latin1 = (text) => Buffer.from(text, "latin1");
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");

describe("a file is saved as it was found", () => {
  test.each([
    ["a byte-order mark", (call) => Buffer.from(`\uFEFF${call}("é");\n`)],
    ["UTF-16, little-endian", (call) => utf16(`${call}("é😀");\r\n`)],
    ["UTF-16, big-endian", (call) => utf16(`${call}("é😀");\n`).swap16()],
    ["Latin-1", (call) => latin1(`const caf\xe9 = 1; // \x85\x93\xff\n${call}([caf\xe9, "\xe9"]);\n`)],
    [
      "UTF-8 with stray bytes",
      (call) => latin1(`const caf\xc3\xa9 = 1; // \xed\xa0\x80\xc3\n${call}([caf\xc3\xa9, "\xf0\x9f\x92\x80\xe9"]);`),
    ],
    ["mixed line ends and no final one", (call) => Buffer.from(`other(1)\r\n${call}(2)\n\t${call}(3)`)],
    ["a shebang and emoji", (call) => Buffer.from(`#!/usr/bin/env node\nother("👩‍👩‍👧"); ${call}(1);\n`)],
  ])("with %s", async (_, bytesWith) => {
    const cwd = projectOf({ "a.ts": bytesWith("slow") });
    expect(writeChanges((await runIn(cwd)).files)).toEqual({ written: ["a.ts"], stale: [], failed: [] });
    expect(fs.readFileSync(path.join(cwd, "a.ts"))).toEqual(bytesWith("fast"));
  });

  test("a change that its encoding cannot hold is withdrawn", async () => {
    const euro = onCalls("slow", (call) => ({ rewrite: (editor) => editor.replace(call, '"€"') }));
    expect(await runOn({ "a.ts": latin1('slow("\xe9");') }, [euro])).toMatchObject({
      files: [],
      withdrawn: [{ line: 1 }],
    });
  });

  test("lines are counted as git counts them", async () => {
    expect((await runOn({ "a.ts": '\uFEFFother("\u2028");\r\nslow(1);' })).findings).toMatchObject([
      { line: 2, column: 1 },
    ]);
  });

  posixTest("with its mode, and through a link", async () => {
    const cwd = projectOf({ ".store/real.ts": "slow(1);" });
    const [real, link] = [path.join(cwd, ".store/real.ts"), path.join(cwd, "a.ts")];
    fs.chmodSync(real, 0o751);
    fs.symlinkSync(real, link);
    fs.symlinkSync(real, path.join(cwd, "b.ts"));
    expect(writeChanges((await runIn(cwd)).files)).toEqual({ written: [".store/real.ts"], stale: [], failed: [] });
    expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
    expect([fs.readFileSync(real, "utf8"), fs.statSync(real).mode & 0o777]).toEqual(["fast(1);", 0o751]);
  });
});

describe("faults", () => {
  const contentsOf = (cwd) =>
    Object.fromEntries(fs.readdirSync(cwd).map((name) => [name, fs.readFileSync(path.join(cwd, name), "utf8")]));
  const changeOf = (cwd, file) => ({
    path: path.join(cwd, file),
    file,
    oldBytes: Buffer.from("old"),
    newBytes: Buffer.from("new"),
  });

  test("a file that changed or went since it was read is left alone and named", () => {
    const cwd = folderOf({ a: "mine", c: "old" });
    const result = writeChanges(["a", "b", "c"].map((file) => changeOf(cwd, file)));
    expect(result).toMatchObject({ written: ["c"], stale: [{ file: "a" }, { file: "b" }], failed: [] });
    expect(contentsOf(cwd)).toEqual({ a: "mine", c: "new" });
  });

  test("a read-only file is not replaced", () => {
    const cwd = folderOf({ a: "old" });
    fs.chmodSync(path.join(cwd, "a"), 0o444);
    expect(writeChanges([changeOf(cwd, "a")]).failed).toEqual([{ file: "a", reason: "the file is read-only" }]);
    expect(contentsOf(cwd)).toEqual({ a: "old" });
  });

  test("a change over two files is written to both or neither", () => {
    const cwd = folderOf({ a: "old", b: "mine", c: "old" });
    const linked = ["a", "b"].map((file) => ({ ...changeOf(cwd, file), group: "a" }));
    const result = writeChanges([...linked, changeOf(cwd, "c")]);
    expect(result).toMatchObject({
      written: ["c"],
      stale: [{ file: "a", reason: expect.stringContaining("b") }, { file: "b" }],
    });
    expect(contentsOf(cwd)).toEqual({ a: "old", b: "mine", c: "new" });
  });

  test("a failed rename leaves no temporary file", () => {
    const cwd = folderOf({ a: "old" });
    vi.spyOn(fs, "renameSync").mockImplementationOnce(() => {
      throw new Error("EBUSY: resource busy or locked, rename");
    });
    expect(writeChanges([changeOf(cwd, "a")]).failed).toEqual([{ file: "a", reason: "resource busy or locked" }]);
    expect(contentsOf(cwd)).toEqual({ a: "old" });
  });

  /** Replaces `a` with a megabyte in a process of its own, after a shell command and some code. */
  function writeInChild(cwd, shell, prelude) {
    const contents = `import fs from "node:fs";
      import { writeChanges } from "./src/project/write.ts";
      ${prelude}
      const change = { path: "a", file: "a", oldBytes: Buffer.from("old"), newBytes: Buffer.alloc(1 << 20) };
      console.log(JSON.stringify(writeChanges([change])));`;
    const stdin = { contents, resolveDir: path.join(import.meta.dirname, "../..") };
    const input = buildSync({ stdin, bundle: true, platform: "node", write: false }).outputFiles[0].text;
    return spawnSync("sh", ["-c", `${shell}; exec "$0"`, process.execPath], { cwd, input, encoding: "utf8" });
  }

  posixTest("running out of space leaves the old file and nothing else", () => {
    const cwd = folderOf({ a: "old" });
    expect(JSON.parse(writeInChild(cwd, "ulimit -f 8", "").stdout).failed).toEqual([
      { file: "a", reason: "file too large" },
    ]);
    expect(contentsOf(cwd)).toEqual({ a: "old" });
  });

  posixTest("a kill in mid-write leaves the old file", () => {
    const cwd = folderOf({ a: "old" });
    const dieHalfway =
      'fs.writeFileSync = (file) => { fs.writeSync(file, "half"); process.kill(process.pid, "SIGKILL"); };';
    expect(writeInChild(cwd, ":", dieHalfway).signal).toBe("SIGKILL");
    expect(contentsOf(cwd).a).toBe("old");
  });
});

describe("limits", () => {
  const nested = (depth, open, close) => `export const x = slow(${open.repeat(depth)}1${close.repeat(depth)});\n`;

  test.each([
    ["larger than 4 MB", `export const x = slow(1);\n${"// padding\n".repeat(400_000)}`],
    ["minified", `export const x=slow(1);${"if(x){var y=1;slow(y)}".repeat(200)}`],
    ["nested too deeply", nested(50_000, "[\n", "]\n")],
    ["nested too deeply", `export const x = slow(1)${"\n.valueOf()".repeat(20_000)};`],
    ["binary, or UTF-16 without a byte-order mark", Buffer.from("export const x = slow(1);", "utf16le")],
  ])("a file that is %s is named and skipped, also when imported", async (reason, content) => {
    const files = { "a.ts": content, "b.ts": 'import { x } from "./a";\nprobe(x);\nslow(x);\n' };
    const result = await runOn(files, [slowToFast, probe]);
    expect(result).toMatchObject({ skipped: [{ file: "a.ts", reason }], files: [{ file: "b.ts" }], crashes: [] });
    expect((await runOn(files, undefined, { paths: ["b.ts"] })).files).toHaveLength(1);
  });

  test.each([
    ["nested arrays", nested(90, "[\n", "]\n")],
    ["nested callbacks", nested(120, "other(() => {\nreturn ", "})\n")],
    ["a long sum", `slow(1);\nexport const x = ${"1 +\n".repeat(20_000)}1;`],
    ["a long string", `slow(1);\nexport const x = "${"data".repeat(20_000)}";`],
    ["an inline source map", `slow(1);\n//# sourceMappingURL=data:application/json;base64,${"AAAA".repeat(20_000)}`],
    ["a table on one line", `slow(1);\nexport const x = [${"{ a: 1 }, ".repeat(2000)}];`],
  ])("%s is within them", async (_, content) => {
    const result = await runOn({ "a.ts": content }, [renaming("slow", "fast")]);
    expect(result).toMatchObject({ skipped: [], withdrawn: [], crashes: [], files: [{ file: "a.ts" }] });
  });
});
