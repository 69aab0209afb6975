import type { Proof } from "../../src/analysis/index.js";
import type { ts } from "../../src/compiler/ts.js";
import { type Editor, quotation } from "../../src/edit/index.js";

export type Call = ts.CallExpression | ts.TaggedTemplateExpression;

/** A call that writes at a level below `info`. */
export interface LogCall {
  readonly call: Call;
  readonly level: string;
  /** The object or function that has the level; none for a plain function of the project. */
  readonly logger?: ts.Expression;
}

/** How to keep a message from being built while its level is off. */
export type Remedy =
  | {
      readonly kind: "test";
      readonly write: (spelling: Spelling) => string;
      readonly proof: Proof;
      /** The call gives `undefined`, so it can be skipped where its value is used. */
      readonly returnsNothing?: boolean;
    }
  | { readonly kind: "thunk"; readonly proof: Proof }
  | { readonly kind: "manual"; readonly reason: string; readonly once: string };

export interface Treatment {
  readonly log: LogCall;
  /** None where the call has to stay as it is. */
  readonly remedy?: Remedy;
}

/** The part of the editor that writes a test. Without an editor, the test comes out as plain text. */
export type Spelling = Pick<Editor, "copy" | "quote" | "importName">;

export const PLAIN: Spelling = {
  copy: quotation,
  quote: (value) => JSON.stringify(value),
  importName: (_, name) => name,
};
