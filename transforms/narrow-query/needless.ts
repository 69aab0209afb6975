// Reads that need not be made at all: nothing uses the result, or the code has it already.
import {
  allOf,
  type Analysis,
  constantHolding,
  contains,
  effectsOf,
  enclosingFunction,
  guardsBetween,
  isInTry,
  isNamedInType,
  isOnlyRead,
  isPrimitive,
  mentionActor,
  type Proof,
  PROVEN,
  referencesTo,
  refuted,
  sameSyntax,
  sameValueSyntax,
  stating,
  unchangedByThisTask,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { declarationsAround } from "../../src/edit/index.js";
import { isNamedLikeCheck, changesNothing, awaitedWorkOf } from "../../src/libraries/awaited-work.js";
import { codeBetween, orphansVariable, runsOnceAfter } from "./motion.js";
import { namesakesOf, siteOf } from "./sites.js";
import type { Plan } from "./uses.js";

/** A name that starts with `_` says that the call is there for another reason. */
export function looksUnused(call: ts.CallExpression): boolean {
  const constant = constantHolding(call.parent as ts.Expression);
  if (!constant || constant.name.text.startsWith("_") || !enclosingFunction(call)) return false;
  return !isNamedInType(constant.variable) && namesakesOf(constant.variable).length === 0;
}

function isQuietRead(analysis: Analysis, call: ts.CallExpression): Proof {
  const { read, log } = awaitedWorkOf(analysis, call);
  if (!read) return refuted(`${mentionActor(call)} is not known to read anything`);
  if (log) return refuted(`${mentionActor(call)} logs`);
  const { output, suspends } = effectsOf(analysis, call);
  return allOf(
    changesNothing(analysis, call),
    suspends.length > 0 ? refuted("an argument waits") : PROVEN,
    output.length > 0 ? stating(`nobody needs what ${mentionActor(call)} logs when it fails`) : PROVEN,
  );
}

export function unusedPlan(analysis: Analysis, call: ts.CallExpression): Plan | string {
  const constant = constantHolding(call.parent as ts.Expression);
  const source = enclosingFunction(call);
  if (!constant || !source || referencesTo(analysis, constant.variable).length > 0) return "the result is used";
  if (isInTry(call, source)) return "inside `try`, the read may be there to see whether it fails";
  if (isNamedLikeCheck(call) || awaitedWorkOf(analysis, call).throws || effectsOf(analysis, call).throws.length > 0)
    return `${mentionActor(call)} may be there to throw`;
  return {
    message: `nothing uses the result of ${mentionActor(call)}: leave the read out`,
    proof: allOf(isQuietRead(analysis, call), orphansVariable(analysis, [call])),
    rewrite: (editor) => editor.remove(constant.statement),
  };
}

/** The earlier `const x = await …` of the same tokens, whose constant is in scope here. */
export function twinOf(call: ts.CallExpression, calls: readonly ts.CallExpression[]): ts.CallExpression | undefined {
  return calls.find((other) => {
    const constant = other.end <= call.pos ? constantHolding(other.parent as ts.Expression) : undefined;
    return (
      constant && contains(constant.statement.parent, call) && sameSyntax(other, call) && runsOnceAfter(other, call)
    );
  });
}

export function repeatedPlan(analysis: Analysis, call: ts.CallExpression, twin: ts.CallExpression): Plan | string {
  const [first, { awaited }] = [constantHolding(twin.parent as ts.Expression), siteOf(call)];
  if (!first || !awaited || !sameValueSyntax(analysis, twin, call)) return "the names mean other things";
  if (ts.isExpressionStatement(awaited.parent)) return "the second result is unused";
  const { name, statement, variable } = first;
  if (declarationsAround(name.text, call).length !== declarationsAround(name.text, statement).length)
    return "the first result's name means something else there";
  const [effects, between] = [effectsOf(analysis, call), effectsOf(analysis, codeBetween(statement, awaited))];
  if (effects.volatile.length > 0) return "a clock or a random number makes it another read";
  const isRead = (wait: ts.Node): boolean =>
    ts.isAwaitExpression(wait) &&
    !!awaitedWorkOf(analysis, wait.expression).read &&
    !awaitedWorkOf(analysis, wait.expression).sideEffect;
  if (!between.suspends.every(isRead)) return "the code waits between the two, perhaps for the answer to change";
  // `if (!row) { row = await find() }` tries again on purpose.
  const isInGuard = (use: ts.Node): boolean =>
    guardsBetween(analysis, call, statement.parent).some(({ test }) => test && contains(test, use));
  if (referencesTo(analysis, variable).some(isInGuard)) return "the first result decides whether to read again";
  const areApart =
    isPrimitive(analysis, awaited) ||
    [twin.parent, awaited].every((each) => isOnlyRead(analysis, each as ts.Expression, true));
  if (!areApart) return "the two results would be one object, which the code changes or hands on";
  return {
    message: `${mentionActor(call)} was read just before, with no write between: use \`${name.text}\``,
    proof: allOf(
      isQuietRead(analysis, call),
      between.queries.some(({ kind }) => kind === "write") ? refuted("a write stands between the two") : PROVEN,
      unchangedByThisTask(analysis, effects, between),
    ),
    rewrite: (editor) => editor.replace(awaited, name.text),
  };
}
