// Tries many programs, a batch at a time, and shrinks those that fail.
import fc from "fast-check";
import { Programs } from "./arbitrary.js";
import { errorsOf, judge } from "./judge.js";

const BATCH = 250;
const sizeOf = ({ before }) => [...before.values()].join("").length;

async function wellTypedOnly(cases) {
  const errors = errorsOf(cases.map(({ program }) => program));
  return cases.filter((_, index) => errors[index].length === 0);
}

/**
 * `family` is `{ generate, database }`. Gives the count of programs, how many were rewritten in all and by each
 * transform, and the cases that failed.
 */
export async function campaign(tool, family, { seed, count, maxFailures = Infinity, onBatch }) {
  const tally = { programs: 0, rewritten: 0, byTransform: {}, failures: [] };
  const arbitrary = new Programs(family.generate);
  for (let batch = 0; tally.programs < count && tally.failures.length < maxFailures; batch++) {
    const programs = fc.sample(arbitrary, { seed: seed * 10_000 + batch, numRuns: Math.min(BATCH, count - tally.programs) });
    const cases = await judge(tool, programs, family.database);
    tally.programs += cases.length;
    tally.rewritten += cases.filter(({ transforms }) => transforms.size > 0).length;
    for (const name of cases.flatMap(({ transforms }) => [...transforms])) {
      tally.byTransform[name] = (tally.byTransform[name] ?? 0) + 1;
    }
    const failed = cases.filter(({ failure }) => failure);
    if (failed.length > 0) tally.failures.push(...(await wellTypedOnly(failed)));
    onBatch?.(tally);
  }
  return tally;
}

/** The smallest well-typed program found that fails in the same way. Each round is one run of the tool. */
export async function shrink(tool, family, failed) {
  const candidates = [...new Programs(family.generate).shrink(failed.program)].map(({ value }) => value);
  const errors = errorsOf(candidates);
  const wellTyped = candidates.filter((_, index) => errors[index].length === 0);
  const cases = wellTyped.length > 0 ? await judge(tool, wellTyped, family.database) : [];
  const [smallest] = cases.filter(({ failure }) => failure?.kind === failed.failure.kind).sort((a, b) => sizeOf(a) - sizeOf(b));
  return smallest ? shrink(tool, family, smallest) : failed;
}

export function describe({ before, after, failure, transforms }) {
  const files = [...before].map(([file, text]) => (after.get(file) === text ? text : `${text}--- becomes\n${after.get(file)}`));
  return `=== ${failure.kind} (${[...transforms].join(", ")})\n${files.join("--- and its helpers\n")}${failure.detail}\n`;
}
