// Spells keys, their types, and the bindings that they come from.
import { type Analysis, contains, isPath, mayBeNullish, spellType } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { camelCase, type Editor, nameOf, plural, spellField } from "../../../src/edit/index.js";
import type { BatchContext } from "../context.js";
import type { Slice } from "../prove/key-slice.js";
import type { Key } from "../sources/model.js";

export interface Collector {
  readonly context: BatchContext;
  readonly slice: Slice;
  readonly keys: readonly Key[];
  readonly editor: Editor;
  /** The variable that the outer loop's list was given. */
  readonly listName?: string;
  /** The keys must be an array, of no more than the loop would pass. */
  readonly isExact?: boolean;
}

/** A key that the loop's own code passes as it is. */
export function plainKey(analysis: Analysis, node: ts.Expression, name: string): Key {
  return {
    node,
    path: "",
    name,
    type: analysis.checker.typeBelievingCasts(node),
    nullable: mayBeNullish(analysis, node),
  };
}

export function isInKey(keys: readonly Key[], node: ts.Node): boolean {
  return keys.some((key) => contains(key.node, node));
}

/** Spells an item's key; several make an object. */
export function spellKey(editor: Editor, keys: readonly Key[]): string {
  const fields = keys.map((key) => spellField(key.name, keyValue(editor, key)));
  const [only] = keys;
  return only && keys.length === 1 ? keyValue(editor, only) : `{ ${fields.join(", ")} }`;
}

export function keyValue(editor: Editor, { node, path }: Key): string {
  return path ? editor.operand(node) + path : editor.copy(node);
}

/** A plural name for the keys: `productIds`. */
export function keysName(keys: readonly Key[]): string {
  const [only] = keys;
  if (!only || keys.length > 1) return "keys";
  const own = !only.path && isPath(only.node) ? nameOf(only.node) : undefined;
  return plural(own && camelCase(own).toLowerCase().endsWith(camelCase(only.name).toLowerCase()) ? own : only.name);
}

/** The annotation for an array of keys, each given by its name and its type. */
export function spellKeysType(
  analysis: Analysis,
  keys: readonly [string, ts.Type | undefined][],
  at: ts.Node,
): string | undefined {
  const types = keys.map(
    ([, type]) => type && spellType(analysis, keys.length > 1 ? type.getNonNullableType() : type, at),
  );
  if (types.includes(undefined)) return undefined;
  if (keys.length > 1) return `: { ${keys.map(([name], i) => spellField(name, types[i] ?? "")).join("; ")} }[]`;
  return /^[\w.]+$/.test(types.join()) ? `: ${types.join()}[]` : `: (${types.join()})[]`;
}

/** Spells a binding without the names that the keys do not need, which would be unused variables. */
export function pattern(collector: Collector, name: ts.BindingName): string {
  const { editor, slice } = collector;
  const isUsed = (element: ts.ArrayBindingElement): element is ts.BindingElement =>
    ts.isBindingElement(element) &&
    (ts.isIdentifier(element.name) ? slice.used.has(element) : [...element.name.elements].some(isUsed));
  if (ts.isIdentifier(name)) return editor.copy(name);
  const elements = [...name.elements];
  if (elements.some((element) => isUsed(element) && element.dotDotDotToken)) return editor.copy(name);
  const parts = elements.map((element) =>
    isUsed(element) ? editor.copy(element, new Map([[element.name, pattern(collector, element.name)]])) : "",
  );
  if (ts.isObjectBindingPattern(name)) return `{ ${parts.filter(Boolean).join(", ")} }`;
  return `[${parts.slice(0, parts.findLastIndex(Boolean) + 1).join(", ")}]`;
}
