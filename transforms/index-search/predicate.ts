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
  unwrap,
  usesArguments,
  usesOwnThis,
  withoutParentheses,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { isNameable, type ItemKey } from "./item-key.js";

const { SyntaxKind } = ts;

export interface Match {
  /** Absent where the items themselves are compared. */
  readonly key?: ItemKey;
  readonly lookup: ts.Expression;
  /** Set where the predicate asks for more than the key. It then goes on to search the items that have the key. */
  readonly remains?: { readonly test: ts.Expression; readonly kept: readonly ts.Expression[] };
  readonly proof: Proof;
}

interface Predicate {
  readonly callback: ts.ArrowFunction | ts.FunctionExpression;
  readonly test: ts.Expression;
}

/** The callback of a call, if it does nothing but return one expression. */
export function predicateOf(call: ts.CallExpression): Predicate | undefined {
  const [callback] = call.arguments;
  if (!callback || !isFunctionValue(callback) || isAsync(callback) || callback.asteriskToken) return undefined;
  const { body } = callback;
  if (!ts.isArrowFunction(callback) && (usesOwnThis(callback) || usesArguments(callback))) return undefined;
  if (!ts.isBlock(body)) return { callback, test: body };
  const [only, ...others] = body.statements;
  const test = only && ts.isReturnStatement(only) && others.length === 0 ? only.expression : undefined;
  return test && { callback, test };
}

function conjunctsOf(test: ts.Expression): ts.Expression[] {
  const node = unwrap(test);
  return isBinary(node, SyntaxKind.AmpersandAmpersandToken) ? [node.left, node.right].flatMap(conjunctsOf) : [test];
}

/** Whether a call's predicate has an equality that an index could answer, by syntax alone. */
export function hasEquality(call: ts.CallExpression): boolean {
  const predicate = predicateOf(call);
  return predicate?.callback.parameters.length === 1 && conjunctsOf(predicate.test).map(unwrap).some(isVariedEquality);
}

/** `row.kind === "draft"` looks for the same on every turn. */
function isVariedEquality(test: ts.Expression): boolean {
  return isEquality(test) && !isFixedValue(test.left) && !isFixedValue(test.right);
}

export function isFixedValue(node: ts.Expression): boolean {
  return ts.isLiteralExpression(node) || isKeywordValue(node);
}

export function usesItem(analysis: Analysis, code: ts.Node, { callback }: Predicate): boolean {
  return freeReferences(analysis, code).some((name) => {
    const declaration = declarationOf(analysis, name);
    return declaration !== undefined && contains(callback, declaration);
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
function canEvaluateFreely(analysis: Analysis, side: ts.Expression, call: ts.CallExpression): Proof {
  if (!/^(?:primitive|shared)$/.test(freshnessOf(analysis, side))) return refuted(`${mention(side)} is a new object`);
  const effects = effectsOf(analysis, side);
  if (effects.opaque.length > 0) return refuted(`${mention(side)} cannot be seen`);
  return allOf(isPure(effects), canRunBefore(analysis, side, call.arguments[0] ?? call).cannotThrow);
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

function matchOf(
  analysis: Analysis,
  call: ts.CallExpression,
  predicate: Predicate,
  conjunct: ts.Expression,
): Match | undefined {
  const method = methodCall(call)?.name ?? "";
  const { callback, test } = predicate;
  const [item] = callback.parameters;
  const equality = unwrap(conjunct);
  if (!item || !isEquality(equality)) return undefined;
  if (!comparesStrictly(analysis, equality)) return refuse(call, "`==` equates what a Map tells apart");
  if (operatorOf(equality).startsWith("!") !== (method === "every"))
    return refuse(call, "it looks for an item that differs");
  const sides = [equality.left, equality.right];
  const itemSide = sides.find((side) => usesItem(analysis, side, predicate));
  const lookup = sides.find((side) => !usesItem(analysis, side, predicate));
  if (!itemSide || !lookup) return refuse(call, "it does not compare the item with another value");

  const conjuncts = conjunctsOf(test);
  const others = conjuncts.filter((other) => other !== conjunct);
  if (method === "every" && others.length > 0) return refuse(call, "every item has to pass other tests");
  const keepsAll =
    narrowsItems(analysis, call, method) || others.some((other) => reliesOnNarrowing(analysis, other, [conjunct]));
  const kept = keepsAll ? conjuncts : others;
  const isItself = ts.isIdentifier(itemSide) && ts.isIdentifier(item.name);
  return {
    key: isItself ? undefined : { item, expression: itemSide },
    lookup: withoutParentheses(lookup),
    remains: kept.length > 0 ? { test, kept } : undefined,
    proof: allOf(
      ...sides.map((side) => canEvaluateFreely(analysis, side, call)),
      // The other tests no longer run for every item, and the lookup is read once for all of them.
      ...others.map((other) => canSkip(effectsOf(analysis, other))),
      findsNoNaN(analysis, lookup, isItself ? undefined : itemSide),
    ),
  };
}

export function matchesIn(analysis: Analysis, call: ts.CallExpression, method: string): Match[] {
  const [lookup] = call.arguments;
  if (!lookup) return [];
  if (method === "includes") return [{ lookup, proof: PROVEN }];
  if (/indexOf$/i.test(method)) return [{ lookup, proof: neverNaN(analysis, lookup) }];
  const predicate = predicateOf(call);
  const [item, ...others] = predicate?.callback.parameters ?? [];
  if (!predicate || !item || others.length > 0 || !isNameable(item))
    return refuse(call, "the callback takes more than a plain item") ?? [];
  return conjunctsOf(predicate.test)
    .flatMap((conjunct) => matchOf(analysis, call, predicate, conjunct) ?? [])
    .filter(({ proof }) => refuseIfRefuted(call, proof).conflict === undefined);
}
