// `prisma.$transaction([list, count])` sends its reads one after the other, between a `BEGIN` and a `COMMIT`.
import {
  allOf,
  type Analysis,
  behaviourOf,
  isWaitedFor,
  mentionActor,
  methodCall,
  nodesOfKind,
  rate,
  refuse,
  refuseIfRefuted,
  sameValueSyntax,
  soleArgument,
  stating,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { lostComments } from "../../src/edit/index.js";
import { readOf } from "../../src/libraries/databases/operations.js";
import { mayRunInTransaction } from "../../src/libraries/databases/rules/concurrency.js";
import type { Finding } from "../../src/transform.js";
import { MAX_READS } from "./group.js";
import { canRunTogether, IN_TRANSACTION } from "./reads.js";

/** A second argument asks for an isolation level, and so for the transaction. */
export function batchesIn(file: ts.SourceFile): ts.CallExpression[] {
  const isNamedAsRead = (each: ts.Expression): boolean =>
    /^(?:find|count|aggregate|groupBy)/.test(methodCall(each)?.name ?? "");
  return nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter((call) => {
    const list = methodCall(call)?.name === "$transaction" && !call.typeArguments ? soleArgument(call) : undefined;
    return list && ts.isArrayLiteralExpression(list) && list.elements.length > 1 && list.elements.every(isNamedAsRead);
  });
}

export function batchFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const { elements } = call.arguments[0] as ts.ArrayLiteralExpression;
  const client = methodCall(call)?.receiver;
  const isOwnRead = (each: ts.Expression): boolean => {
    const read = readOf(analysis, each);
    return !!read && !!client && sameValueSyntax(analysis, read.client.node, client);
  };
  if (!behaviourOf(analysis, call) || !elements.every(isOwnRead))
    return refuse(call, "it is no list of Prisma's reads");
  if (elements.length > MAX_READS) return refuse(call, "a group has five reads at most");
  if (!isWaitedFor(call)) return refuse(call, "nothing waits for it here");
  if (mayRunInTransaction(analysis, call, { callers: true })) return refuse(call, IN_TRANSACTION);
  if (lostComments(call.expression, []).length > 0) return refuse(call, "a comment would be lost");
  const steps = elements.map((node) => ({ node, promises: [node] }));
  const proof = allOf(
    stating("the reads need not share one snapshot or one connection"),
    canRunTogether(analysis, steps),
  );
  const rating = rate(refuseIfRefuted(call, proof));
  return (
    rating && {
      ...rating,
      node: call,
      impact: "high",
      message: `${mentionActor(call)} sends ${elements.length} reads in turn, between \`BEGIN\` and \`COMMIT\`: start them together`,
      rewrite: (editor) => editor.replace(call.expression, "Promise.all"),
    }
  );
}
