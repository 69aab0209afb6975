// Toy transforms and scratch projects, so that the pipeline is tested apart from any real rewrite.
import { ts } from "ts-morph";
import { nodesOfKind } from "../../src/analysis/syntax/nodes.js";
import { run } from "../../src/pipeline/run.js";
import { createFolder } from "../support.js";

/** A transform of the calls of one function. `describe` gives the parts of a finding that differ from the default. */
export function onCalls(callee, describe, name = callee) {
  return {
    name,
    summary: `Speeds up ${callee}.`,
    candidates: (file) =>
      nodesOfKind(file, ts.SyntaxKind.CallExpression).filter((call) => call.expression.getText() === callee),
    inspect: (calls, context) =>
      calls.map((node) => ({ node, message: "slow", safety: "safe", impact: "medium", ...describe(node, context) })),
  };
}

/** Rewrites `from(a)` to `to(a)`, replacing the whole call. */
export function renaming(from, to, finding = {}) {
  return onCalls(from, (call) => ({
    rewrite: (editor) => editor.replace(call, `${to}(${call.arguments.map((arg) => editor.copy(arg)).join(", ")})`),
    ...finding,
  }));
}

export const slowToFast = renaming("slow", "fast");

/** Reports the type of the argument of each `probe(…)`. */
export const probe = onCalls("probe", (call, { analysis: { checker } }) => ({
  safety: "manual",
  reason: checker.typeToString(checker.typeBelievingCasts(call.arguments[0])),
}));

export const GLOBALS = ["slow", "fast", "old", "other", "probe"]
  .map((name) => `declare function ${name}<T>(value: T): T;\n`)
  .join("");

export const TSCONFIG = { compilerOptions: { strict: true, target: "es2022", lib: ["es5"], types: [] } };

export const folderOf = (files) => createFolder(files).root;

export function projectOf(files) {
  return folderOf({ "tsconfig.json": TSCONFIG, "globals.d.ts": GLOBALS, ...files });
}

export function optionsFor(cwd, transforms = [slowToFast], options = {}) {
  const only = [...transforms, ...(options.textTransforms ?? [])].map(({ name }) => name);
  return { cwd, extraTransforms: transforms, only, compiler: process.env.COMPILER, ...options };
}

/** The result, with the new texts by file name. */
export async function runIn(cwd, transforms, options) {
  const result = await run(optionsFor(cwd, transforms, options));
  return { ...result, texts: Object.fromEntries(result.files.map(({ file, newText }) => [file, newText])) };
}

export function runOn(files, transforms, options) {
  return runIn(projectOf(files), transforms, options);
}

export function placesOf({ findings }) {
  return findings.map(({ transform, line, column, status }) => `${transform} ${line}:${column} ${status}`);
}
