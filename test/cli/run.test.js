import fs from "node:fs";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, test } from "vitest";
import { progressDisplay } from "../../src/cli/progress.js";
import { codemod, demoProject } from "./support.js";

const mixed = "slow();\nrisky();\nhard();\ntiny();\n";
const ESCAPE = "\u001b";

describe("modes", () => {
  test("a run applies the safe change, and says how to get each of the others", async () => {
    const project = demoProject({ "a.ts": mixed });
    const { code, stdout, stderr } = await codemod(project.root, []);
    expect([code, stdout, project.read("a.ts")]).toEqual([0, "", "fast();\nrisky();\nhard();\ntiny();\n"]);
    expect(stderr).toMatchInlineSnapshot(`
      "      safe  unsafe  manual
      demo     1       1       1

      1 change made
        a.ts:1  demo  medium impact  slow() is slow; call fast()

      1 unsafe change left: apply with --unsafe, or review with --interactive
        a.ts:2  demo  high impact  risky() is slow
          assumes \`risky()\` is pure

      1 manual finding for you to change
        a.ts:3  demo  high impact  hard() is slow
          Add this:
            { "single": "hard" }

      1 finding below medium impact: include with --min-impact low

      Changed 1 of 1 file. To review each change, run:
        codemod --interactive
      "
    `);
  });

  test("flags widen the choice, and win over the file", async () => {
    const project = demoProject({ "a.ts": mixed }, { minImpact: "high" });
    await codemod(project.root, ["--unsafe", "--min-impact", "low"]);
    expect(project.read("a.ts")).toBe("fast();\nfast();\nhard();\nfast();\n");
  });

  test("the file's exclude counts from the file's own folder", async () => {
    const project = demoProject({ "src/a.ts": "slow();\n", "src/old/b.ts": "slow();\n" }, { exclude: ["src/old/**"] });
    await codemod(path.join(project.root, "src"), []);
    expect([project.read("src/a.ts"), project.read("src/old/b.ts")]).toEqual(["fast();\n", "slow();\n"]);
  });

  test("--dry-run prints the patch, and the withheld changes beside it", async () => {
    const project = demoProject({ "a.ts": mixed });
    const { code, bytes, stderr } = await codemod(project.root, ["--dry-run"]);
    expect([code, project.read("a.ts")]).toEqual([0, mixed]);
    expect(stderr).toMatch(/-risky\(\);\n +\+fast\(\);/);
    expect(stderr).toMatch(/-tiny\(\);\n +\+fast\(\);/);
    project.apply(bytes);
    expect(project.read("a.ts")).toBe("fast();\nrisky();\nhard();\ntiny();\n");
  });

  test("--check exits 1 only if a run would change a file", async () => {
    const project = demoProject({ "a.ts": mixed, "b.ts": "risky();\nhard();\n" });
    expect(await codemod(project.root, ["--check"])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("a.ts:1"),
    });
    expect(await codemod(project.root, ["--check", "b.ts"])).toMatchObject({ code: 0 });
    expect(project.read("a.ts")).toBe(mixed);
  });

  test("the patches of the shards together are the whole run's", async () => {
    const { root } = demoProject({ "a.ts": "slow(1);\n", "b.ts": "slow(2);\n" });
    const patch = async (...flags) => (await codemod(root, ["-d", ...flags])).stdout;
    const parts = [await patch("--shard", "1/2"), await patch("--shard", "2/2")];
    expect(parts).not.toContain("");
    expect(parts.toSorted().join("")).toBe(await patch("--jobs", "2"));
  });

  test("a long list is capped, but not by --check", async () => {
    const { root } = demoProject({ "a.ts": "risky();\n".repeat(13) });
    const { stderr } = await codemod(root, ["--dry-run"]);
    expect(stderr.match(/a\.ts:/g)).toHaveLength(10);
    expect(stderr).toContain("and 3 more");
    expect(stderr).not.toContain("@@");
    expect((await codemod(root, ["--check"])).stderr.match(/a\.ts:/g)).toHaveLength(13);
  });

  test("a capped list has room for every transform", async () => {
    const { root } = demoProject({ "a.ts": `${"risky();\n".repeat(13)}send();\n` });
    expect((await codemod(root, ["--dry-run"])).stderr).toContain("a.ts:14  waiting");
  });

  test("--format json has the promised fields, and names a skipped file", async () => {
    const { root } = demoProject({ "a.ts": "slow();\n  risky(\n1);\n", "bad.ts": "slow(;\n" });
    const { code, stdout, stderr } = await codemod(root, ["-d", "--format", "json"]);
    const place = { transform: "demo", file: "a.ts", message: expect.any(String) };
    expect(JSON.parse(stdout)).toEqual({
      version: 1,
      findings: [
        { ...place, line: 1, column: 1, endLine: 1, safety: "safe", impact: "medium", selected: true },
        {
          ...place,
          line: 2,
          column: 3,
          endLine: 3,
          safety: "unsafe",
          impact: "high",
          selected: false,
          assumption: "assumes `risky()` is pure",
        },
      ],
      skipped: [{ file: "bad.ts", reason: expect.stringContaining("syntax error") }],
    });
    expect([code, stderr]).toEqual([0, expect.stringContaining("Skipped bad.ts")]);
  });
});

