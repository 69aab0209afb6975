// `filter` builds the list of all matches, where the code wants only the first, or to know that there is one.
import { ts } from "ts-morph";
import {
  type Analysis,
  builtinOf,
  canSkip,
  contains,
  type Effects,
  effectsOf,
  existenceTestOf,
  isBinary,
  isEquality,
  isJavaScript,
  isMemberAccess,
  isOnlyTested,
  isShortList,
  isVisibleOutside,
  kindOf,
  mayBeNullish,
  mention,
  numberOf,
  rate,
  referencesTo,
  supports,
  writerOf,
} from "../../src/analysis/index.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

interface Shortcut {
  readonly method: "find" | "findLast" | "some";
  readonly replaced: ts.Expression | ts.VariableDeclaration;
  readonly negated?: boolean;
  /** The old code was typed as if there were always a match. */
  readonly isIndexed?: boolean;
}

const METHOD_BY_END = new Map<string, Shortcut["method"]>([
  ["at(0)", "find"],
  ["shift()", "find"],
  ["at(-1)", "findLast"],
  ["pop()", "findLast"],
]);

function firstBinding({ name, type }: ts.VariableDeclaration): ts.BindingElement | undefined {
  const [only, ...others] = ts.isArrayBindingPattern(name) && !type ? name.elements : [];
  const isPlain = only && ts.isBindingElement(only) && !only.dotDotDotToken && !only.initializer;
  return isPlain && others.length === 0 ? only : undefined;
}

/** By syntax alone. */
export function isFilterWithUse(call: ts.CallExpression): boolean {
  const { parent } = call;
  if (!ts.isPropertyAccessExpression(call.expression) || call.expression.name.text !== "filter") return false;
  if (ts.isVariableDeclaration(parent)) return firstBinding(parent) !== undefined;
  if (ts.isElementAccessExpression(parent)) return numberOf(parent.argumentExpression) === 0;
  return ts.isPropertyAccessExpression(parent) && /^(?:length|at|shift|pop)$/.test(parent.name.text);
}

function shortcutOf(analysis: Analysis, call: ts.CallExpression): Shortcut | undefined {
  const { parent } = call;
  if (ts.isVariableDeclaration(parent))
    return ts.isOptionalChain(call) ? undefined : { method: "find", replaced: parent, isIndexed: true };
  if (!isMemberAccess(parent) || writerOf(parent)) return undefined;
  const isCalled = ts.isCallExpression(parent.parent) && parent.parent.expression === parent;
  if (ts.isElementAccessExpression(parent))
    return isCalled ? undefined : { method: "find", replaced: parent, isIndexed: true };
  if (parent.name.text === "length") {
    const test = existenceTestOf(analysis, parent, 0);
    // For a missing list, `xs?.filter(f).length === 0` is false and `!xs?.some(f)` is true.
    const isExact =
      test &&
      (!ts.isOptionalChain(call) || (!test.negated && !isEquality(test.node) && isOnlyTested(analysis, test.node)));
    return isExact ? { method: "some", replaced: test.node, negated: test.negated } : undefined;
  }
  const outer = parent.parent as ts.CallExpression;
  const method = isCalled && METHOD_BY_END.get(`${parent.name.text}(${outer.arguments.map(numberOf).map(String)})`);
  return method ? { method, replaced: outer } : undefined;
}

function acceptsUndefined(analysis: Analysis, value: ts.Expression): boolean {
  const { parent } = value;
  if (ts.isParenthesizedExpression(parent)) return acceptsUndefined(analysis, parent);
  const isHandled =
    isOnlyTested(analysis, value) ||
    isEquality(parent) ||
    ts.isNonNullExpression(parent) ||
    ts.isAssertionExpression(parent) ||
    (isBinary(parent, ts.SyntaxKind.QuestionQuestionToken, ts.SyntaxKind.BarBarToken) && parent.left === value) ||
    (isMemberAccess(parent) && parent.questionDotToken !== undefined);
  if (isHandled) return true;
  if (ts.isVariableDeclaration(parent) && !parent.type) return isCheckedWhereUsed(analysis, parent);
  const expected = analysis.checker.getContextualType(value);
  return expected?.isUnion() === true && expected.types.some(({ flags }) => flags & ts.TypeFlags.Undefined);
}

