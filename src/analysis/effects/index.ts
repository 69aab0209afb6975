// The effects of a piece of code.
import type { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis, Effects } from "../model.js";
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
