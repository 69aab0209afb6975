// Replaces searches with lookups in one index.
import {
  allOf,
  type Analysis,
  bestOf,
  explained,
  isMemberAccess,
  isOnlyRead,
  isOnlyTested,
  mention,
  type Overhead,
  propertyOf,
  rate,
  spanOf,
  supports,
  unwrap,
  type Worth,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, followsLineBreak, isMultiline, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import type { Push } from "./growth.js";
import { IndexCode, isOneExpression, type Plans } from "./index-code.js";
import { projected } from "./item-key.js";
import { dropEquality } from "./joins.js";
import { itemNames } from "./names.js";
import type { IndexPlan } from "./plan.js";
import type { Search } from "./search.js";
import { holdsUntyped, itemType } from "./types.js";

function soughtCode(editor: Editor, { lookup, comparer }: Search): string {
  return projected(editor, comparer?.lookup, editor.copy(lookup));
}

export function presenceCode(editor: Editor, search: Search, index: string): string {
  return `${search.negated ? "!" : ""}${index}.has(${soughtCode(editor, search)})`;
}

function lookupCode(analysis: Analysis, editor: Editor, { search, pushes }: IndexPlan, index: string): string {
  const { answer, call, join, method, remains } = search;
  if (answer === "presence") return presenceCode(editor, search, index);
  const found = `${index}.get(${soughtCode(editor, search)})`;
  const hasNullish = supports(analysis, call, "??");
  if (answer.endsWith("Position")) return `${found} ?? -1`;
  if (answer !== "group") return found;
  const group = `${found} ${hasNullish ? "??" : "||"} []`;
  if (join || !ts.isCallExpression(call)) return group;
  if (!remains) {
    // `filter` gives a new array each time, which its user may change or keep.
    return pushes.length === 0 && isOnlyRead(analysis, call) ? group : `[...(${group})]`;
  }
  const test = remains.kept.map((each) => editor.copy(each)).join(isMultiline(remains.test) ? " &&\n" : " && ");
  const takesUndefinedForMiss = /^find(?:Last)?$/.test(method) || (method === "some" && isOnlyTested(analysis, call));
  const isChainEnd = !ts.isNonNullExpression(call.parent) && !isMemberAccess(call.parent);
  const receiver = hasNullish && takesUndefinedForMiss && isChainEnd ? `${found}?` : `(${group})`;
  const [callback = call] = call.arguments;
  const predicate = editor.copy(callback, new Map([[remains.test, test]]));
  return `${receiver}.${method}(${followsLineBreak(callback) ? `\n\t${predicate}\n` : predicate})`;
}

/** A variable or a plain property, which can be read a second time. */
function isRepeatable(analysis: Analysis, value: ts.Expression): boolean {
  const node = unwrap(value);
  if (!ts.isPropertyAccessExpression(node)) return ts.isIdentifier(node) || ts.isStringLiteral(node);
  const isGetter = propertyOf(analysis, node)?.declarations?.some(ts.isGetAccessor);
  return !isGetter && node.name.text !== "length" && isRepeatable(analysis, node.expression);
}

function followPush(analysis: Analysis, editor: Editor, index: IndexCode, search: Search, push: Push): void {
  const { statement, call, value } = push;
  const entryOf = (item: string): string =>
    index.entry(item, index.keyOf(item), `${editor.operand(search.list)}.length - 1`);
  if (isRepeatable(analysis, value)) return editor.insertAfter(statement, entryOf(editor.operand(value)));
  const item = editor.freshName(itemNames(analysis, search), statement);
  // Without its type, `{ kind: "new", lines: [] }` would no longer fit the list.
  const isLiteral = ts.isObjectLiteralExpression(value) || ts.isArrayLiteralExpression(value);
  const type = isLiteral && !holdsUntyped(analysis, search) ? itemType(analysis, search, statement, false) : undefined;
  const declaration = `const ${item}${type ? editor.typed(`: ${type}`) : ""} = ${editor.copy(value)};`;
  editor.replace(statement, `${declaration}\n${editor.copy(call, new Map([[value, item]]))};\n${entryOf(item)}`);
}

function rewrite(analysis: Analysis, editor: Editor, plans: Plans): void {
  const [{ anchor, pushes, search, existing }] = plans;
  const index = new IndexCode(analysis, editor, plans);
  const comments = plans.flatMap(({ search: { replaced, list, lookup, remains, join } }) =>
    join ? [] : lostComments(replaced, [list, lookup, ...(remains?.copied ?? remains?.kept ?? [])]),
  );
  const lines = [...new Set(comments), ...(existing ? [] : [index.declaration()])];
  if (lines.length > 0) editor.insertBefore(anchor, lines.join("\n"));
  for (const plan of plans)
    editor.replace(plan.search.replaced, lookupCode(analysis, editor, plan, index.reference(plan.search)));
  for (const { search } of plans) if (search.join) dropEquality(analysis, editor, search.join);
  for (const push of pushes) followPush(analysis, editor, index, search, push);
}

export function messageFor({ list, answer }: Search): string {
  return `${mention(list)} is searched again on every turn; look it up in a ${answer === "presence" ? "Set" : "Map"}`;
}

function overheadOf(analysis: Analysis, plan: IndexPlan): Overhead {
  if (plan.existing) return "nothing";
  if (plan.isTwin) return "twin";
  if (plan.filling === "lazy") return "cache";
  return plan.pushes.length === 0 && !plan.search.remains && isOneExpression(analysis, plan) ? "line" : "block";
}

export function indexFinding(analysis: Analysis, plans: Plans): Finding | undefined {
  const [first, ...others] = plans;
  const { search, anchor, existing } = first;
  const rating = rate(allOf(...plans.map(({ proof }) => proof)));
  if (!rating) return undefined;
  const last = plans.map(({ until }) => until).reduce((a, b) => (b.end > a.end ? b : a));
  const worthFor = ({ search: { list, answer }, lookups, loops }: IndexPlan): Worth =>
    worthOf(
      analysis,
      { kind: "indexes", list, lookups, loops, isTest: answer === "presence" },
      overheadOf(analysis, first),
    );
  return {
    ...rating,
    node: search.call,
    alsoMoves: plans.flatMap((plan) => [plan.search.call, plan.search.key?.expression ?? []].flat()),
    ...explained(messageFor(search), bestOf(worthFor(first), ...others.map(worthFor))),
    region: spanOf(existing ?? anchor, last),
    rewrite: (editor) => rewrite(analysis, editor, plans),
  };
}
