// Recognises the call that an earlier rewrite, or a person, left behind a lookup.
import {
  type Analysis,
  constantValue,
  contains,
  declarationOf,
  declaredName,
  type FunctionNode,
  hasNode,
  isAssignment,
  isLogicalAssignment,
  isNegation,
  isShortCircuit,
  methodCall,
  namesIn,
  withWrappers,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { sentCallsIn } from "./sent-calls.js";
import type { Site } from "./site.js";

/** Whether the call only runs where a Map that was filled beforehand has no answer. */
export function isFallback(analysis: Analysis, site: Site): boolean {
  const outer = withWrappers(site.value);
  const { parent } = outer;
  // hoist-invariant keeps the promise of a read: `await (found ??= find(id))`.
  if (isLogicalAssignment(parent) && ts.isAwaitExpression(withWrappers(parent).parent)) return true;
  // `if (!checked.has(id)) await check(id);`
  const branch = ts.isExpressionStatement(parent) && (ts.isBlock(parent.parent) ? parent.parent : parent).parent;
  if (branch && ts.isIfStatement(branch) && isNegation(branch.expression) && !branch.elseStatement) {
    const map = methodCall(branch.expression.operand)?.receiver;
    const isBatch = map && hasNode(constantValue(analysis, map), ts.isAwaitExpression);
    if (isBatch && readsPrefilledMap(analysis, branch.expression.operand)) return true;
  }
  if (isShortCircuit(parent) && parent.right === outer) {
    return readsPrefilledMap(analysis, parent.left);
  }
  return (
    ts.isConditionalExpression(parent) && parent.whenFalse === outer && readsPrefilledMap(analysis, parent.whenTrue)
  );
}

/** The parameter through which a function is handed what was read for all the items. */
export const HANDED_OVER = "prefetched";

export function takesHandedOver({ parameters }: FunctionNode): boolean {
  const last = parameters.at(-1);
  return !!last && declaredName(last) === HANDED_OVER;
}

export function isHandedOver(call: ts.CallExpression, callee: FunctionNode): boolean {
  return takesHandedOver(callee) && call.arguments.length === callee.parameters.length;
}

/** `load(id, prefetched?.loadReads)`, which hands over nothing unless its own function was handed something. */
export function passesOn(call: ts.CallExpression): boolean {
  const last = call.arguments.at(-1);
  return (
    !!last && ts.isPropertyAccessChain(last) && ts.isIdentifier(last.expression) && last.expression.text === HANDED_OVER
  );
}

/** The calls that a function makes only where what it was handed has no answer. */
export function handedOverIn(callee: FunctionNode): ts.CallExpression[] {
  const isBehindLookup = (call: ts.CallExpression): boolean => {
    const { parent } = withWrappers(call);
    const test = ts.isConditionalExpression(parent) ? parent.condition : isShortCircuit(parent) && parent.left;
    return !!test && !contains(test, call) && namesIn(test).has(HANDED_OVER);
  };
  return takesHandedOver(callee) ? sentCallsIn(callee.body).filter(isBehindLookup) : [];
}

function readsPrefilledMap(analysis: Analysis, expression: ts.Expression): boolean {
  // hoist-invariant may have moved the lookup to a constant, or made it `(row ??= found.get(key))`.
  const lookup = constantValue(analysis, expression);
  if (isAssignment(lookup)) return readsPrefilledMap(analysis, lookup.right);
  if (isShortCircuit(lookup)) return readsPrefilledMap(analysis, lookup.left);
  if (!ts.isCallExpression(lookup)) return false;
  const method = methodCall(lookup);
  const map = method && /^(get|has)$/.test(method.name) ? method.receiver : lookup.arguments[0];
  const declaration = map && ts.isIdentifier(map) ? declarationOf(analysis, map) : undefined;
  const made = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  // An empty `new Map()` is a cache, which still costs a read for each distinct key.
  const isFilled = made !== undefined && !(ts.isNewExpression(made) && !made.arguments?.length);
  return isFilled && analysis.checker.typeBelievingCasts(made).getSymbol()?.name === "Map";
}
