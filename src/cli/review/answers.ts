// Reads answers: one key from a terminal, one line from anything else.
import readline from "node:readline";
import { Interrupted } from "../../user-error.js";
import type { Input } from "../host.js";

export interface AnswerSource {
  /** Shows the prompt and waits. Gives nothing at the end of input. */
  next(showPrompt: () => void): Promise<string | undefined>;
  close(): void;
}

export function answerSource(input: Input): AnswerSource {
  return input.isTTY ? keySource(input) : lineSource(input);
}

function lineSource(input: Input): AnswerSource {
  const reader = readline.createInterface({ input, crlfDelay: Infinity });
  const lines = reader[Symbol.asyncIterator]();
  return {
    async next(showPrompt) {
      showPrompt();
      const line = await lines.next();
      return line.done ? undefined : line.value.trim();
    },
    close: () => reader.close(),
  };
}

const END_OF_INPUT: readline.Key = { ctrl: true, name: "d" };

/** The terminal is raw only while a prompt waits, so Ctrl-C and an editor work as usual in between. */
function keySource(input: Input): AnswerSource {
  const typed: readline.Key[] = [];
  let wake = (): void => {};
  const onKey = (_text: unknown, key: readline.Key): void => {
    if (isAnswer(key)) typed.push(key);
    if (typed.length > 0) wake();
  };
  const onEnd = (): void => onKey("", END_OF_INPUT);
  readline.emitKeypressEvents(input);
  input.on("keypress", onKey).on("end", onEnd);

  return {
    async next(showPrompt) {
      input.setRawMode?.(true);
      input.resume();
      showPrompt();
      if (typed.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      input.pause();
      input.setRawMode?.(false);
      if (typed.some((key) => key.ctrl && key.name === "c")) throw new Interrupted("Interrupted. Nothing was written.");
      const key = typed.shift();
      return key?.ctrl ? undefined : key?.sequence;
    },
    close: () => void input.off("keypress", onKey).off("end", onEnd).pause(),
  };
}

/** Enter after a key is habit, and the "A" that ends an arrow key's sequence is not "all". */
function isAnswer({ ctrl, name, sequence = "" }: readline.Key): boolean {
  return ctrl ? name === "c" || name === "d" : /^[!-~]$/.test(sequence);
}
