// Who waits for a promise: an `await`, the caller, or a `Promise.all` that joins it with others.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import type { Analysis } from "../model.js";
import { referencesTo } from "../symbols/bindings.js";
import {
  contains,
  enclosingFunction,
  isAsync,
  isShortCircuit,
  methodCall,
  returnedValues,
  unwrap,
  withWrappers,
} from "../syntax/nodes.js";
import { statementAfter } from "../syntax/patterns.js";
import { type Loop, loopOf, mayRepeat } from "./loops.js";

/** The function that gives this value as its result. */
export function returnerOf(expression: ts.Expression): ts.Node | undefined {
  const { parent } = outermostChoice(expression);
  if (ts.isReturnStatement(parent)) return enclosingFunction(parent);
  return ts.isArrowFunction(parent) ? parent : undefined;
}

/** The whole of `c ? expression : other` or `other ?? expression`, whose value may be the expression's. */
export function outermostChoice(expression: ts.Expression): ts.Expression {
  const outer = withWrappers(expression);
  const { parent } = outer;
  const isBranch = ts.isConditionalExpression(parent) && parent.condition !== outer;
  return isBranch || (isShortCircuit(parent) && parent.right === outer) ? outermostChoice(parent) : outer;
}

/** The `Promise.all` or `allSettled`, by syntax, that takes this expression as its argument. */
export function joinOfList(list: ts.Expression): ts.CallExpression | undefined {
  const { parent } = withWrappers(list);
  const join = methodCall(parent);
  return join && /^all(Settled)?$/.test(join.name) && ts.isIdentifier(join.receiver) && join.receiver.text === "Promise"
    ? join.call
    : undefined;
}

/** The `Promise.all` or `allSettled` whose array literal holds this promise. */
export function joinOfElement(promise: ts.Expression): ts.CallExpression | undefined {
  const { parent } = outermostChoice(promise);
  const list = ts.isSpreadElement(parent) ? parent.parent : parent;
  return ts.isArrayLiteralExpression(list) ? joinOfList(list) : undefined;
}

/** Whether a `flatMap` only strings together the results of inner `map`s. */
function concatenatesMaps({ method, callback }: Loop): boolean {
  if (method !== "flatMap" || !callback || isAsync(callback)) return false;
  return returnedValues(callback).every((value) => methodCall(unwrap(value))?.name === "map");
}

/**
 * The `Promise.all` or `allSettled` that takes the promises of a `map` or an `Array.from`: at once, in the next
 * statement, or through a `flatMap`.
 */
export function joinOfLoop(analysis: Analysis, loop: Loop): ts.CallExpression | undefined {
  const { node, method } = loop;
  if (!ts.isCallExpression(node) || !(method === "map" || method === "from" || concatenatesMaps(loop)))
    return undefined;
  const caller = returnerOf(node)?.parent;
  const outer = caller && loopOf(analysis, caller);
  if (outer && concatenatesMaps(outer)) return joinOfLoop(analysis, outer);
  const join = joinOfList(node) ?? joinOfElement(node) ?? joinInNextStatement(analysis, node);
  return join && builtinOf(analysis, join) ? join : undefined;
}

function joinInNextStatement(analysis: Analysis, promises: ts.Expression): ts.CallExpression | undefined {
  const declaration = withWrappers(promises).parent;
  if (!ts.isVariableDeclaration(declaration)) return undefined;
  const next = statementAfter(declaration.parent.parent);
  const [use, ...others] = referencesTo(analysis, declaration);
  return use && next && others.length === 0 && contains(next, use) ? joinOfList(use) : undefined;
}

/** The promise that settles with this one and those beside it: their `Promise.all`, or else the promise itself. */
function withJoins(promise: ts.Expression): ts.Expression {
  const join = joinOfElement(promise);
  return join ? withJoins(join) : promise;
}

/** The `await` that waits for this promise at once, alone or in the array of a `Promise.all`. */
export function awaitOf(promise: ts.Expression): ts.AwaitExpression | undefined {
  const { parent } = outermostChoice(withJoins(promise));
  return ts.isAwaitExpression(parent) ? parent : undefined;
}

/** Whether the code that makes this promise waits for it, or hands it to its caller, before it does anything else. */
export function isWaitedFor(promise: ts.Expression): boolean {
  return awaitOf(promise) !== undefined || returnerOf(withJoins(promise)) !== undefined;
}

/** Whether nothing after a `map` runs until its async callbacks are done, or one has failed. */
export function isAwaitedWhole(analysis: Analysis, loop: Loop): boolean {
  const join = joinOfLoop(analysis, loop);
  if (!join || !contains(join, loop.node)) return false;
  // A `finally` runs as soon as the promise is returned.
  return !!awaitOf(join) || (isWaitedFor(join) && !ts.findAncestor(join, ts.isTryStatement) && !mayRepeat(join));
}
