// Works out what a call may run, the callbacks that it is given included.
import { ts } from "ts-morph";
import { apiOf } from "../symbols/external.js";
import { constantValue, declarationOf, isReassigned } from "../symbols/bindings.js";
import { behaviourOfReference } from "../builtins/index.js";
import { isMutator } from "../builtins/table.js";
import { behaviourOf, calleesOf, type Construction, constructionOf, receiverOf } from "../calls/callees.js";
import { type Analysis, ELEMENTS, type Invocation, type Place } from "../model.js";
import { elementsOf, placesOf } from "../alias/points-to.js";
import { placeAt } from "../alias/places.js";
import { type Binding, bindingOf } from "../calls/substitution.js";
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
import { deepReads, recordDeepRead } from "./deep-reads.js";
import { recordOutcome, recordKnownCall } from "./described.js";
import { Ledger } from "./collector.js";
import { isOnInput, summaryOf, recordInvocation } from "./summaries.js";
import { recordConversion } from "./values.js";

/** What code that we do not follow may pass to a callback: its other inputs, their elements, or anything. */
export function valuesGivenTo(analysis: Analysis, { receiver, args }: Binding, node: ts.Node): Place[] {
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

export function recordCallback(
  ledger: Ledger,
  callback: ts.Expression,
  anyArgument: () => readonly Place[],
  node: ts.Node,
): void {
  if (isPrimitive(ledger.analysis, callback)) return;
  const builtin = behaviourOfReference(ledger.analysis, callback);
  if (!builtin || builtin.receiver || builtin.args?.includes("mutates"))
    return recordCallees(ledger, callback, { args: [], anyArgument }, node);
  recordOutcome(ledger, builtin, node);
  if (builtin.args?.[0] !== "compares") ledger.addReads(() => deepReads(ledger, anyArgument(), node, node));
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
    const anyArgument = (): Place[] =>
      changesInput ? valuesGivenTo(analysis, given, node) : [placeAt(analysis, "unknown", node)];
    recordInvocation(ledger, callee, { args: [], anyArgument }, node);
  }
}

/** Runs the fields of each class as far as the first constructor, whose `super(…)` runs the rest. */
function recordSetUp(ledger: Ledger, classes: Construction["classes"], binding: Binding, node: ts.Node): void {
  for (const { members } of classes) {
    const fields = members
      .filter(ts.isPropertyDeclaration)
      .filter((each) => !hasModifier(each, ts.SyntaxKind.StaticKeyword));
    for (const field of fields) recordInvocation(ledger, field, binding, node);
    const constructor = members.find((each) => ts.isConstructorDeclaration(each) && each.body);
    if (constructor && isFunction(constructor)) return recordInvocation(ledger, constructor, binding, node);
  }
  // What is left is a built-in, as in `class Tags extends Set`.
  for (const argument of binding.args) recordDeepRead(ledger, argument, node);
}

function recordSuperCall(ledger: Ledger, call: ts.CallExpression): void {
  const heir = ts.findAncestor(call, ts.isClassLike);
  const base = heir?.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  const classes = base ? constructionOf(ledger.analysis, base.expression).classes : [];
  recordSetUp(ledger, classes, { receiver: call.expression, args: call.arguments }, call);
}

function recordConstruction(ledger: Ledger, call: ts.NewExpression): void {
  const { classes, opaque } = constructionOf(ledger.analysis, call.expression);
  const binding = { args: call.arguments ?? [], instance: placeAt(ledger.analysis, "fresh", call) };
  if (classes.length > 0) recordSetUp(ledger, classes, binding, call);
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
  if (call.expression.kind === ts.SyntaxKind.SuperKeyword && ledger.summarising) return recordSuperCall(ledger, call);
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
    { args: [], anyArgument: () => values.flatMap((value) => placesOf(ledger.analysis, value)) },
    node,
  );
}
