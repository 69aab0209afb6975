// Type narrowing that code loses when it is copied past a guard or into a callback.
import { ts } from "ts-morph";
import {
  type Analysis,
  isReference,
  kindOf,
  kindOfType,
  reliesOnNarrowing,
  typeOf,
  declarationOf,
  hasNode,
  isMemberAccess,
  isReassigned,
  sameSyntax,
  walkCode,
} from "../../src/analysis/index.js";
import { isPath } from "./lists.js";

/** The variables and properties in `root` whose type there is narrower than declared. */
export function narrowedIn(a: Analysis, root: ts.Node): ts.Expression[] {
  const found: ts.Expression[] = [];
  walkCode(root, (node) => {
    if ((isReference(node) || isMemberAccess(node)) && isPath(node) && isNarrowed(a, node)) found.push(node);
  });
  return found;
}

export function declaredTypeOf({ checker }: Analysis, node: ts.Expression): ts.Type | undefined {
  const symbol = ts.isShorthandPropertyAssignment(node.parent)
    ? checker.getShorthandAssignmentValueSymbol(node.parent)
    : checker.getSymbolAtLocation(node);
  return symbol && checker.getTypeOfSymbol(symbol);
}

function isNarrowed(a: Analysis, node: ts.Expression): boolean {
  const declared = declaredTypeOf(a, node);
  if (!declared || !(declared.flags & (ts.TypeFlags.Union | ts.TypeFlags.Unknown))) return false;
  return !a.checker.isTypeAssignableTo(declared, a.checker.getTypeAtLocation(node));
}

/** Whether the code is only valid past one of the `skipped` guards, and the `repeated` ones do not make up for it. */
export function needsGuard(
  a: Analysis,
  code: ts.Node,
  skipped: readonly ts.Node[],
  repeated: readonly { readonly node: ts.Node }[],
): boolean {
  const earlier = skipped.filter((guard) => guard.pos < code.pos);
  if (!reliesOnNarrowing(a, code, earlier)) return false;
  const isTested = (value: ts.Node, test: ts.Node): boolean => hasNode(test, (node) => sameSyntax(node, value));
  const isOnlyReadThrough = (value: ts.Node, test: ts.Node): boolean =>
    !hasNode(
      test,
      (node) => sameSyntax(node, value) && !(isMemberAccess(node.parent) && !node.parent.questionDotToken),
    );
  // A bare key may stay nullable: null and undefined are left out of the batch.
  const isBare = (value: ts.Expression): boolean =>
    value === code && kindOfType(a, declaredTypeOf(a, value) ?? typeOf(a, value)) === kindOf(a, value);
  const narrowed = narrowedIn(a, code);
  const isMadeUpFor = (value: ts.Expression): boolean =>
    isBare(value) ||
    (repeated.some(({ node }) => isTested(value, node)) && earlier.every((it) => isOnlyReadThrough(value, it)));
  return narrowed.length === 0 ? !ts.isIdentifier(code) : !narrowed.every(isMadeUpFor);
}

/** Whether a callback sees the expression's declared type: only a variable that never changes stays narrowed. */
export function widensInCallback(a: Analysis, expression: ts.Expression): boolean {
  const declaration = ts.isIdentifier(expression) ? declarationOf(a, expression) : undefined;
  if (!declaration || isReassigned(a, declaration)) return true;
  return (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Let) !== 0;
}
