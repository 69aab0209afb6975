// An index that is built again and again, for a few lookups each time, is slower than the scans that it replaces.
import { ts } from "../../compiler/ts.js";
import { argumentFor, fieldOf } from "../calls/frames.js";
import { mayRepeat, repeatersOf } from "../flow/loops.js";
import type { Analysis } from "../model.js";
import { declarationOf, freeReferences, isVariable } from "../symbols/bindings.js";
import { holderOf, invocationOf } from "../symbols/references.js";
import {
  contains,
  declaredName,
  enclosingFunction,
  type FunctionNode,
  isMemberAccess,
  methodCall,
  rootOf,
  walkCode,
  withWrappers,
} from "../syntax/nodes.js";
import { callersOf } from "./callers.js";
import { FEW_ITEMS, Scale, type Size } from "./scale.js";
import { lastName } from "./shapes.js";

/** The calls in a function that call it, or hand it to other code. */
function recursionsOf(source: FunctionNode): ts.CallExpression[] {
  const name = declaredName(source) ?? declaredName(holderOf(source) ?? source);
  const calls: ts.CallExpression[] = [];
  walkCode(source.body, (node) => {
    if (ts.isCallExpression(node) && [node, ...node.arguments].some((each) => lastName(each) === name))
      calls.push(node);
  });
  return calls;
}

/** A function that is handed to other code may run any number of times. A promise's and a transaction's run once. */
function isRepeatedCallback(value: ts.Expression): boolean {
  const { parent } = withWrappers(value);
  if (!ts.isCallOrNewExpression(parent) || invocationOf(value)) return false;
  return !/^(?:then|catch|finally|Promise|\$?transaction|useMemo)$/.test(methodCall(parent)?.name ?? lastName(parent));
}

function isRepeatedUse(use: ts.Expression): boolean {
  const outer = enclosingFunction(use);
  const values = outer && ts.isExpression(outer) ? [use, outer] : [use];
  return values.some((value) => mayRepeat(value) || isRepeatedCallback(value));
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
    if (recursionsOf(source).length > 0 && variables.every((variable) => !isOwnPart(analysis, list, variable, source)))
      return true;
    if (ts.isExpression(source) && isRepeatedCallback(source)) return outlives(source);
    if (!outlives(source)) return false;
    if (callersOf(analysis, source).some(isRepeatedUse)) return true;
  }
  return false;
}

/** `node.tags` is another list at each level of a recursion, where a parameter `allowed` is handed down as it is. */
function isOwnPart(analysis: Analysis, list: ts.Expression, variable: ts.Node, source: FunctionNode): boolean {
  if (!contains(source, variable)) return false;
  return !ts.isIdentifier(list) || recursionsOf(source).every((call) => isGivenPart(analysis, variable, source, call));
}

/** `walk(child.children)` and `walk({ out: child.children })` go on to the list of another object. */
function isGivenPart(analysis: Analysis, variable: ts.Node, source: FunctionNode, call: ts.CallExpression): boolean {
  const field = ts.isBindingElement(variable) ? variable : undefined;
  const parameter = field?.parent.parent ?? variable;
  const whole = ts.isParameter(parameter) ? argumentFor(parameter, call.arguments)?.value : undefined;
  const name = field?.propertyName ?? field?.name;
  const given = whole && name && ts.isIdentifier(name) ? fieldOf(whole, name.text)?.value : whole;
  const root = given && isMemberAccess(given) ? rootOf(given) : undefined;
  const holder = root && ts.isIdentifier(root) ? declarationOf(analysis, root) : undefined;
  return !!holder && contains(source.body, holder);
}

/** Each building of an index has to be paid for by the lookups that follow it. */
export function mayBeSlower(analysis: Analysis, list: ts.Expression, anchor: ts.Node, lookups: Size): boolean {
  const paysEachTime = lookups.scale === Scale.large || (lookups.most ?? 0) >= FEW_ITEMS;
  return !paysEachTime && isRebuilt(analysis, list, anchor);
}
