// Whether an expression's inputs stay the same for a whole loop.
import { groupBy } from "../../collections.js";
import { ts } from "../../compiler/ts.js";
import { isMutator } from "../builtins/table.js";
import { cached } from "../context.js";
import { anchorOf, type Loop, loopsAround, repeatersOf } from "../flow/loops.js";
import { codeAfter, codeThrough, precedes } from "../flow/order.js";
import { isAwaitedWhole } from "../flow/promises.js";
import type { Access, Analysis, Effects, Proof } from "../model.js";
import { allOf, assuming, PROVEN, refuted } from "../proof.js";
import { isReference } from "../symbols/bindings.js";
import {
  contains,
  enclosingFunction,
  isAsync,
  isFunction,
  isMemberAccess,
  mention,
  methodCall,
  rootOf,
  walkCode,
  writerOf,
} from "../syntax/nodes.js";
import { isVisit } from "../flow/visits.js";
import { isInScopeAt } from "./code-motion.js";
import { effectsOf } from "./index.js";
import { againstWrites, survives, unchangedBy } from "./interference.js";

function spanOfLoop(loop: Loop): ts.Node[] {
  const code = codeThrough(loop.node, anchorOf(loop.node) ?? loop.node);
  // The effects of a call that cannot be seen leave out those of its callback.
  return isVisit(loop) && loop.guesses.length > 0 ? [...code, ...loop.repeated] : code;
}

const spanEffects = cached((analysis, loop: Loop) => effectsOf(analysis, spanOfLoop(loop)));

function rootName(root: ts.Node): string {
  return ts.isIdentifier(root) ? root.text : "this";
}

/** The loop's own assignments to properties and calls such as `push`, by the variable that they start from. */
const plainWrites = cached((_, loop: Loop): ReadonlyMap<string, readonly ts.Expression[]> => {
  const writes: ts.Expression[] = [];
  for (const part of loop.repeated) {
    walkCode(part, (node) => {
      const isWrite = isMemberAccess(node) ? writerOf(node) : isMutator(methodCall(node)?.name);
      if (isWrite) writes.push(node as ts.Expression);
      return !ts.isFunctionLike(node) && !ts.isClassLike(node);
    });
  }
  return groupBy(writes, (write) => rootName(rootOf(ts.isCallExpression(write) ? write.expression : write)));
});

/** Most loops that change what an expression reads do so in plain sight, and the rest of their code need not be judged. */
function evidentWrites(analysis: Analysis, expression: ts.Node, loop: Loop): Access[] {
  const roots = new Set<string>();
  walkCode(expression, (node) => {
    if (isReference(node) || node.kind === ts.SyntaxKind.ThisKeyword) roots.add(rootName(node));
  });
  return [...roots]
    .flatMap((root) => plainWrites(analysis, loop).get(root) ?? [])
    .flatMap((write) => effectsOf(analysis, write).writes);
}

/** The async callback of the loop in which an expression runs after an `await`. */
function resumedCallback(analysis: Analysis, expression: ts.Node, loop: Loop): ts.Node | undefined {
  const repeaters = [...repeatersOf(expression)];
  return ts.findAncestor(expression.parent, (callback) => {
    if (callback === loop.node) return "quit";
    if (!isAsync(callback) || !isFunction(callback)) return false;
    const comesFirst = (wait: ts.Node): boolean =>
      precedes(wait, expression) || repeaters.some((inner) => contains(callback, inner) && contains(inner, wait));
    return effectsOf(analysis, callback.body).suspends.some(comesFirst);
  });
}

interface InvarianceOptions {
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

  // `sort` writes to its array only after the last comparison.
  const isOwnSort = (write: Access): boolean => loop.method === "sort" && write.node === loop.node;
  const counts = (write: Access): boolean => !ignoring.includes(write.node) && !isOwnSort(write);
  const evident = evidentWrites(analysis, expression, loop).filter(counts);
  const direct =
    evident.length > 0 ? againstWrites(analysis, effects, { nodes: spanOfLoop(loop), writes: evident }) : PROVEN;
  if (direct.conflict !== undefined) return direct;

  const { nodes, queries, opaque, guesses, writes: allWrites, suspends: waits } = spanEffects(analysis, loop);
  const writes = allWrites.filter(counts);
  const callback = resumedCallback(analysis, expression, loop);
  // Up to their first `await`, async callbacks all run in one go.
  const suspends = waits.filter((wait) => callback ?? enclosingFunction(wait) === enclosingFunction(anchor));
  const during = allOf(
    assuming(...loop.guesses),
    survives(analysis, effects, { nodes, writes, queries, opaque, suspends, guesses }),
  );
  if (during.conflict !== undefined || !callback || !isFunction(callback)) return during;
  const starter = loopsAround(analysis, expression).find((each) => each.callback === callback);
  // Unless it is waited for, the callback goes on while the rest of the function runs.
  const meanwhile = [
    callback.body,
    ...(starter && isAwaitedWhole(analysis, starter) ? [] : codeAfter(analysis, loop.node)),
  ];
  return allOf(during, ...meanwhile.map((code) => unchangedBy(analysis, effects, effectsOf(analysis, code))));
}
