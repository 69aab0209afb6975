// Code that runs repeatedly: loop statements, and the callbacks of methods that visit a collection.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { callerOfCallback } from "../calls/callees.js";
import { cached } from "../context.js";
import type { Analysis, Assumption } from "../model.js";
import { lastNameOf } from "../syntax/file-index.js";
import { contains, isFunction, isFunctionValue, methodCall, unwrap, withWrappers } from "../syntax/nodes.js";
import { countedLoop } from "./counted-loops.js";
import { numberOf } from "./result-usage.js";

export interface Loop {
  /** The loop statement, or the call that takes the callback. */
  readonly node: ts.IterationStatement | ts.CallExpression;
  readonly kind: "for" | "forOf" | "forAwait" | "forIn" | "while" | "do" | "callback";
  readonly body: ts.Statement | ts.ConciseBody;
  /** The parts that run on every turn. */
  readonly repeated: readonly ts.Node[];
  /** What is looped over; for an indexed loop, the `xs` of `i < xs.length`. */
  readonly source?: ts.Expression;
  readonly item?: ts.VariableDeclaration | ts.ParameterDeclaration;
  /** For an indexed loop: set only if it counts `let i = 0` up to `i < …` in steps of one. */
  readonly index?: ts.VariableDeclaration | ts.ParameterDeclaration;
  /** The built-in's name: `map`, `sort`, `from`. */
  readonly method?: string;
  readonly callback?: ts.ArrowFunction | ts.FunctionExpression;
  /** What was taken for granted to call an untyped value's method a loop. */
  readonly guesses: readonly Assumption[];
}

const VISITING_METHODS = new Set(
  "forEach map flatMap filter find findLast findIndex findLastIndex some every reduce reduceRight sort toSorted from groupBy".split(
    " ",
  ),
);

/** What lodash and es-toolkit call theirs, perhaps imported as `_filter`, and what a function that walks a tree is called. */
const VISITING_FUNCTIONS =
  /^(?:_|lodash)?(?:map|flatMap|filter|reject|remove|partition|find(?:Last|Index)?|some|every|mapValues|(?:sum|mean|min|max|sort|order|uniq|key|count|group|pick|omit)By)$/i;
const WALKING_FUNCTIONS = /^_?(?:each|forEach|forOwn|iterate|descendants|nodesBetween|traverse|walk|visit)(?:[A-Z]|$)/;

function visitingCall(callback: ts.Node): ts.CallExpression | undefined {
  if (!isFunctionValue(callback)) return undefined;
  const { parent: call } = withWrappers(callback);
  if (!ts.isCallExpression(call)) return undefined;
  if (VISITING_METHODS.has(methodCall(call)?.name ?? "")) return call;
  const name = lastNameOf(call.expression) ?? "";
  return VISITING_FUNCTIONS.test(name) || WALKING_FUNCTIONS.test(name) ? call : undefined;
}

export function repeatedParts(loop: ts.IterationStatement): ts.Node[] {
  if (ts.isForStatement(loop))
    return [loop.condition, loop.incrementor, loop.statement].filter((part) => part !== undefined);
  if (ts.isForOfStatement(loop) || ts.isForInStatement(loop)) return [loop.initializer, loop.statement];
  return [(loop as ts.WhileStatement | ts.DoStatement).expression, loop.statement];
}

/** The loop statements and likely callback calls that repeat a node, innermost first, by syntax alone. */
export function* repeatersOf(node: ts.Node): Generator<ts.IterationStatement | ts.CallExpression> {
  for (let child = node; child.parent; child = child.parent) {
    const { parent } = child;
    if (ts.isIterationStatement(parent, false) && repeatedParts(parent).includes(child)) yield parent;
    if (ts.isClassLike(parent)) return;
    if (!isFunction(parent)) continue;
    const call = visitingCall(parent);
    if (!call) return;
    yield call;
  }
}

/** Whether a node may be in a loop, by syntax alone. */
export function mayRepeat(node: ts.Node): boolean {
  return !repeatersOf(node).next().done;
}

