// A quick look for opaque calls, which stops at the first. Most of the analysis's time goes into asking for types, and
// full effects ask for many more than this does.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { declarationOf } from "../symbols/bindings.js";
import { type FunctionNode, unwrap, walkCode } from "../syntax/nodes.js";
import { behaviourOf, calleesOf, callerOfCallback, constructionOf } from "./callees.js";

function isOpaqueCall(analysis: Analysis, call: ts.CallExpression | ts.NewExpression, within?: FunctionNode): boolean {
  if (behaviourOf(analysis, call) || call.expression.kind === ts.SyntaxKind.SuperKeyword) return false;
  if (ts.isNewExpression(call)) return constructionOf(analysis, call.expression).opaque;
  const callee = unwrap(call.expression);
  // What a function's own parameter is, its callers know.
  if (within && ts.isIdentifier(callee) && declarationOf(analysis, callee)?.parent === within) return false;
  const { functions, opaque } = calleesOf(analysis, callee);
  return opaque || functions.some((each) => functionCallsOpaqueCode(analysis, each));
}

function search(analysis: Analysis, code: ts.Node, within?: FunctionNode): boolean {
  const calls: (ts.CallExpression | ts.NewExpression)[] = [];
  const callbacks: ts.ConciseBody[] = [];
  walkCode(code, (node) => {
    if (ts.isCallOrNewExpression(node)) calls.push(node);
    if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) callbacks.push(node.body);
    return !ts.isFunctionLike(node) && !ts.isClassLike(node);
  });
  // A plain name resolves without any type, and an inner call before the outer one that needs its type.
  const isNamed = (call: ts.CallExpression | ts.NewExpression): number => Number(ts.isIdentifier(call.expression));
  calls.sort((a, b) => isNamed(b) - isNamed(a) || a.end - b.end);
  return (
    calls.some((call) => isOpaqueCall(analysis, call, within)) ||
    callbacks.some((body) => callerOfCallback(analysis, body.parent) && search(analysis, body, within))
  );
}

export const functionCallsOpaqueCode: (analysis: Analysis, callee: FunctionNode) => boolean = cached(
  (analysis, callee: FunctionNode) => search(analysis, callee.body, callee),
  () => false,
);

/** If so, the code's effects have an opaque call. If not, they still may. */
export function callsOpaqueCode(analysis: Analysis, code: ts.Node): boolean {
  return search(analysis, code);
}
