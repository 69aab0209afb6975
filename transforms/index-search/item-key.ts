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

export interface ItemKey {
  readonly item: ts.ParameterDeclaration;
  readonly expression: ts.Expression;
}

/** `item` or `{ id, name: label }`: every name in it can be said as `item` or `item.property`. */
export function isNameable({ name, initializer, dotDotDotToken }: ts.ParameterDeclaration): boolean {
  if (initializer || dotDotDotToken || ts.isArrayBindingPattern(name)) return false;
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
  return editor.copy(key.expression, new Map(mentions.map(([name, property]) => [name, item + property])));
}

/** The properties that lead from the item to its key, if the key is no more than that. */
export function keyPath(analysis: Analysis, key: ItemKey | undefined): string[] | undefined {
  if (!key) return [];
  const path: string[] = [];
  let node = unwrap(key.expression);
  for (; isMemberAccess(node); node = unwrap(node.expression)) {
    const name = memberName(node);
    if (name === undefined) return undefined;
    path.unshift(name);
  }
  const property = ts.isIdentifier(node) ? itemMentions(analysis, key).get(node) : undefined;
  if (property === undefined) return undefined;
  return property ? [property.slice(1), ...path] : path;
}

/** Equal for two keys that mean the same, whatever each calls its item. */
export function keySignature(analysis: Analysis, key: ItemKey | undefined): string {
  if (!key) return "";
  const { expression } = key;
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
