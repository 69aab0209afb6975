// `filter` builds the list of all matches, where the code wants only the first, or to know that there is one.
import {
  allOf,
  type Analysis,
  builtinOf,
  canSkip,
  contains,
  declaredName,
  type Effects,
  effectsApartFrom,
  effectsOf,
  existenceTestOf,
  explained,
  isEquality,
  isFunctionValue,
  isMemberAccess,
  isOnlyTested,
  mention,
  numberOf,
  type Proof,
  PROVEN,
  rate,
  refuse,
  refuseIfRefuted,
  soleArgument,
  supports,
  worthOf,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { needsAssertion } from "./first-item.js";

export type Filter = ts.CallExpression & { readonly expression: ts.PropertyAccessExpression };

interface Shortcut {
  readonly method: "find" | "findLast" | "some";
  readonly replaced: ts.Expression | ts.VariableDeclaration;
  readonly negated?: boolean;
  /** The `[0]` or the binding that was typed as if there were always a match. */
  readonly indexed?: ts.Expression | ts.BindingElement;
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

/** `xs.filter(f)`, by syntax alone. */
export function isFilter(call: ts.CallExpression): call is Filter {
  return (
    ts.isPropertyAccessExpression(call.expression) && call.expression.name.text === "filter" && !!soleArgument(call)
  );
}

/** By syntax alone. */
export function isAskedLittle({ parent }: Filter): boolean {
  if (ts.isVariableDeclaration(parent)) return firstBinding(parent) !== undefined;
  if (ts.isElementAccessExpression(parent)) return numberOf(parent.argumentExpression) === 0;
  return ts.isPropertyAccessExpression(parent) && /^(?:length|at|shift|pop)$/.test(parent.name.text);
}

function shortcutOf(analysis: Analysis, call: ts.CallExpression): Shortcut | undefined {
  const { parent } = call;
  if (ts.isVariableDeclaration(parent))
    return ts.isOptionalChain(call) ? undefined : { method: "find", replaced: parent, indexed: firstBinding(parent) };
  if (!isMemberAccess(parent) || writerOf(parent)) return undefined;
  const isCalled = ts.isCallExpression(parent.parent) && parent.parent.expression === parent;
  if (ts.isElementAccessExpression(parent))
    return isCalled ? undefined : { method: "find", replaced: parent, indexed: parent };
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

/** What the callback does, which stops at the first match. What gives the list still runs. */
function callbackEffects(analysis: Analysis, call: ts.CallExpression, list: ts.Expression): Effects {
  return effectsApartFrom(effectsOf(analysis, call), (node) => contains(list, node));
}

interface FilterRewrite {
  readonly method: Shortcut["method"];
  readonly proof?: Proof;
  /** `search` is the call, with its new method. */
  readonly rewrite: (editor: Editor, search: string) => void;
}

/** jQuery and cheerio have a `filter` too, which takes a selector or `(index, element) => …`, and they have no `some`. */
function suggestsSelection({ expression, arguments: [test] }: Filter): boolean {
  const [first, second] = test && isFunctionValue(test) ? test.parameters : [];
  const takesIndexFirst = !!first && !!second && /^(?:_\w*|i|idx|index)$/.test(declaredName(first) ?? "");
  let start: ts.Expression = expression;
  while (isMemberAccess(start) || ts.isCallExpression(start)) start = start.expression;
  const startsWithDollar = ts.isIdentifier(start) && /^(?:\$|jQuery$)/.test(start.text);
  return takesIndexFirst || (!!test && ts.isStringLiteralLike(test)) || startsWithDollar;
}

export function searchFinding(analysis: Analysis, call: Filter, change: FilterRewrite): Finding | undefined {
  const { name, expression: list } = call.expression;
  const { method, proof = PROVEN, rewrite } = change;
  const builtin = builtinOf(analysis, call);
  if (builtin?.id !== "Array#filter") return refuse(call, "it is not the `filter` of an array");
  if (!supports(analysis, call, `Array#${method}`)) return refuse(call, "the target lacks the method");
  if (builtin.guesses.length > 0 && suggestsSelection(call)) return refuse(call, "it may be a jQuery selection");
  if (method === "some" && call.typeArguments) return refuse(call, "`some` takes no type argument");
  const rating = rate(refuseIfRefuted(call, allOf(canSkip(callbackEffects(analysis, call, list)), proof)));
  return (
    rating && {
      ...rating,
      node: call,
      ...explained(
        `\`filter\` collects every match in ${mention(list)} where one is enough; use \`${method}\``,
        worthOf(analysis, { kind: "simplifies" }),
      ),
      rewrite: (editor) => rewrite(editor, editor.copy(call, new Map([[name, method]]))),
    }
  );
}

export function filterFinding(analysis: Analysis, call: Filter): Finding | undefined {
  const shortcut = shortcutOf(analysis, call);
  if (!shortcut) return refuse(call, "one match is not enough");
  const { method, replaced, negated, indexed } = shortcut;
  const binding = indexed && ts.isBindingElement(indexed) ? indexed : undefined;
  if (lostComments(replaced, [call, ...(binding ? [binding] : [])]).length > 0)
    return refuse(call, "a comment would be lost");
  const rewrite = (editor: Editor, search: string): void => {
    const code = `${negated ? "!" : ""}${search}${indexed && needsAssertion(analysis, indexed) ? "!" : ""}`;
    editor.replace(replaced, binding ? `${editor.copy(binding)} = ${code}` : code);
  };
  return searchFinding(analysis, call, { method, rewrite });
}
