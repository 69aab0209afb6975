// An index costs more than a few short searches. This decides where it pays.
import {
  type Analysis,
  constantValue,
  contains,
  copiedSource,
  elementTypeOf,
  isAssignment,
  isNullishType,
  isShortCircuit,
  isShortList,
  kindOf,
  knownLength,
  type Loop,
  loopsAround,
  methodCall,
  numberOf,
  operatorOf,
  partsOf,
  SHORT_LIST,
  targetOf,
  typeOf,
  unchangedIn,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Impact } from "../../src/settings.js";
import type { Search } from "./search.js";
import { isWrittenOut } from "./written-out.js";

/** An enum, or a short union of literals. */
function hasFewValues(analysis: Analysis, type: ts.Type | undefined): boolean {
  const parts = type ? partsOf(analysis, type).filter((part) => !isNullishType(part)) : [];
  return parts.length > 0 && parts.length < SHORT_LIST && parts.every(({ flags }) => flags & ts.TypeFlags.Unit);
}

/** The values that a list may be: its alternatives, its default, or what its property starts as. */
function examplesOf(analysis: Analysis, list: ts.Expression): ts.Expression[] {
  const node = constantValue(analysis, list);
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (isShortCircuit(node) || isAssignment(node)) return [(node as ts.BinaryExpression).right];
  const declaration = targetOf(analysis, node);
  if (!declaration) return [];
  // JavaScript's `exports.levels = […]`
  if (isAssignment(declaration.parent)) return [declaration.parent.right];
  const isPreset = !ts.isVariableDeclaration(declaration) && ts.hasOnlyExpressionInitializer(declaration);
  return isPreset && declaration.initializer ? [declaration.initializer] : [];
}

export function isShort(analysis: Analysis, list: ts.Expression): boolean {
  return (
    [list, ...examplesOf(analysis, list)].some((example) => isShortList(analysis, example)) ||
    isWrittenOut(analysis, list) ||
    hasFewValues(analysis, elementTypeOf(analysis, typeOf(analysis, list)))
  );
}

export function hasFewTurns(analysis: Analysis, { node, source }: Loop): boolean {
  if (source) return isShort(analysis, source);
  const condition = ts.isForStatement(node) ? node.condition : undefined;
  if (!condition || !ts.isBinaryExpression(condition) || !operatorOf(condition).startsWith("<")) return false;
  return (numberOf(constantValue(analysis, condition.right)) ?? Infinity) < SHORT_LIST;
}

export function varies(analysis: Analysis, { lookup }: Search, loop: Loop): boolean {
  return unchangedIn(analysis, lookup, loop).conflict !== undefined;
}

/** Whether the search runs often, for differing values, after each run of `start`. */
export function isRepeatedAfter(analysis: Analysis, search: Search, start: ts.Node): boolean {
  const loops = loopsAround(analysis, search.call).filter(
    (loop) => !loop.repeated.some((part) => contains(part, start)),
  );
  // `while (taken.includes(name)) name = next(name)` is usually over at once.
  const isProbe = ({ kind, body }: Loop): boolean => /^(?:while|do)$/.test(kind) && !contains(body, search.call);
  return loops.some((loop) => !isProbe(loop) && !hasFewTurns(analysis, loop) && varies(analysis, search, loop));
}

/** `[...set].includes(x)` and `[...map.keys()].includes(x)` have their index already. */
function copiesAnIndex(analysis: Analysis, list: ts.Expression): boolean {
  const source = copiedSource(analysis, list);
  if (!source) return false;
  const keys = methodCall(unwrap(source));
  const collection = keys && /^(?:keys|values)$/.test(keys.name) ? keys.receiver : source;
  return kindOf(analysis, collection) === "set" || (kindOf(analysis, collection) === "map" && keys?.name === "keys");
}

/** What a list starts as says nothing once it grows, but the few values that it can hold still do. */
export function staysShort(analysis: Analysis, { list }: Search, grows: boolean): boolean {
  if (!grows) return isShort(analysis, list);
  return isWrittenOut(analysis, list) || hasFewValues(analysis, elementTypeOf(analysis, typeOf(analysis, list)));
}

export function isWorthIndexing(analysis: Analysis, search: Search, grows: boolean): boolean {
  const { list, key, answer } = search;
  if (staysShort(analysis, search, grows) || (answer === "presence" && !key && copiesAnIndex(analysis, list)))
    return false;
  // A search for one of a few values is over after a few items.
  return !key || answer === "group" || !hasFewValues(analysis, typeOf(analysis, key.expression));
}

export function impactOf(analysis: Analysis, { list }: Search, grows: boolean): Impact {
  return !grows && knownLength(analysis, list) !== undefined ? "low" : "medium";
}
