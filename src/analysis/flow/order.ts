// Which code runs before which. No other module decides that from positions in the source.
import { ts } from "../../compiler/ts.js";
import { ownerOf } from "../calls/callees.js";
import type { Analysis, SideEffects } from "../model.js";
import { contains, isFunctionValue } from "../syntax/nodes.js";
import { isInHoistedFunction } from "../syntax/patterns.js";
import { guardsBetween } from "./guards.js";
import { repeatersOf } from "./loops.js";

/** Whether `a` ends before `b` starts, in the text. Within one turn of one function, that is the order of running. */
export function precedes(a: ts.Node, b: ts.Node): boolean {
  return a.end <= b.pos;
}

/** The outermost loop within `scope` that repeats a node, or else the node. */
function withLoopsInside(node: ts.Node, scope: ts.Node): ts.Node {
  return [...repeatersOf(node)].findLast((loop) => !contains(loop, scope)) ?? node;
}

/**
 * Whether, during one life of what `scope` declares or makes, `a` may run before `b`. False only if every run of `b`
 * is over when `a` first starts: a closure that holds `b`, a hoisted function or a loop around both says otherwise.
 */
export function mayRunBefore(analysis: Analysis, a: ts.Node, b: ts.Node, scope: ts.Node): boolean {
  if (ownerOf(analysis, b) !== ownerOf(analysis, scope) || isInHoistedFunction(a, scope)) return true;
  const last = withLoopsInside(b, scope);
  // A call runs after its arguments.
  return !precedes(last, a) && !(a !== last && contains(a, last) && !ts.isFunctionLike(a));
}

/** Whether, within one run of `outer`, `b` runs only after `a` has. */
export function dominates(analysis: Analysis, a: ts.Node, b: ts.Node, outer: ts.Node): boolean {
  if (!contains(outer, a) || !contains(outer, b) || !precedes(a, b)) return false;
  // A closure may never be called, a loop may have no turn, and a `catch` goes on after a `try` that was cut short.
  const mayBeSkipped = (node: ts.Node): boolean | "quit" =>
    contains(node, b)
      ? "quit"
      : ts.isFunctionLike(node) || ts.isIterationStatement(node, false) || isCatching(node.parent);
  if (ts.findAncestor(a, mayBeSkipped)) return false;
  const onB = guardsBetween(analysis, b, outer);
  return guardsBetween(analysis, a, outer).every((guard) =>
    onB.some(({ node, holds }) => node === guard.node && holds === guard.holds),
  );
}

function isCatching(node: ts.Node): boolean {
  return ts.isTryStatement(node) && node.catchClause !== undefined;
}

/** Whether a node runs only once some code has finished for good, as far as the object or variable `made` goes. */
export function runsAfter(analysis: Analysis, node: ts.Node, code: readonly ts.Node[], made: ts.Node): boolean {
  const last = code.at(-1);
  const owner = ownerOf(analysis, made);
  if (!last || ownerOf(analysis, last) !== owner) return false;
  // What a callback makes reaches the code around it only as its result.
  if (!contains(owner, node)) return !ts.isSourceFile(owner);
  return ownerOf(analysis, node) === owner && !mayRunBefore(analysis, node, last, made);
}

/** Some code, and the places where it lets other tasks run. */
export type Timing = Pick<SideEffects, "nodes" | "suspends">;

/** Whether `node`, which can reach the variable or object `made`, may run in the middle of some code. */
export function mayRunDuring(analysis: Analysis, node: ts.Node, { nodes, suspends }: Timing, made: ts.Node): boolean {
  const [home, owner, running] = [made, node, nodes[0] ?? made].map((each) => ownerOf(analysis, each)) as [
    ts.Node,
    ts.Node,
    ts.Node,
  ];
  // A closure that is made after the code has finished cannot run during it.
  if (owner !== home) return !(isFunctionValue(owner) && runsAfter(analysis, owner, nodes, made));
  // The function that made it goes on while a closure of its own waits.
  return running !== home && suspends.length > 0 && mayRunBefore(analysis, running, node, made);
}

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

/** The rest of the function after a node, and the loops that bring earlier code round again. */
export function codeAfter(analysis: Analysis, node: ts.Node): ts.Node[] {
  const owner = ownerOf(analysis, node);
  const later: ts.Node[] = [];
  for (let child = node; child !== owner; child = child.parent) {
    const isRepeated = ts.isIterationStatement(child.parent, false);
    ts.forEachChild(child.parent, (sibling) => void ((isRepeated || sibling.pos >= child.end) && later.push(sibling)));
  }
  return later;
}
