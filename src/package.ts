// The files that ship beside the code. Loads nothing.
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";

const parent = path.dirname(import.meta.dirname);
const root = path.basename(parent) === "dist" ? path.dirname(parent) : parent;

export const binPath = path.join(root, "bin", "codemod.js");
export const workerPath = path.join(root, "dist", "src", "pipeline", "worker.js");
export const prettierWorkerPath = path.join(root, "dist", "src", "format", "worker.js");

export function packageVersion(): string {
  const manifest = JSON.parse(fs.readFileSync(path.join(root, "package.json"), "utf8")) as { version: string };
  return manifest.version;
}

let build: string | undefined;

/** Differs between any two builds whose code does. Source that runs unbuilt may differ in each process. */
export function buildId(): string {
  const file = path.join(import.meta.dirname, "build-id");
  return (build ??= fs.existsSync(file) ? fs.readFileSync(file, "utf8") : randomUUID());
}

/** The names of the built-in transforms, without loading them and the compiler. */
export function builtInNames(): string[] {
  return fs.readdirSync(path.join(root, "transforms")).filter((name) => fs.existsSync(pageFile(name)));
}

/** A built-in transform's page, in Markdown. */
export function transformPage(name: string): string | undefined {
  const file = pageFile(name);
  return fs.existsSync(file) ? fs.readFileSync(file, "utf8") : undefined;
}

function pageFile(name: string): string {
  return path.join(root, "transforms", name, "README.md");
}
