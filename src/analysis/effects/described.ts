// What a built-in or library call does, going by its description.
import { ts } from "../../compiler/ts.js";
import { callbackArguments, gatheredBy } from "../alias/heap-contents.js";
import { isAllocation } from "../alias/places.js";
import { placesOf } from "../alias/points-to.js";
import { builtinOf } from "../builtins/index.js";
import { builtinOverrides } from "../calls/builtin-subclasses.js";
import { calleesOf, hasExactClass, type Input, inputsOf, ownerOf, receiverOf } from "../calls/callees.js";
import { parametersOf } from "../calls/frames.js";
import { callInputsOf } from "../calls/substitution.js";
import { cached } from "../context.js";
import { type Analysis, type Behaviour, DEEP, ELEMENTS, type Invocation, type Place } from "../model.js";
import { entriesIn } from "../syntax/file-index.js";
import { isCaught, isFunction, isFunctionValue, isMemberAccess, memberName, unwrap } from "../syntax/nodes.js";
import { restsOnCast } from "../types/casts.js";
import { isPlainData, kindOf, typeOf } from "../types/kinds.js";
import { hasMissingItems } from "../types/missing-values.js";
import { mayComeFrom } from "../types/origins.js";
import { recordCallback, recordPossibleCall } from "./calls.js";
import { collect } from "./collect.js";
import { EffectCollector } from "./collector.js";
import { recordInvocation } from "./summaries.js";
import { recordConversion, recordEnumeration, recordIteration, recordProperties } from "./values.js";

/** In `try { date.toISOString() … } catch { return false }`, the failure is no accident. Nobody tests by `JSON.stringify`. */
function isTried(analysis: Analysis, node: ts.Node): boolean {
  return (
    isCaught(node, ownerOf(analysis, node)) &&
    ts.isCallOrNewExpression(node) &&
    builtinOf(analysis, node)?.id !== "JSON.stringify"
  );
}

export function recordOutcome(collector: EffectCollector, behaviour: Behaviour, node: ts.Node): void {
  collector.spend(behaviour.cost);
  if (behaviour.throws === "onPurpose") collector.throwsOnPurpose(node);
  if (behaviour.throws === "byAccident") collector.mayFail(node);
  if (behaviour.throws === "byAccident" && !behaviour.query && isTried(collector.analysis, node))
    collector.throwsOnPurpose(node);
  if (behaviour.readsTimeZone) collector.addReads(() => collector.timeZone(node));
  // An error that is thrown is no part of the answer.
  if (behaviour.volatile && !ts.findAncestor(node, ts.isThrowStatement)) collector.volatile.push(node);
  if (behaviour.output) collector.output.push(node);
  if (behaviour.query) collector.queries.push({ ...behaviour.query, node });
}

/** `Object.assign(row, { name })` writes `name` alone. */
function keysAssignedBy(analysis: Analysis, call: Invocation): string[] | undefined {
  const [, ...sources] = call.arguments ?? [];
  if (builtinOf(analysis, call)?.id !== "Object.assign" || !sources.every(ts.isObjectLiteralExpression))
    return undefined;
  const names = sources.flatMap(({ properties }) => properties.map(({ name }) => name));
  const isPlain = (name?: ts.PropertyName): name is ts.Identifier =>
    name !== undefined && ts.isIdentifier(name) && name.text !== "length";
  return names.every(isPlain) ? names.map(({ text }) => text) : undefined;
}

/** After the item and its index, a callback gets the collection itself. */
function valuesVisitedBy(analysis: Analysis, call: Invocation, callback: ts.Expression): readonly Place[] {
  const receiver = receiverOf(call);
  const takesAll = calleesOf(analysis, callback).functions.some((each) => parametersOf(each).length > 2);
  return [...callbackArguments(analysis, call), ...(receiver && takesAll ? placesOf(analysis, receiver) : [])];
}

