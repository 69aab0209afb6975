import { ts } from "../../compiler/ts.js";
import { hasNode } from "./nodes.js";

/** React tells hooks apart by the order of their calls, so one may never be skipped. Its rule goes by name. */
export function callsHook(code: ts.Node): boolean {
  return hasNode(code, (node) => {
    const callee = ts.isCallExpression(node) ? node.expression : undefined;
    const name = callee && ts.isPropertyAccessExpression(callee) ? callee.name : callee;
    return name !== undefined && ts.isIdentifier(name) && /^use[A-Z]/.test(name.text);
  });
}
