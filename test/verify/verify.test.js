import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { installHook } from "../../src/git/hook.js";
import { recoverJournals } from "../../src/verify/recovery.js";
import { runVerified } from "../../src/verify/verify.js";
import { bin, createFolder, createRepository, env, rewritten, tsconfig, wasteful } from "../support.js";
import { optionsFor, projectOf, renaming } from "../pipeline/support.js";

const sources = { "a.ts": wasteful("one") + wasteful("two"), "b.ts": wasteful("three") + wasteful("four") };
const command = "node check.cjs";

/** A check whose `body` sees `changed`, the names of the rewritten functions. */
function check(body) {
  const script = `const fs = require("node:fs");
const changed = (${rewritten})(fs.readFileSync("a.ts", "utf8") + fs.readFileSync("b.ts", "utf8"));
fs.appendFileSync("runs.log", changed + "\\n");
${body}`;
  return { ...sources, "tsconfig.json": tsconfig, "check.cjs": script };
}

const failWhen = (condition) => check(`if (${condition}) { console.error("broken by " + changed); process.exit(1); }`);
const changedIn = (project) => rewritten(project.read("a.ts") + project.read("b.ts"));
const runsIn = (project) => project.read("runs.log").split("\n").slice(0, -1);
const verify = (project, options) => runVerified({ cwd: project.root, ...options }, { commands: [command] });

function expectUntouched(project) {
  expect({ "a.ts": project.read("a.ts"), "b.ts": project.read("b.ts") }).toEqual(sources);
  expect(fs.readdirSync(project.root).filter((name) => name.includes("verify"))).toEqual([]);
}

it("keeps everything after two runs of a command that passes", async () => {
  const project = createFolder(check(""));
  expect((await verify(project)).dropped).toEqual([]);
  expect(runsIn(project)).toEqual(["", "one,two,three,four"]);
  expect(fs.readdirSync(project.root).sort()).toEqual(["a.ts", "b.ts", "check.cjs", "runs.log", "tsconfig.json"]);
});

it("drops only the changes at fault, names them with the output, and ends on a passing run", () => {
  const project = createFolder(failWhen('changed.includes("two") || changed.includes("four")'));
  const { status, stderr } = project.codemod(["--verify", command]);
  expect(status).toBe(0);
  expect(changedIn(project)).toEqual(["one", "three"]);
  expect(stderr).toMatch(/a\.ts:14[^]*broken by one,two\n[^]*b\.ts:14[^]*broken by one,three,four\n/);
  expect(runsIn(project).at(-1)).toBe("one,three");
});

it("keeps one of two changes that fail only together", async () => {
  const project = createFolder(failWhen('changed.includes("one") && changed.includes("three")'));
  const { result, dropped } = await verify(project);
  expect(changedIn(project)).toEqual(["one", "two", "four"]);
  expect(dropped).toMatchObject([{ finding: { file: "b.ts", line: 4 } }]);
  expect(result.findings.map(({ selected }) => selected)).toEqual([true, true, false, true]);
});

it("blames only the second of two changes, where the first makes it possible", async () => {
  const forbidOther = 'process.exit(Number(require("node:fs").readFileSync("a.ts", "utf8").includes("other(1)")));';
  const cwd = projectOf({ "a.ts": "slow(1);\nslow(2);\n", "check.cjs": forbidOther });
  const options = optionsFor(cwd, [renaming("fast", "other"), renaming("slow", "fast")]);
  const { dropped } = await runVerified(options, { commands: [command] });
  expect(dropped).toMatchObject([{ finding: { transform: "fast", line: 1 } }]);
  expect(fs.readFileSync(`${cwd}/a.ts`, "utf8")).toBe("fast(1);\nother(2);\n");
});

it("asks about each change once, and keeps the answers while it bisects", async () => {
  const project = createFolder(failWhen('changed.includes("one")'));
  const edit = ({ preview: [{ path, after }] }) => ({ kind: "edit", texts: new Map([[path, `${after}// mine\n`]]) });
  const answers = [() => ({ kind: "accept" }), edit, () => ({ kind: "refuse" }), () => ({ kind: "accept" })];
  await verify(project, { decide: (question) => answers.shift()(question) });
  expect(changedIn(project)).toEqual(["two", "four"]);
  expect(project.read("a.ts")).toMatch(/\/\/ mine\n$/);
});

