// What a built-in or library call does, going by its description.
import { ts } from "ts-morph";
import { constantValue } from "../symbols/bindings.js";
import { builtinOf } from "../builtins/index.js";
import { type Input, inputsOf, receiverOf } from "../calls/callees.js";
import { callbackArguments, gatheredBy } from "../alias/heap-contents.js";
import { cached } from "../context.js";
import { type Analysis, type Behaviour, DEEP, ELEMENTS, type Invocation } from "../model.js";
import { builtinOverrides } from "../symbols/overrides.js";
import { isAllocation } from "../alias/places.js";
import { bindingOf } from "../calls/substitution.js";
import { isFunction, isFunctionValue, unwrap } from "../syntax/nodes.js";
import { kindOf, typeOf } from "../types/kinds.js";
import { recordCallback, recordPossibleCall } from "./calls.js";
import { collect } from "./collect.js";
import { Ledger } from "./collector.js";
import { recordInvocation } from "./summaries.js";
import { recordAccessors, recordConversion, recordEnumeration, recordIteration } from "./values.js";

export function recordOutcome(ledger: Ledger, behaviour: Behaviour, node: ts.Node): void {
  ledger.spend(behaviour.cost);
  if (behaviour.throws === "onPurpose") ledger.throwsOnPurpose(node);
  if (behaviour.throws === "byAccident") ledger.mayFail(node);
  // An error that is thrown is no part of the answer.
  if (behaviour.volatile && !ts.findAncestor(node, ts.isThrowStatement)) ledger.volatile.push(node);
  if (behaviour.output) ledger.output.push(node);
  if (behaviour.query) ledger.queries.push({ ...behaviour.query, node });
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

function recordInput(ledger: Ledger, call: Invocation, behaviour: Behaviour, { expression, treatment }: Input): void {
  const { analysis } = ledger;
  if (ledger.deedsOnly && !/^(?:mutates|calls|keeps)$/.test(treatment)) return;
  const isArgument = expression !== receiverOf(call);
  const isNeeded = behaviour.needsArguments ?? /^(?:reads|iterates|mutates)$/.test(treatment);
  if (isArgument && !ts.isSpreadElement(expression) && isNeeded) ledger.needs(expression);
  switch (treatment) {
    case "reads":
      return isArgument ? recordEnumeration(ledger, expression, call) : ledger.read(expression, ELEMENTS, call);
    case "readsDeep":
      if (kindOf(analysis, expression) === "function") recordPossibleCall(ledger, expression, call);
      return recordConversion(ledger, expression, call);
    case "iterates":
      // `Array.from({ length })` iterates nothing.
      return ts.isObjectLiteralExpression(expression)
        ? ledger.mayFail(call)
        : recordIteration(ledger, expression, call);
    case "mutates": {
      const keys = keysAssignedBy(analysis, call);
      if (keys) return keys.forEach((key) => ledger.write(expression, key, call));
      const onlyAdds =
        /#(?:push|unshift|add|set)$/.test(builtinOf(analysis, call)?.id ?? "") &&
        !call.arguments?.some(ts.isSpreadElement);
      ledger.read(expression, ELEMENTS, call);
      return ledger.write(expression, ELEMENTS, call, onlyAdds ? call.arguments?.at(-1) : undefined);
    }
    case "stores":
      if (!behaviour.unpacks) return;
      // `Object.assign` runs the getters of its sources.
      return kindOf(analysis, expression) === "object"
        ? recordEnumeration(ledger, expression, call)
        : ledger.read(expression, ELEMENTS, call);
    case "keeps":
      return recordPossibleCall(ledger, expression, call, bindingOf(call));
    case "calls": {
      const callback = unwrap(expression);
      if (!isFunctionValue(callback))
        return recordCallback(ledger, callback, () => callbackArguments(analysis, call), call);
      for (const part of [...callback.parameters, callback.body]) collect(ledger, part);
    }
  }
}

/** `new Map(pairs)` and `flatMap` read the inner lists too. No expression gives their type, so all of each counts. */
function recordUnpacking(ledger: Ledger, call: Invocation, behaviour: Behaviour): void {
  if (/#concat$|^Object\.assign$/.test(builtinOf(ledger.analysis, call)?.id ?? "")) return;
  ledger.addReads(() =>
    gatheredBy(ledger.analysis, call, behaviour).flatMap((place) => {
      const access = isAllocation(place) ? { key: ELEMENTS, subject: place.root } : { key: DEEP, subject: call };
      return ledger.objects([place], { ...access, node: call });
    }),
  );
}

const MATCHES = /^RegExp#|^String#(?:match|replace|search|split)/;

/** Where `RegExp.$1` is read, every match has an effect. */
const readsLastMatch = cached((_, file: ts.SourceFile) =>
  /\bRegExp\s*(?:\[|\.\s*(?:\$|last|leftContext|rightContext|input))/.test(file.text),
);

export function recordKnownCall(ledger: Ledger, call: Invocation, behaviour: Behaviour): void {
  const builtin = builtinOf(ledger.analysis, call);
  const receiver = receiverOf(call);
  ledger.guesses.push(...(builtin?.guesses ?? []));
  recordOutcome(ledger, behaviour, call);
  for (const input of inputsOf(call, behaviour)) recordInput(ledger, call, behaviour, input);
  if (
    receiver &&
    builtin &&
    !ts.isNewExpression(constantValue(ledger.analysis, receiver)) &&
    receiver.kind !== ts.SyntaxKind.SuperKeyword
  ) {
    for (const override of builtinOverrides(call.getSourceFile(), builtin.id).filter(isFunction))
      recordInvocation(ledger, override, bindingOf(call), call);
  }
  if (MATCHES.test(builtin?.id ?? "") && readsLastMatch(ledger.analysis, call.getSourceFile()))
    ledger.output.push(call);
  if (behaviour.unpacks && !ledger.deedsOnly) recordUnpacking(ledger, call, behaviour);
  const [target] = call.arguments ?? [];
  if (target && builtin?.id === "Object.assign") {
    recordAccessors(ledger, typeOf(ledger.analysis, target).getProperties(), {
      receiver: target,
      node: call,
      assigned: target,
    });
  }
  // Without a comparator, sorting compares the elements as text.
  if (receiver && /#(?:sort|toSorted)$/.test(builtin?.id ?? "") && !call.arguments?.length)
    recordConversion(ledger, receiver, call);
}
