// Preloaded into each measured Node process, to record what it used.
const fs = process.getBuiltinModule("node:fs");

if (process.getBuiltinModule("node:worker_threads").isMainThread) {
  process.on("exit", () => fs.appendFileSync(process.env.BENCH_USAGE, `${JSON.stringify(process.resourceUsage())}\n`));
}
