// A search that no loop surrounds, in a function that a loop calls.
import {
  type Analysis,
  type Assumption,
  behaviourOf,
  type Builtin,
  builtinOf,
  calleesOf,
  constantHolding,
  contains,
  declarationOf,
  declaredName,
  effectsOf,
  enclosingFunction,
  explained,
  freeReferences,
  type FunctionNode,
  functionOf,
  hasFewTurns,
  isAsync,
  isFew,
  isFunction,
  isFunctionValue,
  isInScopeAt,
  isVisibleOutside,
  lastNameOf,
  type Loop,
  loopsAndVisitsAround,
  mayRepeat,
  type Measure,
  memoryReadsOf,
  mention,
  mentionActor,
  type MethodCall,
  methodCall,
  nodesOfKind,
  ownerOf,
  precedes,
  referencesTo,
  refuse,
  runsOnce,
  Scale,
  siblingsOf,
  sizeOf,
  soleResult,
  stating,
  turnsOf,
  unchangedIn,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { identifiersWithin } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { keyName } from "./names.js";
import { isLongSearch, worthOfIndex } from "./repetition.js";
import { type Search, searchesIn } from "./search.js";

interface Helper {
  readonly source: FunctionNode;
  readonly declaration: ts.Declaration;
  /** The statement that declares it; none for a method. */
  readonly statement?: ts.Statement;
  /** What may name it in its own file, by syntax alone. */
  readonly mentions: readonly ts.Expression[];
}

function helperAround(call: ts.Node, source: ts.Node | undefined = enclosingFunction(call)): Helper | undefined {
  if (!source || !isFunction(source) || source.parameters.length === 0 || isAsync(source) || source.asteriskToken)
    return undefined;
  if (ts.isMethodDeclaration(source)) {
    const name = declaredName(source);
    const mentions = nodesOfKind<ts.CallExpression>(source.getSourceFile(), ts.SyntaxKind.CallExpression)
      .filter((other) => methodCall(other)?.name === name)
      .map(({ expression }) => expression);
    return { source, declaration: source, mentions };
  }
  const constant = isFunctionValue(source) ? constantHolding(source) : undefined;
  const own = ts.isFunctionDeclaration(source) ? source : undefined;
  const [name, statement] = [constant?.name ?? own?.name, constant?.statement ?? own];
  if (!name || !statement) return undefined;
  const mentions = identifiersWithin(statement.parent, name.text).filter((other) => other !== name);
  return { source, declaration: constant?.variable ?? source, statement, mentions };
}

function isCallee(use: ts.Expression): use is ts.Expression & { readonly parent: ts.CallExpression } {
  return ts.isCallExpression(use.parent) && use.parent.expression === use;
}

/** The `ids.filter(isKnown)` that takes a helper as its callback. */
function visitOf(use: ts.Expression): MethodCall | undefined {
  const method = methodCall(use.parent);
  return method?.call.arguments[0] === use ? method : undefined;
}

function isCalledInLoop(use: ts.Expression): boolean {
  return isCallee(use) && mayRepeat(use) && !runsOnce(use);
}

/** By syntax alone. */
export function isInRepeatedHelper(call: ts.CallExpression): boolean {
  return helperAround(call)?.mentions.some((use) => isCalledInLoop(use) || visitOf(use)) ?? false;
}

/** The unseen `mapValues(…)` whose callback holds a use. The name is only a filter: the call takes an assumption. */
function takerOf(analysis: Analysis, use: ts.Expression): ts.CallExpression | undefined {
  const callback = ownerOf(analysis, use);
  const call = isFunctionValue(callback) && !isAsync(callback) && !callback.asteriskToken ? callback.parent : undefined;
  if (!call || !ts.isCallExpression(call) || behaviourOf(analysis, call) || methodCall(call)) return undefined;
  const isMapping = /^(?:map|flatMap)/.test(lastNameOf(call.expression) ?? "");
  return isMapping && calleesOf(analysis, call.expression).functions.length === 0 ? call : undefined;
}

interface HelperSpan {
  /** The helper's declaration, or its first use where that stands above it. */
  readonly anchor: ts.Statement;
  /** What runs from there until its last call. */
  readonly statements: readonly ts.Statement[];
  readonly guesses: readonly Assumption[];
  readonly loops: readonly Loop[];
  readonly lookups: Measure;
}

/** The stretch of a function in which all the calls of a search's helper happen, if some are in a long loop. */
export function helperSpanOf(
  analysis: Analysis,
  { call, list, lookup }: Search,
  ownLoops: readonly Loop[],
): HelperSpan | undefined {
  const helper = helperAround(call, ownLoops.length > 0 ? ownerOf(analysis, call) : undefined);
  const siblings = helper?.statement && siblingsOf(helper.statement);
  if (!helper?.statement || !siblings || isVisibleOutside(helper.declaration) || ts.isOptionalChain(call))
    return undefined;
  const { source, statement } = helper;
  const uses = referencesTo(analysis, helper.declaration);
  const isUser = (each: ts.Statement): boolean => uses.some((use) => contains(each, use));
  const firstUser = statement === source ? siblings.find((each) => each === source || isUser(each)) : undefined;
  const anchor = firstUser ?? statement;
  // What one `case` declares can be called from the others.
  if (ts.isCaseOrDefaultClause(anchor.parent)) return undefined;
  if (!isInScopeAt(analysis, list, anchor) || isInScopeAt(analysis, lookup, anchor))
    return refuse(call, "the helper is not given one list and many values");

  const visitorOf = (use: ts.Expression): Builtin | undefined => {
    const builtin = visitOf(use) && builtinOf(analysis, use.parent as ts.CallExpression);
    return builtin?.behaviour.args?.[0] === "calls" ? builtin : undefined;
  };
  const takers = uses.map((use) => takerOf(analysis, use));
  const runsInSpan = (use: ts.Expression, index: number): boolean =>
    contains(source, use)
      ? ownerOf(analysis, use) === source
      : (contains(anchor, use) || precedes(anchor, use)) &&
        ownerOf(analysis, takers[index] ?? use) === ownerOf(analysis, anchor);
  if (!uses.every((use, index) => runsInSpan(use, index) && (isCallee(use) || visitorOf(use))))
    return refuse(call, "the helper may be called at any time");

  const outer = uses.flatMap((use) => loopsAndVisitsAround(analysis, use));
  const loops = [...ownLoops, ...outer.filter(({ body }) => !contains(body, anchor))];
  const visited = uses.flatMap((use) => visitOf(use)?.receiver ?? []);
  const [lookups] = [
    ...loops.map((loop) => turnsOf(analysis, loop)),
    ...visited.map((each) => sizeOf(analysis, each)),
  ].sort((a, b) => b.scale - a.scale);
  if (!lookups || lookups.scale === Scale.few) return refuse(call, "the helper is called only a few times");
  const kept = takers.flatMap((taker) => (taker ? `${mentionActor(taker)} does not keep its callback for later` : []));
  return {
    anchor,
    loops,
    lookups,
    statements: siblings
      .slice(siblings.indexOf(anchor), siblings.findLastIndex(isUser) + 1)
      .filter((each) => each !== statement),
    guesses: [
      ...[...loops, ...uses.map(visitorOf)].flatMap((each) => each?.guesses ?? []),
      ...stating(...kept).assumptions,
    ],
  };
}

/** Whether a call gives the helper the same list on every turn of a long loop, and another value to look for. */
function repeatsSearch(analysis: Analysis, site: ts.CallExpression, { source }: Helper, search: Search): boolean {
  const argumentsIn = (code: ts.Node): ts.Expression[] =>
    freeReferences(analysis, code).flatMap((name) => {
      const declaration = declarationOf(analysis, name);
      return site.arguments[source.parameters.findIndex((each) => declaration && contains(each, declaration))] ?? [];
    });
  const [loop] = loopsAndVisitsAround(analysis, site);
  if (!loop || hasFewTurns(analysis, loop) || functionOf(analysis, site.expression) !== source) return false;
  const stays = (code: ts.Node): boolean => unchangedIn(analysis, code, loop).conflict === undefined;
  const lists = argumentsIn(search.list);
  if (![site.expression, ...lists].every(stays) || argumentsIn(search.lookup).every(stays)) return false;
  const effects = memoryReadsOf(analysis, effectsOf(analysis, site), ({ node }) => node === site);
  const isChanged = unchangedIn(analysis, site.expression, loop, { effects }).conflict !== undefined;
  return !isChanged && !lists.some((list) => isFew(analysis, list));
}

/** A function that does nothing but search has other callers, and no place for an index of its own. */
export function helperFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const helper = helperAround(call);
  const result = helper && soleResult(helper.source);
  const [search] = result && contains(result, call) ? searchesIn(analysis, call) : [];
  if (!helper || !search || !isLongSearch(analysis, search)) return undefined;
  const site = helper.mentions
    .filter(isCalledInLoop)
    .map(({ parent }) => parent as ts.CallExpression)
    .find((each) => repeatsSearch(analysis, each, helper, search));
  const [loop] = site ? loopsAndVisitsAround(analysis, site) : [];
  if (!site || !loop) return refuse(call, "no long loop gives the helper the same list");
  const { list, key, answer } = search;

  const index = `${answer === "presence" ? "Set" : "Map"} of ${mention(list)}${key ? ` by \`${keyName(analysis, key)}\`` : ""}`;
  return {
    safety: "manual",
    node: call,
    ...explained(
      `${mention(site)} searches ${mention(list)} again on every turn of its loop`,
      worthOfIndex(analysis, list, [loop], "block"),
    ),
    reason: `Build a ${index} before that loop, and look each value up in it.`,
  };
}
