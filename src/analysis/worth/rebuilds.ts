// An index that is built again and again, for a few lookups each time, is slower than the scans that it replaces.
import { ts } from "../../compiler/ts.js";
import { mayRepeat, repeatersOf } from "../flow/loops.js";
import type { Analysis } from "../model.js";
import { declarationOf, freeReferences, isVariable } from "../symbols/bindings.js";
import { holderOf, invocationOf } from "../symbols/references.js";
import {
  contains,
  declaredName,
  enclosingFunction,
  type FunctionNode,
  hasNode,
  methodCall,
  withWrappers,
} from "../syntax/nodes.js";
import { callersOf } from "./callers.js";
import { FEW_ITEMS, Scale, type Size } from "./scale.js";
import { lastName } from "./shapes.js";

function isRecursive(source: FunctionNode): boolean {
  const name = declaredName(source) ?? declaredName(holderOf(source) ?? source);
  const callsItself = (node: ts.Node): boolean =>
    ts.isCallExpression(node) && [node, ...node.arguments].some((each) => lastName(each) === name);
  return name !== undefined && hasNode(source.body, callsItself);
}

/** A function that is handed to other code may run any number of times. A promise's and a transaction's run once. */
function isRepeatedCallback(value: ts.Expression): boolean {
  const { parent } = withWrappers(value);
  if (!ts.isCallOrNewExpression(parent) || invocationOf(value)) return false;
  return !/^(?:then|catch|finally|Promise|\$?transaction|useMemo)$/.test(methodCall(parent)?.name ?? lastName(parent));
}

/** Whether the code at `anchor` may run many times for one and the same list. */
export function isRebuilt(analysis: Analysis, list: ts.Expression, anchor: ts.Node): boolean {
  const variables = freeReferences(analysis, list)
    .flatMap((name) => declarationOf(analysis, name) ?? [])
    .filter(isVariable);
  const outlives = (code: ts.Node): boolean => !variables.some((variable) => contains(code, variable));
  const repeated = (loop: ts.Node): ts.Node[] => (ts.isCallExpression(loop) ? [...loop.arguments] : [loop]);
  if ([...repeatersOf(anchor)].some((loop) => repeated(loop).every(outlives))) return true;
  for (let source = enclosingFunction(anchor); source; source = enclosingFunction(source)) {
    if (!outlives(source.body)) return false;
    if (isRecursive(source) && variables.every((variable) => !isOwnPart(list, variable, source))) return true;
    if (ts.isExpression(source) && isRepeatedCallback(source)) return outlives(source);
    if (!outlives(source)) return false;
    if (callersOf(analysis, source).some((use) => mayRepeat(use) || isRepeatedCallback(use))) return true;
  }
  return false;
}

/** `node.tags` is another list at each level of a recursion, where a parameter `allowed` is handed down as it is. */
function isOwnPart(list: ts.Expression, variable: ts.Node, source: FunctionNode): boolean {
  return contains(source, variable) && !ts.isIdentifier(list);
}

/** Each building of an index has to be paid for by the lookups that follow it. */
export function mayBeSlower(analysis: Analysis, list: ts.Expression, anchor: ts.Node, lookups: Size): boolean {
  const paysEachTime = lookups.scale === Scale.large || (lookups.most ?? 0) >= FEW_ITEMS;
  return !paysEachTime && isRebuilt(analysis, list, anchor);
}
