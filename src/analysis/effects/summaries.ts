// What each of the project's functions does, worked out once and translated at each call.
import { ts } from "ts-morph";
import { receiverOf } from "../callees.js";
import { cached } from "../context.js";
import { type Access, type Analysis, Cost, DEEP } from "../model.js";
import { nullnessOf } from "../nullness.js";
import { placesOf } from "../origins.js";
import { mentionActor } from "../proof.js";
import { type Binding, boundExpression, substitute } from "../substitution.js";
import { type FunctionNode, isFunction } from "../syntax.js";
import { functionCallsOpaqueCode } from "../transparency.js";
import { isNullishType, kindOf, partsOf, typeOf } from "../types.js";
import { parametersOf, readsArgumentsObject } from "../uses.js";
import { valuesGivenTo, recordCallback, recordPossibleCall } from "./calls.js";
import { collect } from "./collect.js";
import { Ledger } from "./ledger.js";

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

export function isOnInput(access: Access, callee: ts.Node): boolean {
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
export const summaryOf = cached(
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
  const mayFail = !summary || summary.hazards.length > 0;
  if (mayFail || (isFunction(callee) && passesMissingValue(ledger, callee, binding))) ledger.mayFail(node);
  if (!summary) return;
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
