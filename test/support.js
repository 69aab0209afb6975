// Tiny throwaway projects and repositories.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";

export const packageRoot = path.join(import.meta.dirname, "..");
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
    /** An object is saved as JSON. */
    write(files, options) {
      for (const [name, content] of Object.entries(files)) {
        fs.mkdirSync(path.dirname(at(name)), { recursive: true });
        const isData = typeof content === "string" || Buffer.isBuffer(content);
        fs.writeFileSync(at(name), isData ? content : JSON.stringify(content), options);
      }
    },
    codemod: (args, options) => spawn(process.execPath, [bin, ...args], options),
    /** Gives a patch to `git apply`, which must take it. */
    apply(input, ...flags) {
      const { status, stderr } = spawn("git", ["apply", ...flags], { input });
      if (status !== 0) throw new Error(`git apply: ${stderr}`);
    },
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

export const createProject = (files) => createFolder({ "tsconfig.json": tsconfig, ...files });

/** `committed` is the first commit; without it there is none. */
export function createRepository(committed) {
  const repository = createProject(committed);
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

/** A loop whose batched form needs a new method in a second file, since the store's client is private. */
export const twoFileChange = {
  "tsconfig.json": {
    compilerOptions: {
      strict: true,
      target: "es2022",
      module: "preserve",
      experimentalDecorators: true,
      types: [],
      paths: { typeorm: [path.join(packageRoot, "fixtures/node_modules/typeorm")] },
    },
  },
  "store.ts": `import { Entity, PrimaryColumn, type Repository } from "typeorm";
@Entity()
export class Book {
  @PrimaryColumn("int") id!: number;
}
export class Store {
  constructor(private readonly books: Repository<Book>) {}
  findById(id: number): Promise<Book | null> {
    return this.books.findOneBy({ id });
  }
}
`,
  "a.ts": `import type { Store } from "./store";
export async function count(store: Store, ids: number[]) {
  let found = 0;
  for (const id of ids) if (await store.findById(id)) found++;
  return found;
}
`,
};
