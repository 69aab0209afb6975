// Stops work at a deadline, wherever it is: one question to the checker can take longer than a commit may wait.
import vm from "node:vm";
import type { Steps } from "./steps.js";

/**
 * Gives nothing if the deadline comes first. V8 then skips every `catch` and `finally` of the work, and leaves the
 * compiler in no state to be used again. So this is for a process that writes its result and ends.
 */
export function* until<T>(deadline: number, steps: Steps<T>): Steps<T | undefined> {
  let advance = (): IteratorResult<unknown, T> => steps.next();
  for (;;) {
    const step = callUntil(deadline, advance);
    if (!step || step.done) return step?.value;
    try {
      const answer = yield step.value;
      advance = () => steps.next(answer);
    } catch (error) {
      advance = () => steps.throw(error);
    }
  }
}

/** The longest timeout that Node takes, in milliseconds. */
const LONGEST = 2 ** 31 - 1;
let hasStopped = false;

function callUntil<T>(deadline: number, work: () => T): T | undefined {
  const timeout = Math.min(Math.ceil(deadline - Date.now()), LONGEST);
  if (hasStopped || timeout <= 0) return undefined;
  try {
    return vm.runInNewContext("work()", { work }, { timeout, displayErrors: false }) as T;
  } catch (error) {
    hasStopped = (error as NodeJS.ErrnoException | undefined)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
    if (hasStopped) return undefined;
    throw error;
  }
}
