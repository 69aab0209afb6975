// A build of the tool in a temporary folder, file for file: a long run keeps its code, and a copy can be patched. Node
// also runs it faster than vitest runs the source.
import { build } from "esbuild";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { COMPILER_MODULE } from "../../scripts/compiler-module.js";
import { repository } from "./compile.js";

const builds = fs.mkdtempSync(path.join(process.env.BUILDS_FOLDER ?? os.tmpdir(), "perf-codemod-"));
process.once("exit", () => fs.rmSync(builds, { recursive: true }));

/** Gives the pipeline's `run` and the `transforms`. `patched` holds texts, by path, to build in place of those on disk. */
export async function buildTool(patched = new Map()) {
  const texts = new Map([[path.join(repository, "src/compiler/ts.ts"), COMPILER_MODULE], ...patched]);
  const folder = fs.mkdtempSync(path.join(builds, "build-"));
  const outdir = path.join(folder, "dist");
  const entryPoints = ["src/**/*.ts", "transforms/**/*.ts"];
  const load = ({ path: file }) => (texts.has(file) ? { contents: texts.get(file), loader: "ts" } : undefined);
  const plugins = [{ name: "patches", setup: (bundler) => bundler.onLoad({ filter: /\.ts$/ }, load) }];
  await build({
    absWorkingDir: repository,
    entryPoints,
    outbase: ".",
    outdir,
    format: "esm",
    platform: "node",
    plugins,
  });
  fs.copyFileSync(path.join(repository, "package.json"), path.join(folder, "package.json"));
  fs.symlinkSync(path.join(repository, "node_modules"), path.join(folder, "node_modules"), "junction");
  const { run } = await import(pathToFileURL(path.join(outdir, "src/pipeline/run.js")));
  const { transforms } = await import(pathToFileURL(path.join(outdir, "transforms/index.js")));
  return { run, transforms };
}
