// A database read that is the same on every turn. It is made at its first use, so an empty loop makes none.
import {
  allOf,
  type Analysis,
  anchorOf,
  assuming,
  builtinNameOf,
  contains,
  declarationInside,
  effectsApartFrom,
  effectsOf,
  exitsOf,
  freeReferences,
  guardsBetween,
  inputsUnchangedByThisTask,
  isJavaScript,
  isOnlyRead,
  isOverList,
  isPrimitive,
  isShortCircuit,
  leavesNoTrace,
  listOf,
  looksInvariant,
  type Loop,
  loopsAround,
  mentionActor,
  nodesOfKind,
  type Proof,
  PROVEN,
  rate,
  referencesTo,
  refuse,
  refuseIfRefuted,
  refuted,
  runsOnce,
  spanOf,
  spellType,
  stating,
  supports,
  usesOf,
  variablesOf,
  variesIn,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase } from "../../src/edit/index.js";
import { awaitedWorkOf, isNamedLikeRead } from "../../src/libraries/awaited-work.js";
import { queriesBehind, type Read, tablesAreApart } from "../../src/libraries/databases/index.js";
import { nounOf } from "../../src/libraries/databases/schema.js";
import type { Finding } from "../../src/transform.js";

/** The awaited calls in loops that name nothing of their loop's. */
export function possibleInvariantReads(file: ts.SourceFile): ts.CallExpression[] {
  return nodesOfKind<ts.AwaitExpression>(file, ts.SyntaxKind.AwaitExpression)
    .map(({ expression }) => expression)
    .filter(ts.isCallExpression)
    .filter((call) => !ts.isExpressionStatement(call.parent.parent) && looksInvariant(call));
}

/** `if ((await jobs.find(id)).cancelled) break` asks again on purpose. */
function decidesAnExit(analysis: Analysis, value: ts.Expression, { body }: Loop): boolean {
  const { parent } = value;
  const uses = ts.isVariableDeclaration(parent)
    ? variablesOf(parent).flatMap((it) => referencesTo(analysis, it))
    : [value];
  const isMissTest = (test: ts.Expression): boolean => ts.isPrefixUnaryExpression(test) && uses.includes(test.operand);
  return exitsOf(body)
    .filter((exit) => !ts.isContinueStatement(exit))
    .flatMap((exit) => guardsBetween(analysis, exit, body))
    .some(({ test }) => test && !isMissTest(test) && uses.some((use) => contains(test, use)));
}

/** That nothing else in the loop changes the rows, or lets time pass for others to. */
function rowsStay(analysis: Analysis, call: ts.CallExpression, reads: readonly Read[], loop: Loop): Proof {
  const others = effectsApartFrom(effectsOf(analysis, loop.body), (node) => contains(call.parent, node));
  const isPause = (wait: ts.Node): boolean => {
    const { queries, opaque, output } = effectsOf(analysis, wait);
    const waitsForItem = opaque.length > 0 && output.length === 0 && variesIn(analysis, wait, loop);
    return !ts.isAwaitExpression(wait) || (queries.length === 0 && !waitsForItem);
  };
  const pause = others.suspends.find(isPause);
  if (pause) return refuted(`the loop waits at ${mentionActor(pause)}, and may be meant to see what changed meanwhile`);
  const writes = queriesBehind(analysis, others.queries).filter(({ kind }) => kind === "write");
  const apart = writes.flatMap(({ query, node }) =>
    reads.map(
      (read) => (query && tablesAreApart(query, read)) ?? refuted(`${mentionActor(node)} may write what it reads`),
    ),
  );
  // A write to another table may have a trigger.
  const actors = [...others.opaque, ...writes.map(({ node }) => node)].map(mentionActor);
  const verb = new Set(actors).size > 1 ? "do" : "does";
  const text = `${listOf(actors, "and")} ${verb} not change what ${mentionActor(call)} reads`;
  const anchor = anchorOf(loop.node) ?? loop.node;
  return allOf(
    ...apart,
    actors.length > 0 ? stating(text) : PROVEN,
    inputsUnchangedByThisTask(analysis, effectsOf(analysis, call), others, anchor),
  );
}

