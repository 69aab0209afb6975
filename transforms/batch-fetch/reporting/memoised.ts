// Reads that a cache in memory stands in front of. Names and shapes decide, since this only chooses what to report.
import {
  type Analysis,
  contains,
  declarationOf,
  freeReferences,
  guardsBetween,
  hasNode,
  isAssignment,
  isLogicalAssignment,
  isShortCircuit,
  methodCall,
  sameSyntax,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { isMemoiser } from "../../../src/libraries/wrapped-functions.js";
import { takerOf } from "../match/sent-calls.js";

/** The `store` of `store.get(key)`, `store.has(key)` or `store[key]`. */
function storeReadBy(node: ts.Node): ts.Expression | undefined {
  const method = methodCall(node);
  if (method) return /^(get|has)$/.test(method.name) ? method.receiver : undefined;
  return ts.isElementAccessExpression(node) ? node.expression : undefined;
}

function fills(code: ts.Node, store: ts.Expression): boolean {
  return hasNode(code, (node) => {
    const method = methodCall(node);
    if (method) return method.name === "set" && sameSyntax(method.receiver, store);
    return isAssignment(node) && ts.isElementAccessExpression(node.left) && sameSyntax(node.left.expression, store);
  });
}

/** Whether `code` makes the call only if a store lacks the answer, and then fills that store. */
export function isMemoised(analysis: Analysis, call: ts.CallExpression, code: ts.Node): boolean {
  const isCaching = (node: ts.Node): boolean | "quit" => {
    const taker = takerOf(node);
    return contains(code, node) ? isLogicalAssignment(node) || (!!taker && isMemoiser(analysis, taker)) : "quit";
  };
  if (ts.findAncestor(call, isCaching)) return true;
  const tests = guardsBetween(analysis, call, code).flatMap(
    ({ test, node }) => test ?? (isShortCircuit(node) ? node.left : []),
  );
  const values = tests
    .flatMap((test) => freeReferences(analysis, test))
    .map((name) => declarationOf(analysis, name))
    .flatMap((it) => (it && ts.isVariableDeclaration(it) && contains(code, it) && it.initializer) || []);
  const readsFilledStore = (node: ts.Node): boolean => {
    const store = storeReadBy(node);
    return store !== undefined && fills(code, store);
  };
  return [...tests, ...values].some((node) => hasNode(node, readsFilledStore));
}
