// A worker thread: it is sent the paths of projects, and answers each with an outcome.
import { parentPort, workerData } from "node:worker_threads";
import { fs, type Readings } from "../observed-fs.js";
import { discover } from "../project/discover.js";
import { planOf } from "./plan.js";
import type { WorkerMessage } from "./pool.js";
import { ProjectRun } from "./project-run.js";
import { tasksOf } from "./shard.js";
import { finishSync } from "./steps.js";
import type { RunOptions } from "./types.js";

const readings: Readings = new Map();
if ((workerData as RunOptions).cache) fs.record(readings);
const plan = planOf(workerData as RunOptions);
const tasks = tasksOf(discover(plan.disk, plan.cwd, plan.options).projects, plan.options.shard);

function send(message: WorkerMessage): void {
  parentPort?.postMessage(message);
}

parentPort?.on("message", (path: string) => {
  const task = tasks.find(({ project }) => project.path === path);
  if (!task) throw new Error("its files changed during the run");
  send({ outcome: finishSync(new ProjectRun(plan, task, (done) => send({ done })).run()), readings });
  readings.clear();
});
