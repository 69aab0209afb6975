// What the `reduce` and the loop forms share: the rating and the words.
import {
  type Analysis,
  explained,
  type Loop,
  mention,
  type Overhead,
  type Proof,
  rate,
  refuse,
  refuseIfRefuted,
  spanOf,
  unwrap,
  worthOf,
} from "../../src/analysis/index.js";
import type { ts } from "../../src/compiler/ts.js";
import { type Editor, hasLineDirective } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { type Extension, keyOf } from "./extension.js";

export interface Accumulation {
  readonly extension: Extension;
  /** The code that the proof covers. */
  readonly code: ts.Node;
  /** The loops that extend the accumulator. */
  readonly loops: readonly Loop[];
  readonly adds: Overhead;
  readonly proof: Proof;
  readonly rewrite: (editor: Editor) => void;
}

export function findingFor(
  analysis: Analysis,
  { extension, code, loops, adds, proof, rewrite }: Accumulation,
): Finding | undefined {
  const rating = rate(refuseIfRefuted(extension.node, proof));
  if (!rating) return undefined;
  if (hasLineDirective(extension.node)) return refuse(extension.node, "a directive silences the compiler here");
  const message = `${mention(extension.base)} is copied on every turn; build it without the copies`;
  // `{ ...totals, sum }` does not grow, so its copies are not quadratic.
  const bounded = extension.additions.every((each) => each.kind === "property" && !keyOf(each));
  const worth = worthOf(analysis, { kind: "linear", loops, bounded }, adds);
  return {
    ...rating,
    node: unwrap(extension.node),
    alsoMoves: loops.flatMap(({ method, node }) => (method?.startsWith("reduce") ? [node] : [])),
    ...explained(message, worth),
    rewrite,
    region: spanOf(code),
    exclusive: true,
  };
}
