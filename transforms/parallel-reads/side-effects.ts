// Writes, mails and jobs that wait for each other and may not have to. Only a person can say.
import {
  type Analysis,
  exitsOf,
  listOf,
  methodCall,
  siblingsOf,
  statementAfter,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import {
  mayRunInTransaction,
  mayShareConnection,
  tablesAreApart,
  writeOf,
} from "../../src/libraries/databases/index.js";
import {
  isNamedLikeCheck,
  isNamedLikeMessage,
  isNamedLikeRead,
  isNamedLikeWrite,
  awaitedWorkOf,
} from "../../src/libraries/awaited-work.js";
import { weaklyMemoised } from "../../src/memo.js";
import type { Impact } from "../../src/settings.js";
import type { Finding, TransformContext } from "../../src/transform.js";
import { statementsOf } from "./group.js";
import { looksLikeAccessCheck, mentionStep } from "./reads.js";
import { mayUse, type Run, type Wait, waitsByBlock } from "./runs.js";

const REASON =
  "They write or send something. If one fails, the others have happened all the same, and they may take effect in any order.\n" +
  "If that is acceptable, await them in one `Promise.all`.";

function isMessage({ promises, node }: Wait): boolean {
  return ts.isExpressionStatement(node.parent) && promises.every(isNamedLikeMessage);
}

/** `await notify(…);` in statements that follow each other. Each may also end an `if` that has no `else`. */
export const messageRunsOf = weaklyMemoised((file: ts.SourceFile): readonly Run[] => {
  const placeOf = (statement: ts.Statement): ts.Statement => {
    const { parent: block } = statement;
    const isLast = ts.isBlock(block) && block.statements.at(-1) === statement;
    const endsIf = isLast && ts.isIfStatement(block.parent) && !block.parent.elseStatement;
    return endsIf && siblingsOf(block.parent) && exitsOf(block.parent).length === 0 ? block.parent : statement;
  };
  const messages = [...waitsByBlock(file).values()].flat().filter(isMessage);
  const runs: Wait[][] = [];
  for (const wait of messages.sort((a, b) => a.node.pos - b.node.pos)) {
    const last = runs.at(-1)?.at(-1);
    const follows = last && [last.statement, placeOf(last.statement)].map(statementAfter);
    if (follows?.includes(wait.statement) || follows?.includes(placeOf(wait.statement))) runs.at(-1)?.push(wait);
    else runs.push([wait]);
  }
  return runs.filter(({ length }) => length > 1);
});

/** It keeps what it makes, so the order is the data's and not the author's: no bare `delete` before an `insert`. */
function isMaking({ promises, variable }: Wait): boolean {
  return (
    !!variable && promises.every((promise) => !isNamedLikeCheck(promise) && isNamedLikeWrite(withoutThen(promise)))
  );
}

/** `getUser()`, which may turn out to fill a cache. */
function isGetting({ promises, variable }: Wait): boolean {
  return !!variable && promises.every((promise) => !isNamedLikeCheck(promise) && isNamedLikeRead(promise));
}

function withoutThen(promise: ts.Expression): ts.Expression {
  const method = methodCall(unwrap(promise));
  return method?.name === "then" ? withoutThen(method.receiver) : promise;
}

/** The stretches of neighbouring statements that pass a test, and do not use each other's results. */
function stretchesOf(run: Run, passes: (wait: Wait) => boolean): Wait[][] {
  const stretches: Wait[][] = [];
  for (const wait of run.filter(passes)) {
    const last = stretches.at(-1) ?? [];
    const follows = last.length > 0 && statementsOf([...last, wait]).length === last.length + 1;
    if (follows && !last.some(({ statement }) => mayUse(wait.node, statement))) last.push(wait);
    else stretches.push([wait]);
  }
  return stretches.filter((stretch) => stretch.length > 1);
}

function areApart(analysis: Analysis, waits: readonly Wait[]): boolean {
  const promises = waits.flatMap((wait) => wait.promises);
  if (waits.some(({ node }) => mayRunInTransaction(analysis, node, { callers: false }))) return false;
  if (waits.some(({ node }) => mayShareConnection(analysis, node, []))) return false;
  const hasSideEffect = (promise: ts.Expression): boolean =>
    isNamedLikeMessage(promise) || !!awaitedWorkOf(analysis, promise).sideEffect;
  const writes = promises.flatMap((promise) => writeOf(analysis, unwrap(promise)) ?? []);
  return (
    writes.every((write, i) => writes.slice(0, i).every((other) => tablesAreApart(write, other))) &&
    promises.some(hasSideEffect) &&
    promises.every((promise) => hasSideEffect(promise) || awaitedWorkOf(analysis, promise).read) &&
    !waits.slice(0, -1).some((wait) => wait.variable && looksLikeAccessCheck(analysis, wait))
  );
}

function findingOf(waits: readonly Wait[], impact: Impact): Finding {
  const message = `${waits.length} calls wait in turn and use nothing of each other: ${listOf(waits.map(mentionStep), "and")}`;
  return { node: (waits[0] as Wait).node, safety: "manual", impact, message, reason: REASON };
}

export function messageFinding({ analysis, wants }: TransformContext, run: Run): Finding | undefined {
  return wants({ safety: "manual", impact: "medium" }) && areApart(analysis, run)
    ? findingOf(run, "medium")
    : undefined;
}

export function sideEffectFindings({ analysis, wants }: TransformContext, run: Run): Finding[] {
  if (!wants({ safety: "manual", impact: "low" })) return [];
  return [isMaking, isGetting]
    .flatMap((passes) => stretchesOf(run, passes))
    .filter((waits) => areApart(analysis, waits))
    .map((waits) => findingOf(waits, "low"));
}
