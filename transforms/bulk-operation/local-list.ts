// An array whose every use can be seen, because one function makes it and keeps it in a variable.
import {
  type Analysis,
  declarationOf,
  isDiscarded,
  isNewObject,
  isReassigned,
  isVisibleOutside,
  methodCallOn,
  ownerOf,
  referencesTo,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

interface LocalList {
  readonly variable: ts.VariableDeclaration;
  readonly initializer: ts.Expression;
  readonly uses: readonly ts.Identifier[];
}

export function localListOf(analysis: Analysis, list: ts.Expression): LocalList | undefined {
  const variable = ts.isIdentifier(list) ? declarationOf(analysis, list) : undefined;
  if (!variable || !ts.isVariableDeclaration(variable) || !variable.initializer) return undefined;
  if (isVisibleOutside(variable) || isReassigned(analysis, variable) || !isNewObject(analysis, variable.initializer))
    return undefined;
  const isHere = ownerOf(analysis, list) === ownerOf(analysis, variable);
  return isHere ? { variable, initializer: variable.initializer, uses: referencesTo(analysis, variable) } : undefined;
}

/** The call of a method on this use, if nothing looks at what it returns. */
export function discardedCall(analysis: Analysis, use: ts.Identifier, name: string): ts.CallExpression | undefined {
  const method = methodCallOn(use);
  return method?.name === name && isDiscarded(analysis, method.call) ? method.call : undefined;
}

export function isLengthRead({ parent }: ts.Identifier): boolean {
  return ts.isPropertyAccessExpression(parent) && parent.name.text === "length" && !writerOf(parent);
}
