import { describe, expect, test } from "vitest";
import { flags } from "../../src/cli/flags.js";
import { parseArguments } from "../../src/cli/parse.js";
import { codemod, demoProject } from "./support.js";

describe("parsing", () => {
  test.each([
    ["-di src 007", { "dry-run": true, interactive: true, paths: ["src", "007"] }],
    ["-p a.json src -p b.json", { project: ["a.json", "b.json"], paths: ["src"] }],
    ["--unsafe --no-unsafe", { unsafe: false, paths: [] }],
    ["--format text --format=json", { format: "json", paths: [] }],
    ["-- --odd.ts", { paths: ["--odd.ts"] }],
  ])("%s", (line, expected) => {
    expect(parseArguments(line.split(" "))).toEqual(expected);
  });
});

describe("bad input exits 2 with one line, and writes nothing", () => {
  test.each([
    ["--dryrun", "Unknown flag --dryrun. Did you mean --dry-run?"],
    ["--minImpact=low", "Unknown flag --minImpact. Did you mean --min-impact?"],
    ["-x", "Unknown flag -x. See --help."],
    ["--dry-run=yes", "--dry-run takes no value"],
    ["--min-impact huge", '--min-impact cannot be "huge". Choose from: low, medium, high.'],
    ["--format", "--format needs a value"],
    ["--config --check", "--config needs a value"],
    ["--only ,", "--only needs a transform's name"],
    ["--only demmo", "demmo"],
    ["--explain demmo", 'Unknown transform "demmo". Did you mean "demo"?'],
    ["--check -i", "--check cannot go with --interactive"],
    ["--fail-on safe", '--fail-on cannot be "safe"'],
    ["--fail-on high -i", "--fail-on cannot go with --interactive"],
    ["--verify true -d", "--verify cannot go with --dry-run"],
    ["--staged --since main", "--staged cannot go with --since"],
    ["--install-hook --unsafe", "--install-hook takes no paths or other flags"],
    ["--option a=1", "--option needs --transform"],
    ["-t gone.js --option =1", '--option cannot be "=1"'],
    ["-t gone.js", "error: gone.js: no such transform."],
    ["--min-share 5", "--min-share needs --profile"],
    ["--profile p --min-share 200", "Give a percentage from 0 to 100"],
    ["-j many", '--jobs cannot be "many"'],
    ["--shard 2", '--shard cannot be "2"'],
    ["--shard 3/2", "no shard 3/2"],
    ["", "A path is empty"],
    ["check", "Did you mean --check?"],
    ["lazy-log", "Did you mean --only lazy-log?"],
    ["--profile a.cpuprofile b.cpuprofile", "b.cpuprofile: each profile needs its own --profile"],
    ["missing.ts", "missing.ts"],
    ["empty", "No source files in empty"],
    ["-p broken.json", "broken.json"],
    ["--config broken.json", "broken.json:1:2: not valid JSON"],
  ])("%s", async (line, message) => {
    const project = demoProject({ "a.ts": "slow();\n", "empty/notes.txt": "", "broken.json": "{" });
    const { code, stdout, stderr } = await codemod(project.root, line.split(" "));
    expect(stderr).toContain(message);
    expect(stderr).toMatch(/^error: .*\n$/);
    expect([code, stdout, project.read("a.ts")]).toEqual([2, "", "slow();\n"]);
  });
});

describe("about the tool", () => {
  test("--help names every flag, within 80 columns", async () => {
    const { code, stdout } = await codemod(".", ["src", "--help"]);
    expect(code).toBe(0);
    for (const name of Object.keys(flags)) expect(stdout).toContain(`--${name} `);
    expect(stdout.split("\n").filter((line) => line.length > 80)).toEqual([]);
  });

  test("--list names the transforms, and --explain has a page for each", async () => {
    const { root } = demoProject({});
    const { stdout } = await codemod(root, ["--list"]);
    expect(stdout).toMatch(/^demo +Calls the fast function\.$/m);
    for (const name of stdout.match(/^\S+/gm)) {
      expect((await codemod(root, ["--explain", name])).stdout).toMatch(new RegExp(`^# .*${name}`));
    }
  });
});
