import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { ownerOf } from "../calls/callees.js";
import type { Analysis, Effects } from "../model.js";
import { contains, isCaught } from "../syntax/nodes.js";

/**
 * Whether code may be there to fail: in `try { JSON.parse(text) … } catch { return false }`, the failure is no
 * accident, and skipping the call changes the answer.
 */
export function mayFailOnPurpose(analysis: Analysis, { hazards, queries }: Effects): boolean {
  const parses = (hazard: ts.Node): boolean =>
    ts.isCallOrNewExpression(hazard) &&
    builtinOf(analysis, hazard)?.id !== "JSON.stringify" &&
    !queries.some(({ node }) => contains(node, hazard));
  return hazards.some((hazard) => isCaught(hazard, ownerOf(analysis, hazard)) && parses(hazard));
}
