// Spells the code that collects the keys: the list itself, a `map` over it, or a copy of the loops' skeleton.
import { ts } from "ts-morph";
import {
  type Analysis,
  contains,
  declaredTypeOf,
  isPath,
  kindOf,
  type Loop,
  narrowedIn,
  referencesTo,
  sameSyntax,
  spellType,
  unwrap,
  widensInCallback,
} from "../../src/analysis/index.js";
import { camelCase, type Editor, nameOf, plural } from "../../src/edit/index.js";
import { field } from "./names.js";
import type { Scope } from "./scope.js";
import type { Slice, Step, Test } from "./slice.js";
import type { Key } from "./source.js";

export interface Collector {
  readonly scope: Scope;
  readonly slice: Slice;
  readonly keys: readonly Key[];
  readonly editor: Editor;
  /** The variable that the outer loop's list was given. */
  readonly listName?: string;
}

export interface Collection {
  readonly statements: readonly string[];
  /** An expression for the keys, as an array or a Set. */
  readonly keys: string;
}

/** Spells an item's key; several make an object. */
export function spellKey(editor: Editor, keys: readonly Key[]): string {
  const fields = keys.map((key) =>
    key.node.getText() + key.path === key.name ? key.name : field(key.name, keyValue(editor, key)),
  );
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
  return plural((!only.path && isPath(only.node) && nameOf(only.node)) || only.name);
}

export function collectKeys(collector: Collector, noun: string): Collection {
  const keys = asExpression(collector);
  if (keys) return { statements: [], keys };
  const { editor, scope } = collector;
  const wanted = keysName(collector.keys);
  const name = editor.freshName([wanted, camelCase(noun, wanted), camelCase("wanted", wanted)], scope.anchor);
  const push = [...nullGuards(collector), `${name}.push(${spellKey(editor, collector.keys)});`];
  const declaration = `const ${name}${editor.typed(arrayType(collector))} = [];`;
  return { statements: [declaration, ...spellSteps(collector, collector.slice.steps, push, false)], keys: name };
}

/** The helper drops a lone key that is null, but cannot see into an object of several. */
function nullGuards({ keys, editor }: Collector): string[] {
  const nullable = keys.length > 1 ? keys.filter((key) => key.nullable) : [];
  return nullable.map((key) => `if (${editor.operand(key.node)}${key.path} == null) continue;`);
}

/** Without a type, the array takes its element type from what is pushed. */
function arrayType({ scope: { a, anchor }, keys, slice }: Collector): string {
  const types = keys.map(({ node, path, type }) => {
    const isUnchecked = slice.skipped.length > 0 && !path && keys.length === 1;
    return (isUnchecked && declaredTypeOf(a, node)) || type;
  });
  return (
    spellKeysType(
      a,
      keys.map(({ name }, i) => [name, types[i]]),
      anchor,
    ) ?? ""
  );
}

/** The annotation for an array of keys, each given by its name and its type. */
export function spellKeysType(
  a: Analysis,
  keys: readonly [string, ts.Type | undefined][],
  at: ts.Node,
): string | undefined {
  const types = keys.map(([, type]) => type && spellType(a, keys.length > 1 ? type.getNonNullableType() : type, at));
  if (types.includes(undefined)) return undefined;
  if (keys.length > 1) return `: { ${keys.map(([name], i) => field(name, types[i] ?? "")).join("; ")} }[]`;
  return /^[\w.]+$/.test(types.join()) ? `: ${types.join()}[]` : `: (${types.join()})[]`;
}

