// The keys for which a twin makes one of its function's reads: those for which that function would get to the read.
import {
  type Analysis,
  contains,
  declarationOf,
  declaredName,
  effectsOf,
  freeReferences,
  guardsBetween,
  isPath,
  isPrimitive,
  isPure,
  kindOf,
  mention,
  type Proof,
  sameSyntax,
  unwrap,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type Editor, spellField, spellMember } from "../../../src/edit/index.js";
import { distinctHelper } from "../emit/helpers.js";
import type { Site } from "../match/site.js";
import { hazardsIn } from "../prove/key-slice.js";
import { needsGuard } from "../prove/narrowing.js";
import type { Refusal } from "../sources/model.js";
import { type Batched, byPerson, type Caller, type KeyPart, partsOfKey } from "./model.js";
import { constantOf, type Entry, type Input, spellItemParameter } from "./slots.js";

/** One of a function's reads, which its twin answers from a Map. */
export interface Lookup {
  readonly site: Site;
  readonly batched: Batched;
  /** The constant that takes the result as it is. */
  readonly variable?: ts.VariableDeclaration;
  /** The tests for a miss that follow it, which the twin leaves to the single call. */
  readonly missTests: readonly ts.Statement[];
}

export interface KeyList {
  /** The earlier lookup whose rows hold the keys. Without one, they come from the twin's own. */
  readonly from?: Lookup;
  /** The key is the twin's own. */
  readonly isOwn: boolean;
  readonly needs: readonly ts.Identifier[];
  readonly proof: Proof;
  /** The tests before the read that the list cannot repeat. */
  readonly skipped: readonly ts.Node[];
  spell(list: string, editor: Editor): string;
}

interface Scope {
  readonly caller: Caller;
  readonly entry: Entry;
  readonly earlier: readonly Lookup[];
}

/** What a name in the key stands for: `id` for `const { id } = book`, and `code.trim()` for a constant. */
function definitionOf(analysis: Analysis, entry: Entry, name: ts.Identifier): [ts.Expression, string] | undefined {
  const [declaration, constant] = [declarationOf(analysis, name), constantOf(analysis, entry.callee, name)];
  if (!constant?.initializer || !declaration) return undefined;
  if (declaration === constant) return [constant.initializer, ""];
  const isField = ts.isBindingElement(declaration) && declaration.parent === constant.name;
  if (!isField || !ts.isObjectBindingPattern(constant.name) || declaration.initializer || declaration.dotDotDotToken)
    return undefined;
  const property = declaration.propertyName ?? declaration.name;
  return ts.isIdentifier(property) ? [constant.initializer, `.${property.text}`] : undefined;
}

function isRoot({ entry, earlier }: Scope, declaration: ts.Node | undefined): boolean {
  return [entry.slot, ...entry.partners, ...earlier.map(({ variable }) => variable)].some(
    (it) => it && it === declaration,
  );
}

/** The code with that of the constants in it, and the inputs that it comes down to. */
function unfold(scope: Scope, ...nodes: readonly ts.Node[]): { code: ts.Node[]; roots: Set<ts.Node> } | undefined {
  const { analysis } = scope.caller;
  const [code, roots] = [[...nodes], new Set<ts.Node>()];
  for (const node of code) {
    if (isPure(effectsOf(analysis, node)).conflict || hazardsIn(scope.caller, node).length > 0) return undefined;
    for (const name of freeReferences(analysis, node).filter(scope.caller.varies)) {
      const declaration = declarationOf(analysis, name);
      const [value] = definitionOf(analysis, scope.entry, name) ?? [];
      if (declaration && isRoot(scope, declaration))
        roots.add(scope.entry.partners.includes(declaration as Input) ? scope.entry.slot : declaration);
      else if (value) code.push(value);
      else return undefined;
    }
  }
  return { code, roots };
}

function replacementsIn(scope: Scope, node: ts.Node, editor: Editor): Map<ts.Node, string> {
  const { analysis } = scope.caller;
  const replacements = new Map<ts.Node, string>();
  for (const name of freeReferences(analysis, node).filter(scope.caller.varies)) {
    const [value, path] = definitionOf(analysis, scope.entry, name) ?? [];
    if (!value || isRoot(scope, declarationOf(analysis, name))) continue;
    const inner = replacementsIn(scope, value, editor);
    replacements.set(name, path ? editor.operand(value, inner) + path : editor.copy(value, inner));
  }
  return replacements;
}

/** One item of the list that a batch takes. */
export function spellItem(parts: readonly KeyPart[], copy: (node: ts.Expression) => string): string {
  const [only, ...others] = parts;
  if (only && others.length === 0) return copy(only.node);
  return `{ ${parts.map(({ name, node }) => spellField(name, copy(node))).join(", ")} }`;
}

