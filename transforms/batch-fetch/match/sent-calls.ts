// The calls that may send something: those whose promise somebody takes. By syntax alone, since most calls are not.
import {
  enclosingFunction,
  hasNode,
  isAsync,
  isFunction,
  isFunctionValue,
  joinOfList,
  methodCall,
  methodCallOn,
  outermostChoice,
  walkCode,
  withWrappers,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { nameOf } from "../../../src/edit/index.js";
import { weaklyMemoised } from "../../../src/memo.js";

/** They only pass a promise on. A `pipe` gives no query, and has the dearest type of all to work out. */
export function isPlumbing(call: ts.CallExpression): boolean {
  return /^(then|catch|finally|all|allSettled|pipe)$/.test(nameOf(call) ?? "");
}

/** The call that takes a function as an argument, or calls it where it stands. */
export function takerOf(callback: ts.Node): ts.CallExpression | undefined {
  const parent = isFunctionValue(callback) ? withWrappers(callback).parent : undefined;
  return parent && ts.isCallExpression(parent) ? parent : undefined;
}

function isTakenLater(name: ts.Node): boolean {
  const takes = (use: ts.Node): boolean =>
    ts.isIdentifier(use) &&
    ts.isIdentifier(name) &&
    use.text === name.text &&
    (ts.isAwaitExpression(use.parent) ||
      !!joinOfList(use) ||
      (ts.isSpreadElement(use.parent) && !!joinOfList(use.parent.parent)));
  const owner = ts.findAncestor(name, isAsync);
  return owner !== undefined && hasNode(owner, takes);
}

/** Whether the value is awaited, joined, handled, returned or dropped with `void`. */
export function isSent(value: ts.Expression): boolean {
  const whole = outermostChoice(value);
  const { parent } = whole;
  const wrapper = whole !== withWrappers(value) ? methodCall(parent) : undefined;
  // `Promise.resolve(found ?? find(id))`
  if (wrapper?.name === "resolve" && nameOf(wrapper.receiver) === "Promise") return isSent(wrapper.call);
  if (ts.isAwaitExpression(parent) || ts.isVoidExpression(parent) || joinOfList(whole)) return true;
  if (/^(then|catch|finally)$/.test(methodCallOn(whole)?.name ?? "")) return true;
  if (ts.isSpreadElement(parent) || ts.isArrayLiteralExpression(parent)) return isSent(parent);
  if (ts.isVariableDeclaration(parent)) return isTakenLater(parent.name);
  const push = methodCall(parent);
  if (push?.name === "push") return isTakenLater(push.receiver);
  const owner = ts.isReturnStatement(parent) || ts.isArrowFunction(parent) ? enclosingFunction(whole) : undefined;
  if (!owner) return false;
  const taker = takerOf(owner);
  return isAsync(owner) || !taker || isPlumbing(taker) || isSent(taker);
}

/** The calls that some code sends, itself or in the callbacks that it passes. */
export const sentCallsIn = weaklyMemoised((code: ts.Node): readonly ts.CallExpression[] => {
  const calls: ts.CallExpression[] = [];
  walkCode(code, (node) => {
    if (ts.isCallExpression(node) && !isPlumbing(node) && isSent(node)) calls.push(node);
    return !ts.isClassLike(node) && (!isFunction(node) || takerOf(node) !== undefined);
  });
  return calls;
});
