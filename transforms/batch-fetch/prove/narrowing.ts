// Type narrowing that code loses when it is copied past a guard.
import {
  type Analysis,
  declaredTypeOf,
  hasNode,
  isMemberAccess,
  kindOf,
  kindOfType,
  narrowedIn,
  reliesOnNarrowing,
  sameSyntax,
  typeOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";

/** Whether the code is only valid past one of the `skipped` guards, and the `repeated` ones do not make up for it. */
export function needsGuard(
  analysis: Analysis,
  code: ts.Node,
  skipped: readonly ts.Node[],
  repeated: readonly { readonly node: ts.Node }[],
): boolean {
  const earlier = skipped.filter((guard) => guard.pos < code.pos);
  if (!reliesOnNarrowing(analysis, code, earlier)) return false;
  const isTested = (value: ts.Node, test: ts.Node): boolean => hasNode(test, (node) => sameSyntax(node, value));
  const isOnlyReadThrough = (value: ts.Node, test: ts.Node): boolean =>
    !hasNode(
      test,
      (node) => sameSyntax(node, value) && !(isMemberAccess(node.parent) && !node.parent.questionDotToken),
    );
  // A bare key may stay nullable: null and undefined are left out of the batch.
  const isBare = (value: ts.Expression): boolean =>
    value === code &&
    kindOfType(analysis, declaredTypeOf(analysis, value) ?? typeOf(analysis, value)) === kindOf(analysis, value);
  const narrowed = narrowedIn(analysis, code);
  const isMadeUpFor = (value: ts.Expression): boolean =>
    isBare(value) ||
    (repeated.some(({ node }) => isTested(value, node)) && earlier.every((it) => isOnlyReadThrough(value, it)));
  return narrowed.length === 0 ? !ts.isIdentifier(code) : !narrowed.every(isMadeUpFor);
}
