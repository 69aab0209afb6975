// What the `reduce` and the loop forms share: the rating and the words.
import {
  type Analysis,
  isShortLoop,
  type Loop,
  mention,
  type Proof,
  rate,
  refuse,
  refuseIfRefuted,
  spanOf,
  unwrap,
} from "../../src/analysis/index.js";
import type { ts } from "../../src/compiler/ts.js";
import { type Editor, hasLineDirective } from "../../src/edit/index.js";
import type { Impact } from "../../src/settings.js";
import type { Finding } from "../../src/transform.js";
import { type Extension, keyOf } from "./extension.js";

export interface Accumulation {
  readonly extension: Extension;
  /** The code that the proof covers. */
  readonly code: ts.Node;
  readonly impact: Impact;
  readonly proof: Proof;
  readonly rewrite: (editor: Editor) => void;
}

export function impactOver(analysis: Analysis, { additions }: Extension, loops: readonly Loop[]): Impact {
  if (loops.every((loop) => isShortLoop(analysis, loop))) return "low";
  // `{ ...totals, sum }` does not grow, so its copies are not quadratic.
  const isFixed = additions.every((each) => each.kind === "property" && !keyOf(each));
  return isFixed ? "medium" : "high";
}

export function findingFor({ extension, code, impact, proof, rewrite }: Accumulation): Finding | undefined {
  const rating = rate(refuseIfRefuted(extension.node, proof));
  if (!rating) return undefined;
  if (hasLineDirective(extension.node)) return refuse(extension.node, "a directive silences the compiler here");
  const message = `${mention(extension.base)} is copied on every turn; build it without the copies`;
  return { ...rating, node: unwrap(extension.node), message, impact, rewrite, region: spanOf(code), exclusive: true };
}
