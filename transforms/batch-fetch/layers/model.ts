// How one call, in a loop or in a function that a loop reaches, is answered for many keys at once.
import type { Analysis, FunctionNode, Proof } from "../../../src/analysis/index.js";
import type { ts } from "../../../src/compiler/ts.js";
import type { Editor } from "../../../src/edit/index.js";
import type { Read } from "../../../src/libraries/databases/index.js";
import type { HandOver, Refusal, Source } from "../sources/model.js";

/** What is known of the Map that a batch gives. */
export type Answers = Pick<
  Source,
  "noun" | "proof" | "miss" | "holds" | "mayReject" | "sharing" | "isLoose" | "identify" | "equalities" | "isDerived"
> & {
  /** What a key is called: `id`. */
  readonly keyName: string;
  readonly reads: readonly Read[];
};

export interface KeyPart {
  readonly name: string;
  readonly node: ts.Expression;
}

export function partsOfKey({ key, keyName, parts }: Pick<Batched, "key" | "keyName" | "parts">): readonly KeyPart[] {
  return parts ?? [{ name: keyName, node: key }];
}

export interface Batched extends Answers, Pick<Source, "via" | "takesArray" | "awaitsItself" | "prefetch"> {
  /** The expression of the call that differs from item to item. */
  readonly key: ts.Expression;
  /** Where several expressions do, all of them. The batch then takes objects with these names. */
  readonly parts?: readonly KeyPart[];
  /** The call stays, and is given what the batch has read. */
  readonly handOver?: HandOver & { readonly saved: number; readonly callees: readonly FunctionNode[] };
  /** The names in the calling code that the batch repeats. */
  readonly needs: readonly ts.Identifier[];
  /** What a key without rows gives, where the database compares as a Map does. */
  readonly exactMiss?: string;
}

/** The code that makes a call. */
export interface Caller {
  readonly analysis: Analysis;
  /** The functions between the loop and the call, outermost first. */
  readonly layers: readonly FunctionNode[];
  /** It can look a row up by several columns. */
  readonly takesParts?: boolean;
  varies(node: ts.Node): boolean;
}

/** A layer that a person has to give its batch form. */
export function byPerson(reason: string): Refusal {
  return { reason, needsPair: true };
}

/** A change that takes no Map before the loop. */
export interface Offer {
  readonly proof: Proof;
  /** Reads on from the waste: "send them in bulk". */
  readonly remedy: string;
  readonly region?: { readonly start: number; readonly end: number };
  rewrite(editor: Editor): void;
}
