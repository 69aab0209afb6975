// Reads that other code notices, and that a rewrite may therefore not skip, move or make in another way.
import type { ts } from "../../compiler/ts.js";
import { hasReactiveCode, isPlainAllocation, mayBeDocumentArray, mayBeReactive } from "../alias/reactive.js";
import { builtinReplacedIn, hasOwnCollections } from "../calls/builtin-subclasses.js";
import { type Access, type Analysis, type Assumption, DEEP, ELEMENTS, type Proof } from "../model.js";
import { assuming, PROVEN, stating } from "../proof.js";
import { mention } from "../syntax/nodes.js";
import { mayRunHiddenCode } from "../types/hidden-code.js";
import { hasDocuments } from "../types/library-objects.js";
import { effectsOf } from "./index.js";
import { subjectOf } from "./interference.js";

/** That the code reads no reactive state, and no collection whose methods are not the language's. Every finding has to pass this. */
export function readsPlainDataOnly(analysis: Analysis, code: ts.Node): Proof {
  if (!hasReactiveCode(analysis) && !hasDocuments(analysis) && !hasOwnCollections(analysis)) return PROVEN;
  const { reads, writes } = effectsOf(analysis, code);
  const objects = [...reads, ...writes].filter((access) => access.kind === "object");
  const reactive = objects.find((access) => mayBeReactive(analysis, access));
  if (reactive)
    return stating(`no effect, computed value or view depends on this read of ${mention(subjectOf(reactive))}`);
  const collections = objects.filter(
    ({ place, key }) => (key === ELEMENTS || key === DEEP) && !isPlainAllocation(analysis, place),
  );
  return assuming(
    ...collections.flatMap((access): Assumption[] => {
      const builtin = mayBeDocumentArray(analysis, access)
        ? "Array"
        : hasOwnCollections(analysis) && builtinReplacedIn(analysis, access.subject);
      return builtin
        ? [{ kind: "untyped", subject: subjectOf(access), guess: `a plain ${builtin.replace("Array", "array")}` }]
        : [];
    }),
  );
}

/** That the code uses no object whose accessors or methods are hidden behind its type. */
export function runsNoHiddenCode(analysis: Analysis, accesses: readonly Access[]): Proof {
  const hidden = accesses.find(
    (access) =>
      access.kind === "object" &&
      (access.key === DEEP || !isPlainAllocation(analysis, access.place)) &&
      mayRunHiddenCode(analysis, access),
  );
  return hidden ? assuming({ kind: "untyped", subject: subjectOf(hidden), guess: "plain data" }) : PROVEN;
}
