// Copies of the build with one guard of the analysis switched off. The programs have to expose each of them.
import fs from "node:fs";
import path from "node:path";
import { buildTool } from "./build.js";
import { campaign } from "./campaign.js";
import { judge } from "./judge.js";

const BATCH = 100;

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

function switchOff([file, name, answer], outdir) {
  const target = path.join(outdir, "src/analysis", `${file}.js`);
  const code = fs.readFileSync(target, "utf8");
  const patched = code.replace(new RegExp(`^(?:function |  )${name}\\(.*\\) \\{$`, "m"), `$& return ${answer};`);
  if (patched === code) throw new Error(`src/analysis/${file}.ts has no function ${name}`);
  fs.writeFileSync(target, patched);
}

/** How many programs were tried until one failed that the whole tool gets right; nothing if none did. */
export async function programsToExpose(guard, tool, family, { seed, count }) {
  const run = await buildTool((outdir) => switchOff(guard, outdir));
  for await (const { programs, failures } of campaign({ run }, family, { seed, count, batch: BATCH })) {
    const suspects = failures.map(({ program }) => program);
    if (suspects.length > 0 && (await judge(tool, suspects)).some(({ failure }) => !failure)) return programs;
  }
  return undefined;
}
