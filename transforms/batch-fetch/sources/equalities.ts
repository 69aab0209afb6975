// Which of a read's equalities change from item to item, and what their values are in the loop's own terms.
import {
  builtinOf,
  freeReferences,
  isReference,
  kindOf,
  mayBeNullish,
  mention,
  methodCall,
  unwrap,
  valueInFrames,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { equalitiesOf, type Equality } from "../../../src/libraries/databases/index.js";
import { type BatchContext, codeOf, varies } from "../context.js";
import { hazardsIn } from "../prove/key-slice.js";
import { isInFrames, type Needs, noteNeeds, type Target } from "./frames.js";
import { isRefusal, type Key, type Refusal } from "./model.js";
import type { Route } from "./wrappers.js";

export function beforeLoop({ analysis, anchor }: BatchContext, { frames }: Route): Target {
  return { analysis, frames, at: anchor };
}

export function firstVarying(context: BatchContext, { read }: Route, { outside }: Needs): ts.Node | undefined {
  const free = codeOf(context, read).flatMap((node) => freeReferences(context.analysis, node));
  return outside.find((node) => isReference(node) && free.includes(node) && varies(context, node));
}

/** The equalities of the read whose values change from item to item. */
export function varyingEqualities(context: BatchContext, route: Route): Equality[] {
  return equalitiesOf(route.read).filter(({ value }) => {
    const needs: Needs = { outside: [], unreachable: [] };
    noteNeeds(beforeLoop(context, route), needs, value);
    return firstVarying(context, route, needs) !== undefined;
  });
}

const NO_KEY: Refusal = {
  reason:
    "No plain `column = key` condition tells one item's rows from another's. Write one query that covers all the items, and share out its rows.",
};

export function keysOf(context: BatchContext, route: Route, equalities: readonly Equality[]): Key[] | Refusal {
  const outcomes = equalities.map((equality) => keyOf(context, route, equality));
  const keys = outcomes.filter((outcome): outcome is Key => !isRefusal(outcome));
  return outcomes.find(isRefusal) ?? (keys.length > 0 ? keys : NO_KEY);
}

/** Follows an equality's value back to the loop's own expression. */
function keyOf(context: BatchContext, route: Route, { column, value }: Equality): Key | Refusal {
  const { analysis } = context;
  let [node, path] = [value, ""];
  while (isInFrames(route, node)) {
    const [hazard] = hazardsIn(context, node);
    if (hazard) return { reason: `Collecting the keys could throw at ${mention(hazard)}.`, needsPair: true };
    const inner = unwrap(node);
    const binding = valueInFrames(analysis, route.frames, inner);
    const method = methodCall(inner);
    if (binding?.value) node = binding.value;
    else if (ts.isPropertyAccessExpression(inner)) {
      [node, path] = [inner.expression, `${inner.questionDotToken ? "?." : "."}${inner.name.text}${path}`];
    } else if (
      method &&
      method.call.arguments.length === 0 &&
      builtinOf(analysis, method.call) &&
      kindOf(analysis, method.receiver) === "string"
    ) {
      [node, path] = [method.call.expression, `()${path}`];
    } else return NO_KEY;
  }
  return {
    node,
    path,
    name: column.name,
    type: analysis.checker.typeBelievingCasts(path ? value : node),
    nullable: mayBeNullish(analysis, node) || (path !== "" && mayBeNullish(analysis, value)),
  };
}
