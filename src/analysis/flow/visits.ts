// Calls that repeat a callback without being built in: lodash's `filter(list, …)`, a tree's `walk(root, …)`.
import { ts } from "../../compiler/ts.js";
import { readsArgumentsObject } from "../alias/escape.js";
import { behaviourOf, calleesOf, callerOfCallback, functionOf, inputsOf, ownerOf } from "../calls/callees.js";
import { parametersOf } from "../calls/frames.js";
import { cached } from "../context.js";
import type { Analysis, Assumption } from "../model.js";
import { mentionActor } from "../proof.js";
import { referencesTo } from "../symbols/bindings.js";
import { apiOf } from "../symbols/external.js";
import { holderOf, invocationOf } from "../symbols/references.js";
import { lastNameOf } from "../syntax/file-index.js";
import { contains, isAsync, isFunction, isFunctionValue, unwrap, withWrappers } from "../syntax/nodes.js";
import { kindOf } from "../types/kinds.js";
import { type Loop, loopOf, repeatersOf } from "./loops.js";

/** Whether the call that is given this function runs it, if at all, before it returns. `seen` ends a recursion. */
function isRunAtOnce(analysis: Analysis, value: ts.Expression, seen: Set<ts.Node>): boolean {
  const argument = withWrappers(value);
  const { parent: call } = argument;
  if (!ts.isCallExpression(call) || call.arguments.some(ts.isSpreadElement)) return false;
  const behaviour = behaviourOf(analysis, call);
  if (behaviour)
    return inputsOf(call, behaviour).some(
      ({ expression, treatment }) => expression === argument && treatment === "calls",
    );
  const callee = functionOf(analysis, call.expression);
  if (!callee || isAsync(callee) || callee.asteriskToken || readsArgumentsObject(analysis, callee)) return false;
  const parameter = parametersOf(callee)[call.arguments.indexOf(argument)];
  if (!parameter || parameter.dotDotDotToken || !ts.isIdentifier(parameter.name)) return false;
  return isOnlyRunWithin(analysis, parameter, callee, seen);
}

/** Whether the function that a parameter or a local name holds runs only while `home` does. */
function isOnlyRunWithin(analysis: Analysis, holder: ts.Declaration, home: ts.Node, seen: Set<ts.Node>): boolean {
  if (seen.has(holder)) return true;
  seen.add(holder);
  const endsWithHome = (owner: ts.Node): boolean => {
    if (owner === home) return true;
    if (!isFunction(owner) || isAsync(owner) || owner.asteriskToken) return false;
    const inner = holderOf(owner);
    const isLocal = inner && (ts.isFunctionDeclaration(inner) || (ts.isVariableDeclaration(inner) && !owner.name));
    return !!isLocal && isOnlyRunWithin(analysis, inner, home, seen);
  };
  return referencesTo(analysis, holder).every((use) => {
    const call = invocationOf(use);
    const isRun = call ? ts.isCallExpression(call) : isRunAtOnce(analysis, use, seen);
    return isRun && endsWithHome(ownerOf(analysis, use));
  });
}

/** What it takes for a call to be over with its callback when it returns; none if it is not. */
function guessesFor(analysis: Analysis, call: ts.CallExpression, callback: ts.Expression): Assumption[] | undefined {
  if (behaviourOf(analysis, call)) return callerOfCallback(analysis, callback) && [];
  if (calleesOf(analysis, call.expression).functions.length > 0)
    return isRunAtOnce(analysis, callback, new Set()) ? [] : undefined;
  const isLibraryWalk =
    /^(?:descendants|nodesBetween|traverse|visit)$/.test(lastNameOf(call.expression) ?? "") &&
    apiOf(analysis, call) !== undefined &&
    kindOf(analysis, call) !== "promise";
  const text = `${mentionActor(call)} does not keep its callback for later`;
  return isLibraryWalk ? [{ kind: "stated", text }] : undefined;
}

/** It has no `item`, `index` or `method`: what the callback is given, and what its result means, is not known. */
const visitOf = cached((analysis, node: ts.CallExpression): Loop | undefined => {
  const [callback, ...others] = node.arguments.map(unwrap).filter(isFunctionValue);
  if (!callback || others.length > 0 || callback.asteriskToken) return undefined;
  if (callback.name && referencesTo(analysis, callback).length > 0) return undefined;
  const guesses = guessesFor(analysis, node, callback);
  const given = node.arguments.find((each) => unwrap(each) !== callback);
  // The root of a tree has a few properties, which says nothing of its nodes.
  const source = given && (behaviourOf(analysis, node) || kindOf(analysis, given) === "array") ? given : undefined;
  const { body, parameters } = callback;
  return guesses && { node, kind: "callback", body, repeated: [...parameters, body], source, callback, guesses };
});

/** Whether a loop is a call of a library's or the project's function. */
export function isVisit({ kind, method }: Loop): boolean {
  return kind === "callback" && method === undefined;
}

/** As `loopsAround`, with such calls among the loops. Work can move out of one, but the call itself has to stay. */
export function loopsAndVisitsAround(analysis: Analysis, node: ts.Node): Loop[] {
  const loops: Loop[] = [];
  for (const repeater of repeatersOf(node)) {
    const loop =
      loopOf(analysis, repeater) ?? (ts.isCallExpression(repeater) ? visitOf(analysis, repeater) : undefined);
    if (!loop || (loop.callback && !contains(loop.callback, node))) break;
    loops.push(loop);
  }
  return loops;
}
