// What an item waits for besides its queries: timers, locks, other tasks. A read may be meant to come after those.
import {
  type Analysis,
  builtinOf,
  cached,
  calleesOf,
  constantValue,
  contains,
  declarationOf,
  effectsOf,
  elementTypeOf,
  enclosingFunction,
  hasNode,
  isPath,
  kindOf,
  kindOfType,
  methodCall,
  methodCallOn,
  namesIn,
  numberOf,
  precedes,
  referencesTo,
  typeOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { queriesBehind } from "../../../src/libraries/databases/index.js";
import type { TurnContext } from "../context.js";

const TIMERS = /^set(Timeout|Interval)$/;

/** Whether the code starts a timer, itself or in the project's functions. */
const startsTimer: (analysis: Analysis, code: ts.Node) => boolean = cached(
  (analysis, code: ts.Node) =>
    hasNode(code, (node) => {
      if (!ts.isCallExpression(node)) return false;
      if (TIMERS.test(builtinOf(analysis, node)?.id ?? "")) return true;
      return calleesOf(analysis, node.expression).functions.some(({ body }) => startsTimer(analysis, body));
    }),
  () => false,
);

/** A loop that sleeps, or lets a few items run at a time, reads each row just before it acts, and may well mean to. */
export function pauseIn(context: TurnContext): ts.Node | undefined {
  const { analysis, outer } = context;
  return effectsOf(analysis, outer.body)
    .suspends.filter(ts.isAwaitExpression)
    .map(({ expression }) => constantValue(analysis, expression))
    .find((it) => startsTimer(analysis, it) || takesSlot(context, it));
}

/** Where the loop lets other code take its turn on purpose: a `yield`, or `await job.done`. */
export function waitsForOthers({ analysis, outer, anchor }: TurnContext): ts.Node[] {
  const isStartedElsewhere = (promise: ts.Expression): boolean => {
    const value = constantValue(analysis, promise);
    const builtin = ts.isCallExpression(value) ? builtinOf(analysis, value) : undefined;
    if (ts.isCallExpression(value) && /^Promise\.(all|allSettled|any|race)$/.test(builtin?.id ?? "")) {
      return value.arguments.some(isStartedElsewhere);
    }
    if (ts.isArrayLiteralExpression(value) && value.elements.length > 0) return value.elements.some(isStartedElsewhere);
    const isKept = isPath(value) || !contains(anchor, value) || builtin?.behaviour.returns === "element";
    const type = typeOf(analysis, promise);
    return isKept && kindOfType(analysis, elementTypeOf(analysis, type) ?? type) === "promise";
  };
  return effectsOf(analysis, outer.body).suspends.filter(
    (wait) => ts.isYieldExpression(wait) || (ts.isAwaitExpression(wait) && isStartedElsewhere(wait.expression)),
  );
}

/** Numbers alone name no server, key or other object through which the one that is made of them could be shared. */
function holdsOnlyNumbers(analysis: Analysis, value: ts.Expression): boolean {
  if (!ts.isObjectLiteralExpression(value)) return kindOf(analysis, value) === "number";
  return value.properties.every((it) => ts.isPropertyAssignment(it) && holdsOnlyNumbers(analysis, it.initializer));
}

/**
 * `slots.acquire()` after `const slots = new Semaphore(5)`, where only this loop has `slots`. That bounds how many
 * items run at once, and keeps nobody else from a row.
 */
function takesSlot({ analysis, outer }: TurnContext, call: ts.Expression): boolean {
  const name = methodCall(call)?.receiver;
  const variable = name && ts.isIdentifier(name) ? declarationOf(analysis, name) : undefined;
  const owner = variable && enclosingFunction(variable);
  if (!name || !owner || owner !== enclosingFunction(outer.node) || contains(outer.node, variable)) return false;
  const made = constantValue(analysis, name);
  const [size, ...options] = (ts.isNewExpression(made) && made.arguments) || [];
  return (
    !!size &&
    numberOf(constantValue(analysis, size)) !== 1 &&
    [size, ...options].every((it) => holdsOnlyNumbers(analysis, it)) &&
    referencesTo(analysis, variable).every((use) => contains(outer.body, use) && methodCallOn(use))
  );
}

/**
 * A wait that has nothing to do with the item, and is no query, is there for its own sake: a lock or a semaphore. So
 * is a query that takes a lock. The read is then meant to see what others wrote meanwhile.
 */
export function lockBeforeRead(context: TurnContext, varies: (node: ts.Node) => boolean): ts.Expression | undefined {
  const { analysis, site, outer } = context;
  // What a `finally` gives back was taken before: `await locks.acquire(id); try { … } finally { locks.release(id); }`.
  const isReleased = (wait: ts.Node): boolean =>
    !!ts.findAncestor(site.call, (node) =>
      node === outer.node
        ? "quit"
        : ts.isTryStatement(node) &&
          !!node.finallyBlock &&
          [...namesIn(wait.parent)].some((name) => namesIn(node.finallyBlock as ts.Block).has(name)),
    );
  const takesLock = (wait: ts.AwaitExpression): boolean => {
    const { queries, opaque, writes, output } = effectsOf(analysis, wait);
    if (queries.length > 0) {
      const sent = queriesBehind(analysis, queries).filter(({ kind }) => kind === "write");
      return sent.some(({ query }) => (query?.action === "read" && query.lock) || isReleased(wait));
    }
    if (opaque.length + writes.length + output.length === 0) return false;
    if (startsTimer(analysis, wait) || takesSlot(context, wait.expression)) return false;
    return (
      !varies(wait) || analysis.checker.typeBelievingCasts(wait).getCallSignatures().length > 0 || isReleased(wait)
    );
  };
  return effectsOf(analysis, outer.body)
    .suspends.filter(ts.isAwaitExpression)
    .find((wait) => precedes(wait, site.call) && takesLock(wait))?.expression;
}
