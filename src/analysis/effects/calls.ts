// Works out what a call may run, the callbacks that it is given included.
import { ts } from "../../compiler/ts.js";
import { placeAt } from "../alias/places.js";
import { iteratedPlaces, placesOf } from "../alias/points-to.js";
import { behaviourOfReference } from "../builtins/index.js";
import { isMutator } from "../builtins/table.js";
import { behaviourOf, calleesOf, type Construction, constructionOf, receiverOf } from "../calls/callees.js";
import { callbacksKeptBy } from "../calls/listeners.js";
import { type CallInputs, callInputsOf } from "../calls/substitution.js";
import { type Analysis, DEEP, ELEMENTS, type Invocation, type Place } from "../model.js";
import { constantValue, declarationOf, isReassigned } from "../symbols/bindings.js";
import { apiOf } from "../symbols/external.js";
import { extendedBy } from "../syntax/file-index.js";
import {
  hasModifier,
  hasNode,
  isAssignment,
  isFunction,
  isFunctionValue,
  isIncrement,
  methodCall,
  unwrap,
} from "../syntax/nodes.js";
import { isPrimitive, kindOf } from "../types/kinds.js";
import { EffectCollector } from "./collector.js";
import { recordDeepRead } from "./deep-reads.js";
import { recordKnownCall, recordOutcome } from "./described.js";
import { isOnInput, recordInvocation, summaryOf } from "./summaries.js";
import { recordConversion } from "./values.js";

/** What code that we do not follow may pass to a callback: its other inputs, their elements, or anything. */
export function valuesGivenTo(analysis: Analysis, { receiver, args }: CallInputs, node: ts.Node): Place[] {
  const inputs = [...(receiver ? [receiver] : []), ...args].filter((input) => kindOf(analysis, input) !== "function");
  return [
    ...inputs.flatMap((input) => [...placesOf(analysis, input), ...iteratedPlaces(analysis, input)]),
    placeAt(analysis, "unknown", node),
  ];
}

/** What is visible of a call to `const clear = cache.clear.bind(cache)`. */
function recordBoundCall(collector: EffectCollector, callee: ts.Expression, { args }: CallInputs, node: ts.Node): void {
  const { analysis } = collector;
  const bound = methodCall(constantValue(analysis, callee));
  if (bound?.name !== "bind") return;
  const [receiver, ...given] = bound.call.arguments;
  if (receiver && behaviourOfReference(analysis, bound.receiver)?.receiver === "mutates")
    collector.write(receiver, ELEMENTS, node);
  for (const each of calleesOf(analysis, bound.receiver).functions)
    recordInvocation(collector, each, { receiver, args: [...given, ...args] }, node);
}

function recordCallees(collector: EffectCollector, callee: ts.Expression, binding: CallInputs, node: ts.Node): void {
  const { analysis } = collector;
  const name = unwrap(callee);
  const declaration = ts.isIdentifier(name) ? declarationOf(analysis, name) : undefined;
  const isOwnParameter = declaration && ts.isParameter(declaration) && declaration.parent === collector.summarising;
  if (isOwnParameter && !isReassigned(analysis, declaration)) return void collector.calledParameters.add(declaration);
  const { functions, opaque } = calleesOf(analysis, callee);
  for (const each of functions) recordInvocation(collector, each, binding, node);
  if (!opaque) return;
  recordBoundCall(collector, callee, binding, node);
  collector.opaque.push(node);
  collector.mayFail(node);
  for (const argument of binding.args) recordPossibleCall(collector, argument, node, binding);
}

export function recordCallback(
  collector: EffectCollector,
  callback: ts.Expression,
  anyArgument: () => readonly Place[],
  node: ts.Node,
): void {
  if (isPrimitive(collector.analysis, callback)) return;
  const builtin = behaviourOfReference(collector.analysis, callback);
  if (!builtin || builtin.receiver || builtin.args?.includes("mutates"))
    return recordCallees(collector, callback, { args: [], anyArgument }, node);
  recordOutcome(collector, builtin, node);
  if (builtin.args?.[0] !== "compares")
    collector.addReads(() => collector.objects(anyArgument(), { key: DEEP, subject: node, node }));
}

/** Functional code is mostly closures handed to combinators. Far from the code in question, skip those that show no side effect. */
function looksActive(callback: ts.Expression): boolean {
  const mayHaveSideEffect = (node: ts.Node): boolean =>
    isAssignment(node) ||
    isIncrement(node) ||
    ts.isExpressionStatement(node) ||
    ts.isAwaitExpression(node) ||
    isMutator(methodCall(node)?.name);
  return isFunctionValue(callback) ? hasNode(callback, mayHaveSideEffect) : ts.isIdentifier(callback);
}

