import type { Proof } from "./model.js";
import { assuming } from "./proof.js";

/** A proof that rests on these sentences, each of which reads on from "assumes". */
export function stated(...texts: readonly string[]): Proof {
  return assuming(...texts.map((text) => ({ kind: "stated", text }) as const));
}
