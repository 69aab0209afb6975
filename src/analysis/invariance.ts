// Whether an expression's inputs stay the same for a whole loop.
import { ts } from "ts-morph";
import { builtinOf } from "./builtins/index.js";
import { ownerOf } from "./callees.js";
import { cached } from "./context.js";
import { effectsOf } from "./effects/index.js";
import { unchangedBy } from "./interference.js";
import { anchorOf, type Loop, loopsAround, mayRepeat, repeatersOf } from "./loops.js";
import type { Access, Analysis, Effects, Proof } from "./model.js";
import { isInScopeAt } from "./motion.js";
import { allOf, assuming, refuted } from "./proof.js";
import { contains, enclosingFunction, isAsync, isFunction, mention } from "./syntax.js";

/** The code that runs from the start of an anchor until the end of a node within it. */
export function codeThrough(node: ts.Node, anchor: ts.Node): ts.Node[] {
  const nodes = [node];
  for (let child = node; child !== anchor; child = child.parent) {
    const before: ts.Node[] = [];
    ts.forEachChild(child.parent, (sibling) => sibling === child || void before.push(sibling));
    nodes.unshift(...before.filter((sibling) => sibling.kind === ts.SyntaxKind.Identifier || !ts.isToken(sibling)));
  }
  return nodes;
}

const spanEffects = cached((analysis, loop: Loop) =>
  effectsOf(analysis, codeThrough(loop.node, anchorOf(loop.node) ?? loop.node)),
);

/** The async callback of the loop in which an expression runs after an `await`. */
function resumedCallback(analysis: Analysis, expression: ts.Node, loop: Loop): ts.Node | undefined {
  const repeaters = [...repeatersOf(expression)];
  return ts.findAncestor(expression.parent, (callback) => {
    if (callback === loop.node) return "quit";
    if (!isAsync(callback) || !isFunction(callback)) return false;
    const comesFirst = (wait: ts.Node): boolean =>
      wait.end <= expression.pos || repeaters.some((inner) => contains(callback, inner) && contains(inner, wait));
    return effectsOf(analysis, callback.body).suspends.some(comesFirst);
  });
}

/** The rest of the function after a node, and the loops that bring earlier code round again. */
function codeAfter(analysis: Analysis, node: ts.Node): ts.Node[] {
  const owner = ownerOf(analysis, node);
  const later: ts.Node[] = [];
  for (let child = node; child !== owner; child = child.parent) {
    const isRepeated = ts.isIterationStatement(child.parent, false);
    ts.forEachChild(child.parent, (sibling) => void ((isRepeated || sibling.pos >= child.end) && later.push(sibling)));
  }
  return later;
}

/** `await Promise.all(items.map(async …))`: nothing after it runs until the callbacks are done or one has failed. */
function isAwaitedWhole(analysis: Analysis, { node }: Loop): boolean {
  const { parent } = node;
  if (!ts.isCallExpression(parent) || !/^Promise\.all/.test(builtinOf(analysis, parent)?.id ?? "")) return false;
  if (ts.isAwaitExpression(parent.parent)) return true;
  // A `finally` runs as soon as the promise is returned.
  const isReturned = ts.isReturnStatement(parent.parent) || ts.isArrowFunction(parent.parent);
  return isReturned && !ts.findAncestor(parent, ts.isTryStatement) && !mayRepeat(parent);
}

export interface InvarianceOptions {
  /** What to ask about, where that is not all that the expression does. */
  readonly effects?: Effects;
  /** Writes in the loop that the caller takes care of. */
  readonly ignoring?: readonly ts.Node[];
}

/** Whether an expression's inputs stay the same from just before a loop's anchor to its last evaluation in the loop. */
export function unchangedIn(
  analysis: Analysis,
  expression: ts.Node,
  loop: Loop,
  options: InvarianceOptions = {},
): Proof {
  const anchor = anchorOf(loop.node);
  if (!anchor || !isInScopeAt(analysis, expression, anchor))
    return refuted(`${mention(expression)} differs from turn to turn`);
  const { effects = effectsOf(analysis, expression), ignoring = [] } = options;
  const span = spanEffects(analysis, loop);
  // `sort` writes to its array only after the last comparison.
  const isOwnSort = (write: Access): boolean => loop.method === "sort" && write.node === loop.node;
  const writes = span.writes.filter((write) => !ignoring.includes(write.node) && !isOwnSort(write));
  const callback = resumedCallback(analysis, expression, loop);
  // Up to their first `await`, async callbacks all run in one go.
  const suspends = span.suspends.filter((wait) => callback ?? enclosingFunction(wait) === enclosingFunction(anchor));
  const during = allOf(assuming(...loop.guesses), unchangedBy(analysis, effects, { ...span, writes, suspends }));
  if (during.conflict !== undefined || !callback || !isFunction(callback)) return during;
  const starter = loopsAround(analysis, expression).find((each) => each.callback === callback);
  // Unless it is waited for, the callback goes on while the rest of the function runs.
  const meanwhile = [
    callback.body,
    ...(starter && isAwaitedWhole(analysis, starter) ? [] : codeAfter(analysis, loop.node)),
  ];
  return allOf(during, ...meanwhile.map((code) => unchangedBy(analysis, effects, effectsOf(analysis, code))));
}
