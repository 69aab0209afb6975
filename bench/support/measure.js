// Times commands side by side, and prints tables.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { parseArgs } from "node:util";

const { values } = parseArgs({ strict: false, options: { runs: { type: "string", default: "3" } } });
const RUNS = Number(values.runs);
const BIN = path.join(import.meta.dirname, "../../bin/codemod.js");

const SCRATCH = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "perf-codemod-bench-")));
process.on("exit", () => fs.rmSync(SCRATCH, { recursive: true, force: true }));

export function scratchFolder() {
  return fs.mkdtempSync(path.join(SCRATCH, "run-"));
}

const usageFile = path.join(scratchFolder(), "usage");

export function cachingCodemod(cwd, args, rest) {
  return { cwd, command: [process.execPath, BIN, ...args], ...rest };
}

/** Without the cache, which would answer every run but the first. */
export function codemod(cwd, args, expected) {
  return cachingCodemod(cwd, [...args, "--no-cache"], { expected });
}

/** The shell's `times` counts every process that it has waited for, native ones too. */
const TIMED = '"$@"; status=$?; times >&3; exit $status';

/** A run that fails, or lacks the `expected` output, did not do the work, and its time means nothing. */
function runOnce({ cwd, command, prepare, codes = [0], expected = /^/ }) {
  prepare?.();
  fs.writeFileSync(usageFile, "");
  const preload = `--require ${JSON.stringify(path.join(import.meta.dirname, "usage.cjs"))}`;
  const env = { ...process.env, NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} ${preload}`, BENCH_USAGE: usageFile };
  const options = { cwd, env, encoding: "utf8", maxBuffer: 2 ** 30, stdio: ["ignore", "pipe", "pipe", "pipe"] };
  const start = performance.now();
  const { status, output } = spawnSync("sh", ["-c", TIMED, "sh", ...command], options);
  const seconds = (performance.now() - start) / 1000;
  const [, stdout, stderr, times] = output;
  if (!codes.includes(status) || !expected.test(stdout + stderr)) {
    throw new Error(`${command.slice(0, 5).join(" ")} exited with ${status}:\n${`${stdout}${stderr}`.slice(-2000)}`);
  }
  const spans = [...times.matchAll(/(\d+)m([\d.]+)s/g)].map(([, minutes, rest]) => 60 * minutes + Number(rest));
  const usages = fs
    .readFileSync(usageFile, "utf8")
    .split("\n")
    .map((line) => line.split(" ").map(Number));
  const [kilobytes, unseen] = [0, 1].map((column) => sum(usages.map((usage) => usage[column] ?? 0)));
  return { seconds, cpu: sum(spans) + unseen, megabytes: kilobytes / 1024 };
}

function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}

function median(numbers) {
  return numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
}

/** The medians of each job, by name. The jobs take turns, so that a slow minute falls on all of them. */
export function measure(jobs) {
  const runAndTell = ([name, job]) => {
    const result = runOnce(job);
    console.error(`${name}: ${result.cpu.toFixed(2)} s of CPU, ${Math.round(result.megabytes)} MB`);
    return result;
  };
  const rounds = Array.from({ length: RUNS }, () => Object.entries(jobs).map(runAndTell));
  const mediansAt = (index) =>
    Object.fromEntries(
      ["seconds", "cpu", "megabytes"].map((key) => [key, median(rounds.map((round) => round[index][key]))]),
    );
  return Object.fromEntries(Object.keys(jobs).map((name, index) => [name, mediansAt(index)]));
}

export function printTable(head, rows) {
  const widths = head.map((_, column) => Math.max(...[head, ...rows].map((row) => row[column].length)));
  const print = (row) => console.log(`| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`);
  [head, widths.map((width) => "-".repeat(width)), ...rows].forEach(print);
  console.log();
}

export function ratio(a, b) {
  return `${(a / b).toFixed(2)}×`;
}

/** Measures the jobs and prints each one's time as a multiple of the first's. */
export function compare(jobs) {
  const results = Object.entries(measure(jobs));
  const [[, first]] = results;
  const rows = results.map(([name, { seconds, cpu, megabytes }]) => [
    name,
    `${seconds.toFixed(2)} s`,
    ratio(seconds, first.seconds),
    `${cpu.toFixed(2)} s`,
    megabytes > 0 ? `${Math.round(megabytes)} MB` : "not measured",
  ]);
  printTable(["command", "time", "ratio", "CPU", "peak memory"], rows);
}