function isCheckedWhereUsed(analysis: Analysis, variable: ts.VariableDeclaration | ts.BindingElement): boolean {
  if (!ts.isIdentifier(variable.name) || isVisibleOutside(variable)) return false;
  const isChecked = (use: ts.Identifier): boolean =>
    !mayBeNullish(analysis, use) || (!ts.isVariableDeclaration(use.parent) && acceptsUndefined(analysis, use));
  return referencesTo(analysis, variable).every(isChecked);
}

/** `[0]` has the item's type and `find` adds `undefined` to it, which a `!` takes away where that would not compile. */
function needsAssertion(analysis: Analysis, { replaced, isIndexed }: Shortcut): boolean {
  const { strict, strictNullChecks = strict, noUncheckedIndexedAccess } = analysis.options;
  if (!isIndexed || !strictNullChecks || noUncheckedIndexedAccess || isJavaScript(replaced)) return false;
  if (!ts.isVariableDeclaration(replaced)) {
    const endsInUndefined = ts.isOptionalChain(replaced) && !isMemberAccess(replaced.parent);
    return !endsInUndefined && kindOf(analysis, replaced) !== "untyped" && !acceptsUndefined(analysis, replaced);
  }
  const binding = firstBinding(replaced);
  return binding !== undefined && !isCheckedWhereUsed(analysis, binding);
}

/** What the callback does, which stops at the first match. What gives the list still runs. */
function callbackEffects(analysis: Analysis, call: ts.CallExpression, list: ts.Expression): Effects {
  const all = effectsOf(analysis, call);
  const isOwn = (each: ts.Node | { node: ts.Node }): boolean => !contains(list, "node" in each ? each.node : each);
  const { writes, output, throws, queries, opaque } = all;
  const own = { writes: writes.filter(isOwn), output: output.filter(isOwn), throws: throws.filter(isOwn) };
  const guesses = [
    ...(builtinOf(analysis, call)?.guesses ?? []),
    ...all.guesses.filter((guess) => "subject" in guess && guess.subject && isOwn(guess.subject)),
  ];
  return { ...all, ...own, queries: queries.filter(isOwn), opaque: opaque.filter(isOwn), guesses };
}

export function filterFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const { name, expression: list } = call.expression as ts.PropertyAccessExpression;
  const shortcut = builtinOf(analysis, call)?.id === "Array#filter" ? shortcutOf(analysis, call) : undefined;
  if (!shortcut || call.arguments.length !== 1 || !supports(analysis, call, `Array#${shortcut.method}`))
    return undefined;
  const { method, replaced, negated } = shortcut;
  const binding = ts.isVariableDeclaration(replaced) ? firstBinding(replaced) : undefined;
  if (lostComments(replaced, [call, ...(binding ? [binding] : [])]).length > 0) return undefined;
  if (method === "some" && call.typeArguments) return undefined;
  const rating = rate(canSkip(analysis, callbackEffects(analysis, call, list)));
  const rewrite = (editor: Editor): void => {
    const search = editor.copy(call, new Map([[name, method]]));
    const code = `${negated ? "!" : ""}${search}${needsAssertion(analysis, shortcut) ? "!" : ""}`;
    editor.replace(replaced, binding ? `${editor.copy(binding)} = ${code}` : code);
  };
  const message = `\`filter\` collects every match in ${mention(list)} where one is enough; use \`${method}\``;
  return rating && { ...rating, node: call, message, impact: isShortList(analysis, list) ? "low" : "medium", rewrite };
}
