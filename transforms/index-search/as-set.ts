// A local array that is only asked what it holds, and perhaps pushed to, can be a Set from the start.
import {
  allOf,
  type Analysis,
  builtinOf,
  contains,
  declarationOf,
  declaredName,
  explained,
  isDiscarded,
  isEmptyArray,
  isNamedInType,
  isNewObject,
  isVisibleOutside,
  type Loop,
  mayRepeat,
  methodCall,
  methodCallOn,
  nullabilityOf,
  rate,
  referencesTo,
  refuse,
  refuseIfRefuted,
  runsOnce,
  soleArgument,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { setSource } from "./index-code.js";
import { isLongSearch, loopsAfter, worthOfIndex } from "./repetition.js";
import { messageFor, presenceCode } from "./rewrite.js";
import { looksLikeSearch, type Search, searchesIn } from "./search.js";
import { keyType } from "./types.js";

interface Conversion {
  readonly variable: ts.VariableDeclaration;
  readonly initializer: ts.Expression;
  readonly searches: readonly [Search, ...Search[]];
  readonly pushes: readonly ts.PropertyAccessExpression[];
  /** The loops that repeat its searches. */
  readonly loops: readonly Loop[];
}

function callOn(use: ts.Identifier): ts.CallExpression | undefined {
  const call = methodCallOn(use)?.call;
  return call && !ts.isOptionalChain(call) && ts.isPropertyAccessExpression(call.expression) ? call : undefined;
}

function isSinglePush(analysis: Analysis, call: ts.CallExpression): boolean {
  return methodCall(call)?.name === "push" && soleArgument(call) !== undefined && isDiscarded(analysis, call);
}

function membershipTest(analysis: Analysis, call: ts.CallExpression): Search | undefined {
  const [search] = looksLikeSearch(call) ? searchesIn(analysis, call) : [];
  if (search?.answer !== "presence" || search.key) return undefined;
  const losesComment = lostComments(search.replaced, [search.lookup]).length > 0;
  return losesComment ? refuse(call, "a comment in the search would be lost") : search;
}

function canBeASet(analysis: Analysis, variable: ts.VariableDeclaration, initializer: ts.Expression): boolean {
  if (
    /(?:list|arr|array)$/i.test(declaredName(variable) ?? "") ||
    isNamedInType(variable) ||
    isVisibleOutside(variable)
  )
    return false;
  const hasDocType = ts.getJSDocType(variable) !== undefined;
  return !hasDocType && isNewObject(analysis, initializer) && nullabilityOf(analysis, initializer) !== "possible";
}

export function conversionOf(analysis: Analysis, call: ts.CallExpression): Conversion | undefined {
  const name = methodCall(call)?.receiver;
  const variable = name && ts.isIdentifier(name) ? declarationOf(analysis, name) : undefined;
  if (!variable || !ts.isVariableDeclaration(variable) || variable.getSourceFile() !== call.getSourceFile())
    return undefined;
  const { initializer } = variable;
  const calls = referencesTo(analysis, variable).map(callOn);
  if (!initializer || !calls.every((each) => each !== undefined)) return undefined;
  const isNested = (inner: ts.Node): boolean =>
    calls.some((outer) => outer !== inner && looksLikeSearch(outer) && contains(outer, inner));
  if (calls.some(isNested)) return undefined;
  const pushes = calls.filter((each) => isSinglePush(analysis, each));
  const tests = calls.filter((each) => !pushes.includes(each)).map((each) => membershipTest(analysis, each));
  if (!tests.every((test) => test !== undefined) || !canBeASet(analysis, variable, initializer)) return undefined;
  const [first, ...others] = tests;
  const repeated = tests.filter((test) => mayRepeat(test.call) && !runsOnce(test.call));
  const loops = repeated.flatMap((test) => loopsAfter(analysis, test, variable));
  if (!first || loops.length === 0 || !isLongSearch(analysis, first)) return undefined;
  const names = pushes.map((push) => push.expression as ts.PropertyAccessExpression);
  return { variable, initializer, searches: [first, ...others], pushes: names, loops };
}

function newSet(analysis: Analysis, editor: Editor, { variable, initializer, searches }: Conversion): string {
  const { text, isInferred } = keyType(analysis, searches, variable);
  const isEmpty = isEmptyArray(initializer);
  const type = isInferred && !isEmpty && !variable.type ? "" : editor.typed(`<${text}>`);
  if (isEmpty) return `new Set${type}()`;
  const source = setSource(analysis, initializer);
  const made = unwrap(source);
  const isSetAlready = type === "" && ts.isNewExpression(made) && builtinOf(analysis, made)?.id === "new Set";
  return isSetAlready ? editor.copy(source) : `new Set${type}(${editor.copy(source)})`;
}

export function conversionFinding(analysis: Analysis, conversion: Conversion, node: ts.Node): Finding | undefined {
  const { variable, searches, pushes, loops } = conversion;
  const [first] = searches;
  const rating = rate(refuseIfRefuted(node, allOf(...searches.map(({ proof }) => proof))));
  const rewrite = (editor: Editor): void => {
    const name = editor.copy(variable.name);
    editor.replace(variable, `${name} = ${newSet(analysis, editor, conversion)}`);
    for (const search of searches) editor.replace(search.replaced, presenceCode(editor, search, name));
    for (const push of pushes) editor.replace({ start: push.name.getStart(), end: push.end }, "add");
  };
  if (!rating) return undefined;
  return {
    ...rating,
    node,
    ...explained(messageFor(first), worthOfIndex(analysis, first.list, loops, "nothing")),
    rewrite,
  };
}
