// How far out of its loops an expression goes.
import { ts } from "ts-morph";
import {
  type Analysis,
  anchorOf,
  guardsBetween,
  isCertain,
  type Loop,
  loopsAround,
  type Proof,
} from "../../src/analysis/index.js";

export interface Destination {
  readonly loop: Loop;
  readonly anchor: ts.Statement | ts.ConciseBody;
  readonly proof: Proof;
}

/** The outermost loop that it can leave for certain; failing that, the outermost that it can leave at all. */
export function outermostDestination(
  analysis: Analysis,
  node: ts.Node,
  prove: (loop: Loop) => Proof,
): Destination | undefined {
  let best: Destination | undefined;
  for (const loop of loopsAround(analysis, node)) {
    const anchor = anchorOf(loop.node);
    // A callback in a loop's own test has no place before it, but that loop may have one.
    if (!anchor) continue;
    const proof = prove(loop);
    if (proof.conflict !== undefined || (best && isCertain(best.proof) && !isCertain(proof))) break;
    best = { loop, anchor, proof };
  }
  return best;
}

/** Whether more than a loop's own test stands between the anchor and the node. */
export function isConditional(analysis: Analysis, node: ts.Node, anchor: ts.Node): boolean {
  return guardsBetween(analysis, node, anchor).some((guard) => !ts.isIterationStatement(guard.node, false));
}
