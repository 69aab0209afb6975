// Tries many programs, a batch at a time, and shrinks those that fail.
import fc from "fast-check";
import { Programs } from "./arbitrary.js";
import { errorsOf, judge } from "./judge.js";

const sizeOf = ({ before }) => [...before.values()].join("").length;

function wellTypedOnly(cases) {
  const errors = cases.length > 0 ? errorsOf(cases.map(({ program }) => program)) : [];
  return cases.filter((_, index) => errors[index].length === 0);
}

/**
 * `family` is `{ generate, database, options }`. After each batch, yields the totals: the count of programs, how many
 * were rewritten in all and by each transform, and the cases that failed.
 * A batch is one project, and the more programs it has, the more of them the analysis distrusts.
 */
export async function* campaign(tool, family, { seed, count, batch = 100 }) {
  const tally = { programs: 0, rewritten: 0, byTransform: {}, failures: [] };
  const arbitrary = new Programs(family.generate);
  while (tally.programs < count) {
    const sampling = { seed: seed * 1_000_000 + tally.programs, numRuns: Math.min(batch, count - tally.programs) };
    const cases = await judge(tool, fc.sample(arbitrary, sampling), family);
    tally.programs += cases.length;
    tally.rewritten += cases.filter(({ transforms }) => transforms.size > 0).length;
    for (const name of cases.flatMap(({ transforms }) => [...transforms])) {
      tally.byTransform[name] = (tally.byTransform[name] ?? 0) + 1;
    }
    tally.failures.push(...wellTypedOnly(cases.filter(({ failure }) => failure)));
    yield tally;
  }
}

/** The smallest well-typed program found that fails in the same way. Each round is one run of the tool. */
export async function shrink(tool, family, failed) {
  const smaller = new Programs(family.generate).shrink(failed.program);
  const candidates = wellTypedOnly([...smaller].map(({ value }) => ({ program: value }))).map(({ program }) => program);
  const cases = candidates.length > 0 ? await judge(tool, candidates, family) : [];
  const [smallest] = cases
    .filter(({ failure }) => failure?.kind === failed.failure.kind)
    .sort((a, b) => sizeOf(a) - sizeOf(b));
  return smallest ? shrink(tool, family, smallest) : failed;
}

export function describe({ before, after, failure, transforms }) {
  const files = [...before].map(([file, text]) =>
    after.get(file) === text ? text : `${text}--- becomes\n${after.get(file)}`,
  );
  return `=== ${failure.kind} (${[...transforms].join(", ")})\n${files.join("--- and its helpers\n")}${failure.detail}\n`;
}