/** A function that is handed to opaque code may run there, so what it visibly does counts. */
export function recordPossibleCall(
  collector: EffectCollector,
  value: ts.Expression,
  node: ts.Node,
  given: CallInputs = { args: [] },
): void {
  const { analysis } = collector;
  if (collector.skipReads && !looksActive(value)) return;
  for (const callee of calleesOf(analysis, value).functions.filter((each) => each !== collector.summarising)) {
    // Asking for types is what takes the time, and most callbacks change nothing that they are given.
    const changesInput = summaryOf(analysis, callee)?.writes.some((write) => isOnInput(write, callee));
    const anyArgument = (): Place[] =>
      changesInput ? valuesGivenTo(analysis, given, node) : [placeAt(analysis, "unknown", node)];
    recordInvocation(collector, callee, { args: [], anyArgument }, node);
  }
}

/** Runs the fields of each class as far as the first constructor, whose `super(…)` runs the rest. */
function recordSetUp(
  collector: EffectCollector,
  classes: Construction["classes"],
  binding: CallInputs,
  node: ts.Node,
): void {
  for (const { members } of classes) {
    const fields = members
      .filter(ts.isPropertyDeclaration)
      .filter((each) => !hasModifier(each, ts.SyntaxKind.StaticKeyword));
    for (const field of fields) recordInvocation(collector, field, binding, node);
    const constructor = members.find((each) => ts.isConstructorDeclaration(each) && each.body);
    if (constructor && isFunction(constructor)) return recordInvocation(collector, constructor, binding, node);
  }
  // What is left is a built-in, as in `class Tags extends Set`.
  for (const argument of binding.args) recordDeepRead(collector, argument, node);
  const subclass = classes.at(-1) ?? ts.findAncestor(node, ts.isClassLike);
  const base = subclass && extendedBy(subclass);
  if (base && apiOf(collector.analysis, base)?.name === "Date") collector.volatile.push(node);
}

function recordSuperCall(collector: EffectCollector, call: ts.CallExpression): void {
  const subclass = ts.findAncestor(call, ts.isClassLike);
  const base = subclass?.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  const classes = base ? constructionOf(collector.analysis, base.expression).classes : [];
  recordSetUp(collector, classes, { receiver: call.expression, args: call.arguments }, call);
}

function recordConstruction(collector: EffectCollector, call: ts.NewExpression): void {
  const { classes, opaque } = constructionOf(collector.analysis, call.expression);
  const binding = { args: call.arguments ?? [], instance: placeAt(collector.analysis, "fresh", call) };
  if (classes.length > 0) recordSetUp(collector, classes, binding, call);
  if (!opaque) return;
  for (const argument of binding.args) recordPossibleCall(collector, argument, call);
  const api = apiOf(collector.analysis, call);
  // `new Promise(executor)` runs nothing but its executor.
  if (api?.package === "lib" && api.name === "Promise") return void collector.output.push(call);
  collector.opaque.push(call);
  collector.mayFail(call);
}

export function recordCall(collector: EffectCollector, call: Invocation): void {
  const behaviour = behaviourOf(collector.analysis, call);
  if (behaviour) return recordKnownCall(collector, call, behaviour);
  if (ts.isNewExpression(call)) return recordConstruction(collector, call);
  if (call.expression.kind === ts.SyntaxKind.SuperKeyword && collector.summarising)
    return recordSuperCall(collector, call);
  const receiver = receiverOf(call);
  // `bump.call(this, counts)` runs `bump`.
  if (receiver && ["call", "apply"].includes(methodCall(call)?.name ?? ""))
    recordPossibleCall(collector, receiver, call, callInputsOf(call));
  const opaqueBefore = collector.opaque.length;
  recordCallees(collector, call.expression, callInputsOf(call), call);
  if (receiver && collector.opaque.length > opaqueBefore && !collector.skipReads)
    for (const listener of callbacksKeptBy(collector.analysis, receiver)) recordPossibleCall(collector, listener, call);
}

export function recordTaggedTemplate(collector: EffectCollector, node: ts.TaggedTemplateExpression): void {
  const values = ts.isTemplateExpression(node.template)
    ? node.template.templateSpans.map((span) => span.expression)
    : [];
  const { analysis } = collector;
  const behaviour = analysis.libraries.map((library) => library.behaviourOfTag?.(node, analysis)).find(Boolean);
  if (behaviour) {
    for (const value of values) recordConversion(collector, value, node);
    return recordOutcome(collector, behaviour, node);
  }
  recordCallees(
    collector,
    node.tag,
    { args: [], anyArgument: () => values.flatMap((value) => placesOf(collector.analysis, value)) },
    node,
  );
}