it.each([
  ["fails from the start", "true", /fails before any change[^]*broken by/],
  ["passes only once", 'fs.readFileSync("runs.log", "utf8") !== "\\n"', /fails on code that it passed before/],
])("changes nothing when the command %s", async (_, condition, message) => {
  const project = createFolder(failWhen(condition));
  await expect(verify(project)).rejects.toThrow(message);
  expectUntouched(project);
});

it("stops rather than overwrite an edit made meanwhile", async () => {
  const project = createFolder(
    check('if (changed.length) { fs.appendFileSync("b.ts", "// mine\\n"); process.exit(1); }'),
  );
  await expect(verify(project)).rejects.toThrow("b.ts was edited");
  expect(project.read("a.ts")).toBe(sources["a.ts"]);
  expect(project.read("b.ts")).toMatch(/\/\/ mine\n$/);
});

it.each(["--dry-run", "--check", "--staged"])("refuses %s", (flag) => {
  const project = createRepository(check(""));
  expect(project.codemod(["--verify", command, flag]).status).toBe(2);
  expect(fs.existsSync(project.at("runs.log"))).toBe(false);
});

it("can be ended while a review waits for an answer", async () => {
  const project = createFolder(check(""));
  const child = spawn(process.execPath, [bin, "-i", "--verify", command], { cwd: project.root, env });
  onTestFinished(() => void child.kill("SIGKILL"));
  let said = "";
  child.stderr.on("data", (text) => (said += text));
  await vi.waitFor(() => expect(said).toContain("Apply this change"), { timeout: 120_000 });
  child.kill("SIGTERM");
  expect(await once(child, "exit")).toEqual([null, "SIGTERM"]);
  expectUntouched(project);
});

it("refuses a second --verify during its first command, but not a run that the command makes", () => {
  const project = createFolder(check(""));
  const nested = `node "${bin}" --dry-run && ! PERF_CODEMOD_VERIFYING= node "${bin}" --verify true`;
  expect(project.codemod(["--verify", nested]).status).toBe(0);
  expect(changedIn(project)).toHaveLength(4);
});

it.each([
  ["the first analysis", "true"],
  ["the search for the change at fault", 'fs.readFileSync("runs.log", "utf8").includes("one")'],
])("ends on Ctrl-C when a transform hangs in %s", async (_, condition) => {
  const transform = `const fs = require("node:fs");
module.exports = () => { if (${condition}) { fs.writeFileSync("hung", "yes"); for (;;); } };`;
  const project = createFolder({ ...failWhen("changed.length > 0"), ".hang.cjs": transform });
  const child = spawn(process.execPath, [bin, "-t", ".hang.cjs", "--verify", command], { cwd: project.root, env });
  onTestFinished(() => void child.kill("SIGKILL"));
  await vi.waitFor(() => project.read("hung"), { timeout: 120_000 });
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
  expectUntouched(project);
});

it("restores the files when a stray error ends the run during a trial", () => {
  const config = `setInterval(() => { if (require("node:fs").existsSync("trial")) throw new Error("stray"); }, 20);`;
  const slowTrial = 'if (changed.length) { fs.writeFileSync("trial", ""); setTimeout(() => {}, 60_000); }';
  const project = createFolder({ ...check(slowTrial), "codemod.config.cjs": config });
  expect(project.codemod(["--verify", command])).toMatchObject({ status: 2, stderr: expect.stringContaining("stray") });
  expectUntouched(project);
});

