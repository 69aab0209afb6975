import type { Progress } from "../pipeline/types.js";
import { printable } from "../report/style.js";
import { type Host, isCapable } from "./host.js";

const BAR_WIDTH = 20;
const CLEAR_LINE = "\r\u001b[K";
/** Milliseconds of quiet before the first update, and between updates. A log keeps every line, so it gets few. */
const TERMINAL_PACE = { first: 300, between: 100 };
const LOG_PACE = { first: 15_000, between: 15_000 };

export interface ProgressDisplay {
  update(progress: Progress): void;
  /** Takes the bar off the screen, before anything else is printed. */
  clear(): void;
}

/** Draws when it is told of progress, not on a timer: the analysis holds the thread. */
export function progressDisplay({ stderr, env }: Host, now: () => number = Date.now): ProgressDisplay {
  const redraws = isCapable(stderr, env);
  const pace = redraws ? TERMINAL_PACE : LOG_PACE;
  let due = now() + pace.first;
  let visible = false;
  return {
    update(progress) {
      if (now() < due) return;
      due = now() + pace.between;
      visible = redraws;
      const width = (stderr.columns || 80) - 1;
      stderr.write(
        redraws ? CLEAR_LINE + `${bar(progress)} ${status(progress)}`.slice(0, width) : `${status(progress)}\n`,
      );
    },
    clear() {
      if (visible) stderr.write(CLEAR_LINE);
      visible = false;
      due = now() + pace.first;
    },
  };
}

function bar({ done, total }: Progress): string {
  const filled = Math.round((BAR_WIDTH * done) / Math.max(total, 1));
  return "█".repeat(filled).padEnd(BAR_WIDTH, "░");
}

function status({ done, total, project }: Progress): string {
  return `${done} of ${total} files  ${printable(project)}`;
}
