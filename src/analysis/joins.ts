// Who waits for a promise: an `await`, the caller, or a `Promise.all` that joins it with others.
import { ts } from "ts-morph";
import { referencesTo } from "./bindings.js";
import { builtinOf } from "./builtins/index.js";
import type { Loop } from "./loops.js";
import type { Analysis } from "./model.js";
import { contains, enclosingFunction, isShortCircuit, methodCall, siblingsOf, withWrappers } from "./syntax.js";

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
function joinOf(list: ts.Expression): ts.CallExpression | undefined {
  const { parent } = withWrappers(list);
  const join = methodCall(parent);
  return join && /^all(Settled)?$/.test(join.name) && join.receiver.getText() === "Promise" ? join.call : undefined;
}

/** The `Promise.all` or `allSettled` whose array literal holds this promise. */
export function joinOfElement(promise: ts.Expression): ts.CallExpression | undefined {
  const { parent } = outermostChoice(promise);
  const list = ts.isSpreadElement(parent) ? parent.parent : parent;
  return ts.isArrayLiteralExpression(list) ? joinOf(list) : undefined;
}

/** The `Promise.all` or `allSettled` that takes a `map`'s promises, at once or in the next statement. */
export function joinOfLoop(analysis: Analysis, loop: Loop): ts.CallExpression | undefined {
  if (loop.method !== "map" || !ts.isCallExpression(loop.node)) return undefined;
  const join = joinOf(loop.node) ?? joinOfElement(loop.node) ?? joinInNextStatement(analysis, loop.node);
  return join && builtinOf(analysis, join) ? join : undefined;
}

function joinInNextStatement(analysis: Analysis, promises: ts.Expression): ts.CallExpression | undefined {
  const declaration = withWrappers(promises).parent;
  if (!ts.isVariableDeclaration(declaration)) return undefined;
  const statement = declaration.parent.parent;
  const siblings: readonly ts.Node[] = siblingsOf(statement) ?? [];
  const next = siblings[siblings.indexOf(statement) + 1];
  const [use, ...others] = referencesTo(analysis, declaration);
  return use && next && others.length === 0 && contains(next, use) ? joinOf(use) : undefined;
}

/** Whether the code that makes this promise waits for it, or hands it to its caller, before it does anything else. */
export function isWaitedFor(promise: ts.Expression): boolean {
  const join = joinOfElement(promise);
  if (join) return isWaitedFor(join);
  return ts.isAwaitExpression(outermostChoice(promise).parent) || returnerOf(promise) !== undefined;
}
