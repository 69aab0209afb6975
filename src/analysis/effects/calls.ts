// What a call does: by its description, or by a cached summary of the callee's source.
import { ts } from "ts-morph";
import { apiOf } from "../api.js";
import { constantValue, declarationOf, isReassigned } from "../bindings.js";
import { behaviourOfReference, builtinOf } from "../builtins/index.js";
import { isMutator } from "../builtins/table.js";
import { behaviourOf, calleesOf, constructionOf, type Input, inputsOf, receiverOf } from "../callees.js";
import { cached } from "../context.js";
import {
  type Access,
  type Analysis,
  type Behaviour,
  Cost,
  DEEP,
  ELEMENTS,
  type Invocation,
  type Place,
} from "../model.js";
import { nullnessOf } from "../nullness.js";
import { builtinOverrides } from "../overrides.js";
import {
  type Binding,
  bindingOf,
  boundExpression,
  callbackArguments,
  elementsOf,
  gatheredBy,
  isAllocation,
  placeAt,
  placesOf,
  substitute,
} from "../places.js";
import { mentionActor } from "../proof.js";
import {
  type FunctionNode,
  hasModifier,
  hasNode,
  isAssignment,
  isFunction,
  isFunctionValue,
  isIncrement,
  methodCall,
  unwrap,
} from "../syntax.js";
import { functionCallsOpaqueCode } from "../transparency.js";
import { isNullishType, isPrimitive, kindOf, partsOf, typeOf } from "../types.js";
import { parametersOf, readsArgumentsObject } from "../uses.js";
import { collect } from "./collect.js";
import { Ledger } from "./ledger.js";
import { recordAccessors, recordConversion, recordEnumeration, recordIteration } from "./values.js";

const MAX_READS = 200;

function dropRepeats(analysis: Analysis, accesses: Access[]): void {
  const seen = new Map<object, Set<unknown>>();
  const kept = accesses.filter((access) => {
    const owner = access.kind === "variable" ? access.declaration : access.place;
    const { key = "", subject = access.node, stored = subject } = access.kind === "object" ? access : {};
    const typeId = (node: ts.Node): number => (typeOf(analysis, node) as ts.Type & { id: number }).id;
    const signature = access.kind === "variable" ? "" : `${key}:${typeId(subject)}:${typeId(stored)}`;
    const signatures = seen.get(owner) ?? new Set();
    seen.set(owner, signatures);
    return !signatures.has(signature) && signatures.add(signature);
  });
  accesses.length = 0;
  for (const access of kept) accesses.push(access);
}

function isOnInput(access: Access, callee: ts.Node): boolean {
  return access.kind === "object" && (access.place.origin === "this" || access.place.root.parent === callee);
}

/** A function that calls itself may do to all that its arguments hold what it does to them. */
function recordRecursion(ledger: Ledger, callee: ts.Node): void {
  const changesArguments = ledger.writes.some((write) => isOnInput(write, callee));
  for (const node of ledger.recursion) {
    ledger.spend(Cost.scan);
    ledger.mayFail(node);
    if (!ts.isCallExpression(node)) continue;
    for (const subject of [receiverOf(node), ...node.arguments].filter((each) => each !== undefined)) {
      const places = placesOf(ledger.analysis, subject);
      ledger.readDeep(places, subject, node);
      if (changesArguments) ledger.object(ledger.writes, places, { key: DEEP, subject, node });
      if (kindOf(ledger.analysis, subject) === "function") recordPossibleCall(ledger, subject, node);
    }
  }
}

/** None while the function is being summarised: functions that call each other are opaque to each other. */
const summaryOf = cached(
  (analysis, callee: FunctionNode | ts.PropertyDeclaration): Ledger | undefined => {
    const ledger = new Ledger(analysis, [callee], isFunction(callee) ? callee : undefined);
    ledger.deedsOnly = isFunction(callee) && functionCallsOpaqueCode(analysis, callee);
    if (ledger.deedsOnly) {
      ledger.opaque.push(callee);
      ledger.mayFail(callee);
    }
    const parts = isFunction(callee) ? [...callee.parameters, callee.body] : [callee.initializer];
    for (const part of parts) if (part) collect(ledger, part);
    recordRecursion(ledger, callee);
    dropRepeats(analysis, ledger.reads);
    dropRepeats(analysis, ledger.writes);
    const isTooBig = ledger.reads.splice(MAX_READS).length > 0;
    if (isTooBig || (isFunction(callee) && readsArgumentsObject(analysis, callee))) ledger.opaque.push(callee);
    return ledger;
  },
  () => undefined,
);