/** Each turn had rows of its own. */
function sharingProof(analysis: Analysis, value: ts.Expression, call: ts.CallExpression): Proof {
  if (isPrimitive(analysis, value) || isOnlyRead(analysis, value, true)) return PROVEN;
  return usesOf(analysis, value, true).some(({ kind }) => kind === "mutate")
    ? refuted("the loop changes the rows, which its turns would share")
    : stating(`nothing changes what ${mentionActor(call)} gives, or needs a copy of it for each turn`);
}

/** `getTrace(id)` through a client that is not known. Without an argument, it may well be `readLine()`. */
function isUnseenRead(analysis: Analysis, call: ts.CallExpression): boolean {
  if (!isNamedLikeRead(call) || call.arguments.length === 0) return false;
  const { read, sideEffect } = awaitedWorkOf(analysis, call);
  return read !== undefined && !sideEffect;
}

export function invariantReadFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const [loop] = loopsAround(analysis, call);
  const anchor = loop && anchorOf(loop.node);
  if (!loop || !anchor || !isOverList(loop) || !contains(loop.body, call) || runsOnce(call))
    return refuse(call, "it is not read for each item of a list");
  if (freeReferences(analysis, call).some((name) => declarationInside(analysis, name, loop)))
    return refuse(call, "it differs from turn to turn");
  const effects = effectsOf(analysis, call);
  const reads = queriesBehind(analysis, effects.queries).map(({ query }) => query);
  const isSteadyRead = (query: (typeof reads)[number]): query is Read =>
    query?.action === "read" &&
    query.unmodelled.every(({ obstacle }) => obstacle !== "random" && obstacle !== "sqlText");
  if (!reads.every(isSteadyRead) || (reads.length === 0 && !isUnseenRead(analysis, call)))
    return refuse(call, "it is no plain read from a database");
  const value = call.parent as ts.AwaitExpression;
  if (isShortCircuit(withWrappers(value).parent)) return refuse(call, "it only stands in for a value that is missing");
  if (effects.volatile.length > 0) return refuse(call, "it may answer differently each time");
  if (decidesAnExit(analysis, value, loop)) return refuse(call, "the loop asks again to know when to stop");
  const message = `${mentionActor(call)} reads the same on every turn`;
  if (reads.length === 0) {
    const reason = "Its query is out of sight. If it gives the same answer each time, keep the first one.";
    const { conflict } = refuseIfRefuted(call, rowsStay(analysis, call, [], loop));
    return conflict === undefined ? { node: call, safety: "manual", impact: "low", message, reason } : undefined;
  }

  const type = analysis.checker.typeBelievingCasts(call);
  const result = spellType(analysis, analysis.checker.awaitedType(type) ?? type, anchor);
  // Without a type, a variable takes that of what is assigned to it, but not within a callback.
  if ((!result && loop.callback && !isJavaScript(call)) || !supports(analysis, call, "??="))
    return refuse(call, "the variable cannot be written");
  const hooks = reads.flatMap((read) =>
    read.hooks.map(({ name }) => `the hook \`${name}\` need not run for each turn`),
  );
  const proof = allOf(
    leavesNoTrace(effects),
    rowsStay(analysis, call, reads, loop),
    sharingProof(analysis, value, call),
    stating(...hooks, ...reads.flatMap((read) => read.assumptions)),
    assuming(...loop.guesses),
  );
  const rating = rate(refuseIfRefuted(call, proof));
  return (
    rating && {
      ...rating,
      node: call,
      impact: "high",
      message: `${message}: keep its first answer`,
      region: spanOf(anchor),
      rewrite(editor) {
        const { parent } = value;
        const noun =
          ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name)
            ? parent.name.text
            : (reads.map(({ table }) => nounOf(table))[0] ?? "row");
        const name = editor.freshName([camelCase(noun, "promise")], anchor);
        editor.insertBefore(anchor, `let ${name}${result ? editor.typed(`: Promise<${result}> | undefined`) : ""};`);
        // A query builder would send its query again for each `await`.
        const promise =
          builtinNameOf(analysis, type) === "Promise" ? editor.copy(call) : `Promise.resolve(${editor.copy(call)})`;
        editor.replace(call, `(${name} ??= ${promise})`);
      },
    }
  );
}
