// The effects of a piece of code, and whether it can be left out or repeated.
import type { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis, Effects, Proof } from "../model.js";
import { allOf, assuming, mentionActor, refuted } from "../proof.js";
import { callsHook } from "../syntax/react-hooks.js";
import { collect } from "./collect.js";
import { EffectCollector, effectsIn } from "./collector.js";

function effectsOfAll(analysis: Analysis, nodes: readonly ts.Node[]): Effects {
  const collector = new EffectCollector(analysis, nodes);
  for (const node of nodes) collect(collector, node);
  return effectsIn(collector);
}

const effectsOfOne = cached((analysis, node: ts.Node) => effectsOfAll(analysis, [node]));

/** What running an expression, a statement or several of them does. */
export function effectsOf(analysis: Analysis, code: ts.Node | readonly ts.Node[]): Effects {
  if ("kind" in code) return effectsOfOne(analysis, code);
  const [only] = code;
  return only && code.length === 1 ? effectsOfOne(analysis, only) : effectsOfAll(analysis, code);
}

function firstOf(nodes: readonly (ts.Node | { node: ts.Node })[], does: string): Proof {
  const [first] = nodes;
  return first ? refuted(`${mentionActor("node" in first ? first.node : first)} ${does}`) : assuming();
}

/** Whether nothing can tell that the code did not run, if its value is not needed. The wait of an `await` aside. */
export function canSkip(effects: Effects): Proof {
  return allOf(
    firstOf(effects.writes, "changes something"),
    firstOf(effects.output, "has an effect outside the program"),
    firstOf(effects.opaque.filter(callsHook), "is a hook, and has to run every time"),
    firstOf(effects.throws, "may throw on purpose"),
    firstOf(
      effects.queries.filter(({ kind }) => kind === "write"),
      "writes to the database",
    ),
    assuming(...effects.guesses, ...effects.opaque.map((actor) => ({ kind: "call", actor }) as const)),
  );
}

/** Whether the code can be skipped, and gives the same answer for as long as what it reads stays the same. */
export function isPure(effects: Effects): Proof {
  return allOf(
    canSkip(effects),
    firstOf(effects.suspends, "waits"),
    firstOf(effects.queries, "queries the database"),
    firstOf(effects.volatile, "may answer differently each time"),
  );
}
