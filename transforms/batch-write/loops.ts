// The loops whose writes could be one statement, and where that statement would stand.
import {
  type Analysis,
  anchorOf,
  constantHolding,
  contains,
  enclosingFunction,
  exitsOf,
  isAsync,
  isOverList,
  joinOfLoop,
  type Loop,
  loopsAround,
  methodCall,
  statementsOf,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

/** `for (let i = 0; i < count; i++)`, as opposed to a loop that retries, which leaves as soon as one turn succeeds. */
function counts({ index, body }: Loop): boolean {
  return index !== undefined && !exitsOf(body).some((exit) => ts.isReturnStatement(exit) || ts.isBreakStatement(exit));
}

/** Innermost first. A stream has no end to wait for, so `while` and `for await` stop the search. */
export function listLoopsAround(analysis: Analysis, call: ts.CallExpression): Loop[] {
  const loops = loopsAround(analysis, call);
  const isList = (loop: Loop, depth: number): boolean =>
    contains(loop.body, call) &&
    loop.kind !== "forAwait" &&
    (isOverList(loop) || counts(loop)) &&
    (depth === 0 || [loop, loops[0]].every((each) => each?.kind !== "callback"));
  const end = loops.findIndex((loop, depth) => !isList(loop, depth));
  return end < 0 ? loops : loops.slice(0, end);
}

/** `jobs.push(call)`, which leaves the waiting for later. */
export function isPushed(call: ts.CallExpression): boolean {
  const push = methodCall(call.parent);
  return push?.name === "push" && push.call.arguments.includes(call);
}

/** The statement `await expression;`. */
export function awaitingStatement(expression: ts.Expression): ts.ExpressionStatement | undefined {
  const { parent } = withWrappers(expression);
  return ts.isAwaitExpression(parent) && ts.isExpressionStatement(parent.parent) ? parent.parent : undefined;
}

/** The statement `const jobs = items.map(…);`. */
export function promisesOf({ node }: Loop): ts.Statement | undefined {
  return ts.isCallExpression(node) ? constantHolding(node)?.statement : undefined;
}

/** The statement that the bulk write follows or replaces: the loop, or `await Promise.all(items.map(…));`. */
export function anchorFor(analysis: Analysis, loop: Loop): ts.Statement | undefined {
  if (ts.isCallExpression(loop.node)) {
    const join = joinOfLoop(analysis, loop);
    const list = join?.arguments[0];
    const takesOnlyThese = list === withWrappers(loop.node) || (list && ts.isIdentifier(list) && promisesOf(loop));
    return join && takesOnlyThese ? awaitingStatement(join) : undefined;
  }
  const [anchor, owner] = [anchorOf(loop.node), enclosingFunction(loop.node)];
  return anchor && ts.isStatement(anchor) && (!owner || isAsync(owner)) ? anchor : undefined;
}

/** The statement or arrow body that sends the write and ignores its result. In a callback it must come last. */
export function senderOf(call: ts.CallExpression, { body, kind }: Loop): ts.Node | undefined {
  if (kind !== "callback") return awaitingStatement(call);
  const settled = ts.isAwaitExpression(call.parent) ? call.parent : call;
  if (!ts.isStatement(body) && !ts.isBlock(body)) return settled === body ? body : undefined;
  const last = statementsOf(body).at(-1);
  return last && (awaitingStatement(call) === last || (settled.parent === last && ts.isReturnStatement(last)))
    ? last
    : undefined;
}
