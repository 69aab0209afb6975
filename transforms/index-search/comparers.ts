// A search that compares keys through a function, such as `sameId(user.id, id)`. Only a person knows what it equates.
import {
  type Analysis,
  contains,
  effectsApartFrom,
  effectsOf,
  explained,
  isFew,
  loopsAndVisitsAround,
  mention,
  mentionActor,
  methodCall,
  refuse,
  unchangedIn,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { nameOf } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { predicateOf, usesItem } from "./predicate.js";
import { worthOfIndex } from "./repetition.js";
import { arrayProof } from "./search.js";

/** The call that is all of a search's predicate, if its name says that it compares. By syntax alone. */
export function comparisonIn(call: ts.CallExpression): ts.CallExpression | undefined {
  const predicate = predicateOf(call);
  const test = predicate && unwrap(predicate.test);
  return test && ts.isCallExpression(test) && /same|equal/i.test(nameOf(test) ?? "") ? test : undefined;
}

export function comparerFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const [predicate, test] = [predicateOf(call), comparisonIn(call)];
  if (!predicate || !test) return undefined;
  const receiver = methodCall(test)?.receiver;
  const sides = receiver && test.arguments.length === 1 ? [receiver, ...test.arguments] : test.arguments;
  const key = sides.find((side) => usesItem(analysis, side, predicate.callback));
  const lookup = sides.find((side) => !usesItem(analysis, side, predicate.callback));
  const list = methodCall(call)?.receiver;
  const [loop] = loopsAndVisitsAround(analysis, call);
  if (sides.length !== 2 || !key || !lookup || !list || !loop) return undefined;
  if (!/(?:^_?id|Id|ID|^key|Key)$/.test(nameOf(key) ?? "") || !arrayProof(analysis, call))
    return refuse(call, "what it compares is no key of an array");

  const effects = effectsApartFrom(effectsOf(analysis, call), (node) => contains(test, node));
  const isRepeated =
    unchangedIn(analysis, list, loop, { effects }).conflict === undefined &&
    unchangedIn(analysis, lookup, loop).conflict !== undefined;
  if (!isRepeated || [list, loop.source].some((each) => each && isFew(analysis, each)))
    return refuse(call, "the comparing search is not repeated on a long list");
  return {
    safety: "manual",
    node: call,
    ...explained(`${mention(list)} is searched again on every turn`, worthOfIndex(analysis, list, [loop], "block")),
    reason:
      `${mentionActor(test)} may match values that a Map tells apart. Before the loop, index ${mention(list)} by ` +
      `${mention(key)} in the form that it compares, such as a string, and look up ${mention(lookup)} in that form.`,
  };
}
