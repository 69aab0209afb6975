// What the summary puts first, how it ends, and `--fail-on`.
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { describe, expect, test } from "vitest";
import { codemod, demoProject } from "./support.js";

const lastLine = ({ stderr }) => stderr.trimEnd().split("\n").at(-1).trim();

test("round trips come first, whatever their safety, with their impact and evidence", async () => {
  const { root } = demoProject({ "a.ts": "slow();\nrisky();\n", "z.ts": "send();\nquery();\n" });
  expect((await codemod(root, ["--check"])).stderr).toMatchInlineSnapshot(`
    "         safe  unsafe  manual
    waiting     1       1       -
    demo        1       1       -

    Round trips: 1 change to make; 1 unsafe change left: apply with --unsafe, or review with --interactive
      z.ts:1  waiting  high impact, unsafe  query() waits
        assumes \`send()\` has no effects
      z.ts:2  waiting  high impact, safe, to change  query() waits
        \`ids\` has no limit
        through load (z.ts:2) → findOne (z.ts:2)

    1 other change to make
      a.ts:1  demo  medium impact  slow() is slow; call fast()

    1 other unsafe change left: apply with --unsafe, or review with --interactive
      a.ts:2  demo  high impact  risky() is slow
        assumes \`risky()\` is pure

    Would change 2 of 2 files. To review each change, run:
      codemod --interactive
    "
  `);
});

test("round trips are the first annotations too", async () => {
  const { root } = demoProject({ "a.ts": "risky();\n", "z.ts": "send();\n" });
  expect((await codemod(root, ["-d", "--format", "github"])).stdout.match(/file=\w/g)).toEqual(["file=z", "file=a"]);
});

test("round trips are listed after many other findings have filled their group", async () => {
  const { root } = demoProject({ "a.ts": "risky();\n".repeat(24), "z.ts": "send();\n".repeat(12) });
  const places = (await codemod(root, ["-d"])).stderr.match(/^ +[az](?=\.ts:\d+ {2})/gm);
  expect(places.join("").replaceAll(" ", "")).toBe("z".repeat(12) + "a".repeat(10));
});

describe("the next command", () => {
  test.each([
    ["slow();", "--dry-run a.ts --only demo", "codemod a.ts --only demo"],
    ["slow(); send();", "--check --format json", "codemod --interactive"],
    ["slow(); risky();", "--skip waiting", "codemod --skip waiting --interactive"],
    ["tiny();", "--no-unsafe", "codemod --no-unsafe --check --min-impact low"],
    ["tiny();", "--fail-on low", "codemod --min-impact low"],
    ["slow(); risky();", "--fail-on high", "codemod --interactive"],
    ["slow();", ".", "Changed 1 of 1 file."],
  ])("for %s after %s", async (code, flags, expected) => {
    expect(lastLine(await codemod(demoProject({ "a.ts": code }).root, flags.split(" ")))).toBe(expected);
  });

  test("works in a shell, whatever the path and the width", async () => {
    const name = "it's $(touch RAN) a\nfolder";
    const project = demoProject({ [`${name}/a.ts`]: "slow();\n", "b.ts": "slow();\n" });
    project.write({ "node_modules/.bin/perf-codemod": "" });
    const { stderr } = await codemod(project.root, ["-d", name, "--only", "demo"], { env: { COLUMNS: "40" } });
    const { stdout } = project.spawn("sh", ["-c", `npx() { printf '<%s>' "$@"; }\n${stderr.split("run:\n")[1]}`]);
    expect(stdout).toBe(`<perf-codemod><${name}><--only><demo>`);
  });
});

test.each([["--check"], ["-d"], ["-i"], ["--only", "a name that is far too long ".repeat(4)]])(
  "no line of %s is wider than the terminal",
  async (...flags) => {
    const file = `${"a-folder-with-a-long-name/".repeat(4)}a.ts`;
    const { root } = demoProject({ [file]: `\tsend([${"12345, ".repeat(30)}]);\nhard();\n`, "bad.ts": "(" });
    const { stdout, stderr } = await codemod(root, flags, { columns: 80, input: "?\nn\n" });
    const lines = stripVTControlCharacters(stdout + stderr).split(/[\r\n]/);
    expect(lines.filter((line) => line.length > 80 || line.includes("\t"))).toEqual([]);
  },
);

