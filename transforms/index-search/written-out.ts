// A local list whose items can be counted in the source: `const kinds = ["a"]; if (all) kinds.push("b");`.
import {
  type Analysis,
  contains,
  declarationOf,
  enclosingFunction,
  isBinary,
  isEmptyArray,
  isShortList,
  isVisibleOutside,
  methodCallOn,
  referencesTo,
  repeatersOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { looksLikeSearch } from "./search.js";

function isShortLiteral(analysis: Analysis, value: ts.Expression): boolean {
  return isEmptyArray(value) || (ts.isArrayLiteralExpression(value) && isShortList(analysis, value));
}

function keepsShort(analysis: Analysis, use: ts.Identifier, variable: ts.VariableDeclaration): boolean {
  const { parent } = use;
  if (isBinary(parent, ts.SyntaxKind.EqualsToken)) return parent.left === use && isShortLiteral(analysis, parent.right);
  const method = methodCallOn(use);
  if (method?.name !== "push") return method !== undefined && looksLikeSearch(method.call);
  return (
    !method.call.arguments.some(ts.isSpreadElement) &&
    enclosingFunction(use) === enclosingFunction(variable) &&
    [...repeatersOf(use)].every((loop) => contains(loop, variable))
  );
}

export function isWrittenOut(analysis: Analysis, list: ts.Expression): boolean {
  const variable = ts.isIdentifier(list) ? declarationOf(analysis, list) : undefined;
  if (!variable || !ts.isVariableDeclaration(variable) || !variable.initializer) return false;
  return (
    isShortLiteral(analysis, variable.initializer) &&
    !isVisibleOutside(variable) &&
    referencesTo(analysis, variable).every((use) => keepsShort(analysis, use, variable))
  );
}
