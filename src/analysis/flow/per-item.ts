// What a loop does for each of its items.
import type { ts } from "../../compiler/ts.js";
import type { Analysis } from "../model.js";
import { mention, methodCall } from "../syntax/nodes.js";
import type { Loop } from "./loops.js";
import { joinOfLoop } from "./promises.js";
import { isInTry } from "./result-usage.js";

/** Reads on from "for": "each item of `ids`". */
export function mentionTurn({ source }: Loop): string {
  return source ? `each item of ${mention(source, 32)}` : "each turn of the loop";
}

export function isAllSettled(join: ts.CallExpression | undefined): boolean {
  return join !== undefined && methodCall(join)?.name === "allSettled";
}

/** Whether the loop may go on to its other items after this call has failed. */
export function isCaughtPerItem(analysis: Analysis, call: ts.CallExpression, loop: Loop): boolean {
  return isInTry(call, loop.node) || isAllSettled(joinOfLoop(analysis, loop));
}
