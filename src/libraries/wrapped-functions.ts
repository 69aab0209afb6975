// The functions behind a callee, also where a wrapper such as `traced(move)` or `cache(async () => …)` made it. A wrapper
// may do anything with its argument, so this finds what to report and what to refuse, and proves nothing.
import {
  type Analysis,
  apiOf,
  declarationsOf,
  type FunctionNode,
  isFunction,
  isFunctionValue,
  isProjectCode,
  methodCall,
  overridesOf,
  unwrap,
} from "../analysis/index.js";
import { ts } from "../compiler/ts.js";
import { nameOf } from "../edit/index.js";

/** `memoize(load)`, `cache.wrap(key, load)`. React's `cache` starts empty on each request, so each item still reads. */
export function isMemoiser(analysis: Analysis, call: ts.CallExpression): boolean {
  const words = [nameOf(call), nameOf(methodCall(call)?.receiver ?? call)].join(" ");
  return /memo(?!ry)|cache|\bonce\b/i.test(words) && apiOf(analysis, call)?.package !== "react";
}

/** Unlike `calleesOf`, it does not search the project for what may replace them. */
export function likelyFunctionsOf(
  analysis: Analysis,
  callee: ts.Expression,
  { intoMemoisers }: { intoMemoisers: boolean },
): FunctionNode[] {
  const seen = new Set<ts.Node>();

  function ofValue(value: ts.Expression): FunctionNode[] {
    const node = unwrap(value);
    if (isFunctionValue(node)) return [node];
    if (!ts.isCallExpression(node)) return declarationsOf(analysis, node).flatMap(ofDeclaration);
    // `export const move = traced("move")(moveDocument)`
    return intoMemoisers || !isMemoiser(analysis, node) ? node.arguments.flatMap(ofValue) : [];
  }

  function ofDeclaration(declaration: ts.Declaration): FunctionNode[] {
    if (seen.has(declaration) || !isProjectCode(analysis, declaration)) return [];
    seen.add(declaration);
    if (isFunction(declaration)) return [declaration];
    if (ts.isShorthandPropertyAssignment(declaration)) return ofValue(declaration.name);
    if (ts.isExportAssignment(declaration)) return ofValue(declaration.expression);
    const holdsValue =
      ts.isVariableDeclaration(declaration) ||
      ts.isPropertyDeclaration(declaration) ||
      ts.isPropertyAssignment(declaration);
    if (holdsValue && declaration.initializer) return ofValue(declaration.initializer);
    const isAbstract =
      ts.isTypeElement(declaration) || ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Abstract;
    return isAbstract ? overridesOf(analysis, declaration).flatMap(ofDeclaration) : [];
  }

  return ofValue(callee);
}
