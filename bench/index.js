// Runs the benchmarks: every other script in this folder, or those named. Flags are passed on to each.
//
//   npm run bench
//   npm run bench -- whole staged --runs=1
//   npm run bench -- application --project=../shop
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const parts = fs
  .readdirSync(import.meta.dirname)
  .filter((name) => name.endsWith(".js") && name !== "index.js")
  .map((name) => path.basename(name, ".js"));
const args = process.argv.slice(2);
const flags = args.filter((arg) => arg.startsWith("-"));
const named = args.filter((arg) => !flags.includes(arg));

const unknown = named.find((name) => !parts.includes(name));
if (unknown) {
  console.error(`No benchmark is named "${unknown}". There are: ${parts.join(", ")}.`);
  process.exit(2);
}

await import("../scripts/build.js");
const memory = `${Math.round(os.totalmem() / 2 ** 30)} GB`;
console.log(`${os.availableParallelism()} cores of ${os.cpus()[0]?.model}, ${memory}, Node ${process.version}`);
for (const part of named.length > 0 ? named : parts) {
  console.log(`\n## ${part}\n`);
  const script = path.join(import.meta.dirname, `${part}.js`);
  if (spawnSync(process.execPath, [script, ...flags], { stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
