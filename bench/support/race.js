// Times two functions against each other in this process, by CPU time.
import assert from "node:assert/strict";

const ROUNDS = 5;
const SAMPLE_MICROSECONDS = 12_000;
const WARM_UP_MICROSECONDS = 40_000;

/** Results go here, so that the compiler cannot drop the calls that made them. */
const results = [];

function cpuMicroseconds() {
  const { user, system } = process.cpuUsage();
  return user + system;
}

function time(action, input, calls) {
  const start = cpuMicroseconds();
  for (let i = 0; i < calls; i++) results[0] = action(input);
  return cpuMicroseconds() - start;
}

/** Runs a function until it is compiled, and gives the number of calls that fill a sample. */
function warmUp(action, input) {
  let calls = 1;
  for (let spent = 0, last = 0; spent < WARM_UP_MICROSECONDS || last < SAMPLE_MICROSECONDS / 2; spent += last) {
    if (spent > 0 && last < SAMPLE_MICROSECONDS) calls *= 2;
    last = time(action, input, calls);
  }
  return calls;
}

/** How many times faster `after` is: the median over rounds in which the two take turns. */
export function speedUp(before, after, input) {
  assert.deepEqual(after(input), before(input), `${before.name} gives another result after the change`);
  const samplers = [before, after].map((action) => {
    const calls = warmUp(action, input);
    return () => time(action, input, calls) / calls;
  });
  const ratios = Array.from({ length: ROUNDS }, () => samplers[0]() / samplers[1]());
  return ratios.sort((a, b) => a - b)[Math.floor(ROUNDS / 2)];
}
