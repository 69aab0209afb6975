// What each of the project's functions does, worked out once and translated at each call.
import { ts } from "../../compiler/ts.js";
import { memoised } from "../../memo.js";
import { readsArgumentsObject } from "../alias/escape.js";
import { placeAt } from "../alias/places.js";
import { receiverOf } from "../calls/callees.js";
import { argumentFor, parametersOf } from "../calls/frames.js";
import { functionCallsOpaqueCode } from "../calls/opaque-calls.js";
import { boundExpression, type CallInputs, substitute } from "../calls/substitution.js";
import { cached } from "../context.js";
import { type Access, type Analysis, Cost, DEEP } from "../model.js";
import { mentionActor } from "../proof.js";
import { type FunctionNode, isFunction } from "../syntax/nodes.js";
import { isNullishType, kindOf, partsOf, typeOf } from "../types/kinds.js";
import { nullabilityOf } from "../types/nullability.js";
import { isUnsoundlyNonNull } from "../types/unsound-non-null.js";
import { recordCallback, recordPossibleCall, valuesGivenTo } from "./calls.js";
import { collect } from "./collect.js";
import { EffectCollector, hasHazard, readsOf } from "./collector.js";
import { deepReads, recordDeepRead } from "./deep-reads.js";

const MAX_READS = 200;
const MAX_WRITES = 60;

function withoutRepeats(analysis: Analysis, accesses: readonly Access[]): Access[] {
  const seen = new Map<object, Set<unknown>>();
  let typesSeen = 0;
  const numberOf = memoised((_: ts.Type) => typesSeen++);
  const typeId = (node: ts.Node): number => numberOf(typeOf(analysis, node));
  return accesses.filter((access) => {
    const owner = access.kind === "variable" ? access.declaration : access.place;
    const { key = "", subject = access.node, stored = subject } = access.kind === "object" ? access : {};
    const signature = access.kind === "variable" ? "" : `${key}:${typeId(subject)}:${typeId(stored)}`;
    const signatures = seen.get(owner) ?? new Set();
    seen.set(owner, signatures);
    return !signatures.has(signature) && signatures.add(signature);
  });
}

/** One access to anything at all stands for the objects beyond the limit. Without it, a summary grows with all its callees'. */
function bounded(analysis: Analysis, accesses: readonly Access[], limit: number): Access[] {
  const rest = accesses.slice(limit);
  const cut = rest.find((access) => access.kind === "object");
  const anything = cut
    ? [{ ...cut, place: placeAt(analysis, "any", cut.place.root), key: DEEP, fixed: false, stored: undefined }]
    : [];
  return [...accesses.slice(0, limit), ...rest.filter(({ kind }) => kind === "variable"), ...anything];
}

const summaryReads = cached((analysis, summary: EffectCollector): readonly Access[] =>
  bounded(analysis, withoutRepeats(analysis, readsOf(analysis, summary)), MAX_READS),
);

export function isOnInput(access: Access, callee: ts.Node): boolean {
  return access.kind === "object" && (access.place.origin === "this" || access.place.root.parent === callee);
}

/** A function that calls itself may do to all that its arguments hold what it does to them. */
function recordRecursion(collector: EffectCollector, callee: ts.Node): void {
  const changesArguments = collector.writes.some((write) => isOnInput(write, callee));
  for (const node of collector.recursion) {
    collector.spend(Cost.scan);
    collector.mayFail(node);
    if (!ts.isCallExpression(node)) continue;
    for (const subject of [receiverOf(node), ...node.arguments].filter((each) => each !== undefined)) {
      recordDeepRead(collector, subject, node);
      if (changesArguments) collector.write(subject, DEEP, node);
      if (kindOf(collector.analysis, subject) === "function") recordPossibleCall(collector, subject, node);
    }
  }
}

/** None while the function is being summarised: functions that call each other are opaque to each other. */
export const summaryOf = cached(
  (analysis, callee: FunctionNode | ts.PropertyDeclaration): EffectCollector | undefined => {
    const collector = new EffectCollector(analysis, [callee], isFunction(callee) ? callee : undefined);
    collector.skipReads = isFunction(callee) && functionCallsOpaqueCode(analysis, callee);
    if (collector.skipReads) {
      collector.opaque.push(callee);
      collector.mayFail(callee);
    }
    const parts = isFunction(callee) ? [...callee.parameters, callee.body] : [callee.initializer];
    for (const part of parts) if (part) collect(collector, part);
    recordRecursion(collector, callee);
    collector.addWrites(bounded(analysis, withoutRepeats(analysis, collector.writes.splice(0)), MAX_WRITES));
    if (isFunction(callee) && readsArgumentsObject(analysis, callee)) collector.opaque.push(callee);
    return collector;
  },
  () => undefined,
);

