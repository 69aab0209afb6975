// Reads an expression as "the accumulator, and some more": `[...all, x]`, `{ ...all, [key]: x }`, `new Set(all).add(x)`.
import {
  type Analysis,
  assuming,
  builtinOf,
  declarationOf,
  declaredName,
  hasNode,
  isReference,
  kindOf,
  kindOfType,
  nullabilityOf,
  partsOf,
  type Proof,
  PROVEN,
  refuse,
  sameValueSyntax,
  soleArgument,
  typeOf,
  unwrap,
  type Variable,
} from "../../src/analysis/index.js";
import { wellKnownKeyOf } from "../../src/compiler/internals.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, nameOf, singular } from "../../src/edit/index.js";
import { collectionMadeBy, type Copy, copyIn } from "./copies.js";

export type Addition =
  | { readonly kind: "item" | "firstItem" | "properties"; readonly value: ts.Expression }
  | { readonly kind: "items"; readonly value: ts.Expression; readonly proof: Proof }
  | { readonly kind: "entry"; readonly key: ts.Expression; readonly value: ts.Expression }
  /** An argument of `concat` that may be an array or an item. */
  | { readonly kind: "either"; readonly value: ts.Expression }
  | {
      readonly kind: "property";
      readonly value: ts.Expression;
      readonly name: ts.PropertyName;
      readonly source: ts.Node;
    };

export type Property = Extract<Addition, { kind: "property" }>;

export interface Extension extends Copy {
  readonly node: ts.Expression;
  readonly additions: readonly Addition[];
}

function spreadItems(analysis: Analysis, value: ts.Expression): (Addition | undefined)[] {
  const list = unwrap(value);
  if (ts.isArrayLiteralExpression(list) && list === value)
    return list.elements.flatMap((each) => elementOf(analysis, each));
  return [{ kind: "items", value, proof: PROVEN }];
}

function elementOf(analysis: Analysis, element: ts.Expression): (Addition | undefined)[] {
  if (ts.isOmittedExpression(element)) return [undefined];
  return ts.isSpreadElement(element) ? spreadItems(analysis, element.expression) : [{ kind: "item", value: element }];
}

/** A type such as `object` or `Iterable<T>` admits arrays too. */
function mayBeArray(analysis: Analysis, type: ts.Type): boolean {
  const kind = kindOfType(analysis, type);
  if (kind !== "object") return /^(?:array|untyped|mixed)$/.test(kind);
  return type.getProperties().every((member) => wellKnownKeyOf(member) !== undefined || member.name in Array.prototype);
}

export function isPlural(name: string): boolean {
  return name.length > "res".length && singular(name) !== camelCase(name);
}

/** `concat` takes an array apart and appends anything else whole, `undefined` included. */
function concatenated(analysis: Analysis, value: ts.Expression): (Addition | undefined)[] {
  if (ts.isSpreadElement(value)) return [undefined];
  if (ts.isArrayLiteralExpression(value)) return spreadItems(analysis, value);
  const parts = partsOf(analysis, typeOf(analysis, value));
  if (!parts.some((part) => mayBeArray(analysis, part))) return [{ kind: "item", value }];
  const [kind, nullness, name = ""] = [kindOf(analysis, value), nullabilityOf(analysis, value), nameOf(value)];
  if (kind === "array" && nullness === "never") return spreadItems(analysis, value);
  const isSuggested = kind === "array" || (kind === "untyped" && isPlural(name));
  if (!isSuggested || nullness === "possible") return [{ kind: "either", value }];
  return [{ kind: "items", value, proof: assuming({ kind: "untyped", subject: value, guess: "an array" }) }];
}

export function propertyAddition(source: ts.ObjectLiteralElementLike): Addition | undefined {
  if (ts.isSpreadAssignment(source)) return { kind: "properties", value: source.expression };
  if (!ts.isPropertyAssignment(source) && !ts.isShorthandPropertyAssignment(source)) return undefined;
  const { name } = source;
  if (!ts.isComputedPropertyName(name) && name.text === "__proto__") return undefined;
  return { kind: "property", name, source, value: ts.isPropertyAssignment(source) ? source.initializer : source.name };
}

