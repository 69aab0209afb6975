// Judges one write in one loop: all that the rewrite needs, a sentence for a person, or nothing worth saying.
import {
  allOf,
  type Analysis,
  effectsOf,
  exitsOf,
  isCaughtPerItem,
  jumpTarget,
  type Loop,
  mention,
  type Proof,
  PROVEN,
  refuse,
  stating,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective } from "../../src/edit/index.js";
import { type Bulk, explainObstacle, isObstacle, type Write } from "../../src/libraries/databases/index.js";
import { canWait, laterUse, rowStaysTheSame, turnEffects } from "./delay.js";
import { dependsOnTurn, type Element, elementOf, keyIsPresent, restIsFixed, volatilePart } from "./element.js";
import { type ListType, listTypeOf } from "./list-type.js";
import { anchorFor, awaitingStatement, isPushed, senderOf } from "./loops.js";

export interface BulkWritePlan {
  readonly analysis: Analysis;
  readonly write: Write;
  readonly loop: Loop;
  readonly anchor: ts.Statement;
  /** The statement or arrow body that sends the write. */
  readonly sender: ts.Node;
  readonly element: Element;
  readonly bulk: Bulk;
  readonly listType: ListType;
  readonly proof: Proof;
}

const NO_PARTIAL_FAILURE = "the loop does not fail half-way, which would no longer keep the earlier items' writes";
const BY_HAND = "Collect the rows in the loop, and write them with one statement after it.";

/** A way out of the loop that would pass by the bulk statement after it. */
function earlyExit(analysis: Analysis, loop: Loop, sender: ts.Node): ts.Node | undefined {
  const exits = exitsOf(loop.kind === "callback" ? loop.body : loop.node).filter((exit) => exit !== sender);
  const isOwnLabel = (exit: ts.Node): boolean => ts.isBreakOrContinueStatement(exit) && jumpTarget(exit) === loop.node;
  return exits.find((exit) => !isOwnLabel(exit)) ?? turnEffects(analysis, loop).throws[0];
}

function obstacleOf(
  analysis: Analysis,
  write: Write,
  loop: Loop,
  element: Element,
  sender: ts.Node,
): string | undefined {
  const exit = earlyExit(analysis, loop, sender);
  if (exit) {
    return `${mention(exit, 32)} may end the loop with some items written. If that need not be so, check every item first, then write them with one statement.`;
  }
  const use = element.isKey ? undefined : laterUse(analysis, write.node, element.node, loop);
  if (use) return `The loop also uses ${mention(use)}, which would not be written yet. ${BY_HAND}`;
  const volatile = volatilePart(analysis, write.node, element.node);
  if (volatile)
    return `${mention(volatile)} differs from item to item. If one value will do, compute it before the loop and run again.`;
  if (hasLineDirective(write.node)) return `A compiler directive covers the write. ${BY_HAND}`;
  const waits =
    loop.kind === "callback" && effectsOf(analysis, loop.body).suspends.some((wait) => wait !== write.node.parent);
  return waits ? `The callback waits for other things too. ${BY_HAND}` : undefined;
}

function unsettledReason(call: ts.CallExpression, loop: Loop): string {
  if (isPushed(call))
    return "The loop collects a promise for each item. Collect the rows or keys instead, and write them with one statement.";
  if (loop.method === "forEach") return "Nothing waits for the callbacks of `forEach`. Use `for…of`, and run again.";
  const isOwnStatement = awaitingStatement(call) !== undefined;
  return loop.kind === "callback" && isOwnStatement
    ? `The callback does more after the write, or its result is used. ${BY_HAND}`
    : "The result of each write is used, and a bulk statement does not give the same. Write in bulk, and match the returned rows to the items by a key.";
}

export function planOf(analysis: Analysis, write: Write, loop: Loop): BulkWritePlan | string | undefined {
  const { node: call } = write;
  const element = elementOf(analysis, write, loop);
  if (!element) return refuse(call, "no one row or key differs from item to item");
  if (isCaughtPerItem(analysis, call, loop)) return refuse(call, "the other items go on when one fails");
  const ownSetting = write.itemSettings?.find((setting) => dependsOnTurn(analysis, setting, loop));
  const anchor = anchorFor(analysis, loop);
  const proof = allOf(
    stating(NO_PARTIAL_FAILURE),
    ownSetting ? PROVEN : restIsFixed(analysis, call, element.node, loop, anchor ?? loop.node),
    canWait(analysis, write, loop),
    element.isKey ? keyIsPresent(analysis, element.node) : PROVEN,
    rowStaysTheSame(analysis, call, element.node, loop),
  );
  // The loop depends on the order of its writes, so it is fine as it stands.
  if (proof.conflict) return refuse(call, proof.conflict);
  if (ownSetting)
    return `${mention(ownSetting, 32)} differs from item to item. Collect it with each item in the loop, and send them in bulk after it.`;
  const { bulk } = element;
  if (isObstacle(bulk)) {
    const { why, advice } = explainObstacle(bulk);
    return advice ? `${why} ${advice}` : why;
  }
  const sender = senderOf(call, loop);
  if (!anchor || !sender) return unsettledReason(call, loop);
  const listType = listTypeOf(analysis, element.node, anchor);
  const obstacle = obstacleOf(analysis, write, loop, element, sender);
  if (obstacle || !listType) return obstacle ?? `The list of rows would need a type. ${BY_HAND}`;
  const assumed = stating(...bulk.assumptions);
  return { analysis, write, loop, anchor, sender, element, bulk, listType, proof: allOf(proof, assumed) };
}
