// Keeps Ctrl-C from cutting short what must be done whole. Loads nothing.
import { setImmediate as nextTurn } from "node:timers/promises";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** A signal that came during synchronous work reaches its listeners only when Node next polls, and is lost without them. */
export async function signalsDelivered(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

/** A signal during the work ends the process after it. */
export async function deferringSignals<T>(work: () => T | Promise<T>): Promise<T> {
  let received: NodeJS.Signals | undefined;
  const note = (signal: NodeJS.Signals): void => void (received ??= signal);
  // A stray rejection that is due stops the run before the work, not after it.
  await nextTurn();
  for (const signal of STOP_SIGNALS) process.on(signal, note);
  try {
    return await work();
  } finally {
    await signalsDelivered();
    for (const signal of STOP_SIGNALS) process.off(signal, note);
    if (received) process.kill(process.pid, received);
  }
}
