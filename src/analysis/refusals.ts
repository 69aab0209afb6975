// Lets a transform say why it leaves a candidate alone. Only the tests listen, to check that a near miss is one.
import { channel } from "node:diagnostics_channel";
import type { ts } from "../compiler/ts.js";
import type { Proof } from "./model.js";

export interface Refusal {
  readonly node: ts.Node;
  readonly reason: string;
}

export const refusals = channel("perf-codemod:refusal");

/** Gives `undefined`, so that a guard can return it. */
export function refuse(node: ts.Node, reason: string): undefined {
  if (refusals.hasSubscribers) refusals.publish({ node, reason } satisfies Refusal);
  return undefined;
}

/** Passes a proof on. If it is refuted, its conflict is the reason for refusing the node. */
export function refuseIfRefuted(node: ts.Node, proof: Proof): Proof {
  if (proof.conflict !== undefined) refuse(node, proof.conflict);
  return proof;
}
