// Finds a run's projects and works through them, here or in threads.
import { Formatting } from "../format/keep-clean.js";
import { takeFullHeap } from "../heap.js";
import { discover } from "../project/discover.js";
import { STACK_OVERFLOW } from "../project/limits.js";
import { relative } from "../project/paths.js";
import { formatResult } from "./format-result.js";
import { NO_OUTCOME, type Outcome, resultOf } from "./outcome.js";
import { type Plan, planOf } from "./plan.js";
import { canUseThreads, jobsFor, mayOutgrowHeap, outOfMemory, type ProgressListener, runInThreads } from "./pool.js";
import { ProjectRun } from "./project-run.js";
import { Review } from "./review.js";
import { filesIn, type Task, tasksOf } from "./shard.js";
import { finish, finishSync, type Steps } from "./steps.js";
import { until } from "./time-limit.js";
import type { AsyncRunOptions, RunOptions, RunResult } from "./types.js";
import { visitProjects } from "./visits.js";

export async function runProjects(options: AsyncRunOptions): Promise<RunResult> {
  const { plan, tasks, discovery, onProgress } = prepare(options);
  const jobs = jobsFor(plan, tasks);
  if (jobs > 1 || mayOutgrowHeap(plan, tasks))
    return resultOf(discovery, await runInThreads(plan, tasks, jobs, onProgress));

  const outcomes = await finish(oneByOne(plan, tasks, onProgress));
  // Only a thread can be given a deeper stack.
  const tooDeep = canUseThreads(plan) ? tasks.filter((_, index) => ranOutOfStack(outcomes[index] as Outcome)) : [];
  const redone = await runInThreads(plan, tooDeep, 1, onProgress);
  return resultOf(
    discovery,
    outcomes.map((outcome, index) => redone[tooDeep.indexOf(tasks[index] as Task)] ?? outcome),
  );
}

/** For callers that cannot wait. It has the cache of each file, and not that of the whole run. */
export function runSync(options: RunOptions = {}): RunResult {
  const { plan, tasks, discovery, onProgress } = prepare(options);
  const result = resultOf(discovery, finishSync(oneByOne(plan, tasks, onProgress)));
  return options.formatter ? formatResult(result, new Formatting(plan.cwd)) : result;
}

interface Preparation {
  readonly plan: Plan;
  readonly tasks: readonly Task[];
  readonly discovery: Pick<RunResult, "notices" | "skipped">;
  readonly onProgress: ProgressListener;
}

function prepare(options: AsyncRunOptions): Preparation {
  const plan = planOf(options);
  const { projects, ...discovery } = discover(plan.disk, plan.cwd, options);
  const tasks = tasksOf(projects, options.shard);
  const total = filesIn(tasks);
  const doneIn = new Map<Task, number>();
  let done = 0;
  const onProgress: ProgressListener = (task, count) => {
    done += count - (doneIn.get(task) ?? 0);
    doneIn.set(task, count);
    options.onProgress?.({ done, total, project: relative(plan.cwd, task.project.path) });
  };
  return { plan, tasks, discovery, onProgress };
}

function* oneByOne(plan: Plan, tasks: readonly Task[], onProgress: ProgressListener): Steps<Outcome[]> {
  const { decide, shareOf, textTransforms, deadline } = plan.options;
  const review = decide && new Review(decide, shareOf);
  const runTask = (task: Task): Steps<Outcome> =>
    withinHeap(plan, task, () => new ProjectRun(plan, task, (done) => onProgress(task, done), review).run());
  // A text transform may have effects of its own, so it must not run twice.
  if (review) return yield* visitProjects(tasks, review, tasks.length > 1 && !textTransforms?.length, runTask);
  const outcomes: Outcome[] = [];
  for (const task of tasks)
    outcomes.push(yield* deadline === undefined ? runTask(task) : runUntil(deadline, plan, task));
  return outcomes;
}

function* runUntil(deadline: number, plan: Plan, task: Task): Steps<Outcome> {
  let started: ProjectRun | undefined;
  const steps = withinHeap(plan, task, () => (started = new ProjectRun(plan, task, () => {})).run());
  const outcome = (yield* until(deadline, steps)) ?? started?.checkpoint;
  return outcome ?? { ...NO_OUTCOME, unfinished: task.targets.map((target) => relative(plan.cwd, target)) };
}

/** A project that fills the heap is lost, and the others go on. */
function* withinHeap(plan: Plan, task: Task, start: () => Steps<Outcome>): Steps<Outcome> {
  try {
    const outcome = yield* start();
    if (!takeFullHeap()) return outcome;
  } catch (error) {
    if (!takeFullHeap()) throw error;
  }
  return outOfMemory(relative(plan.cwd, task.project.path));
}

function ranOutOfStack({ crashes, withdrawn }: Outcome): boolean {
  return [...crashes, ...withdrawn].some(({ reason }) => reason.includes(STACK_OVERFLOW));
}
