// Type narrowing that code loses when it is copied into a callback.
import { ts } from "../../compiler/ts.js";
import type { Analysis } from "../model.js";
import { declarationOf, isReassigned, isReference } from "../symbols/bindings.js";
import { isJavaScript, isMemberAccess, unwrap, walkCode } from "../syntax/nodes.js";
import { kindOf } from "./kinds.js";

/** A variable, `this`, or a property of one. */
export function isPath(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (isMemberAccess(node)) return isPath(node.expression);
  return ts.isIdentifier(node) || node.kind === ts.SyntaxKind.ThisKeyword;
}

/** The variables and properties in `root` whose type there is narrower than declared. */
export function narrowedIn(analysis: Analysis, root: ts.Node): ts.Expression[] {
  const found: ts.Expression[] = [];
  walkCode(root, (node) => {
    if ((isReference(node) || isMemberAccess(node)) && isPath(node) && isNarrowed(analysis, node)) found.push(node);
  });
  return found;
}

export function declaredTypeOf({ checker }: Analysis, node: ts.Expression): ts.Type | undefined {
  const symbol = ts.isIdentifier(node) ? checker.localSymbolOf(node) : checker.symbolBelievingCasts(node);
  return symbol && checker.typeOfSymbol(symbol);
}

/** Whether the checker knows more of a variable or property, where it stands, than its declaration says. */
export function isNarrowed(analysis: Analysis, node: ts.Expression): boolean {
  const { checker } = analysis;
  const declared = declaredTypeOf(analysis, node);
  if (!declared) return false;
  const here = checker.typeBelievingCasts(node);
  if (here === declared || here === checker.constraintOf(declared)) return false;
  // `Array.isArray(only)` narrows `any`, which is assignable to everything.
  return (declared.flags & ts.TypeFlags.Any) !== 0 || !checker.isAssignable(declared, here);
}

/** Whether a callback sees the expression's declared type: only a variable that never changes stays narrowed. */
export function widensInCallback(analysis: Analysis, expression: ts.Expression): boolean {
  const declaration = ts.isIdentifier(expression) ? declarationOf(analysis, expression) : undefined;
  if (!declaration || isReassigned(analysis, declaration)) return true;
  return (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Let) !== 0;
}

/** Whether `code` relies on narrowing that a closure around it would forget. A flag reads the same either way. */
export function losesNarrowingInClosure(analysis: Analysis, code: ts.Node): boolean {
  const isLost = (node: ts.Expression): boolean =>
    widensInCallback(analysis, node) && !ts.isOptionalChain(node) && kindOf(analysis, node) !== "boolean";
  return !isJavaScript(code) && narrowedIn(analysis, code).some(isLost);
}
