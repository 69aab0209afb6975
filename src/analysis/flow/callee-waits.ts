// What awaited code waits for besides its own calls, at any depth of the project's functions.
import { ts } from "../../compiler/ts.js";
import { calleesOf } from "../calls/callees.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { constantValue, isReference } from "../symbols/bindings.js";
import { contains, type FunctionNode, isMemberAccess, methodCall, walkCode } from "../syntax/nodes.js";
import { methodCallOn } from "../syntax/patterns.js";
import { partsOf, typeOf } from "../types/kinds.js";
import { isWaitedFor } from "./promises.js";

const functionsCalledIn = cached((analysis, code: ts.Node): readonly FunctionNode[] => {
  const found: FunctionNode[] = [];
  walkCode(code, (node) => {
    if (!ts.isCallExpression(node)) return;
    for (const callee of [node.expression, ...node.arguments.filter(ts.isIdentifier)])
      found.push(...calleesOf(analysis, callee).functions);
  });
  return found;
});

/** The bodies of the project's functions that the code may call. */
export function bodiesReachedFrom(analysis: Analysis, code: ts.Node): ts.Node[] {
  const reached = new Set([code]);
  for (const each of reached) for (const { body } of functionsCalledIn(analysis, each)) reached.add(body);
  return [...reached].slice(1);
}

const ownForeignWait = cached((analysis, code: ts.Node): ts.Node | undefined => {
  let found: ts.Node | undefined;
  walkCode(code, (node) => {
    if (found || !(isReference(node) || isMemberAccess(node))) return;
    const taker = ts.isArrayLiteralExpression(node.parent) ? node.parent.parent : node.parent;
    const isJoined = /^(?:all|allSettled|race|any|resolve)$/.test(methodCall(taker)?.name ?? "");
    if (!isJoined && !isWaitedFor(node) && methodCallOn(node)?.name !== "then") return;
    const value = constantValue(analysis, node);
    const isOwn = ts.isCallExpression(value) && contains(code, value);
    // A lazy query is no Promise, and starts when it is waited for.
    if (!isOwn && partsOf(analysis, typeOf(analysis, node)).some((part) => part.getProperty("then"))) found = node;
  });
  return found;
});

/** A promise that the code waits for and did not make, such as `this.ready`. What follows may count on its being over. */
export function foreignWaitIn(analysis: Analysis, code: ts.Node): ts.Node | undefined {
  return [code, ...bodiesReachedFrom(analysis, code)].map((each) => ownForeignWait(analysis, each)).find(Boolean);
}