function entryOf([key, value, ...others]: readonly ts.Expression[]): Addition | undefined {
  if (!key || !value || others.length > 0) return undefined;
  const isPlain = [key, value].every((part) => !ts.isSpreadElement(part) && !ts.isOmittedExpression(part));
  return isPlain ? { kind: "entry", key, value } : undefined;
}

/** A Map takes each item as a pair. */
function asEntry(addition: Addition | undefined): Addition | undefined {
  if (addition?.kind !== "item") return addition;
  const pair = unwrap(addition.value);
  return ts.isArrayLiteralExpression(pair) ? entryOf(pair.elements) : undefined;
}

function listAdditions(analysis: Analysis, list: ts.ArrayLiteralExpression, base: ts.Node): (Addition | undefined)[] {
  const others = list.elements.filter((each) => each !== base.parent).flatMap((each) => elementOf(analysis, each));
  if (list.elements[0] === base.parent) return others;
  return others.map((other) => (other?.kind === "item" ? { ...other, kind: "firstItem" } : undefined));
}

function callAdditions(analysis: Analysis, call: ts.CallExpression): (Addition | undefined)[] {
  switch (builtinOf(analysis, call)?.id) {
    case "Array#concat":
      return call.arguments.flatMap((value) => concatenated(analysis, value));
    case "Set#add": {
      const value = soleArgument(call);
      return [value && { kind: "item", value }];
    }
    case "Map#set":
      return [entryOf(call.arguments)];
    case "Object.assign":
      return call.arguments.slice(2).flatMap((value) => {
        if (ts.isObjectLiteralExpression(value)) return value.properties.map(propertyAddition);
        return ts.isSpreadElement(value) ? undefined : { kind: "properties", value };
      });
    default:
      return [];
  }
}

function additionsOf(analysis: Analysis, node: ts.Expression, { base, container }: Copy): (Addition | undefined)[] {
  if (ts.isObjectLiteralExpression(node)) return node.properties.slice(1).map(propertyAddition);
  if (ts.isArrayLiteralExpression(node)) return listAdditions(analysis, node, base);
  if (ts.isCallExpression(node)) return ts.isOptionalChain(node) ? [] : callAdditions(analysis, node);
  const input = ts.isNewExpression(node) && builtinOf(analysis, node) ? collectionMadeBy(node)?.input : undefined;
  const items = input && ts.isArrayLiteralExpression(input) ? listAdditions(analysis, input, base) : [];
  return container === "map" ? items.map(asEntry) : items;
}

export function extensionOf(analysis: Analysis, node: ts.Expression, accumulator: Variable): Extension | undefined {
  const copy = copyIn(node, declaredName(accumulator) ?? "");
  if (!copy || declarationOf(analysis, copy.base) !== accumulator) return undefined;
  const additions = additionsOf(analysis, unwrap(node), copy);
  const isUnderstood = additions.length > 0 && additions.every((addition) => addition !== undefined);
  return isUnderstood ? { ...copy, node, additions } : refuse(node, "what it adds cannot be added in place");
}

/** The expression that gives an entry's or a computed property's key. */
export function keyOf(addition: Addition): ts.Expression | undefined {
  if (addition.kind === "entry") return addition.key;
  const isComputed = addition.kind === "property" && ts.isComputedPropertyName(addition.name);
  return isComputed ? addition.name.expression : undefined;
}

/** The user's code that an addition evaluates, in order. */
export function partsOfAddition(addition: Addition): ts.Expression[] {
  const key = keyOf(addition);
  return key ? [key, addition.value] : [addition.value];
}

export function mentionsBase(analysis: Analysis, addition: Addition, { base }: Extension): boolean {
  const isBase = (node: ts.Node): boolean => isReference(node) && sameValueSyntax(analysis, node, base);
  return partsOfAddition(addition).some((part) => hasNode(part, isBase));
}
