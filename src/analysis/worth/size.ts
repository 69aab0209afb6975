// The questions about size that the rest of the tool asks.
import type { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Loop } from "../flow/loops.js";
import type { Analysis } from "../model.js";
import { mention } from "../syntax/nodes.js";
import { product, Scale, type Size } from "./scale.js";
import { Tracer } from "./tracer.js";
import { sizeOfLoop } from "./variables.js";

/** A size, with the code that it is the size of. */
export interface Measure extends Size {
  readonly subject?: ts.Node;
}

/** How many items a list, a Set, a Map or an object has; for a number, how great it is. */
export const sizeOf = cached((analysis, subject: ts.Expression): Measure => ({
  ...new Tracer(analysis).size(subject, { path: [] }),
  subject,
}));

export const turnsOf = cached((analysis, loop: Loop): Measure =>
  loop.source && loop.kind !== "forAwait"
    ? sizeOf(analysis, loop.source)
    : sizeOfLoop(new Tracer(analysis), loop, { path: [] }),
);

/** The turns of nested loops together. */
export function turnsOfAll(analysis: Analysis, loops: readonly Loop[]): Measure | undefined {
  let total: Measure | undefined;
  for (const loop of loops) {
    const turns = turnsOf(analysis, loop);
    total = total ? { ...product(total, turns), subject: (turns.scale > total.scale ? turns : total).subject } : turns;
    if (total.scale === Scale.large) break;
  }
  return total;
}

/** Whether the code itself names the handful of items that a list has. */
export const isFew = cached(
  (analysis, list: ts.Expression): boolean => new Tracer(analysis, false).size(list, { path: [] }).scale === Scale.few,
);

export const hasFewTurns = cached(
  (analysis, loop: Loop): boolean => sizeOfLoop(new Tracer(analysis, false), loop, { path: [] }).scale === Scale.few,
);

/** "orders.ts:12" */
function placeOf(analysis: Analysis, node: ts.Node): string {
  const { fileName } = node.getSourceFile();
  return `${fileName.slice(fileName.lastIndexOf("/") + 1)}:${analysis.lineOf(node)}`;
}

/** "`orders` comes from `findMany()` at orders.ts:12" */
export function evidenceOf(analysis: Analysis, { subject, origin, scale, node }: Measure): string {
  const place = scale === Scale.unknown ? "" : `${scale === Scale.open ? "," : ""} at ${placeOf(analysis, node)}`;
  return `${subject ? mention(subject, 32) : "the loop"} ${origin}${place}`;
}
