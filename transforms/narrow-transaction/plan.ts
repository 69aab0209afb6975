// Works out how a guard's early exit can reach the caller as before, from outside the transaction.
import {
  allOf,
  type Analysis,
  anchorOf,
  assuming,
  canSkip,
  codeThrough,
  contains,
  effectsOf,
  enclosingFunction,
  guardsBetween,
  hasNode,
  isAssignment,
  isAsync,
  isBinary,
  isInTry,
  kindOf,
  memoryReadsOf,
  mention,
  mentionActor,
  narrowedIn,
  type Proof,
  PROVEN,
  refuse,
  sameSyntax,
  stating,
  typeOf,
  unchangedAcrossWait,
  unchangedByThisTask,
  variablesOf,
  widensInCallback,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { hasLineDirective } from "../../src/edit/index.js";
import type { Transaction } from "../../src/libraries/databases/index.js";
import { asGuard, type Guard } from "./guards.js";

type Callback = ts.ArrowFunction | ts.FunctionExpression;

export interface MovePlan {
  readonly anchor: ts.Statement | ts.ConciseBody;
  /** The transaction's outcome: the call, with its `await` if it has one. */
  readonly outcome: ts.Expression;
  /** These go before the anchor. */
  readonly moved: readonly ts.Statement[];
  /** The caller gets a promise that nothing here awaits, so an exit has to make one too. */
  readonly wrapsInPromise: boolean;
  /** A guard whose `return` only ends the callback. It becomes a condition on the transaction. */
  readonly condition?: Guard;
  readonly proof: Proof;
}

function isReturned(outcome: ts.Expression): boolean {
  const { parent } = withWrappers(outcome);
  return ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
}

function isInOwnTry(node: ts.Node): boolean {
  return isInTry(node, enclosingFunction(node) ?? node.getSourceFile());
}

/** In `const a = n++, b = await transaction(…)`, the guard would come before `a`. */
function standsAlone(analysis: Analysis, call: ts.CallExpression, anchor: ts.Node): boolean {
  const isOneOfSeveral = ts.isVariableStatement(anchor) && anchor.declarationList.declarations.length > 1;
  return !isOneOfSeveral && guardsBetween(analysis, call, anchor).length === 0;
}

function returnOf({ exit }: Guard): ts.ReturnStatement | undefined {
  return ts.isReturnStatement(exit) ? exit : undefined;
}

/** `await transaction(…);` at the end of a function: a bare `return` ends both alike. */
function endsFunction(anchor: ts.Node, outcome: ts.Expression): boolean {
  const body = enclosingFunction(anchor)?.body;
  return (
    outcome.parent === anchor &&
    ts.isExpressionStatement(anchor) &&
    !!body &&
    ts.isBlock(body) &&
    body.statements.at(-1) === anchor
  );
}

/** As `if (!test) await …;`, which drops the value, or as `const result = test ? value : await …`. */
function canBeCondition({ isBare, test, exit }: Guard, anchor: ts.Node, { parent }: ts.Expression): boolean {
  if (!isBare) return false;
  if (parent === anchor) return !hasNode(exit, (node) => ts.isCallOrNewExpression(node) || isAssignment(node));
  const needsParentheses =
    ts.isConditionalExpression(test) || isAssignment(test) || isBinary(test, ts.SyntaxKind.CommaToken);
  return (ts.isVariableDeclaration(parent) || isAssignment(parent)) && !needsParentheses;
}

/** Splits the head at the first guard whose `return` would leave the wrong function. */
function split(
  head: readonly ts.Statement[],
  anchor: ts.Node,
  outcome: ts.Expression,
): Pick<MovePlan, "moved" | "condition"> {
  const stays = (guard: Guard | undefined): boolean => {
    const exit = guard && returnOf(guard);
    return exit !== undefined && !isReturned(outcome) && !(endsFunction(anchor, outcome) && !exit.expression);
  };
  const at = head.findIndex((statement) => stays(asGuard(statement)));
  const stayer = head[at];
  if (!stayer) return { moved: head };
  const condition = asGuard(stayer);
  const before = head.slice(0, at);
  return condition && canBeCondition(condition, anchor, outcome)
    ? { moved: before, condition }
    : { moved: before.slice(0, before.findLastIndex((each) => asGuard(each)) + 1) };
}

/** A name that the moved constants would take from other code. */
function takenName(moved: readonly ts.Statement[], callback: Callback, anchor: ts.Node): string | undefined {
  const declarations = moved
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations);
  const scope = enclosingFunction(anchor) ?? anchor.getSourceFile();
  const isPropertyName = (node: ts.Node): boolean =>
    (ts.isPropertyAccessExpression(node.parent) || ts.isPropertyAssignment(node.parent)) && node.parent.name === node;
  const isOtherUse = (node: ts.Node, name: string): boolean =>
    ts.isIdentifier(node) && node.text === name && !contains(callback.body, node) && !isPropertyName(node);
  const names = declarations.flatMap((declaration) => variablesOf(declaration)).map(({ name }) => name.text);
  return names.find((name) => hasNode(scope, (node) => isOtherUse(node, name)));
}