function adoptAccesses(
  ledger: Ledger,
  kind: "reads" | "writes",
  summary: Ledger,
  callee: ts.Node,
  binding: Binding,
  node: ts.Node,
): void {
  for (const access of summary[kind]) {
    if (access.kind === "variable") {
      ledger.variable(ledger[kind], access.declaration, node);
      continue;
    }
    const places = substitute(ledger.analysis, callee, binding, access.place);
    const bound = access.place.path.length === 0 ? boundExpression(callee, binding, access.place) : undefined;
    const subject = bound ?? access.subject;
    if (kind === "reads" && access.key === DEEP) ledger.readDeep(places, subject, node);
    else ledger.object(ledger[kind], places, { ...access, subject, node });
  }
}

/** `rank(points[0])`: the callee believes its parameter's type, which an indexed read or a `!` does not prove. */
function passesMissingValue({ analysis, deedsOnly }: Ledger, callee: FunctionNode, { args }: Binding): boolean {
  const parameters = parametersOf(callee);
  return (
    !deedsOnly &&
    args.some((argument, i) => {
      const parameter = parameters[i];
      if (
        !parameter ||
        parameter.initializer ||
        ts.isSpreadElement(argument) ||
        nullnessOf(analysis, argument) !== "possible"
      )
        return false;
      return !partsOf(analysis, analysis.checker.getTypeAtLocation(parameter)).some(isNullishType);
    })
  );
}

/** Records a run of one of the project's functions as the doing of `node`. */
export function recordInvocation(
  ledger: Ledger,
  callee: FunctionNode | ts.PropertyDeclaration,
  binding: Binding,
  node: ts.Node,
): void {
  if (callee === ledger.summarising) return void ledger.recursion.push(node);
  const summary = summaryOf(ledger.analysis, callee);
  if (!summary || summary.opaque.length > 0) ledger.opaque.push(node);
  if (!summary || summary.hazards.length > 0) ledger.mayFail(node);
  if (!summary) return;
  if (isFunction(callee) && passesMissingValue(ledger, callee, binding)) ledger.mayFail(node);
  if (!ledger.deedsOnly) adoptAccesses(ledger, "reads", summary, callee, binding, node);
  adoptAccesses(ledger, "writes", summary, callee, binding, node);
  if (summary.throws.length > 0) ledger.throwsOnPurpose(node);
  if (summary.output.length > 0) ledger.output.push(node);
  if (summary.volatile.length > 0) ledger.volatile.push(node);
  const queries = new Map(summary.queries.map((query) => [`${query.kind} ${query.table}`, query]));
  for (const query of queries.values()) ledger.queries.push({ ...query, node });
  // The callee's own names mean nothing here, and an assumption about an opaque call covers all that it does.
  if (summary.guesses.length > 0 && summary.opaque.length === 0) {
    ledger.guesses.push({
      kind: "stated",
      text: `the untyped values in ${mentionActor(node)} are what their use suggests`,
    });
  }
  ledger.spend(summary.cost);
  for (const parameter of summary.calledParameters) {
    const callback = binding.args.some(ts.isSpreadElement)
      ? undefined
      : binding.args[parametersOf(parameter.parent).indexOf(parameter)];
    if (callback) recordCallback(ledger, callback, valuesGivenTo(ledger.analysis, binding, node), node);
    else ledger.opaque.push(node);
  }
}

/** What code that we do not follow may pass to a callback: its other inputs, their elements, or anything. */
function valuesGivenTo(analysis: Analysis, { receiver, args }: Binding, node: ts.Node): Place[] {
  const inputs = [...(receiver ? [receiver] : []), ...args].filter((input) => kindOf(analysis, input) !== "function");
  return [
    ...inputs.flatMap((input) => [...placesOf(analysis, input), ...elementsOf(analysis, input)]),
    placeAt(analysis, "unknown", node),
  ];
}

