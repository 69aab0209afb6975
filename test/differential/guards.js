// Copies of the build with one guard of the analysis switched off. The programs have to expose each of them.
import fs from "node:fs";
import path from "node:path";
import { buildTool } from "./build.js";
import { campaign } from "./campaign.js";
import { judge } from "./judge.js";

const BATCH = 100;

/** What the guard knows: its function in src/analysis, and the answer that switches it off. */
export const GUARDS = {
  "two names may be one object": ["isDistinct", "true"],
  "an object may have escaped": ["hasEscaped", "false"],
  "unseen code may change an input": ["againstUnseenCode", "{ assumptions: [] }"],
  "a new object cannot always be shared": ["freshnessOf", '"shared"'],
  "code may throw": ["mayFail", "undefined"],
  "skipped code may have effects": ["canSkip", "{ assumptions: [] }"],
  "a getter runs code": ["recordAccessors", "undefined"],
  "a callee has effects": ["adoptAccesses", "undefined"],
  "a global regex has state": ["mayHaveFlag", "false"],
  "a test may narrow a type": ["reliesOnNarrowing", "false"],
};

function switchOff([name, answer], outdir) {
  const folder = path.join(outdir, "src/analysis");
  const head = new RegExp(`^(?:function |  )${name}\\(.*\\) \\{$`, "m");
  const read = (file) => fs.readFileSync(path.join(folder, file), "utf8");
  const files = fs.readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".js"));
  const homes = files.filter((file) => head.test(read(file)));
  if (homes.length !== 1) throw new Error(`src/analysis has ${homes.length} functions named ${name}`);
  fs.writeFileSync(path.join(folder, homes[0]), read(homes[0]).replace(head, `$& return ${answer};`));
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
