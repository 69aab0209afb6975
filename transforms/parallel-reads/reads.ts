// Whether reads can be under way at the same time.
import {
  allOf,
  type Analysis,
  behaviourOf,
  bodiesReachedFrom,
  calleesOf,
  contains,
  effectsOf,
  foreignWaitIn,
  functionOf,
  hasNode,
  isAsync,
  isPureButForClocks,
  listOf,
  memoryReadsOf,
  mention,
  mentionActor,
  type Proof,
  PROVEN,
  refuted,
  returnerOf,
  stating,
  unchangedAcrossWait,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import {
  mayShareBuilder,
  mayShareConnection,
  queriesBehind,
  queryOf,
  type ReachedQuery,
} from "../../src/libraries/databases/index.js";
import { survivesTransaction } from "../../src/libraries/databases/rules/concurrency.js";
import { isNamedLikeCheck, changesNothing, awaitedWorkOf } from "../../src/libraries/awaited-work.js";

/** What one `await` waits for. The promises of one step run together already, or only one of them runs. */
export interface Step {
  readonly node: ts.Expression;
  readonly promises: readonly ts.Expression[];
}

export const IN_TRANSACTION = "a transaction has one connection";

export function mentionStep({ node, promises: [first = node] }: Step): string {
  return mentionActor(unwrap(first));
}

export function queriesOf(analysis: Analysis, { node }: Step): ReachedQuery[] {
  return queriesBehind(analysis, effectsOf(analysis, node).queries);
}

const IDENTITY = /^(?:user|viewer|actor|session|currentUser|workspace|tenant)(?:Id)?$/;

/** It is named like a check, refuses by name, or may throw for the caller's identity: `getTeam({ userId, teamId })`. */
export function looksLikeAccessCheck(analysis: Analysis, { promises }: Step): boolean {
  return promises.some((promise) => {
    if (isNamedLikeCheck(promise)) return true;
    const { throws, denial } = awaitedWorkOf(analysis, promise);
    return !!denial || (!!throws && hasNode(promise, (node) => ts.isIdentifier(node) && IDENTITY.test(node.text)));
  });
}

/** What the step evaluates before there is any promise: its tests, receivers and arguments. */
function inputsOf(analysis: Analysis, node: ts.Expression): ts.Expression[] {
  const inner = unwrap(node);
  if (ts.isAwaitExpression(inner)) return inputsOf(analysis, inner.expression);
  if (ts.isArrayLiteralExpression(inner)) return inner.elements.flatMap((each) => inputsOf(analysis, each));
  if (ts.isConditionalExpression(inner))
    return [inner.condition, ...inputsOf(analysis, inner.whenTrue), ...inputsOf(analysis, inner.whenFalse)];
  if (ts.isBinaryExpression(inner)) return [inner.left, ...inputsOf(analysis, inner.right)];
  if (ts.isTaggedTemplateExpression(inner)) return [inner.template];
  if (!ts.isCallExpression(inner)) return [inner];
  const callee = unwrap(inner.expression);
  const receiver = ts.isPropertyAccessExpression(callee) ? inputsOf(analysis, callee.expression) : [];
  const isJoin = behaviourOf(analysis, inner) && !queryOf(analysis, inner);
  return [...receiver, ...inner.arguments.flatMap((each) => (isJoin ? inputsOf(analysis, each) : each))];
}

/** A function that is not `async` throws before `Promise.all` is called, and nothing would handle the earlier reads. */
function mayThrowAtOnce(analysis: Analysis, promise: ts.Expression, seen: readonly ts.Node[] = []): boolean {
  const call = unwrap(promise);
  if (effectsOf(analysis, inputsOf(analysis, call)).throws.length > 0) return true;
  if (!ts.isCallExpression(call) || seen.includes(call) || queryOf(analysis, call)) return false;
  const isRejection = (node: ts.Node): boolean =>
    ts.isCallExpression(node) && !!returnerOf(node) && !mayThrowAtOnce(analysis, node, [...seen, call]);
  return calleesOf(analysis, call.expression).functions.some(
    (callee) => !isAsync(callee) && !effectsOf(analysis, callee.body).throws.every(isRejection),
  );
}

function mayThrow(analysis: Analysis, { node, promises }: Step): boolean {
  return effectsOf(analysis, node).throws.length > 0 || promises.some((each) => awaitedWorkOf(analysis, each).throws);
}

function logs(analysis: Analysis, { promises }: Step): boolean {
  return promises.some((each) => awaitedWorkOf(analysis, each).log);
}

/** `if (this.cancelled)` and `after: this.cursor` are read after the wait on purpose, if other code sets them. */
export function canRunBeforeWait(analysis: Analysis, code: readonly ts.Node[], earlier: readonly Step[]): Proof {
  const waits = earlier.map(({ node }) => node);
  const reader = memoryReadsOf(analysis, effectsOf(analysis, code));
  const { conflict } = unchangedAcrossWait(analysis, reader, waits, waits);
  return conflict === undefined ? PROVEN : refuted(conflict);
}

function canStartWith(analysis: Analysis, step: Step, earlier: readonly Step[]): Proof {
  const queries = queriesOf(analysis, step);
  if (earlier.some((other) => mayShareBuilder(analysis, queriesOf(analysis, other), queries)))
    return refuted("the queries may share a builder");
  if (step.promises.some((promise) => mayThrowAtOnce(analysis, promise)))
    return refuted(`${mentionStep(step)} may throw before it gives a promise`);
  const thrower = earlier.find((other) => mayThrow(analysis, other));
  if (logs(analysis, step) && (thrower || earlier.some((other) => logs(analysis, other))))
    return refuted(`${mentionStep(step)} would log out of turn`);
  const inputs = inputsOf(analysis, step.node);
  const [hazard] = thrower ? effectsOf(analysis, inputs).hazards : [];
  return allOf(
    canRunBeforeWait(analysis, inputs, earlier),
    thrower && hazard ? stating(`${mentionActor(hazard)} cannot fail where ${mentionStep(thrower)} throws`) : PROVEN,
  );
}

/** The tests and the other arms of `wanted ? await load() : none()`. */
function choicesArePure(analysis: Analysis, { node, promises }: Step): Proof {
  const choices = inputsOf(analysis, node).filter((input) => !promises.some((promise) => contains(promise, input)));
  return isPureButForClocks(effectsOf(analysis, choices));
}

/** What the callees show, once all of them can be seen. Until then, the assumption about their effects stands for it. */
function calleesAllowIt(analysis: Analysis, step: Step, earlier: readonly Step[]): Proof {
  const waited = earlier.map(({ node }) => foreignWaitIn(analysis, node)).find(Boolean);
  const thrower = earlier.find((other) => mayThrow(analysis, other));
  // `rows[0].title` fails for the very row that the first read would have refused.
  const isOwnFailure = (node: ts.Node): boolean =>
    !ts.isTaggedTemplateExpression(node) &&
    !(ts.isCallExpression(node) && (queryOf(analysis, node) || functionOf(analysis, node.expression)));
  const bodies = thrower ? bodiesReachedFrom(analysis, step.node) : [];
  const mayFail = bodies.some((body) => effectsOf(analysis, body).hazards.some(isOwnFailure));
  const isChanged = canRunBeforeWait(analysis, [step.node], earlier).conflict !== undefined;
  return stating(
    ...(waited ? [`${mentionStep(step)} need not wait for ${mention(waited)}`] : []),
    ...(thrower && mayFail ? [`${mentionStep(step)} cannot fail where ${mentionStep(thrower)} throws`] : []),
    ...(isChanged ? [`nothing changes what ${mentionStep(step)} reads while the earlier reads wait`] : []),
  );
}

export function canRunTogether(analysis: Analysis, steps: readonly Step[]): Proof {
  const reading = allOf(
    ...steps.flatMap(({ promises }) => promises).map((promise) => changesNothing(analysis, promise)),
  );
  if (reading.conflict !== undefined) return reading;
  if (steps.some((step) => mayShareConnection(analysis, step.node, queriesOf(analysis, step))))
    return refuted(IN_TRANSACTION);
  const [first, ...later] = steps;
  const throwers = later.filter((step) => mayThrow(analysis, step));
  const printers = later.filter(({ node }) => effectsOf(analysis, node).output.length > 0);
  const names = (some: readonly Step[]): string => listOf(some.map(mentionStep), "or");
  const proof = allOf(
    reading,
    ...steps.map((step) => choicesArePure(analysis, step)),
    ...later.map((step, i) => canStartWith(analysis, step, steps.slice(0, i + 1))),
    first && throwers.length > 0
      ? stating(`an error of ${names(throwers)} may take the place of one from an earlier read`)
      : PROVEN,
    printers.length > 0 ? stating(`it does not matter when ${names(printers)} logs or sets a timer`) : PROVEN,
  );
  if (proof.conflict !== undefined) return proof;
  const areSeen = steps.every(({ node }) => effectsOf(analysis, node).opaque.length === 0);
  return allOf(
    proof,
    ...(areSeen ? later.map((step, i) => calleesAllowIt(analysis, step, steps.slice(0, i + 1))) : []),
    survivesTransaction(
      analysis,
      steps.flatMap((step) => queriesOf(analysis, step)),
    ),
  );
}
