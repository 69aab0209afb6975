// Copies of the build with one guard of the analysis switched off. The programs have to expose each of them.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { repository } from "../harness/compile.js";
import { campaign } from "./campaign.js";
import { judge } from "./judge.js";

/** What the guard knows: its file in src/analysis, its function, and the answer that switches it off. */
export const GUARDS = {
  "two names may be one object": ["aliasing", "isDistinct", "true"],
  "an object may have escaped": ["aliasing", "hasEscaped", "false"],
  "unseen code may change an input": ["interference", "againstUnseenCode", "{ assumptions: [] }"],
  "a new object cannot always be shared": ["freshness", "freshnessOf", '"shared"'],
  "code may throw": ["effects/ledger", "mayFail", "undefined"],
  "skipped code may have effects": ["effects/index", "canSkip", "{ assumptions: [] }"],
  "a getter runs code": ["effects/values", "recordAccessors", "undefined"],
  "a callee has effects": ["effects/calls", "adoptAccesses", "undefined"],
  "a global regex has state": ["builtins/arguments", "mayHaveFlag", "false"],
  "a test may narrow a type": ["motion", "reliesOnNarrowing", "false"],
};

function buildWithout([file, name, answer]) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "perf-codemod-guard-"));
  fs.cpSync(path.join(repository, "dist"), path.join(folder, "dist"), { recursive: true });
  fs.copyFileSync(path.join(repository, "package.json"), path.join(folder, "package.json"));
  fs.symlinkSync(path.join(repository, "node_modules"), path.join(folder, "node_modules"), "junction");
  const target = path.join(folder, "dist/src/analysis", `${file}.js`);
  const code = fs.readFileSync(target, "utf8");
  const patched = code.replace(new RegExp(`^(?:function |  )${name}\\(.*\\) \\{$`, "m"), `$& return ${answer};`);
  if (patched === code) throw new Error(`src/analysis/${file}.ts has no function ${name}`);
  fs.writeFileSync(target, patched);
  return folder;
}

/** How many programs were tried until one failed that the whole tool gets right; nothing if none did. */
export async function programsToExpose(guard, tool, family, { seed, count }) {
  const folder = buildWithout(guard);
  try {
    const { run } = await import(pathToFileURL(path.join(folder, "dist/src/pipeline/run.js")));
    for await (const { programs, failures } of campaign({ run }, family, { seed, count })) {
      const suspects = failures.map(({ program }) => program);
      if (suspects.length > 0 && (await judge(tool, suspects)).some(({ failure }) => !failure)) return programs;
    }
    return undefined;
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