describe("faults", () => {
  test("a transform that crashes is named, and the exit code is 2", async () => {
    const { code, stderr } = await codemod(demoProject({ "a.ts": "boom();\n" }).root, []);
    expect(stderr).toMatch(/demo crashed on a\.ts.*the fuse blew/);
    expect(code).toBe(2);
  });

  test("a file that cannot be written is named, and its changes are not claimed", async () => {
    const project = demoProject({ "a.ts": "slow();\n", "b.ts": "slow();\n" });
    fs.chmodSync(path.join(project.root, "a.ts"), 0o444);
    const { code, stdout, stderr } = await codemod(project.root, ["--format", "json"]);
    expect(stderr).toContain("error: a.ts was not written: the file is read-only");
    expect(JSON.parse(stdout).findings.map(({ selected }) => selected)).toEqual([false, true]);
    expect([code, project.read("a.ts"), project.read("b.ts")]).toEqual([2, "slow();\n", "fast();\n"]);
  });
});

describe("on a terminal", () => {
  test("there is colour there alone, unless NO_COLOR", async () => {
    const { root } = demoProject({ "a.ts": mixed });
    const printed = async (options) => {
      const { stdout, stderr } = await codemod(root, ["-d"], options);
      return stdout + stderr;
    };
    expect(await printed({ columns: 80 })).toContain(`${ESCAPE}[32m+fast();`);
    expect(await printed({ columns: 80, env: { NO_COLOR: "1" } })).not.toMatch(/\[\d+m/);
    expect(await printed({ env: { CI: "true" } })).not.toContain(ESCAPE);
  });

  test("the summary fits the width", async () => {
    const { stderr } = await codemod(demoProject({ "a.ts": mixed }).root, ["--check"], { columns: 30 });
    const lines = stripVTControlCharacters(stderr).split(/[\r\n]/);
    expect(lines.filter((line) => line.length > 30)).toEqual([]);
  });

  test("control characters in code and names are spelt out", async () => {
    const { root } = demoProject({ [`a${ESCAPE}[2J.ts`]: `slow("${ESCAPE}[2J\u009b\u202e");\nrisky();\n` });
    const { stdout, stderr } = await codemod(root, ["-d", "-i"], { columns: 80, input: "y\nq\n" });
    for (const text of [stdout, stderr]) {
      expect(text).toContain('fast("\\u001b[2J\\u009b\\u202e")');
      expect(text).not.toContain(`${ESCAPE}[2J`);
    }
  });

  test("progress shows only once a run is long, and is wiped", () => {
    let [now, printed] = [0, ""];
    const stderr = { isTTY: true, columns: 80, write: (text) => (printed += text) };
    const display = progressDisplay({ stderr, env: {} }, () => now);
    display.update({ done: 1, total: 4, project: "tsconfig.json" });
    expect(printed).toBe("");
    now = 1000;
    display.update({ done: 2, total: 4, project: "tsconfig.json" });
    display.clear();
    expect(printed).toBe(`\r${ESCAPE}[K██████████░░░░░░░░░░ 2 of 4 files  tsconfig.json\r${ESCAPE}[K`);
  });
});

describe("with git and other tools", () => {
  function committed(files) {
    const project = demoProject(files);
    project.git("init", "-q");
    project.git("add", ".");
    project.git("commit", "-qm", "Start");
    return project;
  }
  const old = "slow(1);\n\n\n\n";

  test("--staged rewrites the staged lines in the index, and then has nothing to say", async () => {
    const project = committed({ "a.ts": old });
    project.write({ "a.ts": `${old}slow(2);\n` });
    project.git("add", "a.ts");
    expect((await codemod(project.root, ["--staged", "--check"])).code).toBe(1);
    expect((await codemod(project.root, ["--staged"])).code).toBe(0);
    expect(project.git("show", ":a.ts")).toBe(`${old}fast(2);\n`);
    expect(await codemod(project.root, ["--staged"])).toMatchObject({ code: 0, stdout: "", stderr: "" });
  });

  test("--since leaves older lines", async () => {
    const project = committed({ "a.ts": old });
    project.write({ "a.ts": `${old}slow(2);\n` });
    await codemod(project.root, ["--since", "HEAD"]);
    expect(project.read("a.ts")).toBe(`${old}fast(2);\n`);
  });

  test("--verify names what it dropped, with the command's output", async () => {
    const project = demoProject({ "a.ts": "slow(1);\nslow(2);\n" });
    const { code, stderr } = await codemod(project.root, ["--verify", "! grep 'fast(2)' a.ts"]);
    expect(stderr).toMatch(/1 change dropped.*\n {2}a\.ts:2 .*\n {4}\| fast\(2\);/);
    expect([code, project.read("a.ts")]).toEqual([0, "fast(1);\nslow(2);\n"]);
  });

  test("with --verify given twice, a change has to pass both", async () => {
    const project = demoProject({ "a.ts": "slow(1);\nslow(2);\nslow(3);\n" });
    await codemod(project.root, ["--verify", "! grep 'fast(1)' a.ts", "--verify", "! grep 'fast(3)' a.ts"]);
    expect(project.read("a.ts")).toBe("slow(1);\nfast(2);\nslow(3);\n");
  });

  test.each(["--dry-run", "--check"])("-t tells a transform that %s is dry", async (flag) => {
    const project = demoProject({ "a.ts": "", "t.cjs": "module.exports = (file, api, { dry }) => api.report(dry);" });
    expect((await codemod(project.root, ["-t", "t.cjs", flag, "a.ts"])).stderr).toContain("a.ts: true");
  });

  test("-t runs a jscodeshift transform, with its options", async () => {
    const script = 'module.exports = (file, api, options) => file.source.replace("1", JSON.stringify(options));';
    const project = demoProject({ "a.ts": "slow(1);\n", "bump.cjs": script });
    await codemod(project.root, "-t bump.cjs --option n=2 --option on --option to=a=b a.ts".split(" "));
    expect(project.read("a.ts")).toBe('fast({"n":2,"on":true,"to":"a=b"});\n');
  });
});
