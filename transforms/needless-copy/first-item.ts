// `[0]` has the item's type and `find` adds `undefined` to it, which a `!` takes away where that would not compile.
import {
  type Analysis,
  isBinary,
  isEquality,
  isJavaScript,
  isMemberAccess,
  isOnlyTested,
  isVisibleOutside,
  kindOf,
  mayBeNullish,
  referencesTo,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

function acceptsUndefined(analysis: Analysis, value: ts.Expression): boolean {
  const { parent } = value;
  if (ts.isParenthesizedExpression(parent)) return acceptsUndefined(analysis, parent);
  const isHandled =
    isOnlyTested(analysis, value) ||
    isEquality(parent) ||
    ts.isNonNullExpression(parent) ||
    ts.isAssertionExpression(parent) ||
    (isBinary(parent, ts.SyntaxKind.QuestionQuestionToken, ts.SyntaxKind.BarBarToken) && parent.left === value) ||
    (isMemberAccess(parent) && parent.questionDotToken !== undefined);
  if (isHandled) return true;
  if (ts.isVariableDeclaration(parent) && !parent.type) return isCheckedWhereUsed(analysis, parent);
  const expected = analysis.checker.contextualTypeBelievingCasts(value);
  return expected?.isUnion() === true && expected.types.some(({ flags }) => flags & ts.TypeFlags.Undefined);
}

function isCheckedWhereUsed(analysis: Analysis, variable: ts.VariableDeclaration | ts.BindingElement): boolean {
  if (!ts.isIdentifier(variable.name) || isVisibleOutside(variable)) return false;
  const isChecked = (use: ts.Identifier): boolean =>
    !mayBeNullish(analysis, use) || (!ts.isVariableDeclaration(use.parent) && acceptsUndefined(analysis, use));
  return referencesTo(analysis, variable).every(isChecked);
}

/** Whether a read of the first item, or a variable that takes it, relies on there being one. */
export function needsAssertion(analysis: Analysis, read: ts.Expression | ts.BindingElement): boolean {
  const { strict, strictNullChecks = strict, noUncheckedIndexedAccess } = analysis.options;
  if (!strictNullChecks || noUncheckedIndexedAccess || isJavaScript(read)) return false;
  if (ts.isBindingElement(read)) return !isCheckedWhereUsed(analysis, read);
  const endsInUndefined = ts.isOptionalChain(read) && !isMemberAccess(read.parent);
  return !endsInUndefined && kindOf(analysis, read) !== "untyped" && !acceptsUndefined(analysis, read);
}
