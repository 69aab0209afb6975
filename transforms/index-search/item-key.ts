// The part of a predicate that gives an item's key, and how to apply it to an item under another name.
import {
  type Analysis,
  contains,
  declarationOf,
  fingerprintOf,
  freeReferences,
  hasNode,
  isMemberAccess,
  isWrapper,
  memberName,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Editor } from "../../src/edit/index.js";

/** What a comparison helper makes of one argument before it compares: the `a.id` of `(a, b) => a.id === b.id`. */
export interface Projection {
  readonly expression: ts.Expression;
  /** Where it mentions that argument. */
  readonly mentions: readonly ts.Identifier[];
}

export interface ItemKey {
  readonly item: ts.ParameterDeclaration | ts.VariableDeclaration;
  readonly expression: ts.Expression;
  /** Set if the key is what a helper makes of `expression`. */
  readonly projection?: Projection;
}

export function projected(editor: Editor, projection: Projection | undefined, code: string): string {
  return projection
    ? editor.copy(projection.expression, new Map(projection.mentions.map((name) => [name, code])))
    : code;
}

/** The expression that has the key's type. */
export function keyValue({ expression, projection }: ItemKey): ts.Expression {
  return projection?.expression ?? expression;
}

/** `item` or `{ id, name: label }`: every name in it can be said as `item` or `item.property`. */
export function isNameable(item: ItemKey["item"]): boolean {
  const { name, initializer } = item;
  if (initializer || (ts.isParameter(item) && item.dotDotDotToken) || ts.isArrayBindingPattern(name)) return false;
  if (ts.isIdentifier(name)) return name.text !== "this";
  return name.elements.every(
    (part) =>
      !part.initializer &&
      !part.dotDotDotToken &&
      ts.isIdentifier(part.name) &&
      ts.isIdentifier(part.propertyName ?? part.name),
  );
}

/** Each mention of the item in the key, with the property that a destructured name stands for. */
export function itemMentions(analysis: Analysis, { item, expression }: ItemKey): Map<ts.Identifier, string> {
  const mentions = new Map<ts.Identifier, string>();
  for (const name of freeReferences(analysis, expression)) {
    const declaration = declarationOf(analysis, name);
    if (!declaration || !contains(item, declaration)) continue;
    const property = ts.isBindingElement(declaration) ? (declaration.propertyName ?? declaration.name) : undefined;
    mentions.set(name, property ? `.${(property as ts.Identifier).text}` : "");
  }
  return mentions;
}

/** The code for the key of `item`, which is an operand. */
export function keyCode(analysis: Analysis, editor: Editor, key: ItemKey | undefined, item: string): string {
  if (!key) return item;
  const mentions = [...itemMentions(analysis, key)];
  const code = editor.copy(key.expression, new Map(mentions.map(([name, property]) => [name, item + property])));
  return projected(editor, key.projection, code);
}

/** The properties that lead from the item to its key, if the key is no more than that. */
export function keyPath(analysis: Analysis, key: ItemKey | undefined): string[] | undefined {
  if (!key) return [];
  const [own, further] = [pathOf(key.expression), key.projection ? pathOf(key.projection.expression)?.names : []];
  const property = own && itemMentions(analysis, key).get(own.root);
  if (!own || !further || property === undefined) return undefined;
  return [...(property ? [property.slice(1)] : []), ...own.names, ...further];
}

function pathOf(expression: ts.Expression): { root: ts.Identifier; names: string[] } | undefined {
  const node = unwrap(expression);
  if (!isMemberAccess(node)) return ts.isIdentifier(node) ? { root: node, names: [] } : undefined;
  const [path, name] = [pathOf(node.expression), memberName(node)];
  return path && name !== undefined ? { ...path, names: [...path.names, name] } : undefined;
}

/** Equal for two keys that mean the same, whatever each calls its item. */
export function keySignature(analysis: Analysis, key: ItemKey | undefined): string {
  if (!key) return "";
  const { expression, projection } = key;
  if (projection)
    return keySignature(analysis, { ...key, projection: undefined }) + fingerprintOf(projection.expression);
  const mentions = itemMentions(analysis, key);
  const outer = new Set<ts.Node>(freeReferences(analysis, expression));
  const path = keyPath(analysis, key);
  const meaningOf = (node: ts.Node): unknown => {
    if (!ts.isIdentifier(node) || !outer.has(node)) return undefined;
    return mentions.get(node) ?? [node.text, declarationOf(analysis, node)?.pos];
  };
  // `({ id }) => id` and `(row) => row.id` differ in syntax.
  const isPlainPath = path && !hasNode(expression, (node) => isWrapper(node) || ts.isOptionalChain(node));
  return isPlainPath ? JSON.stringify(path) : fingerprintOf(expression, meaningOf);
}
