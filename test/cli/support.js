import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Readable } from "node:stream";
import { onTestFinished } from "vitest";

export const bin = path.join(import.meta.dirname, "../../bin/codemod.js");

export const demoConfig = {
  transforms: ["demo-transform.js", "waiting-transform.js"].map((name) => path.join(import.meta.dirname, name)),
  only: ["demo", "waiting"],
};

/** A temporary folder with these files, removed when the test ends. An object is saved as JSON. */
export function folderWith(files) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "codemod-cli-")));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const write = (name, content) => {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    const isData = typeof content === "string" || Buffer.isBuffer(content);
    fs.writeFileSync(path.join(root, name), isData ? content : JSON.stringify(content));
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { root, write, read: (name, encoding = "utf8") => fs.readFileSync(path.join(root, name), encoding) };
}

/** A project for the demo transforms. It has the smallest library, which is the quickest to load. */
export function demoProject(files, config = {}) {
  const names = ["slow", "tiny", "risky", "hard", "boom", "query", "send", "fast"];
  return folderWith({
    "tsconfig.json": { compilerOptions: { lib: ["es5"], types: [], strict: true } },
    "globals.d.ts": names.map((name) => `declare function ${name}(value?: unknown): number;\n`).join(""),
    "codemod.config.json": { ...demoConfig, ...config },
    ...files,
  });
}

function recorder(terminal) {
  const chunks = [];
  return { ...terminal, write: (chunk) => chunks.push(Buffer.from(chunk)), bytes: () => Buffer.concat(chunks) };
}

/** Runs the command line in this process. With `columns`, its output goes to a terminal of that width. */
export async function codemod(cwd, argv, { input = "", env = {}, columns } = {}) {
  const { main } = await import("../../src/cli/main.js");
  const terminal = columns && { isTTY: true, columns };
  const [stdout, stderr] = [recorder(terminal), recorder(terminal)];
  const host = { stdin: Readable.from(input), stdout, stderr, env: { PATH: process.env.PATH, ...env }, cwd: () => cwd };
  const code = await main(argv, host);
  return { code, bytes: stdout.bytes(), stdout: stdout.bytes().toString(), stderr: stderr.bytes().toString() };
}

export function git(cwd, args, input) {
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com"];
  const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: os.devNull, GIT_CONFIG_NOSYSTEM: "1" };
  return execFileSync("git", [...identity, ...args], { cwd, input, env, stdio: "pipe", encoding: "utf8" });
}
