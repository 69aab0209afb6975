// Runs the differential tests for longer than the test suite does. Needs the fixtures' packages.
//
//   node scripts/differential.js [--programs 100000] [--reactive-programs 10000] [--database-programs 3000]
//                                [--seed 1] [--minutes N] [--unsafe]
//   node scripts/differential.js --guards [--programs 3000] [--seed 1] [words of a guard's name]...
import { parseArgs } from "node:util";
import { buildTool } from "../test/harness/build.js";
import { campaign, describe, shrink } from "../test/differential/campaign.js";
import { databaseFamily } from "../test/differential/database.js";
import { generateProgram, generateReactiveProgram } from "../test/differential/generator/program.js";
import { GUARDS, programsToExpose } from "../test/differential/guards.js";

const FAILURES_SHOWN = 20;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    programs: { type: "string" },
    "reactive-programs": { type: "string", default: "10000" },
    "database-programs": { type: "string", default: "3000" },
    seed: { type: "string", default: "1" },
    minutes: { type: "string" },
    unsafe: { type: "boolean", default: false },
    guards: { type: "boolean", default: false },
  },
});
flags.programs ??= flags.guards ? "3000" : "100000";
if (positionals.length > 0 && !flags.guards) throw new Error(`Unexpected argument "${positionals[0]}"`);
const tool = { ...(await buildTool()), unsafe: flags.unsafe };
const deadline = flags.minutes ? Date.now() + wholeNumber("minutes") * 60_000 : Infinity;

function wholeNumber(flag) {
  if (!/^\d+$/.test(flags[flag])) throw new Error(`--${flag} takes a whole number, not "${flags[flag]}"`);
  return Number(flags[flag]);
}

function progress({ programs, failures }) {
  const { user, system } = process.cpuUsage();
  return `${programs} programs, ${failures.length} failed, ${Math.round((user + system) / 1e6)} s of CPU so far`;
}

/** In Markdown. */
function sharesOf({ programs, rewritten, byTransform }) {
  const counts = [["any", rewritten], ...Object.entries(byTransform).sort(([, a], [, b]) => b - a)];
  const rows = counts.map(([name, count]) => `| ${name} | ${count} | ${((100 * count) / programs).toFixed(1)}% |`);
  return ["| Transform | Programs rewritten | Share |", "| --- | --: | --: |", ...rows].join("\n");
}

async function tryPrograms(openFamily, count) {
  if (count === 0) return;
  const family = await openFamily();
  let shown = 0;
  for await (const tally of campaign(tool, family, { seed: wholeNumber("seed"), count })) {
    for (const failed of tally.failures.slice(shown, FAILURES_SHOWN)) {
      console.log(describe(await shrink(tool, family, failed)));
    }
    shown = tally.failures.length;
    if (shown > 0) process.exitCode = 1;
    const isLast = tally.programs === count || Date.now() >= deadline;
    if (!isLast && tally.programs % 1000 === 0) console.log(progress(tally));
    if (isLast) return console.log(`${progress(tally)}\n\n${sharesOf(tally)}\n`);
  }
}

function guardsNamed(words) {
  const guards = Object.entries(GUARDS).filter(([name]) => name.includes(words));
  if (guards.length === 0) throw new Error(`No guard's name has "${words}": ${Object.keys(GUARDS).join("; ")}`);
  return guards;
}

async function tryGuards() {
  for (const [name, guard] of positionals.length > 0 ? positionals.flatMap(guardsNamed) : Object.entries(GUARDS)) {
    const programs = await programsToExpose(guard, tool, { seed: wholeNumber("seed"), count: wholeNumber("programs") });
    console.log(`${name}: ${programs ? `caught within ${programs} programs` : "NOT CAUGHT"}`);
    if (!programs) process.exitCode = 1;
  }
}

if (flags.guards) {
  await tryGuards();
} else {
  await tryPrograms(databaseFamily, wholeNumber("database-programs"));
  await tryPrograms(() => ({ generate: generateReactiveProgram }), wholeNumber("reactive-programs"));
  await tryPrograms(() => ({ generate: generateProgram }), wholeNumber("programs"));
}
