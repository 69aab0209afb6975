// Whether a hit may leave out the code that leads to the query, and a miss leaves the batch as good as it was.
import {
  allOf,
  type Analysis,
  effectsOf,
  isPure,
  memoryReadsOf,
  mentionActor,
  onlyQueries,
  type Proof,
  PROVEN,
  refuted,
  sameValueSyntax,
  unchangedByVisibleCode,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Equality, writeOf } from "../../../src/libraries/databases/index.js";
import type { BatchContext } from "../context.js";
import { inputsOf } from "../match/site.js";
import type { Route } from "./wrappers.js";

/** That getting as far as the query has no effects. */
export function onlyReads({ analysis, site }: BatchContext, { read, frames }: Route): Proof {
  const given = frames
    .flatMap((frame) => [...(frame.site ? inputsOf(frame.site) : []), ...frame.bindings.values()])
    .filter((it) => it !== undefined);
  const preparation = [...read.constants, ...given.filter((node) => !site.isPointFree || node !== site.args[0])];
  return allOf(
    onlyQueries(effectsOf(analysis, read.node)),
    ...preparation.map((node) => isPure(effectsOf(analysis, node))),
  );
}

function createsOwnRow(analysis: Analysis, node: ts.Node, keys: readonly Equality[]): boolean {
  const write = writeOf(analysis, node);
  if (write?.action !== "insert" && write?.action !== "save") return false;
  return keys.every((key) =>
    write.values.some((it) => it.column.name === key.column.name && sameValueSyntax(analysis, it.value, key.value)),
  );
}

/** A wrapper's branch for a miss still runs, in the fallback. It may create its row, and do no more to the query. */
export function missesAreHarmless(
  { analysis }: BatchContext,
  { read, frames }: Route,
  keys: readonly Equality[],
): Proof {
  const bodies = frames.map((frame) => effectsOf(analysis, frame.function.body));
  const write = bodies
    .flatMap(({ queries }) => queries)
    .find(
      ({ kind, node }) =>
        kind === "write" && !frames.some(({ site }) => site?.call === node) && !createsOwnRow(analysis, node, keys),
    );
  if (write) return refuted(`on a miss, ${mentionActor(write.node)} writes to the database`);
  const query = memoryReadsOf(analysis, effectsOf(analysis, [read.node, ...read.constants]));
  const changes = bodies.map((body) => unchangedByVisibleCode(analysis, query, body));
  return changes.find(({ conflict }) => conflict) ?? PROVEN;
}
