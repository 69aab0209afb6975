// Recognises a collection that is copied into an array, and where that array is used.
import {
  type Analysis,
  anchorOf,
  type Assumption,
  builtinOf,
  constantHolding,
  copiedSource,
  declarationOf,
  isVisibleOutside,
  kindOf,
  methodCall,
  methodCallOn,
  referencesTo,
  scopeOf,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { identifiersWithin } from "../../src/edit/index.js";

export interface Copy {
  /** Where it is used: the copy itself, or the one mention of its constant. */
  readonly node: ts.Expression;
  /** What is spread: `rates.keys()`. */
  readonly source: ts.Expression;
  readonly collection: ts.Expression;
  readonly kind: "set" | "map" | "array";
  /** What the copy holds. A Set's items count as keys. */
  readonly view: string;
  readonly guesses: readonly Assumption[];
}

/** The copy, or the only mention of its constant if that is in a later statement of the same block. */
function useOf(copy: ts.Expression): ts.Expression {
  const constant = constantHolding(copy);
  if (!constant) return copy;
  const [, use, ...others] = identifiersWithin(scopeOf(constant.variable), constant.name.text);
  const isBeside = use && others.length === 0 && anchorOf(use)?.parent === constant.statement.parent;
  return isBeside && !isVisibleOutside(constant.variable) ? use : copy;
}

/** By syntax alone. */
export function isCopy(node: ts.CallExpression | ts.ArrayLiteralExpression): boolean {
  return ts.isCallExpression(node)
    ? methodCall(node)?.name === "from"
    : node.elements.length === 1 && node.elements.every(ts.isSpreadElement);
}

/** By syntax alone. */
export function isCopyWithUse(node: ts.CallExpression | ts.ArrayLiteralExpression): boolean {
  if (!isCopy(node)) return false;
  const { parent } = withWrappers(useOf(node));
  return ts.isPropertyAccessExpression(parent)
    ? /^(?:includes|indexOf|some|length|forEach)$/.test(parent.name.text)
    : ts.isForOfStatement(parent) && !parent.awaitModifier;
}

/** The kind of a collection; for an untyped variable, the one that its other methods suggest. */
function collectionKind(analysis: Analysis, value: ts.Expression): Pick<Copy, "kind" | "guesses"> | undefined {
  const kind = kindOf(analysis, value);
  if (kind === "set" || kind === "map" || kind === "array") return { kind, guesses: [] };
  const variable = kind === "untyped" && ts.isIdentifier(value) ? declarationOf(analysis, value) : undefined;
  const guess = (variable ? referencesTo(analysis, variable) : [])
    .flatMap((use) => methodCallOn(use) ?? [])
    .map(({ call }) => builtinOf(analysis, call))
    .find((builtin) => builtin && !builtin.ambiguous && /^(?:Set|Map)#/.test(builtin.id));
  return guess && { kind: guess.id.startsWith("Set") ? "set" : "map", guesses: guess.guesses };
}

export function copyOf(analysis: Analysis, node: ts.Expression): Copy | undefined {
  const source = copiedSource(analysis, node);
  if (!source || ts.isOptionalChain(source)) return undefined;
  const method = methodCall(source);
  const iterator =
    method && /^(?:keys|values|entries)$/.test(method.name) && method.call.arguments.length === 0 ? method : undefined;
  const collection = iterator?.receiver ?? source;
  const found = collectionKind(analysis, collection);
  if (!found || (found.kind === "array" && iterator)) return undefined;
  const view = iterator?.name ?? (found.kind === "map" ? "entries" : "values");
  return {
    ...found,
    node: useOf(node),
    source,
    collection,
    view: found.kind === "set" && view === "values" ? "keys" : view,
  };
}
