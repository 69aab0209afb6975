// Which of a read's equalities change from item to item, and what their values are in the loop's own terms.
import { ts } from "ts-morph";
import {
  builtinOf,
  freeReferences,
  isReference,
  kindOf,
  mayBeNullish,
  mention,
  methodCall,
  unwrap,
} from "../../../src/analysis/index.js";
import type { Equality } from "../../../src/libraries/databases/model.js";
import { codeOf, type Scope, varies } from "../context.js";
import { hazardsIn } from "../prove/key-slice.js";
import { isRefusal, type Key, type Refusal } from "./model.js";
import { bindingOf, isInFrames, type Needs, noteNeeds, type Target } from "./frames.js";
import type { Route } from "./wrappers.js";

export function beforeLoop({ a, anchor }: Scope, { frames }: Route): Target {
  return { a, frames, at: anchor };
}

export function firstVarying(scope: Scope, { read }: Route, { outside }: Needs): ts.Node | undefined {
  const free = codeOf(scope, read).flatMap((node) => freeReferences(scope.a, node));
  return outside.find((node) => isReference(node) && free.includes(node) && varies(scope, node));
}

/** The equalities of the read whose values change from item to item. */
export function varyingEqualities(scope: Scope, route: Route): Equality[] {
  return route.read.equalities.filter(({ value }) => {
    const needs: Needs = { outside: [], unreachable: [] };
    noteNeeds(beforeLoop(scope, route), needs, value);
    return firstVarying(scope, route, needs) !== undefined;
  });
}

const NO_KEY: Refusal = {
  reason:
    "No plain `column = key` condition tells one item's rows from another's. Write one query that covers all the items, and share out its rows.",
};

export function keysOf(scope: Scope, route: Route, equalities: readonly Equality[]): Key[] | Refusal {
  const outcomes = equalities.map((equality) => keyOf(scope, route, equality));
  const keys = outcomes.filter((outcome): outcome is Key => !isRefusal(outcome));
  return outcomes.find(isRefusal) ?? (keys.length > 0 ? keys : NO_KEY);
}

/** Follows an equality's value back to the loop's own expression. */
function keyOf(scope: Scope, route: Route, { column, value }: Equality): Key | Refusal {
  const { a } = scope;
  let [node, path] = [value, ""];
  while (isInFrames(route, node)) {
    const [hazard] = hazardsIn(scope, node);
    if (hazard) return { reason: `Collecting the keys could throw at ${mention(hazard)}.`, needsPair: true };
    const inner = unwrap(node);
    const binding = bindingOf(a, route.frames, inner);
    const method = methodCall(inner);
    if (binding?.value) node = binding.value;
    else if (ts.isPropertyAccessExpression(inner)) {
      [node, path] = [inner.expression, `${inner.questionDotToken ? "?." : "."}${inner.name.text}${path}`];
    } else if (
      method &&
      method.call.arguments.length === 0 &&
      builtinOf(a, method.call) &&
      kindOf(a, method.receiver) === "string"
    ) {
      [node, path] = [method.call.expression, `()${path}`];
    } else return NO_KEY;
  }
  return {
    node,
    path,
    name: column.name,
    type: a.checker.getTypeAtLocation(path ? value : node),
    nullable: mayBeNullish(a, node) || (path !== "" && mayBeNullish(a, value)),
  };
}