function soleVariable(initializer: ts.ForInitializer | undefined): ts.VariableDeclaration | undefined {
  const list = initializer && ts.isVariableDeclarationList(initializer) ? initializer.declarations : [];
  return list.length === 1 ? list[0] : undefined;
}

function counterOf(analysis: Analysis, loop: ts.ForStatement): Pick<Loop, "index" | "source"> {
  const counted = countedLoop(analysis, loop);
  if (counted?.step !== 1 || counted.inclusive || numberOf(counted.start) !== 0 || !soleVariable(loop.initializer))
    return {};
  return {
    index: counted.counter,
    source: ts.isPropertyAccessExpression(unwrap(counted.bound)) ? counted.list : undefined,
  };
}

function statementLoop(analysis: Analysis, node: ts.IterationStatement): Loop {
  const common = { node, body: node.statement, repeated: repeatedParts(node), guesses: [] };
  if (ts.isForStatement(node)) return { ...common, kind: "for", ...counterOf(analysis, node) };
  if (!ts.isForOfStatement(node) && !ts.isForInStatement(node))
    return { ...common, kind: ts.isDoStatement(node) ? "do" : "while" };
  const kind = ts.isForInStatement(node) ? "forIn" : node.awaitModifier ? "forAwait" : "forOf";
  return { ...common, kind, source: node.expression, item: soleVariable(node.initializer) };
}

function callbackLoop(analysis: Analysis, node: ts.CallExpression): Loop | undefined {
  const method = methodCall(node);
  if (!method || !VISITING_METHODS.has(method.name)) return undefined;
  const builtin = builtinOf(analysis, node);
  const callback = node.arguments
    .map(unwrap)
    .filter(isFunctionValue)
    .find((each) => callerOfCallback(analysis, each));
  if (!builtin || !callback) return undefined;
  const first = method.name.startsWith("reduce") ? 1 : 0;
  const isComparator = /sort/i.test(method.name);
  return {
    node,
    kind: "callback",
    body: callback.body,
    repeated: [...callback.parameters, callback.body],
    source: builtin.id.includes("#") ? method.receiver : node.arguments[0],
    item: isComparator ? undefined : callback.parameters[first],
    index: isComparator || !builtin.id.startsWith("Array") ? undefined : callback.parameters[first + 1],
    method: method.name,
    callback,
    guesses: builtin.guesses,
  };
}

/** The loop that a statement or a call is. */
export const loopOf = cached((analysis, node: ts.Node): Loop | undefined => {
  if (ts.isIterationStatement(node, false)) return statementLoop(analysis, node);
  return ts.isCallExpression(node) ? callbackLoop(analysis, node) : undefined;
});

/** The loops that repeat a node, innermost first, as far as the first closure that may run later. */
export function loopsAround(analysis: Analysis, node: ts.Node): Loop[] {
  const loops: Loop[] = [];
  for (const repeater of repeatersOf(node)) {
    const loop = loopOf(analysis, repeater);
    if (!loop || (loop.callback && !contains(loop.callback, node))) break;
    loops.push(loop);
  }
  return loops;
}

/**
 * The statement or arrow body before which code can go that runs once before each run of `node`. There is none for
 * a loop's own test, a default value or a class field.
 */
export function anchorOf(node: ts.Node): ts.Statement | ts.ConciseBody | undefined {
  for (let child = node; child.parent; child = child.parent) {
    const { parent } = child;
    if (ts.isLabeledStatement(parent)) continue;
    if (ts.isStatement(child)) return child;
    if (ts.isArrowFunction(parent) && parent.body === child) return parent.body;
    if (ts.isIterationStatement(parent, false) && repeatedParts(parent).includes(child)) return undefined;
    if (ts.isParameter(parent) || ts.isBindingElement(parent) || ts.isClassElement(parent) || ts.isEnumMember(parent))
      return undefined;
  }
  return undefined;
}