function recordInput(
  collector: EffectCollector,
  call: Invocation,
  behaviour: Behaviour,
  { expression, treatment }: Input,
): void {
  const { analysis } = collector;
  if (collector.skipReads && !/^(?:mutates|calls|keeps)$/.test(treatment)) return;
  const isArgument = expression !== receiverOf(call);
  const isNeeded = behaviour.needsArguments ?? /^(?:reads|iterates|mutates)$/.test(treatment);
  if (isArgument && !ts.isSpreadElement(expression) && isNeeded) collector.needs(expression);
  switch (treatment) {
    case "reads":
      return isArgument ? recordEnumeration(collector, expression, call) : collector.read(expression, ELEMENTS, call);
    case "readsDeep":
      if (kindOf(analysis, expression) === "function") recordPossibleCall(collector, expression, call);
      return recordConversion(collector, expression, call);
    case "iterates":
      // `Array.from({ length })` iterates nothing.
      return ts.isObjectLiteralExpression(expression)
        ? collector.mayFail(call)
        : recordIteration(collector, expression, call);
    case "mutates": {
      const keys = keysAssignedBy(analysis, call);
      if (keys) return keys.forEach((key) => collector.write(expression, key, call));
      const onlyAdds =
        /#(?:push|unshift|add|set)$/.test(builtinOf(analysis, call)?.id ?? "") &&
        !call.arguments?.some(ts.isSpreadElement);
      collector.read(expression, ELEMENTS, call);
      return collector.write(expression, ELEMENTS, call, onlyAdds ? call.arguments?.at(-1) : undefined);
    }
    case "stores":
      if (!behaviour.unpacks) return;
      // `Object.assign` runs the getters of its sources.
      return kindOf(analysis, expression) === "object"
        ? recordEnumeration(collector, expression, call)
        : collector.read(expression, ELEMENTS, call);
    case "keeps":
      return recordPossibleCall(collector, expression, call, callInputsOf(call));
    case "calls": {
      const callback = unwrap(expression);
      if (!isFunctionValue(callback))
        return recordCallback(collector, callback, () => valuesVisitedBy(analysis, call, callback), call);
      for (const part of [...callback.parameters, callback.body]) collect(collector, part);
    }
  }
}

/** `new Map(pairs)` and `flatMap` read the inner lists too. No expression gives their type, so all of each counts. */
function recordUnpacking(collector: EffectCollector, call: Invocation, behaviour: Behaviour): void {
  if (/#concat$|^Object\.assign$/.test(builtinOf(collector.analysis, call)?.id ?? "")) return;
  collector.addReads(() =>
    gatheredBy(collector.analysis, call, behaviour).flatMap((place) => {
      const access = isAllocation(place) ? { key: ELEMENTS, subject: place.root } : { key: DEEP, subject: call };
      return collector.objects([place], { ...access, node: call });
    }),
  );
}

/** An object may have a bigint or a cycle in properties that its type leaves out. */
function mayHoldMoreThanData(analysis: Analysis, value: ts.Expression): boolean {
  const isWider = (source: ts.Expression): boolean =>
    kindOf(analysis, source) === "object" && !isPlainData(analysis, typeOf(analysis, source));
  return mayComeFrom(analysis, value, (source) => !ts.isObjectLiteralExpression(source) && isWider(source));
}

const MATCHES = /^RegExp#|^String#(?:match|replace|search|split)/;

/** Where `RegExp.$1` is read, every match has an effect. */
const readsLastMatch = cached((_, file: ts.SourceFile) =>
  entriesIn(file, "name", "RegExp").some(
    ({ parent }) => isMemberAccess(parent) && !["prototype", "escape"].includes(memberName(parent) ?? ""),
  ),
);

export function recordKnownCall(collector: EffectCollector, call: Invocation, behaviour: Behaviour): void {
  const builtin = builtinOf(collector.analysis, call);
  const receiver = receiverOf(call);
  collector.guesses.push(...(builtin?.guesses ?? []));
  recordOutcome(collector, behaviour, call);
  // `(value as string).trim()` finds no such method on a Date.
  if (receiver && builtin?.guesses.length === 0)
    collector.mayFail(call, () => restsOnCast(collector.analysis, receiver));
  for (const input of inputsOf(call, behaviour)) recordInput(collector, call, behaviour, input);
  if (receiver && builtin && !hasExactClass(collector.analysis, receiver)) {
    for (const override of builtinOverrides(collector.analysis, receiver, builtin.id).filter(isFunction))
      recordInvocation(collector, override, callInputsOf(call), call);
  }
  if (MATCHES.test(builtin?.id ?? "") && readsLastMatch(collector.analysis, call.getSourceFile()))
    collector.output.push(call);
  if (behaviour.unpacks && !collector.skipReads) recordUnpacking(collector, call, behaviour);
  const [target] = call.arguments ?? [];
  if (target && behaviour.unpacks === "pairs")
    collector.mayFail(call, () => hasMissingItems(collector.analysis, target));
  if (target && builtin?.id === "JSON.stringify" && !behaviour.throws)
    collector.mayFail(call, () => mayHoldMoreThanData(collector.analysis, target));
  if (target && builtin?.id === "Object.assign") {
    const type = typeOf(collector.analysis, target).getNonNullableType();
    recordProperties(collector, type, type.getProperties(), {
      receiver: target,
      node: call,
      assigned: target,
    });
  }
  // Without a comparator, sorting compares the elements as text.
  if (receiver && /#(?:sort|toSorted)$/.test(builtin?.id ?? "") && !call.arguments?.length)
    recordConversion(collector, receiver, call);
}
