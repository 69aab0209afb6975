// The cache of the compiler's bytecode, which only Node 20 needs from us.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import module from "node:module";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { bin, createFolder, createProject, wasteful } from "../support.js";

function setUp() {
  const project = createProject({ "a.ts": wasteful("a") });
  const temporary = createFolder().root;
  const folder = path.join(temporary, `perf-codemod-cache-${process.getuid()}`);
  const dryRun = (extra) => {
    const env = { PATH: process.env.PATH, TMPDIR: temporary, ...extra };
    const { status, stdout } = spawnSync(process.execPath, [bin, "-d"], { cwd: project.root, env, encoding: "utf8" });
    expect([status, stdout]).toEqual([0, expect.stringContaining("+++ b/a.ts")]);
    return stdout;
  };
  return { folder, dryRun, cached: () => fs.readdirSync(folder).map((name) => path.join(folder, name)) };
}

describe.skipIf(module.enableCompileCache || !process.getuid)("the bytecode cache", () => {
  test("is written once, gives the same diff, and is replaced when it is damaged", () => {
    const { dryRun, cached } = setUp();
    const diff = dryRun();
    const [file] = cached();
    // A header that no run can outdo: only a rejected cache is written again.
    const bytes = fs.readFileSync(file);
    bytes.writeDoubleLE(Infinity);
    fs.writeFileSync(file, bytes);
    expect(dryRun()).toBe(diff);
    expect(fs.readFileSync(file).equals(bytes)).toBe(true);

    fs.truncateSync(file, 1000);
    expect(dryRun()).toBe(diff);
    expect(cached()).toEqual([file]);
    expect(fs.statSync(file).size).toBeGreaterThan(1000);
  });

  test("is not kept in a folder that others can write to", () => {
    const { folder, dryRun, cached } = setUp();
    fs.mkdirSync(folder);
    fs.chmodSync(folder, 0o777);
    dryRun();
    expect(cached()).toEqual([]);
  });

  test("is off with NODE_DISABLE_COMPILE_CACHE", () => {
    const { folder, dryRun } = setUp();
    dryRun({ NODE_DISABLE_COMPILE_CACHE: "1" });
    expect(fs.existsSync(folder)).toBe(false);
  });
});
