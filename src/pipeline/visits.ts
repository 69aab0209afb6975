// Takes a review through the projects: first for the round trips of all, then for the rest.
import type { Outcome } from "./outcome.js";
import { type Review, Rewind } from "./review.js";
import type { Task } from "./shard.js";
import type { Steps } from "./steps.js";

/**
 * Only one project is in memory at a time, so one that has further questions is run again on its second visit, with
 * the answers of the first. Visits are numbered on: the second to project `i` is `tasks.length + i`.
 */
export function* visitProjects(
  tasks: readonly Task[],
  review: Review,
  roundTripsFirst: boolean,
  runTask: (task: Task) => Steps<Outcome>,
): Steps<Outcome[]> {
  const visits: { readonly outcome: Outcome; readonly unfinished: boolean }[] = [];
  while (visits.length < 2 * tasks.length && !review.stopped) {
    const project = visits.length % tasks.length;
    const first = visits[project];
    if (first && !first.unfinished) {
      visits.push(first);
      continue;
    }
    review.startVisit(visits.length, first ? { resumes: project } : { roundTripsOnly: roundTripsFirst });
    try {
      const outcome = yield* runTask(tasks[project] as Task);
      visits.push({ outcome, unfinished: review.endVisit() });
    } catch (error) {
      if (!(error instanceof Rewind)) throw error;
      visits.length = error.visit;
    }
  }
  return tasks.flatMap((_, project) => (visits[tasks.length + project] ?? visits[project])?.outcome ?? []);
}