function asExpression(collector: Collector): string | undefined {
  const { scope, slice, keys, editor } = collector;
  const { outer, a } = scope;
  const { source } = outer;
  if (!source || outer.kind === "forIn" || scope.loops.length > 1 || nullGuards(collector).length > 0) return undefined;
  const list = collector.listName ?? editor.operand(source);
  const key = keys.length === 1 && !keys[0]?.path ? keys[0]?.node : undefined;
  const rest = slice.steps.filter((step) => step.kind !== "loop");
  if (key && rest.length === 0 && isElement(outer, key)) return list;
  const item = itemOf(collector, rest);
  const losesNarrowing = keys.some(({ node }) => narrowedIn(a, node).some((it) => widensInCallback(a, it)));
  if (!item || losesNarrowing) return undefined;
  if (key && ts.isIdentifier(item) && ts.isIdentifier(key) && item.text === key.text) return list;
  const body = keys.length > 1 ? `(${spellKey(editor, keys)})` : spellKey(editor, keys);
  const callback = `(${pattern(collector, item)}) => ${body}`;
  const isArray = kindOf(a, source) === "array" || outer.method === "map";
  return isArray ? `${list}.map(${callback})` : `Array.from(${collector.listName ?? editor.copy(source)}, ${callback})`;
}

/** The name or pattern of the item, if the keys need nothing else from the loop. */
function itemOf({ scope, slice, keys }: Collector, steps: readonly Step[]): ts.BindingName | undefined {
  const { outer, a } = scope;
  const [step] = steps;
  if (!ts.isForStatement(outer.node)) {
    return !step && !(outer.index && slice.used.has(outer.index)) ? outer.item?.name : undefined;
  }
  if (steps.length !== 1 || step?.kind !== "variable" || !isElement(outer, step.value)) return undefined;
  const counts = outer.index ? referencesTo(a, outer.index) : [];
  return counts.some((use) => keys.some((key) => contains(key.node, use))) ? undefined : step.node.name;
}

/** Whether this is `list[i]` in a loop that counts through the whole list. */
function isElement({ kind, source, index }: Loop, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (kind !== "for" || !source || !index || !ts.isElementAccessExpression(node)) return false;
  return sameSyntax(node.expression, source) && sameSyntax(node.argumentExpression, index.name);
}

function spellSteps(collector: Collector, steps: readonly Step[], last: readonly string[], inLoop: boolean): string[] {
  const [step, ...rest] = steps;
  if (!step) return [...last];
  const following = spellSteps(collector, rest, last, inLoop || step.kind === "loop");
  const block = (header: string): string[] => [`${header} {`, ...following.map((line) => `\t${line}`), "}"];
  const { editor } = collector;
  if (step.kind === "loop") return block(header(collector, step.loop));
  if (step.kind === "variable") {
    return [`const ${pattern(collector, step.node.name)} = ${editor.copy(step.value)};`, ...following];
  }
  if (!inLoop) return block(`if (${spellTest(editor, step, step.holds)})`);
  return [`if (${spellTest(editor, step, !step.holds)}) ${step.endsLoop ? "break" : "continue"};`, ...following];
}

function spellTest(editor: Editor, { node }: Test, truthy: boolean): string {
  return truthy ? editor.copy(node) : editor.negation(node);
}

function header(collector: Collector, loop: Loop): string {
  const { editor, scope, slice } = collector;
  if (ts.isForStatement(loop.node)) {
    const { initializer, condition, incrementor } = loop.node;
    return `for (${[initializer, condition, incrementor].map((part) => (part ? editor.copy(part) : "")).join("; ")})`;
  }
  const { source, item, index } = loop;
  if (!source || !item) throw new Error("a loop without a list cannot be repeated");
  const named = loop === scope.outer ? collector.listName : undefined;
  const variable = pattern(collector, item.name);
  if (index && slice.used.has(index)) {
    return `for (const [${editor.copy(index.name)}, ${variable}] of ${named ?? editor.operand(source)}.entries())`;
  }
  return `for (const ${variable} ${loop.kind === "forIn" ? "in" : "of"} ${named ?? editor.copy(source)})`;
}

/** Spells a binding without the names that the keys do not need, which would be unused variables. */
function pattern(collector: Collector, name: ts.BindingName): string {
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
