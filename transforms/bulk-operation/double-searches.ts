// A test that something is in a list, followed by the same search to get it.
import {
  allOf,
  type Analysis,
  anchorOf,
  builtinOf,
  canTellMiss,
  codeThrough,
  type Constant,
  constantHolding,
  contains,
  effectsOf,
  type ExistenceTest,
  explained,
  isConditional,
  isInHoistedFunction,
  isPure,
  isShortCircuit,
  mention,
  methodCall,
  type MethodCall,
  neverNaN,
  precedes,
  presenceTestOf,
  PROVEN,
  rate,
  referencesTo,
  refuse,
  refuseIfRefuted,
  runsOnlyIfFound,
  sameSyntax,
  sameValueSyntax,
  siblingsOf,
  soleArgument,
  unchangedBy,
  walkCode,
  withNegation,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, lostComments, nameOf, singular } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

/** For each search that gives a position or an item, the ones that can have tested for it. */
const TESTS_BY_SEARCH = new Map([
  ["indexOf", ["includes", "indexOf"]],
  ["findIndex", ["some", "findIndex"]],
  ["find", ["some", "find"]],
]);

function searchIn(node: ts.Node): MethodCall | undefined {
  const method = methodCall(node);
  return method && soleArgument(method.call) && !ts.isOptionalChain(node) ? method : undefined;
}

function isSameSearch(first: MethodCall, second: MethodCall): boolean {
  const [a, b] = [first.call.arguments[0], second.call.arguments[0]];
  const areAlike = TESTS_BY_SEARCH.get(second.name)?.includes(first.name) ?? false;
  return areAlike && !!a && !!b && sameSyntax(first.receiver, second.receiver) && sameSyntax(a, b);
}

/** The earlier searches of the same function that a call repeats, nearest first, by syntax alone. */
export function earlierSearches(call: ts.CallExpression): MethodCall[] {
  const second = TESTS_BY_SEARCH.has(methodCall(call)?.name ?? "") ? searchIn(call) : undefined;
  const found: MethodCall[] = [];
  const lookIn = (test: ts.Node): void =>
    walkCode(test, (node) => {
      const first = searchIn(node);
      if (first && second && isSameSearch(first, second)) found.push(first);
      return !ts.isFunctionLike(node);
    });
  for (let child: ts.Node = call; second && child.parent && !ts.isFunctionLike(child); child = child.parent) {
    const { parent } = child;
    if (ts.isIterationStatement(parent, false)) break;
    if (ts.isIfStatement(parent) && child !== parent.expression) lookIn(parent.expression);
    if (ts.isConditionalExpression(parent) && child !== parent.condition) lookIn(parent.condition);
    if (isShortCircuit(parent) && child === parent.right) lookIn(parent.left);
    for (const above of siblingsOf(child) ?? [])
      if (precedes(above, child) && ts.isIfStatement(above)) lookIn(above.expression);
  }
  return found;
}

interface Pair {
  readonly first: MethodCall;
  readonly second: MethodCall;
  readonly test: ExistenceTest;
  readonly anchor: ts.Statement | ts.ConciseBody;
}

function rewriteTest(editor: Editor, { first, second, test }: Pair, name: string): void {
  if (first.name === "find") return editor.replace(test.node, name);
  const { node, negated } = withNegation(test);
  editor.replace(node, `${name} ${negated ? "===" : "!=="} ${second.name === "find" ? "undefined" : "-1"}`);
}

/** The constant whose name the one search can take. A function declaration would not see that it has been tested. */
function lendingConstant(analysis: Analysis, value: ts.Expression): Constant | undefined {
  const constant = constantHolding(value);
  const uses = constant ? referencesTo(analysis, constant.variable) : [];
  return uses.some((use) => isInHoistedFunction(use, value)) ? undefined : constant;
}

function rewrite(analysis: Analysis, editor: Editor, pair: Pair): void {
  const { call, receiver, name: method } = pair.second;
  const value = ts.isNonNullExpression(call.parent) ? call.parent : call;
  const constant = lendingConstant(analysis, value);
  const own = constant ? [constant.name, ...referencesTo(analysis, constant.variable)] : [];
  const wanted = method === "find" ? [singular(nameOf(receiver) ?? "item"), "found"] : ["index", "position"];
  const name = editor.freshName(constant ? [constant.name.text, ...wanted] : wanted, pair.anchor, own);
  editor.insertBefore(pair.anchor, `const ${name} = ${editor.copy(call)};`);
  rewriteTest(editor, pair, name);
  if (constant?.name.text === name) editor.remove(constant.statement);
  else editor.replace(value, name);
}

function pairFinding(analysis: Analysis, first: MethodCall, second: MethodCall): Finding | undefined {
  const [test, anchor] = [presenceTestOf(analysis, first), anchorOf(first.call)];
  const [id, otherId] = [first, second].map(({ call }) => builtinOf(analysis, call)?.id.replace(/#.*/, ""));
  const partsAgree = [first.receiver, ...first.call.arguments].every((part, i) =>
    sameValueSyntax(analysis, part, [second.receiver, ...second.call.arguments][i] ?? part),
  );
  if (!test || !anchor || !partsAgree || id !== otherId || (id !== "Array" && id !== "String"))
    return refuse(second.call, "the first is no test of the same search");
  if (isConditional(analysis, first.call, anchor)) return refuse(second.call, "the first search may be skipped");
  if (lostComments(test.node).length > 0) return refuse(second.call, "a comment would be lost");
  const outer = ts.findAncestor(anchor, (node) => contains(node, second.call)) ?? anchor;
  if (!runsOnlyIfFound(analysis, second.call, outer, test))
    return refuse(second.call, "it also runs when nothing was found");

  const between = codeThrough(second.call, outer).filter((node) => !precedes(node, anchor));
  const effects = effectsOf(analysis, first.call);
  const [sought] = first.call.arguments;
  const rating = rate(
    refuseIfRefuted(
      second.call,
      allOf(
        isPure(effects),
        unchangedBy(analysis, effects, effectsOf(analysis, between)),
        first.name === "some" && second.name === "find" ? canTellMiss(analysis, second.receiver) : PROVEN,
        // `includes` finds `NaN`, and `indexOf` does not.
        first.name === "includes" && sought ? neverNaN(analysis, sought) : PROVEN,
      ),
    ),
  );
  // The search now comes before whatever else its statement did first.
  const { hazards, throws } = effects;
  const isFirst = codeThrough(first.call, anchor).length === 1 || hazards.length + throws.length === 0;
  if (!rating) return undefined;
  if (!isFirst) return refuse(second.call, "it may throw, and would run before other code");
  return {
    ...rating,
    node: second.call,
    ...explained(
      `${mention(second.receiver)} is searched twice for the same thing; search once and test the result`,
      worthOf(analysis, { kind: "marginal" }),
    ),
    exclusive: true,
    rewrite: (editor) => rewrite(analysis, editor, { first, second, test, anchor }),
  };
}

export function doubleSearchFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const [first] = earlierSearches(call);
  const second = searchIn(call);
  return first && second && pairFinding(analysis, first, second);
}
