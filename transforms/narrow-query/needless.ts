// Reads that need not be made at all: nothing uses the result, or the code has it already.
import {
  allOf,
  alwaysExits,
  type Analysis,
  constantHolding,
  contains,
  type Effects,
  effectsApartFrom,
  effectsOf,
  enclosingFunction,
  foreignWaitIn,
  guardsBetween,
  isInTry,
  isNamedInType,
  isOnlyRead,
  isPrimitive,
  mentionActor,
  type Proof,
  PROVEN,
  referencesTo,
  refuse,
  refuted,
  sameSyntax,
  sameValueSyntax,
  siblingsOf,
  spanOf,
  stating,
  unchangedByThisTask,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { declarationsAround, type Editor, lostComments } from "../../src/edit/index.js";
import type { Span } from "../../src/edit/types.js";
import { isNamedLikeCheck, changesNothing, awaitedWorkOf } from "../../src/libraries/awaited-work.js";
import type { Finding } from "../../src/transform.js";
import type { Plan } from "./listing.js";
import { codeBetween, orphansVariable, runsOnceAfter } from "./motion.js";
import { namesakesOf, siteOf } from "./sites.js";

/** A name that starts with `_` says that the call is there for another reason. */
export function looksUnused(call: ts.CallExpression): boolean {
  const { holder } = siteOf(call);
  if (!holder || !ts.isIdentifier(holder.name) || holder.name.text.startsWith("_") || !enclosingFunction(call))
    return false;
  const isAlone = ts.isBindingElement(holder) || !!constantHolding(call.parent as ts.Expression);
  return isAlone && !isNamedInType(holder as ts.VariableDeclaration) && namesakesOf(holder).length === 0;
}

/** Takes one read out of `const [a, b] = await Promise.all([…])`. The last one needs no list. */
function leavingOut(element: ts.BindingElement, call: ts.Expression): Plan["rewrite"] | undefined {
  const [pattern, list] = [element.parent, call.parent as ts.ArrayLiteralExpression];
  const [names, promises] = [
    pattern.elements.filter((it) => it !== element),
    list.elements.filter((it) => it !== call),
  ];
  const [[name], [promise]] = [names, promises];
  const isPlain = (each: ts.Node): boolean => ts.isBindingElement(each) && !each.dotDotDotToken && !each.initializer;
  if (!name || !promise || names.length !== promises.length || !names.every(isPlain)) return undefined;
  if (lostComments(pattern.parent, [...names, ...promises]).length > 0) return undefined;
  const spanWithComma = (all: readonly ts.Node[], gone: ts.Node): Span => {
    const [before, after] = [all[all.indexOf(gone) - 1], all[all.indexOf(gone) + 1]];
    return after ? { start: gone.getStart(), end: after.getStart() } : { start: (before ?? gone).end, end: gone.end };
  };
  return (editor) => {
    if (names.length === 1)
      return editor.replace(spanOf(pattern.parent), `${editor.copy(name)} = await ${editor.operand(promise)}`);
    editor.replace(spanWithComma(pattern.elements, element), "");
    editor.replace(spanWithComma(list.elements, call), "");
  };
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
  const [{ holder }, source] = [siteOf(call), enclosingFunction(call)];
  if (!holder || !source || referencesTo(analysis, holder).length > 0) return "the result is used";
  if (isInTry(call, source)) return "inside `try`, the read may be there to see whether it fails";
  if (isNamedLikeCheck(call) || awaitedWorkOf(analysis, call).throws || effectsOf(analysis, call).throws.length > 0)
    return `${mentionActor(call)} may be there to throw`;
  const rewrite = ts.isBindingElement(holder)
    ? leavingOut(holder, call)
    : (editor: Editor): void => editor.remove(holder.parent.parent as ts.Statement);
  if (!rewrite) return "its list cannot be written without it, or a comment would be lost";
  return {
    message: `nothing uses the result of ${mentionActor(call)}: leave the read out`,
    proof: allOf(isQuietRead(analysis, call), orphansVariable(analysis, [call])),
    rewrite,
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

/** A timer, or the promise of another task, lets the answer change. */
function waitsForMore(analysis: Analysis, { suspends }: Effects): boolean {
  const isRead = (wait: ts.Node): boolean => {
    if (!ts.isAwaitExpression(wait)) return false;
    const { read, sideEffect } = awaitedWorkOf(analysis, wait.expression);
    return !!read && !sideEffect && effectsOf(analysis, wait).output.length === 0 && !foreignWaitIn(analysis, wait);
  };
  return !suspends.every(isRead);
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
  if (waitsForMore(analysis, between)) return "the code waits between the two, perhaps for the answer to change";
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

/** An earlier read of the same tokens that may run first, and keeps its result under no name that is in scope here. */
export function unkeptTwinOf(
  call: ts.CallExpression,
  calls: readonly ts.CallExpression[],
): ts.CallExpression | undefined {
  const isBare = ({ parent }: ts.Node): boolean => ts.isExpressionStatement(parent.parent);
  return calls.findLast((other) => {
    if (
      isBare(call) ||
      isBare(other) ||
      other.end > call.pos ||
      !sameSyntax(other, call) ||
      !runsOnceAfter(other, call)
    )
      return false;
    const own = ts.findAncestor(other, ({ parent }) => contains(parent, call));
    const leaves = (node: ts.Node): boolean | "quit" =>
      contains(node, call)
        ? "quit"
        : (ts.isStatement(node) && alwaysExits(node)) ||
          ts.isTryStatement(node) ||
          ts.isIterationStatement(node, false);
    return !!own && siblingsOf(own) !== undefined && !ts.findAncestor(other, leaves);
  });
}

export function unkeptTwinAdvice(
  analysis: Analysis,
  call: ts.CallExpression,
  twin: ts.CallExpression,
): Finding | undefined {
  const first = ts.findAncestor(twin, ({ parent }) => contains(parent, call)) ?? twin;
  const isTwin = (node: ts.Node): boolean => contains(twin.parent, node) || node.end <= twin.pos;
  const between = effectsApartFrom(effectsOf(analysis, [first, ...codeBetween(first, call.parent)]), isTwin);
  const effects = effectsOf(analysis, call);
  const isSame =
    sameValueSyntax(analysis, twin, call) &&
    effects.volatile.length === 0 &&
    !awaitedWorkOf(analysis, call).sideEffect &&
    !waitsForMore(analysis, between) &&
    between.queries.every(({ kind }) => kind === "read") &&
    unchangedByThisTask(analysis, effects, between).conflict === undefined;
  if (!isSame) return refuse(call, "the answer may have changed since the same read");
  return {
    node: call,
    safety: "manual",
    impact: awaitedWorkOf(analysis, call).request ? "medium" : "low",
    message: `${mentionActor(call)} may have been read already, at line ${analysis.lineOf(twin)}, with no write between`,
    reason: "Keep the first result in a variable that both places can see.",
  };
}
