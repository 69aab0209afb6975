// Writes the bulk statement: in the loop's place where the loop does nothing else, and otherwise after it.
import {
  effectsOf,
  freeReferences,
  isPath,
  kindOf,
  narrowedIn,
  sameSyntax,
  statementsOf,
  unwrap,
  widensInCallback,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor, lostComments, nameOf, plural, spellBlock } from "../../src/edit/index.js";
import { nounOf, spellerAt } from "../../src/libraries/databases/index.js";
import { promisesOf } from "./loops.js";
import type { BulkWritePlan } from "./plan.js";

export function rewrite(plan: BulkWritePlan, editor: Editor): void {
  const { loop, anchor, sender } = plan;
  const promises = promisesOf(loop);
  if (promises) editor.remove(promises);
  if (isOnlyWrite(plan) && loop.source) return editor.replace(anchor, inPlace(plan, editor, loop.source));
  const list = editor.freshName(listNames(plan), anchor);
  if (loop.callback) {
    editor.insertBefore(anchor, `const ${list} = ${mappedToElements(plan, editor, loop.callback)};`);
    return editor.replace(anchor, sendAll(plan, editor, list));
  }
  const { annotation } = plan.listType;
  const type = annotation && (/^[\w.<>, ]+$/.test(annotation) ? `${annotation}[]` : `Array<${annotation}>`);
  editor.insertBefore(anchor, `const ${list}${type ? `: ${type}` : ""} = [];`);
  editor.replace(sender, `${list}.push(${typedElement(plan, editor)});`);
  editor.insertAfter(anchor, sendAll(plan, editor, list));
}

function listNames({ element, write }: BulkWritePlan): string[] {
  const table = nounOf(write.table);
  const key = plural(nameOf(element.node) ?? "key");
  if (element.isKey) return [key, camelCase(table, key), camelCase(key, "to", write.action)];
  return write.action === "insert"
    ? [camelCase("new", plural(table)), "rows"]
    : [camelCase(plural(table), "to", write.action), "rows"];
}

function typedElement({ element, listType }: BulkWritePlan, editor: Editor): string {
  return editor.copy(element.node) + (listType.asConst ? " as const" : "");
}

function asArrowBody(element: ts.Expression, text: string): string {
  return ts.isObjectLiteralExpression(unwrap(element)) && !ts.isParenthesizedExpression(element) ? `(${text})` : text;
}

/** Whether the loop does nothing but send the write for each item of an array, so that `map` can stand in for it. */
function isOnlyWrite({ analysis, loop, sender, element, anchor }: BulkWritePlan): boolean {
  const { source, item, index, body, kind, callback } = loop;
  const statements = ts.isStatement(body) || ts.isBlock(body) ? statementsOf(body) : [body];
  if (
    !source ||
    !item ||
    !isPath(source) ||
    kindOf(analysis, source) !== "array" ||
    (kind !== "forOf" && kind !== "callback")
  )
    return false;
  const hasComments = lostComments(promisesOf(loop) ?? anchor, [element.node]).length > 0;
  if (
    statements.length !== 1 ||
    statements[0] !== sender ||
    hasComments ||
    index ||
    (callback && !ts.isArrowFunction(callback))
  )
    return false;
  const effects = effectsOf(analysis, element.node);
  const isNarrowedOutside = narrowedIn(analysis, element.node).some((node) => widensInCallback(analysis, node));
  const isVar = ts.isVariableDeclarationList(item.parent) && !(item.parent.flags & ts.NodeFlags.BlockScoped);
  return (
    effects.suspends.length + effects.writes.length === 0 &&
    !isNarrowedOutside &&
    !isVar &&
    (callback?.parameters.length ?? 1) === 1
  );
}

function inPlace(plan: BulkWritePlan, editor: Editor, source: ts.Expression): string {
  const { analysis, element, loop, bulk } = plan;
  const items = editor.operand(source);
  const item = loop.item?.name;
  const isItem = item && ts.isIdentifier(item) && sameSyntax(element.node, item);
  const isUsed =
    item && (!ts.isIdentifier(item) || freeReferences(analysis, element.node).some(({ text }) => text === item.text));
  const [parameter, mapped] = [isUsed ? editor.copy(item) : "", typedElement(plan, editor)];
  const sendMapped = (list: string): string =>
    bulk.mappedStatement
      ? `await ${bulk.mappedStatement(list, parameter, mapped, spellerAt(editor, plan.anchor))};`
      : send(plan, editor, `${list}.map((${parameter}) => ${asArrowBody(element.node, mapped)})`);
  if (bulk.chunk === undefined)
    return spellBlock(`if (${items}.length > 0)`, [isItem ? send(plan, editor, `[...${items}]`) : sendMapped(items)]);
  return chunkLoop(plan, editor, items, (slice) => {
    if (isItem) return send(plan, editor, slice);
    const batch = editor.freshName(["batch", "chunk"], plan.anchor);
    return `const ${batch} = ${slice};\n${sendMapped(batch)}`;
  });
}

/** The user's `items.map(…)`, with a callback that gives the row or key and no longer waits. */
function mappedToElements(
  plan: BulkWritePlan,
  editor: Editor,
  callback: ts.ArrowFunction | ts.FunctionExpression,
): string {
  const { sender, loop, element } = plan;
  const text = typedElement(plan, editor);
  const result = ts.isStatement(sender) ? `return ${text};` : asArrowBody(element.node, text);
  const parameters = `(${callback.parameters.map((parameter) => editor.copy(parameter)).join(", ")})`;
  const body = sender === callback.body ? result : editor.copy(callback.body, new Map([[sender, result]]));
  const rewritten = ts.isArrowFunction(callback) ? `${parameters} => ${body}` : `function ${parameters} ${body}`;
  return editor.copy(loop.node, new Map([[callback, rewritten]]));
}

function sendAll(plan: BulkWritePlan, editor: Editor, list: string): string {
  if (plan.bulk.chunk === undefined) return spellBlock(`if (${list}.length > 0)`, [send(plan, editor, list)]);
  return chunkLoop(plan, editor, list, (slice) => send(plan, editor, slice));
}

function chunkLoop(
  { bulk, anchor }: BulkWritePlan,
  editor: Editor,
  list: string,
  body: (slice: string) => string,
): string {
  const start = editor.freshName(["start", "offset"], anchor);
  const header = `for (let ${start} = 0; ${start} < ${list}.length; ${start} += ${bulk.chunk})`;
  return spellBlock(header, [body(`${list}.slice(${start}, ${start} + ${bulk.chunk})`)]);
}

function send({ bulk, anchor }: BulkWritePlan, editor: Editor, list: string): string {
  return `await ${bulk.statement(list, spellerAt(editor, anchor))};`;
}
