// A whole run. It reads files and returns data; `writeChanges` is a separate call.
import { discover, type Project } from "../project/discover.js";
import { relative } from "../project/paths.js";
import { type Outcome, resultOf } from "./outcome.js";
import { type Plan, planOf } from "./plan.js";
import { ProjectRun } from "./project-run.js";
import { Review, Rewind } from "./review.js";
import { finish, finishSync, type Steps } from "./steps.js";
import type { AsyncRunOptions, RunOptions, RunResult } from "./types.js";

export function run(options: AsyncRunOptions = {}): Promise<RunResult> {
  return finish(steps(options));
}

export function runSync(options: RunOptions = {}): RunResult {
  return finishSync(steps(options));
}

function* steps(options: AsyncRunOptions): Steps<RunResult> {
  const plan = planOf(options);
  const discovery = discover(plan.disk, plan.cwd, options);
  return resultOf(discovery, yield* oneByOne(plan, discovery.projects));
}

function* oneByOne(plan: Plan, projects: readonly Project[]): Steps<Outcome[]> {
  const { decide, onProgress } = plan.options;
  const review = decide && new Review(decide);
  const outcomes: Outcome[] = [];
  const total = filesIn(projects);
  while (outcomes.length < projects.length && !review?.stopped) {
    const project = projects[outcomes.length] as Project;
    const before = filesIn(projects.slice(0, outcomes.length));
    const report = (done: number): void =>
      onProgress?.({ done: before + done, total, project: relative(plan.cwd, project.path) });
    report(0);
    review?.startProject(outcomes.length);
    try {
      outcomes.push(yield* new ProjectRun(plan, project, report, review).run());
      report(project.targets.length);
    } catch (error) {
      if (!(error instanceof Rewind)) throw error;
      outcomes.length = error.project;
    }
  }
  return outcomes;
}

function filesIn(projects: readonly Project[]): number {
  return projects.reduce((sum, { targets }) => sum + targets.length, 0);
}
