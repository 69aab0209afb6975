// The keys as one expression: the list itself, or a `map` or `flatMap` over it.
import {
  kindOf,
  type Loop,
  methodCall,
  narrowedIn,
  referencesTo,
  sameSyntax,
  supports,
  unwrap,
  widensInCallback,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import type { Step } from "../prove/key-slice.js";
import { type Collector, isInKey, pattern, spellKey } from "./key-syntax.js";

export function asExpression(collector: Collector): string | undefined {
  const { context, slice, keys, editor, listName } = collector;
  const { analysis, site, outer, loops } = context;
  const [, inner, ...deeper] = loops;
  if (!outer.source || loops.some((loop) => loop.kind === "forIn") || deeper.length > 0) return undefined;
  if (site.isPointFree) return listName ?? editor.copy(outer.source);
  const steps = slice.steps.filter((step) => step.kind !== "loop" && !onlyTestsKey(collector, step));
  const code = [...keys, ...steps].map(({ node }) => node).concat(inner?.source ?? []);
  if (code.some((node) => losesNarrowing(collector, node))) return undefined;
  if (!inner) return overList(collector, outer, steps, listName);

  const isArray = (loop: Loop): boolean => loop.source !== undefined && kindOf(analysis, loop.source) === "array";
  const isFlat = steps.length === 0 && loops.every(isArray) && supports(analysis, site.call, "Array#flatMap");
  const item = isFlat ? itemOf(collector, outer) : undefined;
  const each = item && overList(collector, inner, []);
  return each && `${listName ?? editor.operand(outer.source)}.flatMap((${parameter(collector, item)}) => ${each})`;
}

/** The one key, unless it has a cast, which the list lacks. */
function soleKey({ keys: [key, ...others] }: Collector): ts.Expression | undefined {
  return key && !key.path && others.length === 0 && !ts.isAssertionExpression(key.node) ? key.node : undefined;
}

/** `if (book.sequelId)` before a read by `book.sequelId`. The helper drops null keys, and an extra 0 does no harm. */
function onlyTestsKey(collector: Collector, step: Step): boolean {
  const key = soleKey(collector);
  if (
    collector.isExact ||
    step.kind !== "test" ||
    step.endsLoop ||
    step.labels ||
    !key ||
    kindOf(collector.context.analysis, key) !== "number"
  )
    return false;
  const { node, holds } = step;
  const isNegated = ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken;
  return holds !== isNegated && sameSyntax(isNegated ? node.operand : node, key);
}

function losesNarrowing(collector: Collector, node: ts.Node): boolean {
  const { analysis } = collector.context;
  return narrowedIn(analysis, node).some((it) => it !== soleKey(collector) && widensInCallback(analysis, it));
}

/** Nothing where the keys do not need the item, as when they come from the outer loop alone. */
function parameter(collector: Collector, item: ts.BindingName): string {
  return ts.isIdentifier(item) && !collector.slice.used.has(item.parent) ? "" : pattern(collector, item);
}

function itemOf({ slice }: Collector, { index, item }: Loop): ts.BindingName | undefined {
  return index && slice.used.has(index) ? undefined : item?.name;
}

function overList(collector: Collector, loop: Loop, steps: readonly Step[], listName?: string): string | undefined {
  const { context, keys, editor } = collector;
  const { source } = loop;
  const key = soleKey(collector);
  const [step, ...others] = steps;
  if (!source || others.length > 0 || (step && step.kind !== "variable")) return undefined;
  const isArray = kindOf(context.analysis, source) === "array" || loop.method === "map";
  const named = listName ?? editor.operand(source);
  const list = isArray || !collector.isExact ? named : `Array.from(${named})`;
  // `const id = Number(ref)`, then a read by `id`.
  const definition = key && step && sameSyntax(step.node.name, key) ? step.value : undefined;
  if (key && (definition || !step) && isElement(loop, definition ?? key)) return list;

  const isCounted = ts.isForStatement(loop.node);
  if (step && !isCounted && !definition) return undefined;
  const item = isCounted ? step && countedItem(collector, loop, step) : itemOf(collector, loop);
  if (!item) return undefined;
  if (key && !step && sameSyntax(item, key)) return list;
  const entries = methodCall(unwrap(source));
  const isSecond = key && !step && ts.isArrayBindingPattern(item) && isBoundAs(item.elements[1], key);
  if (isSecond && entries?.name === "entries" && kindOf(context.analysis, entries.receiver) === "array")
    return editor.copy(entries.receiver);

  const value = definition && !isCounted ? editor.copy(definition) : spellKey(editor, keys);
  const callback = `(${parameter(collector, item)}) => ${value.startsWith("{") ? `(${value})` : value}`;
  return isArray ? `${list}.map(${callback})` : `Array.from(${listName ?? editor.copy(source)}, ${callback})`;
}

/** The variable of `const item = list[i]`, if the keys do not need `i` itself. */
function countedItem(
  { context, keys }: Collector,
  loop: Loop,
  step: Extract<Step, { kind: "variable" }>,
): ts.BindingName | undefined {
  const counts = loop.index ? referencesTo(context.analysis, loop.index) : [];
  const needsCounter = counts.some((use) => isInKey(keys, use));
  return isElement(loop, step.value) && !needsCounter ? step.node.name : undefined;
}

/** Whether this is `list[i]` in a loop that counts through the whole list. */
function isElement({ kind, source, index }: Loop, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (kind !== "for" || !source || !index || !ts.isElementAccessExpression(node)) return false;
  return sameSyntax(node.expression, source) && sameSyntax(node.argumentExpression, index.name);
}

function isBoundAs(element: ts.ArrayBindingElement | undefined, use: ts.Node): boolean {
  return (
    element !== undefined &&
    ts.isBindingElement(element) &&
    !element.initializer &&
    !element.dotDotDotToken &&
    sameSyntax(element.name, use)
  );
}