test("--explain fits the terminal, and loses no word", async () => {
  const page = async (options) =>
    stripVTControlCharacters((await codemod(".", ["--explain", "batch-fetch"], options)).stdout);
  const [narrow, whole] = [await page({ columns: 80 }), await page()];
  expect(narrow.split("\n").filter((line) => line.length > 80 && line.trim().includes(" "))).toEqual([]);
  expect(narrow.replace(/[\s↪]/g, "")).toBe(whole.replace(/\s/g, ""));
});

test.each([
  ["-d", "--format", "github"],
  ["-i", "-d"],
  ["-d", "--format", "markdown"],
  ["-d", "--format", "json"],
  ["--verify", "cat ./*a.ts; false"],
])("no text of the user's is a command to a CI runner under %s %s %s", async (...flags) => {
  const text = "risky(`\n::error::source\n  ::add-mask::x\n##[error]old ##vso[task.complete]`);\n";
  const { root } = demoProject({ "::warning::a.ts": text });
  const { stdout, stderr } = await codemod(root, flags, { input: "n\n" });
  const commands = (stdout + stderr).split("\n").filter((line) => /^\s*::|##(vso)?\[/.test(line));
  expect(commands.filter((line) => !line.startsWith("::notice file=%3A%3Awarning"))).toEqual([]);
  expect(stdout + stderr).toContain(":error::source");
});

describe("--fail-on", () => {
  test.each([
    ["risky();", "high", 1],
    ["hard();", "high", 1],
    ["query();", "high", 1],
    ["slow(); tiny();", "high", 0],
    ["slow();", "medium", 1],
    ["tiny();", "medium", 0],
    ["tiny();", "low", 1],
    ["boom(); risky();", "high", 2],
  ])("%s at %s exits %i, and writes nothing", async (text, level, exitCode) => {
    const project = demoProject({ "a.ts": text });
    const { code, stdout, stderr } = await codemod(project.root, ["--fail-on", level]);
    expect([code, stdout, project.read("a.ts")]).toEqual([exitCode, "", text]);
    if (code === 1) expect(stderr).toMatch(/a\.ts:1 [^]*Failed: 1 finding of/);
  });

  test("counts the files that fail it, and says how to let a finding pass", async () => {
    const { root } = demoProject({ "a.ts": "hard();", "b.ts": "slow();" });
    const { stderr } = await codemod(root, ["--fail-on", "high"]);
    expect(stderr).toMatch(/Failed: 1 finding of high impact in 1 file\.\sTo let a finding pass/);
  });

  test("lists every finding that fails it, and marks those as errors", async () => {
    const { root } = demoProject({ "a.ts": `slow();\n${"risky();\n".repeat(12)}` }, { minImpact: "low" });
    const github = await codemod(root, ["--fail-on", "high", "--format", "github"]);
    expect(github.stderr.match(/a\.ts:/g)).toHaveLength(13);
    const levels = ["warning", ...Array(12).fill("error")];
    expect(github.stdout.match(/(?<=^::)\w+/gm)).toEqual(levels);
    const sarif = await codemod(root, ["--fail-on", "high", "--format", "sarif"]);
    expect(JSON.parse(sarif.stdout).runs[0].results.map(({ level }) => level)).toEqual(levels);
  });

  test("with --check, either fails the run", async () => {
    expect((await codemod(demoProject({ "a.ts": "slow();" }).root, ["--fail-on", "high", "--check"])).code).toBe(1);
  });

  test.each([[["--staged"]], [["--since", "HEAD"]]])("with %s judges the new lines alone", async (scope) => {
    const project = demoProject({ "app/a.ts": "send(1);\n" });
    project.git("init", "-q");
    project.git("add", ".");
    project.git("commit", "-qm", "Start");
    const gate = async (text) => {
      project.write({ "app/a.ts": text });
      project.git("add", ".");
      const { code } = await codemod(path.join(project.root, "app"), [...scope, "--fail-on", "high"]);
      expect([project.git("show", ":app/a.ts"), project.read("app/a.ts")]).toEqual([text, text]);
      return code;
    };
    expect([await gate("send(1);\nslow(2);\n"), await gate("send(1);\nslow(2);\nsend(3);\n")]).toEqual([0, 1]);
  });
});
