import { type Analysis, mayRepeat, methodCall, type MethodCall, nodesOfKind } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective } from "../../src/edit/index.js";
import type { Finding, Transform } from "../../src/transform.js";
import { doubleSearchFinding, earlierSearches } from "./double-searches.js";
import { queueFinding, takerIn } from "./queues.js";
import { removalIn, spliceFinding } from "./splices.js";
import { unshiftFinding } from "./unshifts.js";

type Candidate = ts.CallExpression | ts.ForStatement | ts.WhileStatement;

function unshiftIn(call: ts.CallExpression): MethodCall | undefined {
  const method = methodCall(call);
  return method?.name === "unshift" && ts.isIdentifier(method.receiver) && mayRepeat(call) ? method : undefined;
}

function findingAt(analysis: Analysis, node: Candidate): Finding | undefined {
  if (ts.isForStatement(node)) return spliceFinding(analysis, node);
  if (ts.isWhileStatement(node)) return removalIn(node) ? spliceFinding(analysis, node) : queueFinding(analysis, node);
  const unshift = unshiftIn(node);
  return unshift ? unshiftFinding(analysis, unshift) : doubleSearchFinding(analysis, node);
}

export const bulkOperation: Transform<Candidate> = {
  name: "bulk-operation",
  summary: "An array that was moved or scanned once for each item is moved or scanned once in all.",
  candidates: (file) =>
    [
      ...nodesOfKind<ts.ForStatement>(file, ts.SyntaxKind.ForStatement).filter(removalIn),
      ...nodesOfKind<ts.WhileStatement>(file, ts.SyntaxKind.WhileStatement).filter(
        (loop) => removalIn(loop) ?? takerIn(loop),
      ),
      ...nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter(
        (call) => unshiftIn(call) ?? earlierSearches(call).length > 0,
      ),
    ]
      .filter((node) => !hasLineDirective(node))
      .sort((a, b) => a.pos - b.pos),
  inspect: (candidates, { analysis }) => candidates.flatMap((node) => findingAt(analysis, node) ?? []),
};
