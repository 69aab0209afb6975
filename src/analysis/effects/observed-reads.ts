// Reads that other code notices, and that a rewrite may therefore not skip, move or make in another way.
import type { ts } from "../../compiler/ts.js";
import { hasReactiveCode, mayBeDocumentArray, mayBeReactive } from "../alias/reactive.js";
import type { Analysis, Proof } from "../model.js";
import { assuming, PROVEN, stating } from "../proof.js";
import { mention } from "../syntax/nodes.js";
import { hasDocuments } from "../types/library-objects.js";
import { effectsOf } from "./index.js";
import { subjectOf } from "./interference.js";

/** That the code reads no reactive state, and no array of a library's own class. Every finding has to pass this. */
export function readsPlainDataOnly(analysis: Analysis, code: ts.Node): Proof {
  if (!hasReactiveCode(analysis) && !hasDocuments(analysis)) return PROVEN;
  const { reads, writes } = effectsOf(analysis, code);
  const objects = [...reads, ...writes].filter((access) => access.kind === "object");
  const reactive = objects.find((access) => mayBeReactive(analysis, access));
  if (reactive)
    return stating(`no effect, computed value or view depends on this read of ${mention(subjectOf(reactive))}`);
  const list = objects.find((access) => mayBeDocumentArray(analysis, access));
  return list ? assuming({ kind: "untyped", subject: subjectOf(list), guess: "a plain array" }) : PROVEN;
}
