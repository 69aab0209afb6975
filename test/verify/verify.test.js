import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { recoverJournals } from "../../src/verify/journal.js";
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
  ])("restores them in the run after a kill, sparing later edits, in %s", async (_, create) => {
    const project = create(hang);
    const { stop, checkPid } = await startTrial(project);
    expect(recoverJournals(project.root)).toEqual([expect.stringContaining("still trying")]);
    await stop("SIGKILL");
    process.kill(checkPid);
    const edited = `${project.read("b.ts")}// later\n`;
    project.write({ "b.ts": edited });

    const { stderr } = project.codemod(["--dry-run"]);
    expect(stderr).toContain("restored a.ts");
    expect([project.read("a.ts"), project.read("b.ts")]).toEqual([sources["a.ts"], edited]);
    expect(fs.readFileSync(stderr.match(/b\.ts was edited.* in (.*\.orig)/)[1], "utf8")).toBe(sources["b.ts"]);
    expect(recoverJournals(project.root)).toEqual([]);
  });
});
