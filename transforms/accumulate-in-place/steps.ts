// Writes an extension as statements that change the accumulator.
import { type Analysis, withoutParentheses } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor, isMultiline, lostComments, nameOf, singular } from "../../src/edit/index.js";
import { adderOf, type Container } from "./copies.js";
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

/** What takes the items: the accumulator, or the Set that stands in for it. */
interface Target {
  readonly name: string;
  readonly container: Container;
}

function loopOver(editor: Editor, { name, container }: Target, list: ts.Expression, code: string): string {
  const add = `${name}.${adderOf(container)}`;
  if (container === "map") {
    const pair = ["key", "value"].map((part) => editor.freshName([part], list)).join(", ");
    return `for (const [${pair}] of ${code}) ${add}(${pair});`;
  }
  const items = nameOf(list) ?? name;
  const own = isPlural(items) && !ts.isCallExpression(list) ? [singular(items)] : [];
  const item = editor.freshName([...own, "item", "element"], list);
  return `for (const ${item} of ${code}) ${add}(${item});`;
}

/** `push(...items)` overflows the stack on a long list. */
function appendAll(editor: Editor, target: Target, value: ts.Expression): string {
  const list = withoutParentheses(value);
  if (!isMultiline(list)) return loopOver(editor, target, list, editor.copy(list));
  const added = editor.freshName([camelCase("more", target.name), "added"], list);
  return `const ${added} = ${editor.copy(list)};\n${loopOver(editor, target, list, added)}`;
}

export function itemSteps(editor: Editor, target: Target, additions: readonly Addition[]): string[] {
  const { name, container } = target;
  const [first, ...others] = additions;
  if (!first) return [];
  if (first.kind === "items") return [appendAll(editor, target, first.value), ...itemSteps(editor, target, others)];
  // Only an array takes several items in one call.
  const next = container === "array" ? additions.findIndex(({ kind }) => kind === "items") : 1;
  const run = next < 0 ? additions : additions.slice(0, next);
  const values = run.flatMap(partsOfAddition).map((part) => editor.copy(part));
  const step = `${name}.${first.kind === "firstItem" ? "unshift" : adderOf(container)}(${values.join(", ")});`;
  return [step, ...itemSteps(editor, target, additions.slice(run.length))];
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
  const { additions, base, container, node } = extension;
  const steps =
    container === "object"
      ? propertySteps(analysis, editor, extension)
      : itemSteps(editor, { name: base.text, container }, additions);
  return [...lostComments(node, additions.flatMap(partsOfAddition)), ...steps];
}
