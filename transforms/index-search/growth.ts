// A list that the loop pushes to. Its index stays right if it learns of every push.
import {
  type Analysis,
  builtinOf,
  contains,
  declarationOf,
  declarationsOf,
  hasNode,
  isAllocation,
  isAssignment,
  isAsync,
  isEmptyArray,
  isIncrement,
  isMemberAccess,
  isOnlyRead,
  isReassigned,
  isVisibleOutside,
  isVisit,
  type Loop,
  loopsAndVisitsAround,
  memberName,
  methodCall,
  nodesOfKind,
  nullabilityOf,
  ownerOf,
  placesOf,
  precedes,
  referencesTo,
  repeatersOf,
  returnedValues,
  sameValueSyntax,
  soleArgument,
  unwrap,
  usesOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { keyPath } from "./item-key.js";
import type { Search } from "./search.js";

export interface Push {
  readonly statement: ts.ExpressionStatement;
  readonly call: ts.CallExpression;
  readonly value: ts.Expression;
}

/** The statements in a loop that push one item onto the list. */
export function pushesIn(analysis: Analysis, list: ts.Expression, loop: Loop): Push[] {
  const calls = nodesOfKind<ts.CallExpression>(list.getSourceFile(), ts.SyntaxKind.CallExpression);
  return calls.flatMap((call) => {
    const method = contains(loop.node, call) ? methodCall(call) : undefined;
    if (method?.name !== "push" || !sameValueSyntax(analysis, method.receiver, list)) return [];
    const value = soleArgument(call);
    const { parent: statement } = call;
    if (!value || !ts.isExpressionStatement(statement)) return [];
    const isOwn = builtinOf(analysis, call)?.id === "Array#push" && loopsAndVisitsAround(analysis, call).includes(loop);
    return isOwn && !ts.isOptionalChain(call) ? [{ statement, call, value }] : [];
  });
}

function leavesKey(analysis: Analysis, change: ts.Node, path: readonly string[]): boolean {
  if (ts.isCallExpression(change))
    return /^(?:Array|Set|Map)#/.test(builtinOf(analysis, change)?.id ?? "") && !/length|size|\d/.test(path.join());
  const target = isAssignment(change) ? change.left : isIncrement(change) ? change.operand : undefined;
  const access = target && unwrap(target);
  const name = access && isMemberAccess(access) ? memberName(access) : undefined;
  return name !== undefined && !path.includes(name);
}

/** A loop's effects leave out what it does to the objects that it makes, and a pushed item may be one of those. */
export function keepKeys(analysis: Analysis, { key, list }: Search, pushes: readonly Push[], loop: Loop): boolean {
  if (!key) return true;
  const path = keyPath(analysis, key);
  // The key of a pushed item is now read at once, although `byId[id]` may be missing and no search may follow.
  if (!path || pushes.some(({ value }) => nullabilityOf(analysis, value) === "possible")) return false;
  // A getter makes its key of other properties, which may be set after the push.
  const isComputed = (node: ts.Node): boolean =>
    isMemberAccess(node) && declarationsOf(analysis, node).some(ts.isAccessor);
  if (hasNode(key.expression, isComputed)) return false;
  // What is done to an item through a list from outside, as in `into[0].id = id`, is among the loop's effects.
  const isFromOutside = placesOf(analysis, list).every(({ origin }) => origin === "variable" || origin === "this");
  const isPushed = (node: ts.Node): boolean => isFromOutside && pushes.some(({ value }) => value === node);
  return pushes
    .flatMap(({ value }) => placesOf(analysis, value))
    .filter((place) => isAllocation(place) && contains(loop.node, place.root))
    .flatMap(({ root }) => usesOf(analysis, root as ts.Expression, path.length > 1))
    .filter(({ node }) => contains(loop.node, node) || ownerOf(analysis, node) !== ownerOf(analysis, loop.node))
    .every(({ kind, node }) =>
      kind === "mutate" ? leavesKey(analysis, node, path) : kind !== "escape" || isPushed(node),
    );
}

function declarationOfList(analysis: Analysis, list: ts.Expression): ts.Declaration | undefined {
  const name = unwrap(list);
  return ts.isIdentifier(name) ? declarationOf(analysis, name) : undefined;
}

/** The `[]` that a `reduce` starts from, if the list is its accumulator and only these pushes change it. */
export function seedOf(
  analysis: Analysis,
  list: ts.Expression,
  pushes: readonly Push[],
  { node, method, callback }: Loop,
): ts.Expression | undefined {
  const accumulator = declarationOfList(analysis, list);
  if (!accumulator || !callback || !method?.startsWith("reduce") || callback.parameters[0] !== accumulator)
    return undefined;
  const [, seed] = (node as ts.CallExpression).arguments;
  const results = returnedValues(callback).map(unwrap);
  if (!seed || !isEmptyArray(seed) || isReassigned(analysis, accumulator)) return undefined;
  if (!results.every((result) => declarationOfList(analysis, result) === accumulator)) return undefined;
  const isAccountedFor = (use: ts.Identifier): boolean =>
    results.includes(use) || pushes.some(({ call }) => methodCall(call)?.receiver === use) || isOnlyRead(analysis, use);
  return referencesTo(analysis, accumulator).every(isAccountedFor) ? seed : undefined;
}

/** Whether the list is a variable that is still the `[]` it was declared as, each time the loop starts. */
export function startsEmpty(analysis: Analysis, list: ts.Expression, { node, body }: Loop): boolean {
  const variable = declarationOfList(analysis, list);
  if (!variable || !ts.isVariableDeclaration(variable) || isVisibleOutside(variable)) return false;
  const owner = ownerOf(analysis, variable);
  if (!variable.initializer || !isEmptyArray(variable.initializer) || ownerOf(analysis, node) !== owner) return false;
  return (
    [...repeatersOf(node)].every((outer) => contains(outer, variable)) &&
    referencesTo(analysis, variable).every((use) => !precedes(use, body) && ownerOf(analysis, use) === owner)
  );
}

/** Whether the list is a new `[]` that, until a visit is over, its callback only reads and pushes to. */
export function isFilledByVisit(analysis: Analysis, list: ts.Expression, pushes: readonly Push[], loop: Loop): boolean {
  const variable = declarationOfList(analysis, list);
  if (!isVisit(loop) || pushes.length === 0 || !variable || !ts.isVariableDeclaration(variable)) return false;
  const owner = ownerOf(analysis, variable);
  if (!variable.initializer || !isEmptyArray(variable.initializer) || isVisibleOutside(variable)) return false;
  if (isReassigned(analysis, variable) || ownerOf(analysis, loop.node) !== owner) return false;
  if (hasNode(loop.callback ?? loop.body, isAsync)) return false;
  const isHarmless = (use: ts.Identifier): boolean =>
    contains(loop.body, use)
      ? pushes.some(({ call }) => methodCall(call)?.receiver === use) || isOnlyRead(analysis, use)
      : use.pos >= loop.node.end && ownerOf(analysis, use) === owner;
  return (
    [...repeatersOf(loop.node)].every((outer) => contains(outer, variable)) &&
    referencesTo(analysis, variable).every(isHarmless)
  );
}
