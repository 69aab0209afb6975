// Preloaded into each measured Node process, to record its peak memory.
const fs = process.getBuiltinModule("node:fs");

if (process.getBuiltinModule("node:worker_threads").isMainThread) {
  process.on("exit", () => fs.appendFileSync(process.env.BENCH_USAGE, `${process.resourceUsage().maxRSS}\n`));
}
