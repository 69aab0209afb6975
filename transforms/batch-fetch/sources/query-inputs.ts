// Has a library spell its batched query, only to learn which of the user's code the query keeps.
import type { Batch } from "../../../src/libraries/databases/index.js";
import { type Needs, noteNeeds, type Target } from "./frames.js";

/** What the batched query needs at the target. */
export function needsOf(target: Target, batch: Batch): Needs {
  const needs: Needs = { outside: [], unreachable: [] };
  batch.query("keys", {
    copy: (node, replaced) => (noteNeeds(target, needs, node, replaced), "code"),
    quote: (value) => value,
    importName: (_, name) => name,
    parameter: (wanted) => wanted,
  });
  return needs;
}