/** `hasMore` says that the list's objects may have further fields, which a library would take for columns. */
export function spellMapped(list: string, parameter: string, item: string, hasMore: boolean): string {
  return item === parameter && !hasMore
    ? list
    : `${list}.map((${parameter}) => ${item.startsWith("{") ? `(${item})` : item})`;
}

/** The function from an item of the list to what stands for it in the Map, where that is not the item itself. */
export function spellIdentity({ identify, parts }: Batched): string | undefined {
  const body = identify?.(parts?.map(({ name }) => spellMember("key", name)) ?? ["key"]);
  return body && (/^(\w+)\(key\)$/.exec(body)?.[1] ?? `(key) => ${body}`);
}

/** Equal objects are several keys to a Set. In two chunks, they would give a group its rows twice. */
export function spellDistinct(analysis: Analysis, batched: Batched, list: string, editor: Editor): string {
  const identity = batched.parts || !isPrimitive(analysis, batched.key) ? spellIdentity(batched) : undefined;
  return identity ? `${distinctHelper(editor)}(${list}, ${identity})` : list;
}

export function keyListOf(scope: Scope, site: Site, batched: Batched, hoisted: readonly ts.Node[]): KeyList | Refusal {
  const { caller, entry, earlier } = scope;
  const { analysis } = caller;
  const { key } = batched;
  const values = partsOfKey(batched).map(({ node }) => node);
  const unfolded = unfold(scope, ...values);
  const [root, ...others] = unfolded?.roots ?? [];
  const from = earlier.find(({ variable }) => variable === root);
  if (!unfolded || !root || others.length > 0 || from?.batched.holds)
    return byPerson(`${mention(key)} cannot be worked out before the other reads.`);

  const tests: { test: ts.Expression; holds: boolean; node: ts.Node }[] = [];
  const skipped: ts.Node[] = [];
  const code = [...unfolded.code];
  for (const { test, holds, node } of guardsBetween(analysis, site.call, entry.callee.body)) {
    if (hoisted.includes(node) || from?.missTests.includes(node as ts.Statement)) continue;
    const parts = test && unfold(scope, test);
    // A test of a constant would not narrow the call that is written out in its place.
    const isRepeatable =
      parts &&
      [...parts.roots].every((it) => it === root) &&
      parts.code.slice(1).every((it) => ts.isExpression(it) && isPath(it)) &&
      !needsGuard(analysis, test, skipped, tests);
    if (isRepeatable) {
      tests.push({ test, holds, node: test });
      code.push(...parts.code);
    } else if (contains(node, site.call)) {
      return byPerson(`It reads only under ${mention(test ?? node, 32)}, and a batch would read on every call.`);
    } else skipped.push(test ?? node);
  }
  const rootOnly = ts.isIdentifier(unwrap(key)) && code.length === 1 && (!!from || entry.partners.length === 0);
  if (values.some((it) => needsGuard(analysis, it, skipped, tests)) && !(from && skipped.length === 0))
    return byPerson(`${mention(key)} is only valid past a check that cannot be repeated.`);
  // The helper drops null keys, and an extra 0 does no harm.
  const onlyTestsKey = tests.every(({ test, holds }) => holds && sameSyntax(test, key));
  const kept = onlyTestsKey && !batched.takesArray && !batched.parts && kindOf(analysis, key) === "number" ? [] : tests;
  return {
    from,
    skipped,
    isOwn: !from && ts.isIdentifier(unwrap(key)) && unfolded.code.length === 1,
    needs: code.flatMap((node) => freeReferences(analysis, node)).filter((name) => !caller.varies(name)),
    proof: isPure(effectsOf(analysis, code)),
    spell(list, editor) {
      if (rootOnly) return list;
      const value = spellItem(partsOfKey(batched), (node) => editor.copy(node, replacementsIn(scope, node, editor)));
      const name = from ? declaredName(root) : spellItemParameter(analysis, entry, code);
      if (kept.length === 0)
        return spellMapped(list, name ?? "row", value, !from && entry.partners.length >= values.length);
      const conditions = kept.map(({ test, holds }) => {
        const replacements = replacementsIn(scope, test, editor);
        if (!holds) return replacements.size > 0 ? `!${editor.operand(test, replacements)}` : editor.negation(test);
        return (kept.length > 1 || ts.isConditionalExpression(test) ? editor.operand : editor.copy)(test, replacements);
      });
      return `${list}.flatMap((${name}) => (${conditions.join(" && ")} ? [${value}] : []))`;
    },
  };
}
