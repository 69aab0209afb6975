// Tiny throwaway projects and repositories.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";

export const packageRoot = path.join(import.meta.dirname, "../..");
export const bin = path.join(packageRoot, "bin/codemod.js");

/** Without the machine's git settings, nor those of a hook that runs these tests. */
export const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(GIT_|PRE_COMMIT|HUSKY)/.test(name))),
  GIT_CONFIG_GLOBAL: os.devNull,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.com",
  GIT_COMMITTER_NAME: "Test",
  GIT_COMMITTER_EMAIL: "test@example.com",
};

export const tsconfig = JSON.stringify({ compilerOptions: { strict: true, lib: ["es2015"], types: [] } });

/** A function with one safe change to make. */
export function wasteful(name) {
  return `export function ${name}(prices: number[], rates: Map<string, number>, currency: string): number {
  let sum = 0;
  for (const price of prices) {
    sum += price * (rates.get(currency) ?? 1);
    sum += 1;
    sum += 2;
    sum += 3;
  }
  return sum;
}
`;
}

/** The names of the `wasteful` functions in `text` whose lookup has left the loop. */
export function rewritten(text) {
  const functions = text.split("export function ").slice(1);
  return functions.filter((body) => /rates\.get[^]*for \(/.test(body)).map((body) => body.match(/\w+/)[0]);
}

export function folderAt(root) {
  const at = (name) => path.join(root, name);
  const spawn = (command, args, options = {}) =>
    spawnSync(command, args, { cwd: root, encoding: "utf8", ...options, env: { ...env, ...options.env } });
  return {
    root,
    at,
    spawn,
    read: (name, encoding = "utf8") => fs.readFileSync(at(name), encoding),
    write(files, options) {
      for (const [name, content] of Object.entries(files)) {
        fs.mkdirSync(path.dirname(at(name)), { recursive: true });
        fs.writeFileSync(at(name), content, options);
      }
    },
    codemod: (args, options) => spawn(process.execPath, [bin, ...args], options),
    /** Throws if git fails. Hooks print to `stderr`. */
    git(...args) {
      const { status, stdout, stderr } = spawn("git", args);
      if (status !== 0) throw new Error(`git ${args.join(" ")}: ${stdout}${stderr}`);
      return args[0] === "commit" ? stderr : stdout;
    },
  };
}

export function createFolder(files = {}) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "codemod-test-")));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const folder = folderAt(root);
  folder.write(files);
  return folder;
}

/** `committed` is the first commit; without it there is none. */
export function createRepository(committed) {
  const repository = createFolder({ "tsconfig.json": tsconfig, ...committed });
  repository.git("init", "--quiet", "--initial-branch=main");
  if (committed) {
    repository.git("add", ".");
    repository.git("commit", "--message=start");
  }
  return repository;
}

/** Lets the folder import this package by name. */
export function linkPackage(folder) {
  fs.mkdirSync(folder.at("node_modules"), { recursive: true });
  fs.symlinkSync(packageRoot, folder.at("node_modules/perf-codemod"), "junction");
}

/** A function whose one change is unsafe: `send` could change `rates`. */
export function doubtful(name) {
  return wasteful(name).replace("string): number", "string, send: () => void): number").replace("sum += 3", "send()");
}
