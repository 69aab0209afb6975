// lodash's `find(rows, { id })` and its like, in a loop. Their ways of comparing are their own, so they are reported.
import {
  type Analysis,
  behaviourOf,
  builtinOf,
  explained,
  hasFewTurns,
  isFew,
  isFunctionValue,
  isPath,
  kindOf,
  loopsAndVisitsAround,
  mention,
  methodCall,
  refuse,
  unchangedIn,
  variesIn,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { nameOf } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { hasEquality } from "./predicate.js";
import { worthOfIndex } from "./repetition.js";

/** By syntax alone. */
export function looksLikeLibrarySearch(call: ts.CallExpression): boolean {
  const [list, sought, ...others] = call.arguments;
  if (!list || !sought || others.length > 0 || !isPath(list)) return false;
  const [name, method] = [nameOf(call) ?? "", methodCall(call)];
  if (method && !/^(?:_|lodash)$/.test(nameOf(method.receiver) ?? "")) return false;
  const compares = isFunctionValue(sought) ? hasEquality(call) : ts.isObjectLiteralExpression(sought);
  return /^(?:includes|indexOf)$/.test(name) || (compares && /^(?:find(?:Last)?(?:Index)?|some|filter)$/.test(name));
}

export function librarySearchFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const [[list, sought], [loop]] = [call.arguments, loopsAndVisitsAround(analysis, call)];
  if (
    !list ||
    !sought ||
    !loop ||
    builtinOf(analysis, call) ||
    !behaviourOf(analysis, call) ||
    kindOf(analysis, list) !== "array"
  )
    return refuse(call, "it is no search of a known library");
  if (unchangedIn(analysis, list, loop).conflict !== undefined) return refuse(call, "the list changes in the loop");
  if (!variesIn(analysis, sought, loop) || isFew(analysis, list) || hasFewTurns(analysis, loop))
    return refuse(call, "it does not look for many values");
  return {
    node: call,
    ...explained(`${mention(list)} is searched again on every turn`, worthOfIndex(analysis, list, [loop], "block")),
    safety: "manual",
    reason: `Build a Set or a Map of ${mention(list)} before the loop, and look each value up in it.`,
  };
}
