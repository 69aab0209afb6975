// Finds the equalities in a search's predicate that an index can answer.
import {
  allOf,
  type Analysis,
  canRunBefore,
  canSkip,
  contains,
  declarationOf,
  effectsOf,
  elementTypeOf,
  freeReferences,
  freshnessOf,
  isAsync,
  isBinary,
  isEquality,
  isFunctionValue,
  isKeywordValue,
  isPrimitiveKind,
  isPure,
  kindOf,
  mayBeNaN,
  mention,
  methodCall,
  neverNaN,
  nullabilityOf,
  operatorOf,
  type Proof,
  PROVEN,
  refuse,
  refuseIfRefuted,
  refuted,
  reliesOnNarrowing,
  soleResult,
  statementsOf,
  unwrap,
  usesArguments,
  usesOwnThis,
  withoutParentheses,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { comparisonOf, looksLikeComparison } from "./comparison.js";
import { isNameable, type ItemKey, keyValue, type Projection } from "./item-key.js";

const { SyntaxKind } = ts;

export interface Match {
  /** Absent where the items themselves are compared. */
  readonly key?: ItemKey;
  readonly lookup: ts.Expression;
  /** Set where the predicate asks for more than the key. It then goes on to search the items that have the key. */
  readonly remains?: {
    readonly test: ts.Expression;
    readonly kept: readonly ts.Expression[];
    /** What stays word for word, where that is more than the kept tests. */
    readonly copied?: readonly ts.Node[];
  };
  /** Set where a helper compares: what it makes of `lookup` first, if anything. */
  readonly comparer?: { readonly lookup?: Projection };
  readonly proof: Proof;
}

interface Predicate {
  readonly callback: ts.ArrowFunction | ts.FunctionExpression;
  readonly test: ts.Expression;
  /** Set if `test` is only the first of its branches: the outcome of `test` without which it gives `false`. */
  readonly needs?: boolean;
}

function plainCallback(call: ts.CallExpression): Predicate["callback"] | undefined {
  const [callback] = call.arguments;
  if (!callback || !isFunctionValue(callback) || isAsync(callback) || callback.asteriskToken) return undefined;
  return ts.isArrowFunction(callback) || !(usesOwnThis(callback) || usesArguments(callback)) ? callback : undefined;
}

function returnsFalse(statements: readonly ts.Statement[]): boolean {
  const [only, ...others] = statements;
  return (
    !!only && others.length === 0 && ts.isReturnStatement(only) && only.expression?.kind === SyntaxKind.FalseKeyword
  );
}

/** A callback that starts with `if (row.id !== id) return false`, or with the same test the other way round. */
function branchingPredicateOf(call: ts.CallExpression): Predicate | undefined {
  const callback = plainCallback(call);
  const result = callback && soleResult(callback);
  if (!callback) return undefined;
  if (result) {
    const choice = unwrap(result);
    if (!ts.isConditionalExpression(choice)) return undefined;
    const needs = choice.whenFalse.kind === SyntaxKind.FalseKeyword;
    return needs || choice.whenTrue.kind === SyntaxKind.FalseKeyword
      ? { callback, test: choice.condition, needs }
      : undefined;
  }
  const [first, ...rest] = ts.isBlock(callback.body) ? callback.body.statements : [];
  if (!first || !ts.isIfStatement(first)) return undefined;
  const test = first.expression;
  if (returnsFalse(statementsOf(first.thenStatement))) return { callback, test, needs: false };
  const otherwise = first.elseStatement ? statementsOf(first.elseStatement) : rest;
  return (otherwise.length === 0 && rest.length === 0) || returnsFalse(otherwise)
    ? { callback, test, needs: true }
    : undefined;
}

function searchPredicateOf(call: ts.CallExpression): Predicate | undefined {
  return branchingPredicateOf(call) ?? predicateOf(call);
}

/** The callback of a call, if it does nothing but return one expression. */
export function predicateOf(call: ts.CallExpression): Predicate | undefined {
  const callback = plainCallback(call);
  if (!callback) return undefined;
  const { body } = callback;
  if (!ts.isBlock(body)) return { callback, test: body };
  const [only, ...others] = body.statements;
  const test = only && ts.isReturnStatement(only) && others.length === 0 ? only.expression : undefined;
  return test && { callback, test };
}

/** The tests that all have to come out as the whole does: the operands of `&&` for `true`, and of `||` for `false`. */
export function conjunctsOf(test: ts.Expression, outcome = true): ts.Expression[] {
  const node = unwrap(test);
  return isBinary(node, outcome ? SyntaxKind.AmpersandAmpersandToken : SyntaxKind.BarBarToken)
    ? [node.left, node.right].flatMap((side) => conjunctsOf(side, outcome))
    : [test];
}

/** Whether a call's predicate has an equality that an index could answer, by syntax alone. */
export function hasEquality(call: ts.CallExpression): boolean {
  const predicate = searchPredicateOf(call);
  return (
    predicate?.callback.parameters.length === 1 && conjunctsOf(predicate.test, predicate.needs).some(isVariedEquality)
  );
}

/** `row.kind === "draft"` looks for the same on every turn. */
export function isVariedEquality(conjunct: ts.Expression): boolean {
  const test = unwrap(conjunct);
  return isEquality(test) ? !isFixedValue(test.left) && !isFixedValue(test.right) : looksLikeComparison(test);
}

export function isFixedValue(node: ts.Expression): boolean {
  return ts.isLiteralExpression(node) || isKeywordValue(node);
}

/** Whether code mentions anything that `scope` declares. */
export function usesItem(analysis: Analysis, code: ts.Node, scope: ts.Node): boolean {
  return freeReferences(analysis, code).some((name) => {
    const declaration = declarationOf(analysis, name);
    return declaration !== undefined && contains(scope, declaration);
  });
}

/** `1 == "1"` and `null == undefined`, but a Map tells them apart. */
function comparesStrictly(analysis: Analysis, equality: ts.BinaryExpression): boolean {
  const { left, right } = equality;
  if (operatorOf(equality).length === 3) return true;
  const kind = kindOf(analysis, left);
  const isOneKind = isPrimitiveKind(kind) && kind !== "primitive" && kind === kindOf(analysis, right);
  return isOneKind && [left, right].some((side) => nullabilityOf(analysis, side) === "never");
}

/** `===` never finds `NaN`, and a Map does. That takes both a lookup and a key that are `NaN`. */
function findsNoNaN(analysis: Analysis, lookup: ts.Expression, key?: ts.Expression): Proof {
  return !key || mayBeNaN(analysis, key) ? neverNaN(analysis, lookup) : PROVEN;
}

/** The index works out every item's key, even past the first match, and the lookup even for an empty list. */
function canEvaluateFreely(analysis: Analysis, side: ts.Expression, start: ts.Node): Proof {
  if (!/^(?:primitive|shared)$/.test(freshnessOf(analysis, side))) return refuted(`${mention(side)} is a new object`);
  const effects = effectsOf(analysis, side);
  if (effects.opaque.length > 0) return refuted(`${mention(side)} cannot be seen`);
  return allOf(isPure(effects), canRunBefore(analysis, side, start).cannotThrow);
}

/** `find((shape): shape is Circle => …)` gives a narrower type than an index would. */
function narrowsItems(analysis: Analysis, call: ts.CallExpression, method: string): boolean {
  if (!/^(?:find|findLast|filter)$/.test(method)) return false;
  const { checker } = analysis;
  const result = checker.typeBelievingCasts(call);
  const found = method === "filter" ? elementTypeOf(analysis, result) : result;
  const element = elementTypeOf(analysis, checker.typeBelievingCasts(methodCall(call)?.receiver ?? call));
  return !!found && !!element && !checker.isAssignable(element, found);
}

/** One test of the code that runs for each item. */
export interface ItemTest {
  /** What a refusal is about. */
  readonly node: ts.Node;
  readonly item: ItemKey["item"];
  /** The callback or the loop that declares the item. */
  readonly scope: ts.Node;
  readonly test: ts.Expression;
  /** What the test gives for the items that are looked for. */
  readonly outcome: boolean;
}

/** Reads a test as "the item's key is this value". */
export function equalityIn(analysis: Analysis, { node, item, scope, test, outcome }: ItemTest): Match | undefined {
  const comparison = comparisonOf(analysis, unwrap(test));
  if (!comparison) return undefined;
  const { equality, sides, call } = comparison;
  if (!comparesStrictly(analysis, equality)) return refuse(node, "`==` equates what a Map tells apart");
  if (operatorOf(equality).startsWith("!") === outcome) return refuse(node, "it looks for an item that differs");
  const own = sides.find(({ value }) => usesItem(analysis, value, scope));
  const other = sides.find(({ value }) => !usesItem(analysis, value, scope));
  if (!own || !other) return refuse(node, "it does not compare the item with another value");
  const isItself = ts.isIdentifier(own.value) && ts.isIdentifier(item.name) && !own.projection;
  const key = isItself ? undefined : { item, expression: own.value, projection: own.projection };
  return {
    key,
    lookup: withoutParentheses(other.value),
    comparer: call && { lookup: other.projection },
    proof: allOf(
      ...[...sides.map(({ value }) => value), ...(call ? [call] : [])].map((each) =>
        canEvaluateFreely(analysis, each, scope),
      ),
      findsNoNaN(analysis, other.value, key?.expression),
      other.projection ? findsNoNaN(analysis, other.projection.expression, key && keyValue(key)) : PROVEN,
    ),
  };
}

function matchOf(
  analysis: Analysis,
  call: ts.CallExpression,
  { callback, test, needs }: Predicate,
  conjunct: ts.Expression,
): Match | undefined {
  const method = methodCall(call)?.name ?? "";
  const [item] = callback.parameters;
  const outcome = needs ?? method !== "every";
  const match = item && equalityIn(analysis, { node: call, item, scope: callback, test: conjunct, outcome });
  if (!match) return undefined;
  const conjuncts = conjunctsOf(test);
  const others = needs === undefined ? conjuncts.filter((other) => other !== conjunct) : [callback.body];
  if (method === "every" && others.length > 0) return refuse(call, "every item has to pass other tests");
  // The other tests no longer run for every item, and the lookup is read once for all of them.
  const proof = allOf(match.proof, ...others.map((other) => canSkip(effectsOf(analysis, other))));
  if (needs !== undefined) return { ...match, remains: { test, kept: [test], copied: [callback] }, proof };
  const keepsAll =
    narrowsItems(analysis, call, method) || others.some((other) => reliesOnNarrowing(analysis, other, [conjunct]));
  const kept = conjuncts.filter((other) => keepsAll || other !== conjunct);
  return { ...match, remains: kept.length > 0 ? { test, kept } : undefined, proof };
}

export function matchesIn(analysis: Analysis, call: ts.CallExpression, method: string): Match[] {
  const [lookup] = call.arguments;
  if (!lookup) return [];
  if (method === "includes") return [{ lookup, proof: PROVEN }];
  if (/indexOf$/i.test(method)) return [{ lookup, proof: neverNaN(analysis, lookup) }];
  const predicate = searchPredicateOf(call);
  const [item, ...others] = predicate?.callback.parameters ?? [];
  if (!predicate || !item || others.length > 0 || !isNameable(item))
    return refuse(call, "the callback takes more than a plain item") ?? [];
  return conjunctsOf(predicate.test, predicate.needs)
    .flatMap((conjunct) => matchOf(analysis, call, predicate, conjunct) ?? [])
    .filter(({ proof }) => refuseIfRefuted(call, proof).conflict === undefined);
}
