// Reads whose promises are collected: `jobs.push(find(id))` in the loop, and `await Promise.all(jobs)` after it.
import {
  type Analysis,
  builtinOf,
  codeThrough,
  contains,
  declarationOf,
  effectsOf,
  elementTypeOf,
  hasNode,
  isAsync,
  isWaitedFor,
  joinOfList,
  kindOfType,
  methodCall,
  methodCallOn,
  referencesTo,
  soleArgument,
  statementAfter,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import type { BatchContext } from "../context.js";
import type { Site } from "./site.js";

/** The list that takes the read's promise, and goes to some `Promise.all`. By syntax alone. */
export function listOfPromises({ end }: Site): ts.Identifier | undefined {
  const push = methodCall(end.parent);
  if (push?.name !== "push" || soleArgument(push.call) !== end || !ts.isIdentifier(push.receiver)) return undefined;
  const list = push.receiver;
  const isJoined = (node: ts.Node): boolean => ts.isIdentifier(node) && node.text === list.text && !!joinOfList(node);
  return hasNode(ts.findAncestor(list, isAsync) ?? list.getSourceFile(), isJoined) ? list : undefined;
}

/** A list of a library's own promises would not take a plain one. */
function takesAnyPromise(analysis: Analysis, { type }: ts.VariableDeclaration): boolean {
  const element = type && elementTypeOf(analysis, analysis.checker.typeOfAnnotation(type));
  return !type || (element !== undefined && /^(promise|untyped|mixed)$/.test(kindOfType(analysis, element)));
}

/**
 * The `Promise.all` that waits for the read's promise as soon as the loops are over. A lazy query only runs there, and
 * a promise that was pending during another wait could be rejected with nobody listening.
 */
export function joinOfPush({ analysis, site, anchor }: BatchContext): ts.CallExpression | undefined {
  const list = listOfPromises(site);
  const declaration = list && declarationOf(analysis, list);
  const next = statementAfter(anchor);
  if (!declaration || !next || !ts.isVariableDeclaration(declaration) || !takesAnyPromise(analysis, declaration))
    return undefined;
  const isPush = (use: ts.Identifier): boolean => contains(anchor, use) && methodCallOn(use)?.name === "push";
  const [use, ...others] = referencesTo(analysis, declaration).filter((each) => !isPush(each));
  const join = use && others.length === 0 && contains(next, use) ? joinOfList(use) : undefined;
  if (!join || !builtinOf(analysis, join) || !isWaitedFor(join)) return undefined;
  const between = codeThrough(join, next).filter((node) => node !== join);
  const isStraight =
    effectsOf(analysis, [anchor, ...between]).suspends.length + effectsOf(analysis, between).queries.length === 0;
  return isStraight ? join : undefined;
}
