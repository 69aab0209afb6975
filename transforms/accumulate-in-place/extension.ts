// Reads an expression as "the accumulator, and some more": `[...all, x]`, `all.concat(xs)`, `{ ...all, [key]: x }`.
import { ts } from "ts-morph";
import {
  type Analysis,
  assuming,
  builtinOf,
  declarationOf,
  kindOf,
  kindOfType,
  methodCall,
  nullnessOf,
  partsOf,
  type Proof,
  PROVEN,
  typeOf,
  unwrap,
  type Variable,
} from "../../src/analysis/index.js";
import { camelCase, nameOf, singular } from "../../src/edit/index.js";

export type Addition =
  | { readonly kind: "item" | "firstItem"; readonly value: ts.Expression }
  | { readonly kind: "items"; readonly value: ts.Expression; readonly proof: Proof }
  /** An argument of `concat` that may be an array or an item. */
  | { readonly kind: "either"; readonly value: ts.Expression }
  | {
      readonly kind: "property";
      readonly value: ts.Expression;
      readonly name: ts.PropertyName;
      readonly source: ts.Node;
    }
  | { readonly kind: "properties"; readonly value: ts.Expression; readonly source: ts.Node };

export interface Extension {
  readonly node: ts.Expression;
  /** The mention of the accumulator that is copied. */
  readonly base: ts.Expression;
  readonly holds: "items" | "properties";
  readonly additions: readonly Addition[];
}

/** The value that an expression copies in order to add to it, by syntax alone. */
export function baseOf(expression: ts.Expression, name: string): ts.Expression | undefined {
  const node = unwrap(expression);
  const isNamed = (value: ts.Expression): boolean => ts.isIdentifier(value) && value.text === name;
  const spreadOf = (part?: ts.Node): ts.Expression[] =>
    part && (ts.isSpreadElement(part) || ts.isSpreadAssignment(part)) ? [part.expression] : [];
  if (ts.isArrayLiteralExpression(node))
    return [node.elements[0], node.elements.at(-1)].flatMap(spreadOf).find(isNamed);
  if (ts.isObjectLiteralExpression(node)) return spreadOf(node.properties[0]).find(isNamed);
  const method = methodCall(node);
  if (method?.name === "concat") return [method.receiver].find(isNamed);
  const [target, base] = method?.name === "assign" ? method.call.arguments : [];
  const isBlank = target && ts.isObjectLiteralExpression(target) && target.properties.length === 0;
  return isBlank && base && isNamed(base) ? base : undefined;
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
  return type.getProperties().every(({ name }) => name.startsWith("__@") || name in Array.prototype);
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
  const [kind, nullness, name = ""] = [kindOf(analysis, value), nullnessOf(analysis, value), nameOf(value)];
  if (kind === "array" && nullness === "never") return spreadItems(analysis, value);
  const isSuggested = kind === "array" || (kind === "untyped" && isPlural(name));
  if (!isSuggested || nullness === "possible") return [{ kind: "either", value }];
  return [{ kind: "items", value, proof: assuming({ kind: "untyped", subject: value, guess: "an array" }) }];
}

function propertyAddition(source: ts.ObjectLiteralElementLike): Addition | undefined {
  if (ts.isSpreadAssignment(source)) return { kind: "properties", value: source.expression, source };
  if (!ts.isPropertyAssignment(source) && !ts.isShorthandPropertyAssignment(source)) return undefined;
  const { name } = source;
  if (!ts.isComputedPropertyName(name) && name.text === "__proto__") return undefined;
  return { kind: "property", name, source, value: ts.isPropertyAssignment(source) ? source.initializer : source.name };
}

function additionsOf(analysis: Analysis, node: ts.Expression, base: ts.Expression): (Addition | undefined)[] {
  if (ts.isObjectLiteralExpression(node)) return node.properties.slice(1).map(propertyAddition);
  if (ts.isArrayLiteralExpression(node)) {
    const others = node.elements.filter((each) => each !== base.parent).flatMap((each) => elementOf(analysis, each));
    if (node.elements[0] === base.parent) return others;
    return others.map((other) => (other?.kind === "item" ? { ...other, kind: "firstItem" } : undefined));
  }
  if (!ts.isCallExpression(node) || ts.isOptionalChain(node)) return [undefined];
  const id = builtinOf(analysis, node)?.id;
  if (id === "Array#concat") return node.arguments.flatMap((value) => concatenated(analysis, value));
  if (id !== "Object.assign") return [undefined];
  return node.arguments.slice(2).flatMap((value) => {
    if (ts.isObjectLiteralExpression(value)) return value.properties.map(propertyAddition);
    return ts.isSpreadElement(value) ? undefined : { kind: "properties", value, source: value };
  });
}

export function extensionOf(
  analysis: Analysis,
  expression: ts.Expression,
  accumulator: Variable,
): Extension | undefined {
  const base = baseOf(expression, accumulator.name.getText());
  if (!base || declarationOf(analysis, base as ts.Identifier) !== accumulator) return undefined;
  const additions = additionsOf(analysis, unwrap(expression), base);
  if (additions.length === 0 || !additions.every((addition) => addition !== undefined)) return undefined;
  const holds = additions.some(({ kind }) => kind.startsWith("propert")) ? "properties" : "items";
  return { node: expression, base, holds, additions };
}

/** The user's code that an extension evaluates, in order. */
export function partsOfAddition(addition: Addition): ts.Expression[] {
  const isComputed = addition.kind === "property" && ts.isComputedPropertyName(addition.name);
  return isComputed ? [(addition.name as ts.ComputedPropertyName).expression, addition.value] : [addition.value];
}