/** A callee's access in the caller's terms. */
function adopt(
  collector: EffectCollector,
  access: Access,
  { callee, binding, node }: { callee: ts.Node; binding: CallInputs; node: ts.Node },
  isRead: boolean,
): Access[] {
  if (access.kind === "variable") return collector.variable(access.declaration, node);
  const places = substitute(collector.analysis, callee, binding, access.place);
  const bound = access.place.path.length === 0 ? boundExpression(callee, binding, access.place) : undefined;
  const subject = bound ?? access.subject;
  return isRead && access.key === DEEP && access.place.origin !== "any"
    ? deepReads(collector, places, subject, node)
    : collector.objects(places, { ...access, subject, node });
}

function adoptAccesses(
  collector: EffectCollector,
  summary: EffectCollector,
  callee: ts.Node,
  binding: CallInputs,
  node: ts.Node,
): void {
  const run = { callee, binding, node };
  collector.addWrites(summary.writes.flatMap((write) => adopt(collector, write, run, false)));
  if (collector.skipReads) return;
  collector.addReads(() =>
    summaryReads(collector.analysis, summary).flatMap((read) => adopt(collector, read, run, true)),
  );
}

/** `rank(points[0])`: the callee believes its parameter's type, which an indexed read, `!`, `as` or `any` does not prove. */
function mayBelieParameter(analysis: Analysis, argument: ts.Expression, parameter: ts.ParameterDeclaration): boolean {
  const { checker } = analysis;
  if (ts.isObjectLiteralExpression(argument)) {
    const values = argument.properties.flatMap((each) => (ts.isPropertyAssignment(each) ? [each.initializer] : []));
    return values.some((value) => isUnsoundlyNonNull(analysis, value));
  }
  if (parameter.type && !parameter.dotDotDotToken) {
    const isUntyped = kindOf(analysis, argument) === "untyped" && kindOf(analysis, parameter) !== "untyped";
    const isCast =
      ts.isAssertionExpression(argument) &&
      !checker.isAssignable(typeOf(analysis, argument), checker.typeBelievingCasts(argument));
    if (isUntyped || isCast) return true;
  }
  if (parameter.initializer || nullabilityOf(analysis, argument) !== "possible") return false;
  return !partsOf(analysis, checker.typeBelievingCasts(parameter)).some(isNullishType);
}

function passesMissingValue(
  { analysis, skipReads }: EffectCollector,
  callee: FunctionNode,
  { args }: CallInputs,
): boolean {
  const parameters = parametersOf(callee);
  const isDoubtful = (argument: ts.Expression, i: number): boolean => {
    const parameter = parameters[i] ?? parameters.find((each) => each.dotDotDotToken);
    return parameter !== undefined && !ts.isSpreadElement(argument) && mayBelieParameter(analysis, argument, parameter);
  };
  return !skipReads && args.some(isDoubtful);
}

/** Records a run of one of the project's functions as the doing of `node`. */
export function recordInvocation(
  collector: EffectCollector,
  callee: FunctionNode | ts.PropertyDeclaration,
  binding: CallInputs,
  node: ts.Node,
): void {
  if (callee === collector.summarising) return void collector.recursion.push(node);
  const summary = summaryOf(collector.analysis, callee);
  if (!summary || summary.opaque.length > 0) collector.opaque.push(node);
  collector.mayFail(
    node,
    () =>
      !summary ||
      hasHazard(collector.analysis, summary) ||
      (isFunction(callee) && passesMissingValue(collector, callee, binding)),
  );
  if (!summary) return;
  adoptAccesses(collector, summary, callee, binding, node);
  if (summary.throws.length > 0) collector.throwsOnPurpose(node);
  if (summary.hostGlobals.length > 0) collector.hostGlobals.push(node);
  if (summary.output.length > 0) collector.output.push(node);
  if (summary.volatile.length > 0) collector.volatile.push(node);
  const made = { callee, isRecursive: summary.recursion.length > 0, queries: summary.queries };
  for (const kind of ["read", "write"] as const) {
    const tables = new Set(summary.queries.filter((query) => query.kind === kind).map(({ table }) => table));
    for (const table of tables) collector.queries.push({ node, kind, table, summary: made });
  }
  // The callee's own names mean nothing here, and an assumption about an opaque call covers all that it does.
  if (summary.guesses.length > 0 && summary.opaque.length === 0) {
    collector.guesses.push({
      kind: "stated",
      text: `the untyped values in ${mentionActor(node)} are what their use suggests`,
    });
  }
  collector.spend(summary.cost);
  for (const parameter of summary.calledParameters) {
    const callback = argumentFor(parameter, binding.args)?.value;
    if (!callback) collector.opaque.push(node);
    // The default runs for an argument that turns out to be `undefined`.
    for (const each of [callback, parameter.initializer].filter((value) => value !== undefined))
      recordCallback(collector, each, () => valuesGivenTo(collector.analysis, binding, node), node);
  }
}
