// Writes the change: collect the keys, fetch them before the loop, and look each one up in it.
import { declaredTypeOf, sameSyntax } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { camelCase, type Editor, nameOf, plural, spellMember } from "../../../src/edit/index.js";
import type { BatchContext } from "../context.js";
import { listToName } from "../match/lists.js";
import { soleElementOf } from "../match/result-usage.js";
import { resultDeclaration } from "../match/site.js";
import type { BatchPlan } from "../prove/plan.js";
import { writerFor } from "./callback-writer.js";
import { distinctHelper } from "./helpers.js";
import { collectKeys } from "./key-collection.js";
import { keysName } from "./key-syntax.js";
import { missOf, replaceRead } from "./lookup.js";

export function rewrite(plan: BatchPlan, editor: Editor): void {
  const { context, source, slice } = plan;
  const statements: string[] = [];
  const declared: string[] = [];
  const declare = (wanted: readonly string[], value: string): string => {
    const name = editor.freshName(wanted, context.anchor);
    statements.push(`const ${name} = ${value};`);
    declared.push(name);
    return name;
  };

  const list = listToName(context);
  const listName = list && declare(listNames(plan), editor.copy(list));
  if (list && listName) editor.replace(list, listName);
  const collection = collectKeys(
    { context, slice, keys: source.keys, editor, listName, isExact: source.takesArray },
    source.noun,
  );
  statements.push(...collection.statements);

  const constants = new Map<ts.Node, string>();
  for (const node of plan.captured) {
    const earlier = [...constants].find(([other]) => sameSyntax(other, node))?.[1];
    const name = nameOf(node) ?? "value";
    constants.set(node, earlier ?? declare([name, camelCase("fixed", name)], editor.copy(node)));
  }

  let keys = collection.keys;
  if (source.takesArray && slice.skipped.length > 0) keys = withoutGuardedNulls(plan, keys);
  const identity = source.identify && identityOfKey(plan);
  if (identity) keys = `${distinctHelper(editor)}(${keys}, ${identity})`;
  const tracksUnread = plan.once && missOf(plan) !== undefined;
  if (tracksUnread && identity) keys = declare([camelCase("distinct", keysName(source.keys))], keys);
  const unread = tracksUnread
    ? declare([camelCase("unread", keysName(source.keys))], `new Set(${identity ? `${keys}.map(${identity})` : keys})`)
    : undefined;
  const prefetch = source.prefetch(
    unread && !identity ? (source.takesArray ? `Array.from(${unread})` : unread) : keys,
    writerFor(context, editor, constants, [...declared, collection.keys]),
  );
  const found = declare(mapNames(plan), source.isSync || source.awaitsItself ? prefetch : `await ${prefetch}`);
  editor.insertBefore(context.anchor, statements.join("\n"));
  if (source.handOver) source.handOver.pass(found, editor);
  else replaceRead(plan, editor, found, unread);
}

/** `s` would give `ses` and `sById`. */
function isTelling(name: ts.BindingName): name is ts.Identifier {
  return ts.isIdentifier(name) && (name.text.length > 2 || name.text === "id");
}

function listNames({ context, source }: BatchPlan): string[] {
  const { outer } = context;
  const item = outer.item && isTelling(outer.item.name) ? outer.item.name.text : undefined;
  if (!item) return context.site.isPointFree ? [keysName(source.keys), "items"] : ["items"];
  return [plural(item), camelCase(item, "list")];
}

/** The `total` of `const [rows, total] = await Promise.all([…, read])`. */
function joinedResultOf({ site }: BatchContext): ts.BindingElement | undefined {
  const list = site.value.parent;
  const holder = ts.isArrayLiteralExpression(list) ? list.parent.parent.parent : undefined;
  if (!holder || !ts.isVariableDeclaration(holder) || !ts.isArrayBindingPattern(holder.name)) return undefined;
  const element = holder.name.elements[(list as ts.ArrayLiteralExpression).elements.indexOf(site.value)];
  return element && ts.isBindingElement(element) ? element : undefined;
}

function mapNames({ context, source }: BatchPlan): string[] {
  if (source.handOver) return [source.handOver.name];
  const key = source.keys.length === 1 ? (source.keys[0]?.name ?? "key") : "key";
  const variable = (
    soleElementOf(context) ??
    resultDeclaration(context.analysis, context.site) ??
    joinedResultOf(context)
  )?.name;
  const names = variable && isTelling(variable) ? [source.noun, variable.text] : [source.noun];
  return (/^(row|result)$/.test(source.noun) ? names.reverse() : names).map((noun) => camelCase(noun, "by", key));
}

/** A function from a collected key to what stands for it in the Map. */
function identityOfKey({ source: { keys, identify } }: BatchPlan): string | undefined {
  const body = identify?.(keys.length > 1 ? keys.map((key) => spellMember("key", key.name)) : ["key"]);
  return body && (/^(\w+)\(key\)$/.exec(body)?.[1] ?? `(key) => ${body}`);
}

/** The list may hold the nulls that a guard, which could not be repeated, keeps from the call. */
function withoutGuardedNulls(
  {
    context: { analysis },
    source: {
      keys: [key],
    },
  }: BatchPlan,
  list: string,
): string {
  const declared = key && !key.nullable ? declaredTypeOf(analysis, key.node) : undefined;
  return declared && declared !== declared.getNonNullableType() ? `${list}.flatMap((key) => key ?? [])` : list;
}