/** What is visible of a call to `const clear = cache.clear.bind(cache)`. */
function recordBoundCall(ledger: Ledger, callee: ts.Expression, { args }: Binding, node: ts.Node): void {
  const { analysis } = ledger;
  const bound = methodCall(constantValue(analysis, callee));
  if (bound?.name !== "bind") return;
  const [receiver, ...given] = bound.call.arguments;
  if (receiver && behaviourOfReference(analysis, bound.receiver)?.receiver === "mutates")
    ledger.write(receiver, ELEMENTS, node);
  for (const each of calleesOf(analysis, bound.receiver).functions)
    recordInvocation(ledger, each, { receiver, args: [...given, ...args] }, node);
}

function recordCallees(ledger: Ledger, callee: ts.Expression, binding: Binding, node: ts.Node): void {
  const { analysis } = ledger;
  const name = unwrap(callee);
  const declaration = ts.isIdentifier(name) ? declarationOf(analysis, name) : undefined;
  const isOwnParameter = declaration && ts.isParameter(declaration) && declaration.parent === ledger.summarising;
  if (isOwnParameter && !isReassigned(analysis, declaration)) return void ledger.calledParameters.add(declaration);
  const { functions, opaque } = calleesOf(analysis, callee);
  for (const each of functions) recordInvocation(ledger, each, binding, node);
  if (!opaque) return;
  recordBoundCall(ledger, callee, binding, node);
  ledger.opaque.push(node);
  ledger.mayFail(node);
  for (const argument of binding.args) recordPossibleCall(ledger, argument, node, binding);
}

function recordCallback(ledger: Ledger, callback: ts.Expression, anyArgument: readonly Place[], node: ts.Node): void {
  if (isPrimitive(ledger.analysis, callback)) return;
  const builtin = behaviourOfReference(ledger.analysis, callback);
  if (!builtin || builtin.receiver || builtin.args?.includes("mutates"))
    return recordCallees(ledger, callback, { args: [], anyArgument }, node);
  recordOutcome(ledger, builtin, node);
  if (builtin.args?.[0] !== "compares") ledger.readDeep(anyArgument, node, node);
}

/** Functional code is mostly closures handed to combinators. Far from the code in question, skip those that show no deed. */
function looksActive(callback: ts.Expression): boolean {
  const isDeed = (node: ts.Node): boolean =>
    isAssignment(node) ||
    isIncrement(node) ||
    ts.isExpressionStatement(node) ||
    ts.isAwaitExpression(node) ||
    isMutator(methodCall(node)?.name);
  return isFunctionValue(callback) ? hasNode(callback, isDeed) : ts.isIdentifier(callback);
}

/** A function that is handed to opaque code may run there, so what it visibly does counts. */
export function recordPossibleCall(
  ledger: Ledger,
  value: ts.Expression,
  node: ts.Node,
  given: Binding = { args: [] },
): void {
  const { analysis } = ledger;
  if (ledger.deedsOnly && !looksActive(value)) return;
  for (const callee of calleesOf(analysis, value).functions.filter((each) => each !== ledger.summarising)) {
    // Asking for types is what takes the time, and most callbacks change nothing that they are given.
    const changesInput = summaryOf(analysis, callee)?.writes.some((write) => isOnInput(write, callee));
    const anyArgument = changesInput ? valuesGivenTo(analysis, given, node) : [placeAt(analysis, "unknown", node)];
    recordInvocation(ledger, callee, { args: [], anyArgument }, node);
  }
}

function recordOutcome(ledger: Ledger, behaviour: Behaviour, node: ts.Node): void {
  ledger.spend(behaviour.cost);
  if (behaviour.throws === "onPurpose") ledger.throwsOnPurpose(node);
  if (behaviour.throws === "byAccident") ledger.mayFail(node);
  if (behaviour.volatile) ledger.volatile.push(node);
  if (behaviour.output) ledger.output.push(node);
  if (behaviour.query) ledger.queries.push({ ...behaviour.query, node });
}

function recordInput(ledger: Ledger, call: Invocation, behaviour: Behaviour, { expression, treatment }: Input): void {
  const { analysis } = ledger;
  if (ledger.deedsOnly && !/^(?:mutates|calls|keeps)$/.test(treatment)) return;
  const isArgument = expression !== receiverOf(call);
  if (isArgument && !ts.isSpreadElement(expression) && /^(?:reads|iterates|mutates)$/.test(treatment))
    ledger.needs(expression);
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
      const onlyAdds =
        /#(?:push|unshift|add|set)$/.test(builtinOf(analysis, call)?.id ?? "") &&
        !call.arguments?.some(ts.isSpreadElement);
      ledger.read(expression, ELEMENTS, call);
      return ledger.write(expression, ELEMENTS, call, onlyAdds ? call.arguments?.at(-1) : undefined);
    }
    case "stores":
      return behaviour.unpacks ? ledger.read(expression, ELEMENTS, call) : undefined;
    case "keeps":
      return recordPossibleCall(ledger, expression, call, bindingOf(call));
    case "calls": {
      const callback = unwrap(expression);
      if (!isFunctionValue(callback)) return recordCallback(ledger, callback, callbackArguments(analysis, call), call);
      for (const part of [...callback.parameters, callback.body]) collect(ledger, part);
    }
  }
}

