// Runs the differential tests for longer than the test suite does. Needs the fixtures' packages.
//
//   node scripts/differential.js [--programs 100000] [--database-programs 3000] [--seed 1] [--unsafe]
//   node scripts/differential.js --guards
import { parseArgs } from "node:util";
import { buildTool } from "../test/differential/build.js";
import { campaign, describe, shrink } from "../test/differential/campaign.js";
import { databaseFamily } from "../test/differential/database.js";
import { generateProgram } from "../test/differential/generator/program.js";
import { GUARDS, programsToExpose } from "../test/differential/guards.js";

const PROGRAMS_PER_GUARD = 3000;
const FAILURES_SHOWN = 20;

const { values: flags } = parseArgs({
  options: {
    programs: { type: "string", default: "100000" },
    "database-programs": { type: "string", default: "3000" },
    seed: { type: "string", default: "1" },
    unsafe: { type: "boolean", default: false },
    guards: { type: "boolean", default: false },
  },
});
const tool = { run: await buildTool(), unsafe: flags.unsafe };
const inMemory = { generate: generateProgram };

function wholeNumber(flag) {
  if (!/^\d+$/.test(flags[flag])) throw new Error(`--${flag} takes a whole number, not "${flags[flag]}"`);
  return Number(flags[flag]);
}

function summary({ programs, rewritten, byTransform, failures }) {
  const share = (count) => `${count} (${((100 * count) / programs).toFixed(1)}%)`;
  const transforms = Object.entries(byTransform).map(([name, count]) => `${name} ${share(count)}`);
  const seconds = (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
  return `${programs} programs, ${failures.length} failed, ${share(rewritten)} rewritten, ${seconds.toFixed(0)} s of CPU so far: ${transforms.join(", ")}`;
}

async function tryPrograms(family, count) {
  let shown = 0;
  for await (const tally of campaign(tool, family, { seed: wholeNumber("seed"), count })) {
    for (const failed of tally.failures.slice(shown, FAILURES_SHOWN))
      console.log(describe(await shrink(tool, family, failed)));
    shown = tally.failures.length;
    if (shown > 0) process.exitCode = 1;
    if (tally.programs % 1000 === 0 || tally.programs === count) console.log(summary(tally));
  }
}

async function tryGuards() {
  for (const [name, guard] of Object.entries(GUARDS)) {
    const programs = await programsToExpose(guard, tool, inMemory, {
      seed: wholeNumber("seed"),
      count: PROGRAMS_PER_GUARD,
    });
    console.log(`${name}: ${programs ? `caught within ${programs} programs` : "NOT CAUGHT"}`);
    if (!programs) process.exitCode = 1;
  }
}

if (flags.guards) {
  await tryGuards();
} else {
  await tryPrograms(await databaseFamily(), wholeNumber("database-programs"));
  await tryPrograms(inMemory, wholeNumber("programs"));
}
