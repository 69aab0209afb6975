// What needs a real process: bin/codemod.js, as built.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { bin, createFolder } from "../support.js";
import { demoConfig, demoProject } from "./support.js";

const node = (args, options) => spawnSync(process.execPath, args, { encoding: "utf8", ...options });

test.each(["--help", "--version", "--staged"])("%s loads no library", (flag) => {
  const hooks =
    "export function resolve(name, context, next) { if (/^[\\w@][^:]*$/.test(name)) throw new Error(`loaded ${name}`); return next(name, context); }";
  const { root, git } = createFolder({
    "hooks.mjs": hooks,
    "guard.mjs": 'import { register } from "node:module"; register("./hooks.mjs", import.meta.url);',
  });
  git("init", "-q");
  expect(node(["--import", "./guard.mjs", bin, flag], { cwd: root })).toMatchObject({ status: 0, stderr: "" });
});

test("a checkout that cannot be built says what to run", () => {
  const { root } = createFolder({ "package.json": { type: "module" }, "bin/codemod.js": fs.readFileSync(bin) });
  const { status, stderr } = node([path.join(root, "bin/codemod.js")]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('run "npm install"')]);
});

test("--dry-run | head ends quietly, and what a configuration logs stays out of the patch", () => {
  const project = demoProject({
    "a.ts": `// ${"long ".repeat(30)}\nslow();\n`.repeat(500),
    "noisy.mjs": `console.log("hello"); export default ${JSON.stringify(demoConfig)};`,
  });
  const script = '"$0" "$1" -d --config noisy.mjs | head -n 1; exit ${PIPESTATUS[0]}';
  const { status, stdout, stderr } = spawnSync("bash", ["-c", script, process.execPath, bin], {
    cwd: project.root,
    encoding: "utf8",
  });
  expect([status, stdout]).toEqual([0, "--- a/a.ts\n"]);
  expect(stderr).not.toMatch(/EPIPE|error/i);
});

describe("a review", () => {
  const source = "slow(1);\nslow(2);\nslow(3);\n";

  function onTerminal(keys, env) {
    const project = demoProject({ "a.ts": source });
    const args = [path.join(import.meta.dirname, "terminal.py"), JSON.stringify(keys), process.execPath, bin, "-i"];
    const options = { cwd: project.root, env: { ...process.env, TERM: "xterm", ...env }, timeout: 120_000 };
    return { ...JSON.parse(execFileSync("python3", args, options)), text: project.read("a.ts") };
  }

  test("on a terminal takes single keys, and neither Enter nor an arrow for one", () => {
    const { output, ...rest } = onTerminal(["y\r", "\u001b[An", "y"]);
    expect(rest).toEqual({ code: 0, restored: true, text: "fast(1);\nslow(2);\nfast(3);\n" });
    expect(output).toContain("2 of 3");
  });

  test("on a terminal gives the editor the terminal as it was; Ctrl-D keeps what was accepted", () => {
    const EDITOR = `edit() { stty -a | grep -q ' icanon' && echo '// mine' >> "$1"; }; edit`;
    const text = "fast(1);\nslow(2);\nslow(3);\n// mine\n";
    expect(onTerminal(["e", "\u0004"], { EDITOR })).toMatchObject({ code: 0, restored: true, text });
  });

  test("on a terminal writes nothing after Ctrl-C", () => {
    expect(onTerminal(["y", "\u0003"])).toMatchObject({ code: 130, restored: true, text: source });
  });

  test("through a pipe takes the end of input for q", () => {
    const project = demoProject({ "a.ts": source });
    expect(node([bin, "-i"], { cwd: project.root, input: "n\ny" }).status).toBe(0);
    expect(project.read("a.ts")).toBe("slow(1);\nfast(2);\nslow(3);\n");
  });
});
