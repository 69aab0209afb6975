// A `reduce` that makes one entry of each item reads better as a `map`, perhaps into an object, a Set or a Map.
import {
  type Analysis,
  declarationOf,
  effectsOf,
  isReassigned,
  methodCall,
  withoutParentheses,
  elementTypeOf,
  exitsOf,
  isEmptyArray,
  isJavaScript,
  isMemberAccess,
  kindOf,
  nullabilityOf,
  type Proof,
  readingOf,
  referencesTo,
  refuse,
  spellType,
  supports,
  typeOf,
  unchangedBy,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import { type Container, isEmptyObject } from "./copies.js";
import { type Addition, type Extension, partsOfAddition } from "./extension.js";
import type { Outcome } from "./outcome.js";
import { isBlank } from "./ownership.js";
import { fitsWhereUsed, takesNameFromKey } from "./typing.js";

export interface Reduction {
  readonly call: ts.CallExpression;
  readonly callback: ts.ArrowFunction | ts.FunctionExpression;
  readonly accumulator: ts.ParameterDeclaration;
  readonly seed: ts.Expression;
}

type Rewrite = (editor: Editor) => void;

/** Turns `reduce<T>((all, item): T => result, seed)` into `method((item) => result)`, leaving the rest of its text. */
function reshape(editor: Editor, { call, callback, seed }: Reduction, method: string): void {
  const [accumulator, item] = callback.parameters;
  const { name } = call.expression as ts.PropertyAccessExpression;
  const closing = callback.getChildren().find(({ kind }) => kind === ts.SyntaxKind.CloseParenToken);
  editor.replace({ start: name.getStart(), end: call.arguments.pos - 1 }, method);
  if (accumulator && item) editor.replace({ start: accumulator.getStart(), end: item.getStart() }, "");
  if (callback.type && closing) editor.replace({ start: closing.end, end: callback.type.end }, "");
  editor.replace({ start: callback.end, end: seed.end }, "");
}

export function enclose(editor: Editor, call: ts.CallExpression, opening: string, closing: string): void {
  editor.replace({ start: call.getStart(), end: call.getStart() }, opening);
  editor.replace({ start: call.end - 1, end: call.end }, `)${closing}`);
}

/** The type argument that keeps the result's type; empty where inference gives it. */
function typeArgument(
  analysis: Analysis,
  at: ts.Node,
  wanted: ts.Type | undefined,
  inferred: ts.Type,
): string | undefined {
  const { checker } = analysis;
  if (isJavaScript(at) || wanted === checker.baseOfLiteral(inferred)) return "";
  const spelled = wanted && checker.isAssignable(inferred, wanted) ? spellType(analysis, wanted, at) : undefined;
  return spelled && `<${spelled}>`;
}

function asMap(
  analysis: Analysis,
  reduction: Reduction,
  { node }: Extension,
  { kind, value }: Addition,
): Rewrite | undefined {
  const { checker } = analysis;
  const { call } = reduction;
  const method = kind === "item" ? "map" : "flatMap";
  const element = elementTypeOf(analysis, checker.typeBelievingCasts(call));
  const own = checker.typeBelievingCasts(value);
  const isInferred = kind === "items" && elementTypeOf(analysis, own) === element;
  const type =
    kind === "item" ? typeArgument(analysis, call, element, own) : isInferred ? "" : flatType(analysis, call, element);
  if (type === undefined || !supports(analysis, call, `Array#${method}`)) return undefined;
  return (editor) => {
    reshape(editor, reduction, method + type);
    editor.replace(node, editor.copy(value));
  };
}

function flatType(analysis: Analysis, call: ts.Node, element: ts.Type | undefined): string | undefined {
  if (isJavaScript(call) || !element || element.flags & ts.TypeFlags.Any) return "";
  const spelled = spellType(analysis, element, call);
  return spelled && `<${spelled}>`;
}

/** Unlike an assignment, `Object.fromEntries` treats a key named `__proto__` as the copy did. */
function asEntries(
  analysis: Analysis,
  reduction: Reduction,
  { node }: Extension,
  addition: Addition,
): Rewrite | undefined {
  const { checker } = analysis;
  const { call, seed } = reduction;
  const [key, value] = partsOfAddition(addition);
  if (!key || !value || takesNameFromKey(value) || !supports(analysis, call, "Object.fromEntries")) return undefined;
  // The keys now become strings at the end, by when a Date or a path may have moved on.
  if (/^(?:object|array|date)$/.test(kindOf(analysis, key))) return undefined;
  const result = checker.typeBelievingCasts(call);
  const held =
    result.getProperties().length === 0 ? (result.getStringIndexType() ?? result.getNumberIndexType()) : undefined;
  const isBare = checker.typeToString(result) === "{}";
  if (isBare && !fitsWhereUsed(analysis, call, value)) return refuse(call, "its values would get a wider type");
  // The cast that the seed had moves to the result.
  const cast = !held && !isBare && ts.isAsExpression(seed) ? seed.type : undefined;
  const type = isBare || cast ? "" : typeArgument(analysis, call, held, checker.typeBelievingCasts(value));
  if (type === undefined) return undefined;
  return (editor) => {
    const [opening, closing] = cast && isMemberAccess(call.parent) ? ["(", ")"] : ["", ""];
    enclose(
      editor,
      call,
      `${opening}Object.fromEntries${type}(`,
      `)${cast ? ` as ${editor.copy(cast)}` : ""}${closing}`,
    );
    reshape(editor, reduction, "map");
    editor.replace(node, `[${editor.copy(key)}, ${editor.copy(value)}]`);
  };
}

/** `new Set<Id>(rows.map((row) => row.id))`, in the words of the seed. */
function asCollection(
  analysis: Analysis,
  reduction: Reduction,
  { node }: Extension,
  addition: Addition,
): Rewrite | undefined {
  const { call, seed } = reduction;
  if (!ts.isNewExpression(seed) || !(seed.typeArguments ?? isJavaScript(seed))) return undefined;
  if (!isJavaScript(seed) && typeOf(analysis, seed) !== typeOf(analysis, call)) return undefined;
  return (editor) => {
    const parts = partsOfAddition(addition).map((part) => editor.copy(part));
    const types = seed.typeArguments?.map((type) => editor.copy(type)).join(", ");
    enclose(editor, call, `new ${editor.copy(seed.expression)}${types ? `<${types}>` : ""}(`, ")");
    reshape(editor, reduction, "map");
    editor.replace(node, addition.kind === "entry" ? `[${parts.join(", ")}]` : parts.join(""));
  };
}

function isEmpty(analysis: Analysis, seed: ts.Expression, container: Container): boolean {
  const hasNoInput = isEmptyArray(seed) || isEmptyObject(seed) || (ts.isNewExpression(seed) && !seed.arguments?.length);
  return hasNoInput && isBlank(analysis, seed, container);
}

/** A spread takes a Set or a string apart and throws on `undefined`, where `flatMap` keeps each of them whole. */
export function isSurelyArray(analysis: Analysis, value: ts.Expression): boolean {
  return kindOf(analysis, value) === "array" && nullabilityOf(analysis, value) === "never";
}

/** If the callback shortens the list, `reduce` stops early and `map` leaves holes. */
export function keepsSource(analysis: Analysis, { callback }: Reduction, source: ts.Expression): Proof {
  const turn = effectsOf(analysis, [...callback.parameters, callback.body]);
  return unchangedBy(analysis, readingOf(analysis, source), turn);
}

/** The rewrite of a `reduce` whose one result is this extension, and which has no other use for its accumulator. */
export function mappingOf(analysis: Analysis, reduction: Reduction, extension: Extension): Rewrite | undefined {
  const { call, callback, accumulator, seed } = reduction;
  const {
    additions: [addition, ...others],
    container,
  } = extension;
  const last = ts.isBlock(callback.body) ? callback.body.statements.at(-1) : undefined;
  const isOnlyResult = last
    ? extension.node.parent === last &&
      exitsOf(callback.body).every((exit) => exit === last || ts.isThrowStatement(exit))
    : callback.body === extension.node;
  const isPlainCall =
    ts.isPropertyAccessExpression(call.expression) &&
    call.expression.name.text === "reduce" &&
    !ts.isOptionalChain(call);
  if (!addition || others.length > 0 || !isOnlyResult || !isPlainCall || !isEmpty(analysis, seed, container))
    return undefined;
  if (referencesTo(analysis, accumulator).length > 1 || callback.parameters.length < 2) return undefined;
  const kept = [call.expression, ...callback.parameters.slice(1), callback.body];
  if (lostComments(call, kept).length + lostComments(extension.node, partsOfAddition(addition)).length > 0)
    return refuse(call, "a comment would be lost");
  if (addition.kind === "property") return asEntries(analysis, reduction, extension, addition);
  if (addition.kind === "firstItem" || addition.kind === "properties") return undefined;
  if (addition.kind === "items" && (container !== "array" || !isSurelyArray(analysis, addition.value)))
    return undefined;
  return (container === "array" ? asMap : asCollection)(analysis, reduction, extension, addition);
}

/** `reduce((kept, row) => (test ? [...kept, row] : kept), [])` is a `filter`, if the items keep their type. */
export function filteringOf(
  analysis: Analysis,
  reduction: Reduction,
  outcome: Outcome | undefined,
): Rewrite | undefined {
  const { checker } = analysis;
  const { call, callback, accumulator, seed } = reduction;
  const [, item] = callback.parameters;
  const method = methodCall(call);
  if (outcome?.kind !== "choice" || !item || method?.name !== "reduce" || ts.isOptionalChain(call)) return undefined;
  const { node, branches } = outcome;
  const taken = branches.find((branch) => branch.kind === "extended");
  const [addition, ...others] = taken?.extension.container === "array" ? taken.extension.additions : [];
  const addsItem =
    addition?.kind === "item" && ts.isIdentifier(addition.value) && declarationOf(analysis, addition.value) === item;
  const typeOfItems = (list: ts.Node): ts.Type | undefined => elementTypeOf(analysis, checker.typeBelievingCasts(list));
  const isFilter =
    addsItem &&
    others.length === 0 &&
    branches.some(({ kind }) => kind === "same") &&
    !ts.isBlock(callback.body) &&
    withoutParentheses(callback.body) === node &&
    ts.isPropertyAccessExpression(call.expression) &&
    isEmpty(analysis, seed, "array") &&
    referencesTo(analysis, accumulator).length === 2 &&
    !isReassigned(analysis, item) &&
    // The compiler may take a test of a union for a type guard, and narrow the result.
    !typeOfItems(call)?.isUnion() &&
    typeOfItems(call) === typeOfItems(method.receiver);
  if (!isFilter) return undefined;
  if (lostComments(call, [call.expression, ...callback.parameters.slice(1), node.condition]).length > 0)
    return refuse(call, "a comment would be lost");
  return (editor) => {
    reshape(editor, reduction, "filter");
    const { condition } = node;
    editor.replace(
      callback.body,
      taken === branches[0] ? editor.copy(withoutParentheses(condition)) : editor.negation(condition),
    );
  };
}
