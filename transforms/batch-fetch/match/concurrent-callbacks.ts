// The callbacks of `Promise.all(items.map(…))`, which take turns at each `await`.
import {
  contains,
  type Effects,
  enclosingFunction,
  guardsBetween,
  hasNode,
  isAsync,
  isInTry,
  joinOfLoop,
  kindOf,
  methodCall,
  returnedValues,
  returnerOf,
  unwrap,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Editor, hasCommentBefore, lostComments } from "../../../src/edit/index.js";
import { type BatchContext, otherEffects } from "../context.js";
import type { BatchPlan } from "../prove/plan.js";

function visibleEffects(effects: Effects): ts.Node[] {
  const writes = effects.queries.filter((query) => query.kind === "write");
  return [...[...effects.writes, ...writes].map((it) => it.node), ...effects.output, ...effects.opaque];
}

/**
 * Whether the lookup must keep the read's `await`. Every callback runs as far as its first `await` before any goes
 * on, so without it `log("start"); await read(); log("end")` would print in another order.
 */
export function keepsTurnOrder({ context, touchesOwnRow }: BatchPlan): boolean {
  const { analysis, site, loops } = context;
  const concurrent = loops.find((loop) => loop.callback && isAsync(loop.callback));
  if (!concurrent) return false;
  const effects = otherEffects(context)
    .flatMap(visibleEffects)
    .filter((node) => contains(concurrent.body, node));
  const isSkippable = guardsBetween(analysis, site.call, concurrent.body).length > 0 || loops.at(-1) !== concurrent;
  return touchesOwnRow || effects.some((node) => isSkippable || node.end <= site.call.pos);
}

/** Turns `await Promise.all(items.map(async …))` into `items.map(…)` once the callback has nothing left to wait for. */
export function removeIdleAsync(context: BatchContext, editor: Editor): void {
  const { analysis, site, outer, loops } = context;
  const { callback } = outer;
  const join = joinOfLoop(analysis, outer);
  const [list] = join?.arguments ?? [];
  const holder = outer.node.parent;
  const isPromises = (node: ts.Expression): boolean =>
    unwrap(node) === outer.node || (ts.isIdentifier(node) && ts.isVariableDeclaration(holder) && !holder.type);
  if (!callback || !join || !list || !isPromises(list) || loops.length > 1) return;
  if (methodCall(join)?.name !== "all" || join.typeArguments || callback.type) return;
  const stillWaits = hasNode(
    callback.body,
    (node) =>
      node !== site.value &&
      enclosingFunction(node) === callback &&
      (ts.isAwaitExpression(node) || (ts.isForOfStatement(node) && !!node.awaitModifier)),
  );
  const mayBePromise = (value: ts.Expression): boolean =>
    unwrap(value) !== site.value &&
    (["promise", "untyped", "mixed"].includes(kindOf(analysis, value)) ||
      !!analysis.checker.typeBelievingCasts(value).getProperty("then"));
  // After one callback has thrown, `Promise.all` still runs the others.
  const hasEffects = otherEffects(context).flatMap(visibleEffects).length > 0;
  const whole = ts.isAwaitExpression(join.parent) ? join.parent : join;
  // A rejection that is returned from a `try` passes its `catch` by, and an exception would not.
  const returner = returnerOf(join);
  const isPlainValue = whole !== join || (returner !== undefined && !isInTry(join, returner));
  if (
    stillWaits ||
    hasEffects ||
    !isPlainValue ||
    ts.isExpressionStatement(whole.parent) ||
    returnedValues(callback).some(mayBePromise)
  )
    return;
  if (lostComments(whole, [list]).length > 0) return;

  editor.replace({ start: whole.getStart(), end: list.getStart() }, "");
  editor.replace({ start: list.end, end: whole.end }, "");
  const keyword = ts.getModifiers(callback)?.[0];
  const next = callback.getChildAt(1);
  if (keyword)
    editor.replace({ start: keyword.getStart(), end: hasCommentBefore(next) ? keyword.end : next.getStart() }, "");
}
