// However a run ends, its exit code is one that a script can trust.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { bin, createProject, rewritten, wasteful } from "../support.js";

test.each([
  ["a stray rejection", 'Promise.reject(new Error("too late"));', /nothing caught:\nError: too late/],
  ["an error in a timer", 'setImmediate(() => { throw "thrown"; });', /nothing caught:\nthrown/],
  ["process.exit()", "process.exit(0);", /ended early/],
])("%s in the configuration exits 2, with nothing written", (_, code, message) => {
  const project = createProject({ "a.ts": wasteful("a"), "codemod.config.cjs": `${code} module.exports = {};` });
  expect(project.codemod([])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(project.read("a.ts")).toBe(wasteful("a"));
});

test("a transform whose promise never settles is named with each file, and the run goes on", () => {
  const transform = 'module.exports = ({ path }) => (path === "c.ts" ? "export {};" : new Promise(() => {}));';
  const project = createProject({ "a.ts": "", "b.ts": "", "c.ts": "", ".hang.cjs": transform });
  const { status, stderr } = project.codemod(["-t", ".hang.cjs"]);
  expect(stderr).toMatch(/crashed on a\.ts.*never settled\n.*crashed on b\.ts/);
  expect([status, project.read("c.ts")]).toEqual([2, "export {};"]);
});

test.skipIf(process.platform === "win32").each([["--help"], ["--dry-run"]])(
  "output of %s that the disk cannot hold exits 2",
  (flag) => {
    const project = createProject({ "a.ts": ["a", "b", "c", "d", "e"].map(wasteful).join("") });
    const result = project.spawn("sh", ["-c", 'ulimit -f 1; exec "$@" > out', "sh", process.execPath, bin, flag]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("could not write the output: EFBIG") });
  },
);

describe.skipIf(process.platform === "win32")("a signal while files are written", () => {
  function signalled(signal) {
    const config = `const fs = require("node:fs"), { fsyncSync } = fs;
fs.fsyncSync = (file) => { process.kill(process.pid, "${signal}"); fsyncSync(file); };`;
    const project = createProject({ "a.ts": wasteful("a"), "b.ts": wasteful("b"), ".signal.cjs": config });
    expect(project.codemod(["--config", ".signal.cjs"]).signal).toBe(signal);
    return { project, temporary: () => fs.readdirSync(project.root).filter((name) => name.endsWith(".tmp")) };
  }

  test("Ctrl-C takes effect once they are", () => {
    const { project, temporary } = signalled("SIGINT");
    expect([rewritten(project.read("a.ts") + project.read("b.ts")), temporary()]).toEqual([["a", "b"], []]);
  });

  test("what a kill leaves is removed by the next run, and no file of a live run or of the user's", () => {
    const { project, temporary } = signalled("SIGKILL");
    expect(temporary()).toHaveLength(1);
    const others = [`.codemod-${process.pid}-0123456789ab.tmp`, ".codemod-notes.tmp"];
    project.write(Object.fromEntries([...others, ".codemod-0123456789ab.tmp"].map((name) => [name, ""])));
    project.codemod([]);
    expect(temporary().sort()).toEqual(others);
  });
});
