// Runs programs in one child process, and compares what they did.
import { fork } from "node:child_process";
import path from "node:path";

/**
 * @typedef {object} Job
 * @property {string} entry The absolute path of the module that exports `run()`.
 * @property {Map<string, string>} sources TypeScript or JavaScript by absolute path; the files need not exist.
 * @property {string} [meter] `queries`, a built-in such as `Map.prototype.get`, or an expression in backticks.
 * @property {object} [compilerOptions]
 *
 * @typedef {object} Observation
 * @property {string} outcome Starts with `returned`, `threw`, `did not load` or `did not finish`.
 * @property {string[]} output What was printed, and what was left unhandled.
 * @property {number} work
 */

function startChild() {
  const options = { serialization: "advanced", stdio: ["ignore", "ignore", "inherit", "ipc"], execArgv: [] };
  return fork(path.join(import.meta.dirname, "child.js"), options);
}

function ask(child, job, timeout) {
  return new Promise((resolve) => {
    const timer = setTimeout(() => child.kill("SIGKILL"), timeout);
    const settle = (observation) => {
      clearTimeout(timer);
      child.off("message", settle).off("exit", giveUp);
      resolve(observation);
    };
    const giveUp = () => settle({ outcome: "did not finish", output: [], work: 0 });
    child.once("message", settle).once("exit", giveUp).send(job);
  });
}

/**
 * @param {Job[]} jobs
 * @returns {Promise<Observation[]>}
 */
export async function execute(jobs, { timeout = 90_000 } = {}) {
  const observations = [];
  let child;
  for (const job of jobs) {
    child ??= startChild();
    observations.push(await ask(child, job, timeout));
    if (observations.at(-1).outcome === "did not finish") child = undefined;
  }
  child?.kill();
  return observations;
}

/** All that a rewrite has to keep of an observation. */
export function behaviourOf({ outcome, output }) {
  return { outcome, output };
}
