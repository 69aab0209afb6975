// Code that compiles where it stands may not compile under another test: its types change.
import { groupBy } from "../../collections.js";
import { ts } from "../../compiler/ts.js";
import { memoised } from "../../memo.js";
import { cached } from "../context.js";
import { repeatersOf } from "../flow/loops.js";
import { precedes } from "../flow/order.js";
import type { Analysis } from "../model.js";
import { isReference } from "../symbols/bindings.js";
import { lastNameOf } from "../syntax/file-index.js";
import {
  hasNode,
  isBinary,
  isEquality,
  isJavaScript,
  isMemberAccess,
  isShortCircuit,
  type MemberAccess,
  sameSyntax,
  walkCode,
  withWrappers,
} from "../syntax/nodes.js";
import { isPrimitive, partsOf } from "./kinds.js";
import { isPath } from "./narrowing.js";

const { SyntaxKind } = ts;

function isNarrowable(node: ts.Node): node is ts.Expression {
  return isReference(node) || isMemberAccess(node) || node.kind === SyntaxKind.ThisKeyword;
}

function unitsOf(analysis: Analysis, node: ts.Expression): readonly ts.Type[] {
  return partsOf(analysis, analysis.checker.typeBelievingCasts(node)).filter((part) => part.flags & ts.TypeFlags.Unit);
}

/** Whether a test on this reference may leave it no type that has members. */
function mayEmpty(analysis: Analysis, reference: ts.Expression, test: ts.Expression): boolean {
  const place = withWrappers(reference);
  const { parent } = place;
  if (ts.isCallExpression(parent) && parent.expression !== place) {
    const signature = analysis.checker.signatureBelievingCasts(parent);
    return signature !== undefined && analysis.checker.isTypeGuard(signature);
  }
  if (ts.isTypeOfExpression(parent) || isBinary(parent, SyntaxKind.InstanceOfKeyword, SyntaxKind.InKeyword))
    return true;
  if (isEquality(parent)) return unitsOf(analysis, reference).length > 0;
  if (isMemberAccess(parent) && parent.expression === place) {
    // A discriminant with one value left: failing the test leaves `never`.
    return isEquality(withWrappers(parent).parent) && analysis.checker.typeBelievingCasts(parent).isLiteral();
  }
  const isTested = place === test || isShortCircuit(parent) || ts.isPrefixUnaryExpression(parent);
  return isTested && (!isPrimitive(analysis, reference) || unitsOf(analysis, reference).length > 0);
}

/** Whether `code` may stop compiling once `test` has narrowed its references, to `never` or to another literal. */
export function mayNotCompileUnder(analysis: Analysis, test: ts.Expression, code: ts.Node): boolean {
  if (isJavaScript(code)) return false;
  const demanding: ts.Expression[] = [];
  walkCode(code, (node) => {
    if (!isNarrowable(node)) return;
    const place = withWrappers(node);
    const { parent } = place;
    const isTakenApart = (isMemberAccess(parent) && parent.expression === place) || ts.isSpreadAssignment(parent);
    if (isTakenApart || isEquality(parent)) demanding.push(node);
  });
  return hasNode(
    test,
    (node) =>
      isNarrowable(node) && demanding.some((other) => sameSyntax(node, other)) && mayEmpty(analysis, node, test),
  );
}

/** By their last name, a loop's references, by type. Asking each of a loop's repeats about all the others is quadratic. */
const referencesByType = cached((analysis, loop: ts.Node) => {
  const references: ts.Expression[] = [];
  walkCode(loop, (node) => void ((isNarrowable(node) || ts.isCallExpression(node)) && references.push(node)));
  const byName = groupBy(references, lastNameOf);
  return memoised((name: string | undefined) =>
    groupBy(byName.get(name) ?? [], (node) => analysis.checker.typeBelievingCasts(node)),
  );
});

/**
 * Whether later code has its types from this value: `found?.tags.includes(1) && found.id > 1`, or
 * `if (env.HOME) env.HOME.trim()`. A repeat that gets the same variable as the value is narrowed with it.
 */
export function narrowsLaterCode(
  analysis: Analysis,
  value: ts.Expression,
  sharesVariable: (repeat: ts.Expression) => boolean = () => false,
): boolean {
  const [loop = value] = repeatersOf(value);
  const isNarrowedLater = (reference: ts.Expression): boolean => {
    const own = analysis.checker.typeBelievingCasts(reference);
    const isLaterRepeat = (later: ts.Expression): boolean =>
      precedes(value, later) && sameSyntax(later, reference) && !(reference === value && sharesVariable(later));
    return [...referencesByType(analysis, loop)(lastNameOf(reference))].some(
      ([type, others]) => type !== own && others.some(isLaterRepeat),
    );
  };
  const narrows = (access: MemberAccess): boolean =>
    (access.questionDotToken !== undefined && isNarrowedLater(access.expression)) ||
    (!isJavaScript(access) && isPath(access) && isNarrowedLater(access));
  return hasNode(value, (node) => isMemberAccess(node) && narrows(node));
}
