import {
  hasNode,
  isCaughtPerItem,
  type Loop,
  mayRepeat,
  mentionActor,
  mentionTurn,
  nodesOfKind,
  rate,
  refuse,
  spanOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { bulkFormOf, transactionOf, type Write, writeOf } from "../../src/libraries/databases/index.js";
import type { Finding, Transform, TransformContext } from "../../src/transform.js";
import { isPushed, listLoopsAround, promisesOf } from "./loops.js";
import { type BulkWritePlan, planOf } from "./plan.js";
import { rewrite } from "./rewrite.js";

const WRITING_NAME =
  /insert|save|create|update|del|remove|destroy|restore|recover|unlink|[sz]rem|^s?add$|push|transaction/i;

export const batchWrite: Transform<ts.CallExpression> = {
  name: "batch-write",
  summary: "Inserts, deletes or updates the rows of all of a loop's items with one statement, where each sent its own.",
  savesWaiting: true,
  candidates: (file) => nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter(mayBeWrite),
  inspect: (calls, context) => calls.flatMap((call) => inspect(call, context) ?? []),
};

function mayBeWrite(call: ts.CallExpression): boolean {
  const { parent } = call;
  const isSettled = ts.isAwaitExpression(parent) || ts.isArrowFunction(parent) || ts.isReturnStatement(parent);
  const isWritingName = (node: ts.Node): boolean =>
    ts.isPropertyAccessExpression(node) && WRITING_NAME.test(node.name.text);
  return (isSettled || isPushed(call)) && mayRepeat(call) && hasNode(call.expression, isWritingName);
}

function inspect(call: ts.CallExpression, { analysis: analysis }: TransformContext): Finding | undefined {
  const write = writeOf(analysis, call);
  if (!(write && bulkFormOf(write)) && !transactionOf(analysis, call))
    return refuse(call, write ? "each call needs a statement of its own" : "it is no write of a known library");
  const loops = listLoopsAround(analysis, call);
  const [innermost] = loops;
  if (!innermost) return refuse(call, "the loop does not go through a list");
  if (isCaughtPerItem(analysis, call, innermost)) return caughtPerItem(call, innermost);
  if (!write) return transactionPerItem(call, innermost);
  const outcomes = loops.map((loop) => planOf(analysis, write, loop));
  const widest = outcomes.findLast((outcome) => typeof outcome === "object");
  if (widest) return changeOf(widest);
  const [reason] = outcomes;
  return typeof reason === "string"
    ? { node: call, message: wasteOf(write, innermost), impact: "high", safety: "manual", reason }
    : undefined;
}

function wasteOf({ node }: Write, loop: Loop): string {
  return `${mentionActor(node)} sends one statement for ${mentionTurn(loop)}`;
}

function transactionPerItem(call: ts.CallExpression, loop: Loop): Finding {
  return {
    node: call,
    message: `${mentionActor(call)} opens and commits a transaction for ${mentionTurn(loop)}`,
    impact: "high",
    safety: "manual",
    reason:
      "If the items may succeed or fail together, put the loop inside one transaction. It then holds its locks for longer.",
  };
}

/** The author has chosen to let each item fail alone, so this is `low`. */
function caughtPerItem(call: ts.CallExpression, loop: Loop): Finding {
  return {
    node: call,
    message: `${mentionActor(call)} writes once for ${mentionTurn(loop)}`,
    impact: "low",
    safety: "manual",
    reason:
      "The other items go on when one fails, and in a bulk statement one bad row stops all. If that will do, write in bulk.",
  };
}

function changeOf(plan: BulkWritePlan): Finding | undefined {
  const rating = rate(plan.proof);
  return (
    rating && {
      ...rating,
      node: plan.write.node,
      message: `${wasteOf(plan.write, plan.loop)}: send them in bulk`,
      impact: "high",
      rewrite: (editor) => rewrite(plan, editor),
      region: spanOf(promisesOf(plan.loop) ?? plan.anchor, plan.anchor),
      exclusive: true,
    }
  );
}
