// Spreads projects over worker threads.
import os from "node:os";
import v8 from "node:v8";
import { Worker } from "node:worker_threads";
import { fs, type Readings } from "../observed-fs.js";
import { workerPath } from "../package.js";
import { relative } from "../project/paths.js";
import { messageOf } from "../user-error.js";
import { failedOutcome, type Outcome } from "./outcome.js";
import type { Plan } from "./plan.js";
import { filesIn, type Task } from "./shard.js";
import type { RunOptions } from "./types.js";

export type WorkerMessage = { readonly done: number } | { readonly outcome: Outcome; readonly readings: Readings };
export type ProgressListener = (task: Task, done: number) => void;

const MEMORY_PER_JOB = 1.5 * 2 ** 30;
/** A thread has to load and warm up the compiler, which takes about as long as this many files. */
const FILES_PER_JOB = 150;
/** The compiler recurses along chains of imports and of inferred types. */
const STACK_MB = 200;
const OUT_OF_MEMORY = "it ran out of memory";
const MORE_MEMORY = "Name fewer paths, or raise the limit with NODE_OPTIONS=--max-old-space-size=8192.";

/** Generous guesses at the heap that a project takes: for the types of its packages, and for each byte of its source. */
const HEAP_FOR_PACKAGES = 2 ** 30;
const HEAP_PER_BYTE = 250;

/** A thread costs a second load of the compiler. But it survives a full heap at any point, and not only between steps. */
export function mayOutgrowHeap(plan: Plan, tasks: readonly Task[]): boolean {
  const room = v8.getHeapStatistics().heap_size_limit - HEAP_FOR_PACKAGES;
  const bytesOf = ({ project }: Task): number => project.targets.reduce((sum, file) => sum + plan.disk.size(file), 0);
  return canUseThreads(plan) && tasks.some((task) => bytesOf(task) * HEAP_PER_BYTE > room);
}

/** Functions cannot be sent to a thread, and a deadline leaves no time to start one. */
export function canUseThreads({ options }: Plan): boolean {
  return (
    options.deadline === undefined &&
    !options.select &&
    !options.decide &&
    !options.extraTransforms?.length &&
    !options.textTransforms?.length
  );
}

export function jobsFor(plan: Plan, tasks: readonly Task[]): number {
  if (!canUseThreads(plan)) return 1;
  const largest = tasks.reduce((most, { targets }) => Math.max(most, targets.length), 0);
  const worthwhile = 1 + Math.floor((filesIn(tasks) - largest) / FILES_PER_JOB);
  const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  const affordable = Math.min(os.availableParallelism(), Math.floor(memory / MEMORY_PER_JOB));
  return Math.max(1, Math.min(tasks.length, plan.options.jobs ?? Math.min(worthwhile, affordable)));
}

/** The outcomes, in the order of the tasks. A task whose thread dies is tried once more, with the machine to itself. */
export async function runInThreads(
  plan: Plan,
  tasks: readonly Task[],
  jobs: number,
  onProgress: ProgressListener,
): Promise<Outcome[]> {
  const outcomes = new Map<Task, Outcome>();
  const deaths = new Map<Task, string>();
  const wasFirst = new Set<Task>();
  const largestFirst = tasks.toSorted((a, b) => b.targets.length - a.targets.length);
  const drain = async (queue: Task[]): Promise<void> => {
    const thread = new Thread(plan, onProgress);
    for (let task = queue.shift(); task; task = queue.shift()) {
      if (!thread.isStarted) wasFirst.add(task);
      const outcome = await thread.perform(task);
      if (typeof outcome === "string") deaths.set(task, outcome);
      else outcomes.set(task, outcome);
    }
    await thread.stop();
  };
  await Promise.all(Array.from({ length: jobs }, () => drain(largestFirst)));
  // A heap that was too small for a thread's first project will be too small again.
  await drain([...deaths].flatMap(([task, death]) => (death === OUT_OF_MEMORY && wasFirst.has(task) ? [] : task)));
  return tasks.map((task) => withDeath(outcomes.get(task), relative(plan.cwd, task.project.path), deaths.get(task)));
}

export function outOfMemory(project: string): Outcome {
  return failedOutcome(project, `${OUT_OF_MEMORY}. ${MORE_MEMORY}`);
}

function withDeath(outcome: Outcome | undefined, project: string, death: string | undefined): Outcome {
  if (!outcome)
    return death === OUT_OF_MEMORY ? outOfMemory(project) : failedOutcome(project, `its worker died twice: ${death}`);
  return death
    ? { ...outcome, notices: [...outcome.notices, `The worker for ${project} died (${death}); a second one finished.`] }
    : outcome;
}

/** One worker at a time, started on demand and replaced when it dies. */
class Thread {
  private worker?: Worker;

  constructor(
    private readonly plan: Plan,
    private readonly onProgress: ProgressListener,
  ) {}

  get isStarted(): boolean {
    return this.worker !== undefined;
  }

  /** Gives the outcome, or what the worker died of. */
  async perform(task: Task): Promise<Outcome | string> {
    const worker = (this.worker ??= this.start());
    const result = await new Promise<Outcome | string>((resolve) => {
      worker.on("message", (message: WorkerMessage) => {
        if ("done" in message) return this.onProgress(task, message.done);
        for (const [question, answer] of message.readings) fs.note(question, answer);
        resolve(message.outcome);
      });
      worker.on("error", (error: NodeJS.ErrnoException) =>
        resolve(error.code === "ERR_WORKER_OUT_OF_MEMORY" ? OUT_OF_MEMORY : messageOf(error)),
      );
      worker.on("exit", (code) => resolve(`exit code ${code}`));
      worker.postMessage(task.project.path);
    });
    for (const event of ["message", "error", "exit"]) worker.removeAllListeners(event);
    if (typeof result === "string") await this.stop();
    this.onProgress(task, task.targets.length);
    return result;
  }

  async stop(): Promise<void> {
    await this.worker?.terminate();
    this.worker = undefined;
  }

  private start(): Worker {
    const workerData: RunOptions = { ...this.plan.options, cwd: this.plan.cwd, onProgress: undefined };
    return new Worker(workerPath, {
      workerData,
      resourceLimits: { stackSizeMb: STACK_MB },
    });
  }
}