describe("when it is stopped during a trial", () => {
  const hang = check(
    'if (changed.length) { fs.writeFileSync("pid", `${process.pid}`); setTimeout(() => {}, 60_000); }',
  );

  async function startTrial(project) {
    const child = spawn(process.execPath, [bin, "--verify", command], { cwd: project.root, env, stdio: "ignore" });
    onTestFinished(() => void child.kill());
    await vi.waitFor(() => expect(project.read("pid")).not.toBe(""), { timeout: 120_000 });
    expect(changedIn(project)).toHaveLength(4);
    const stop = async (signal) => child.kill(signal) && (await once(child, "exit"))[0];
    return { stop, checkPid: Number(project.read("pid")) };
  }

  it("restores the files on Ctrl-C, and ends the command", async () => {
    const project = createFolder(hang);
    const { stop, checkPid } = await startTrial(project);
    expect(await stop("SIGINT")).toBe(130);
    expectUntouched(project);
    const state = () => project.spawn("ps", ["-o", "stat=", "-p", checkPid]).stdout;
    await vi.waitFor(() => expect(state()).toMatch(/^(Z|$)/));
  });

  it.each([
    ["a repository", createRepository],
    ["a plain folder", createFolder],
  ])("has other runs refused meanwhile, in %s", async (_, create) => {
    const project = create(hang);
    const { stop } = await startTrial(project);
    const elsewhere = createFolder();
    const attempts = [
      project.codemod(["--verify", "true"]),
      project.codemod(["--check"], { env: { TMPDIR: elsewhere.root } }),
      elsewhere.codemod(["--check", project.at("a.ts")]),
    ];
    for (const result of attempts)
      expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("still trying") });
    expect(changedIn(project)).toHaveLength(4);
    await stop("SIGINT");
  });

  describe("and a commit follows the kill", () => {
    async function killedTrial(prepare = () => {}) {
      const project = createRepository({ ...hang, ".gitignore": "pid\nruns.log\n", "notes.txt": "one" });
      prepare(project);
      installHook(project.root, bin);
      const { stop, checkPid } = await startTrial(project);
      await stop("SIGKILL");
      process.kill(checkPid);
      project.write({ "notes.txt": "two" });
      return project;
    }

    it.each([
      ["git commit -am notes"],
      ["git add . && git commit -m notes"],
      ["git add . && git commit -m notes notes.txt a.ts"],
      ["git add . && ! GIT_EDITOR=false git commit -a && git commit --no-verify -m notes"],
      [`git add . && node "${bin}" --dry-run && git commit -m notes`],
    ])("%s commits no change that was on trial", async (script) => {
      const project = await killedTrial();
      expect(project.spawn("sh", ["-c", script]).status).toBe(0);
      expect(project.git("show", "--name-only", "--format=")).toBe("notes.txt\n");
      expect(project.git("status", "--porcelain")).toBe("");
    });

    it("nor where git converts the line ends", async () => {
      const project = await killedTrial(({ git, write }) => {
        git("config", "core.autocrlf", "input");
        write({ "a.ts": sources["a.ts"].replaceAll("\n", "\r\n") });
      });
      project.git("commit", "-am", "notes");
      expect(project.git("show", "--name-only", "--format=")).toBe("notes.txt\n");
    });

    it("the commit is stopped once if a file on trial has been edited", async () => {
      const project = await killedTrial();
      project.write({ "a.ts": `${project.read("a.ts")}// later\n` });
      expect(() => project.git("commit", "-am", "notes")).toThrow(/a\.ts was edited[^]*commit again/);
      project.git("commit", "-am", "notes");
      expect(project.git("show", "--name-only", "--format=")).toBe("a.ts\nnotes.txt\n");
    });
  });

  it.each([
    ["a repository", createRepository],
    ["a plain folder", createFolder],
  ])("restores them in the run after a kill, sparing later edits, in %s", async (_, create) => {
    const project = create(hang);
    const { stop, checkPid } = await startTrial(project);
    await expect(recoverJournals(project.root)).rejects.toThrow("still trying");
    await stop("SIGKILL");
    process.kill(checkPid);
    const edited = `${project.read("b.ts")}// later\n`;
    project.write({ "b.ts": edited });

    const { stderr } = project.codemod(["--dry-run"]);
    expect(stderr).toContain("restored a.ts");
    expect([project.read("a.ts"), project.read("b.ts")]).toEqual([sources["a.ts"], edited]);
    expect(fs.readFileSync(stderr.match(/b\.ts was edited.* in (.*\.orig)/)[1], "utf8")).toBe(sources["b.ts"]);
    expect(await recoverJournals(project.root)).toEqual([]);
  });
});
