// Preloaded into each measured Node process, to record its peak memory, and what the shell cannot see of its children.
const fs = process.getBuiltinModule("node:fs");
const { ChildProcess } = process.getBuiltinModule("node:child_process");

const TICKS_PER_SECOND = 100;
const record = (kilobytes, seconds) => fs.appendFileSync(process.env.BENCH_USAGE, `${kilobytes} ${seconds}\n`);

if (process.getBuiltinModule("node:worker_threads").isMainThread) {
  process.on("exit", () => record(process.resourceUsage().maxRSS, 0));
}

// The native compiler is killed and not waited for, so `times` misses it. Only Linux tells what it has used.
const { kill } = ChildProcess.prototype;
ChildProcess.prototype.kill = function (...args) {
  if (fs.existsSync(`/proc/${this.pid}/stat`)) {
    const stat = fs.readFileSync(`/proc/${this.pid}/stat`, "utf8");
    const [user, system] = stat.split(") ").at(-1).split(" ").slice(11).map(Number);
    const isWaitedFor = () => this.exitCode !== null || this.signalCode !== null;
    process.on("exit", () => record(0, isWaitedFor() ? 0 : (user + system) / TICKS_PER_SECOND));
  }
  return kill.apply(this, args);
};
