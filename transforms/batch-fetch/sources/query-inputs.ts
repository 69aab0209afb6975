// Has a library spell its batched query, only to learn which of the user's code the query keeps.
import { type CallFrame, declarationOf, isReference } from "../../../src/analysis/index.js";
import type { Batch } from "../../../src/libraries/databases/index.js";
import { type Needs, noteNeeds, type Target } from "./frames.js";

/** What the batched query needs at the target, with what any of these constants that it uses need. */
export function needsOf(target: Target, batch: Batch, constants?: CallFrame["bindings"]): Needs {
  const needs: Needs = { outside: [], unreachable: [] };
  batch.query("keys", {
    copy: (node, replaced) => (noteNeeds(target, needs, node, replaced), "code"),
    quote: (value) => value,
    importName: (_, name) => name,
    parameter: (wanted) => wanted,
  });
  for (const node of needs.outside) {
    const declaration = isReference(node) ? declarationOf(target.analysis, node) : undefined;
    const value = declaration && constants?.get(declaration);
    if (value) noteNeeds(target, needs, value);
  }
  return needs;
}