/** `new Map(pairs)` and `flatMap` read the inner lists too. No expression gives their type, so all of each counts. */
function recordUnpacking(ledger: Ledger, call: Invocation, behaviour: Behaviour): void {
  if (/#concat$|^Object\.assign$/.test(builtinOf(ledger.analysis, call)?.id ?? "")) return;
  for (const place of gatheredBy(ledger.analysis, call, behaviour)) {
    const access = isAllocation(place) ? { key: ELEMENTS, subject: place.root } : { key: DEEP, subject: call };
    ledger.object(ledger.reads, [place], { ...access, node: call });
  }
}

const MATCHES = /^RegExp#|^String#(?:match|replace|search|split)/;

/** Where `RegExp.$1` is read, every match has an effect. */
const readsLastMatch = cached((_, file: ts.SourceFile) =>
  /\bRegExp\s*(?:\[|\.\s*(?:\$|last|leftContext|rightContext|input))/.test(file.text),
);

function recordKnownCall(ledger: Ledger, call: Invocation, behaviour: Behaviour): void {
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

function recordConstruction(ledger: Ledger, call: ts.NewExpression): void {
  const { classes, opaque } = constructionOf(ledger.analysis, call.expression);
  const binding = { args: call.arguments ?? [], instance: placeAt(ledger.analysis, "fresh", call) };
  const anyArgument = binding.args.flatMap((argument) => placesOf(ledger.analysis, argument));
  for (const [depth, { members }] of classes.entries()) {
    for (const member of members.filter((each) => !hasModifier(each, ts.SyntaxKind.StaticKeyword))) {
      const runs = (ts.isConstructorDeclaration(member) && isFunction(member)) || ts.isPropertyDeclaration(member);
      // A base's constructor gets whatever `super(…)` passes on.
      if (runs)
        recordInvocation(
          ledger,
          member,
          depth === 0 ? binding : { args: [], anyArgument, instance: binding.instance },
          call,
        );
    }
  }
  if (!opaque) return;
  for (const argument of binding.args) recordPossibleCall(ledger, argument, call);
  const api = apiOf(ledger.analysis, call);
  // `new Promise(executor)` runs nothing but its executor.
  if (api?.package === "lib" && api.name === "Promise") return void ledger.output.push(call);
  ledger.opaque.push(call);
  ledger.mayFail(call);
}

export function recordCall(ledger: Ledger, call: Invocation): void {
  const behaviour = behaviourOf(ledger.analysis, call);
  if (behaviour) return recordKnownCall(ledger, call, behaviour);
  if (ts.isNewExpression(call)) return recordConstruction(ledger, call);
  if (call.expression.kind === ts.SyntaxKind.SuperKeyword && ledger.summarising) return;
  const receiver = receiverOf(call);
  // `bump.call(this, counts)` runs `bump`.
  if (receiver && /\.(?:call|apply)$/.test(call.expression.getText()))
    recordPossibleCall(ledger, receiver, call, bindingOf(call));
  recordCallees(ledger, call.expression, bindingOf(call), call);
}

export function recordTaggedTemplate(ledger: Ledger, node: ts.TaggedTemplateExpression): void {
  const values = ts.isTemplateExpression(node.template)
    ? node.template.templateSpans.map((span) => span.expression)
    : [];
  const { analysis } = ledger;
  const behaviour = analysis.libraries.map((library) => library.behaviourOfTag?.(node, analysis)).find(Boolean);
  if (behaviour) {
    for (const value of values) recordConversion(ledger, value, node);
    return recordOutcome(ledger, behaviour, node);
  }
  recordCallees(
    ledger,
    node.tag,
    { args: [], anyArgument: values.flatMap((value) => placesOf(ledger.analysis, value)) },
    node,
  );
}
