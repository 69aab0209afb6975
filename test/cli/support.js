import path from "node:path";
import { Readable } from "node:stream";
import { createFolder } from "../support.js";

export const demoConfig = {
  transforms: ["demo-transform.js", "waiting-transform.js"].map((name) => path.join(import.meta.dirname, name)),
  only: ["demo", "waiting"],
};

/** A project for the demo transforms. It has the smallest library, which is the quickest to load. */
export function demoProject(files, config = {}) {
  const names = ["slow", "tiny", "risky", "hard", "boom", "query", "send", "fast"];
  return createFolder({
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