/** A value that the rest of the callback needs a guard to narrow, which a guard outside a callback does not. */
function lostNarrowing(
  analysis: Analysis,
  callback: Callback,
  leaving: readonly ts.Statement[],
): ts.Expression | undefined {
  const tests = leaving.flatMap((statement) => asGuard(statement)?.test ?? []);
  return narrowedIn(analysis, callback.body).find(
    (value) =>
      !leaving.some((statement) => contains(statement, value)) &&
      widensInCallback(analysis, value) &&
      tests.some((test) => hasNode(test, (node) => sameSyntax(node, value))),
  );
}

/** What else is evaluated up to the start of the callback, which a guard now precedes and may skip. */
function openingCode({ node: call }: Transaction, callback: Callback, anchor: ts.Node): ts.Node[] {
  const earlier = codeThrough(call, anchor).filter(
    (node) => node !== call && ts.isExpression(node) && !ts.isIdentifier(node),
  );
  return [...earlier, call.expression, ...call.arguments.filter((argument) => !contains(argument, callback))];
}

function movedProof(
  analysis: Analysis,
  transaction: Transaction,
  leaving: readonly ts.Statement[],
  opening: readonly ts.Node[],
  waits: boolean,
): Proof {
  const effects = effectsOf(analysis, leaving);
  const openingEffects = effectsOf(analysis, opening);
  // Constructing the error runs the same code either way. A call may find the transaction through its async context.
  const calls = effects.opaque.filter((node) => !ts.isNewExpression(node));
  const tests = leaving.map((statement) => asGuard(statement)?.test ?? statement);
  const tested = memoryReadsOf(analysis, effectsOf(analysis, tests));
  const texts = [
    ...(transaction.assumptions ?? []),
    ...calls.map((node) => `${mentionActor(node)} does not use the transaction`),
  ];
  return allOf(
    canSkip(openingEffects),
    // The guard used to run after the wait for BEGIN.
    waits ? unchangedByThisTask(analysis, tested, openingEffects) : PROVEN,
    waits ? unchangedAcrossWait(analysis, tested, opening, [transaction.node]) : PROVEN,
    stating(...texts),
    assuming(...effects.guesses),
  );
}

/** Why the guards cannot stand outside as they are. */
function exitObstacle(
  analysis: Analysis,
  leaving: readonly ts.Statement[],
  plan: Omit<MovePlan, "proof">,
): string | undefined {
  const values = leaving.flatMap((statement) => {
    const guard = asGuard(statement);
    return (guard && returnOf(guard)?.expression) ?? [];
  });
  const promise = values.find(
    (value) => typeOf(analysis, value).getProperty("then") || kindOf(analysis, value) === "promise",
  );
  if (promise && !(isReturned(plan.outcome) && !isInOwnTry(plan.outcome)))
    return `${mention(promise)} would no longer be awaited there.`;
  const { hazards, opaque, throws } = effectsOf(analysis, leaving);
  const exits = leaving.map((statement) => asGuard(statement)?.exit);
  const danger = [...hazards, ...opaque.filter((node) => !ts.isNewExpression(node)), ...throws].find(
    (node) => !exits.includes(node as ts.ThrowStatement),
  );
  return plan.wrapsInPromise && danger
    ? `${mention(danger)} would throw at once, where it now rejects a promise. Make the function \`async\`, await the transaction, and run again.`
    : undefined;
}

/** A plan, a sentence for a person, or nothing where the guards belong in the transaction. */
export function planOf(
  analysis: Analysis,
  transaction: Transaction,
  callback: Callback,
  head: readonly ts.Statement[],
): MovePlan | string | undefined {
  const { node: call } = transaction;
  if (transaction.listener)
    return `The subscriber's \`${transaction.listener}\` runs for every transaction, one that ends at once too. If it need not, move the guard out by hand.`;
  const [anchor, owner] = [anchorOf(call), enclosingFunction(call)];
  const { parent } = withWrappers(call);
  const outcome = ts.isAwaitExpression(parent) ? parent : call;
  const waits = typeOf(analysis, call).getProperty("then") !== undefined;
  const isPending = waits && outcome === call;
  if (!anchor || ts.isOptionalChain(call) || !standsAlone(analysis, call, anchor) || (isPending && !isReturned(call))) {
    return "The transaction is part of a larger expression. Give it a statement of its own, await it, and run again.";
  }
  const wrapsInPromise = isPending && (!owner || !isAsync(owner) || isInOwnTry(call));
  const plan = { anchor, outcome, wrapsInPromise, ...split(head, anchor, outcome) };
  const leaving = [...plan.moved, ...(plan.condition ? [plan.condition.statement] : [])];
  if (leaving.length === 0)
    return "The guard does more than return, and the code goes on after the transaction. Move it out by hand, with the transaction in an `else`.";
  const proof = movedProof(analysis, transaction, leaving, openingCode(transaction, callback, anchor), waits);
  if (proof.conflict) return refuse(call, proof.conflict);
  const name = takenName(plan.moved, callback, anchor);
  if (name) return `The name \`${name}\` is also used outside the callback. Rename one of the two, and run again.`;
  const narrowed = lostNarrowing(analysis, callback, leaving);
  if (narrowed)
    return `The callback needs the guard to narrow ${mention(narrowed)}. Read that into a constant before the transaction, and run again.`;
  if (leaving.some(hasLineDirective))
    return "A compiler directive covers a guard. Move the two out of the transaction together.";
  return exitObstacle(analysis, leaving, plan) ?? { ...plan, proof };
}
