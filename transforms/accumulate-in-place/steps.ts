// Writes an extension as statements that change the accumulator.
import { ts } from "ts-morph";
import { type Analysis, withoutParentheses } from "../../src/analysis/index.js";
import { camelCase, type Editor, lostComments, nameOf, singular } from "../../src/edit/index.js";
import { adderOf } from "./copies.js";
import {
  type Addition,
  type Extension,
  isPlural,
  keyOf,
  mentionsBase,
  partsOfAddition,
  type Property,
} from "./extension.js";
import { canAssign } from "./typing.js";

function loopOver(editor: Editor, { base, container }: Extension, list: ts.Expression, code: string): string {
  const add = `${base.text}.${adderOf(container)}`;
  if (container === "map") {
    const pair = ["key", "value"].map((name) => editor.freshName([name], list)).join(", ");
    return `for (const [${pair}] of ${code}) ${add}(${pair});`;
  }
  const items = nameOf(list) ?? base.text;
  const own = isPlural(items) && !ts.isCallExpression(list) ? [singular(items)] : [];
  const item = editor.freshName([...own, "item", "element"], list);
  return `for (const ${item} of ${code}) ${add}(${item});`;
}

/** `push(...items)` overflows the stack on a long list. */
function appendAll(editor: Editor, extension: Extension, value: ts.Expression): string {
  const list = withoutParentheses(value);
  if (!list.getText().includes("\n")) return loopOver(editor, extension, list, editor.copy(list));
  const added = editor.freshName([camelCase("more", extension.base.text), "added"], list);
  return `const ${added} = ${editor.copy(list)};\n${loopOver(editor, extension, list, added)}`;
}

function itemSteps(editor: Editor, extension: Extension, additions: readonly Addition[]): string[] {
  const { base, container } = extension;
  const [first, ...others] = additions;
  if (!first) return [];
  if (first.kind === "items")
    return [appendAll(editor, extension, first.value), ...itemSteps(editor, extension, others)];
  // Only an array takes several items in one call.
  const next = container === "array" ? additions.findIndex(({ kind }) => kind === "items") : 1;
  const run = next < 0 ? additions : additions.slice(0, next);
  const values = run.flatMap(partsOfAddition).map((part) => editor.copy(part));
  const step = `${base.text}.${first.kind === "firstItem" ? "unshift" : adderOf(container)}(${values.join(", ")});`;
  return [step, ...itemSteps(editor, extension, additions.slice(run.length))];
}

function assignment(editor: Editor, name: string, property: Property): string {
  const key = keyOf(property) ?? property.name;
  const target = ts.isIdentifier(property.name) ? `${name}.${property.name.text}` : `${name}[${editor.copy(key)}]`;
  return `${target} = ${editor.copy(property.value)};`;
}

function propertySteps(analysis: Analysis, editor: Editor, extension: Extension): string[] {
  const { additions, base } = extension;
  const name = base.text;
  const seesChange = additions.slice(1).some((addition) => mentionsBase(analysis, addition, extension));
  const properties = additions.filter((addition) => addition.kind === "property");
  if (
    properties.length === additions.length &&
    !seesChange &&
    properties.every((each) => canAssign(analysis, base, each))
  )
    return properties.map((property) => assignment(editor, name, property));
  const sources: (string | string[])[] = [];
  for (const addition of additions) {
    const last = sources.at(-1);
    if (addition.kind !== "property") sources.push(editor.copy(addition.value));
    else if (Array.isArray(last)) last.push(editor.copy(addition.source));
    else sources.push([editor.copy(addition.source)]);
  }
  const texts = sources.map((source) => (Array.isArray(source) ? `{ ${source.join(", ")} }` : source));
  return [`Object.assign(${name}, ${texts.join(", ")});`];
}

export function stepsOf(analysis: Analysis, editor: Editor, extension: Extension): string[] {
  const { additions, container, node } = extension;
  const steps =
    container === "object" ? propertySteps(analysis, editor, extension) : itemSteps(editor, extension, additions);
  return [...lostComments(node, additions.flatMap(partsOfAddition)), ...steps];
}
