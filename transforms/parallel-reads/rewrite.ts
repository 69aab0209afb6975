// Writes a group of waits as one `Promise.all`.
import { type Analysis, declaredName, isConst, unwrap, withWrappers } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import {
  camelCase,
  commentedLines,
  commentsOf,
  type Editor,
  isMultiline,
  lostComments,
  nameOf,
  plural,
  spanWithComments,
  wordsOf,
} from "../../src/edit/index.js";
import { nounOf, readOf } from "../../src/libraries/databases/index.js";
import { isNamedLikeRead } from "../../src/libraries/awaited-work.js";
import type { Group } from "./group.js";
import type { Wait } from "./runs.js";

/** Beyond this, each read gets a line. */
const MAX_WIDTH = 60;

/** Whether its declaration can give way to an element of the group's pattern, with its keyword and its type. */
function dissolves({ variable }: Wait, waits: readonly Wait[]): boolean {
  if (!variable) return false;
  const isLike = (other: Wait): boolean => !!other.variable && isConst(other.variable) === isConst(variable);
  const isTyped = (other: Wait): boolean => isLike(other) && other.variable?.type !== undefined;
  return (isConst(variable) || waits.every(isLike)) && (!variable.type || waits.every(isTyped));
}

function propertyOf({ node: { parent } }: Wait): ts.PropertyAssignment | undefined {
  return ts.isPropertyAssignment(parent) ? parent : undefined;
}

/** Whether each value has a name in the code already: its variable's or its property's. */
export function keepsNames(waits: readonly Wait[]): boolean {
  return waits.every((wait) => dissolves(wait, waits) || propertyOf(wait));
}

/** A pattern can only be declared where it stood, or give way. */
export function canBeWritten({ waits, anchor }: Group): boolean {
  return waits.every((wait) => dissolves(wait, waits) || (!wait.list && wait.statement.pos >= anchor.pos));
}

function namesFor(analysis: Analysis, wait: Wait): string[] {
  const [promise = wait.node] = wait.promises;
  const read = readOf(analysis, unwrap(promise));
  const noun = read && nounOf(read.table);
  const byResult = { rows: noun && plural(noun), count: noun && `${noun}Count`, exists: noun && `${noun}Exists` };
  const words = wordsOf(nameOf(promise) ?? "").slice(isNamedLikeRead(promise) ? 1 : 0);
  const made = read ? (byResult[read.result.kind as keyof typeof byResult] ?? noun) : camelCase(...words);
  const own = declaredName(withWrappers(wait.node).parent);
  return [
    ...(own && propertyOf(wait) ? [own] : []),
    ...(made ? [made] : []),
    camelCase(own ?? made ?? "read", "result"),
  ];
}

/** The code with each `await` of its own left out. */
export function withoutAwaits(editor: Editor, node: ts.Node, awaits: readonly ts.AwaitExpression[]): string {
  if (ts.isAwaitExpression(node)) return editor.copy(node.expression);
  return editor.copy(node, new Map(awaits.map((each) => [each, editor.copy(each.expression)])));
}

export function rewrite(analysis: Analysis, editor: Editor, { waits, anchor }: Group): void {
  const gone = waits.filter((wait) => dissolves(wait, waits));
  const place = gone.find(({ statement }) => statement === anchor);
  // The first read's comment stays above the whole, unless the others have theirs.
  const isCommented = ({ statement }: Wait): boolean => Object.values(commentsOf(statement)).some(Boolean);
  const movesComments = gone.some((wait) => wait !== place && isCommented(wait));
  const keys = waits.flatMap((wait) => propertyOf(wait)?.name ?? []);

  const names = waits.flatMap((wait) => {
    const pattern = gone.includes(wait) ? wait.variable?.name : undefined;
    if (pattern && wait.list && ts.isArrayBindingPattern(pattern))
      return pattern.elements.map((element) => (ts.isBindingElement(element) ? editor.copy(element) : ""));
    if (pattern) return editor.copy(pattern);
    const name = editor.freshName(namesFor(analysis, wait), anchor, keys);
    editor.replace(wait.node, name);
    return name;
  });
  const elementsOf = (wait: Wait): string[] =>
    wait.list?.elements.map((element) => editor.copy(element)) ?? [withoutAwaits(editor, wait.node, wait.awaits)];
  const lines = waits.map((wait) => {
    const { above = "", after = "" } = movesComments && gone.includes(wait) ? commentsOf(wait.statement) : {};
    const own = wait.list && Object.values(commentedLines(wait.list, editor.copy)).flat();
    return `${above}${(own ?? elementsOf(wait).map((element) => `${element},`)).join("\n")}${after}`;
  });
  const elements = waits.flatMap(elementsOf).join(", ");
  const isTall =
    movesComments ||
    waits.some(({ list }) => list && lostComments(list, list.elements).length > 0) ||
    waits.some(({ node }) => isMultiline(node)) ||
    elements.length + names.join(", ").length > MAX_WIDTH;
  const list = isTall ? `[\n${lines.join("\n").replace(/^/gm, "\t")}\n]` : `[${elements}]`;
  const types = gone.flatMap(({ variable }) => (variable?.type ? editor.copy(variable.type) : []));
  const keyword = gone.some(({ variable }) => variable && !isConst(variable)) ? "let" : "const";
  const code = `${keyword} [${names.join(", ")}]${types.length > 0 ? `: [${types.join(", ")}]` : ""} = await Promise.all(${list});`;

  if (place) editor.replace(movesComments ? spanWithComments(anchor) : anchor, code);
  else editor.insertBefore(anchor, code);
  for (const { statement } of gone) if (statement !== anchor) editor.remove(statement, { withComments: true });
}
