// Reads that only the guards for a missing row keep apart. Whether a miss is rare enough takes a person to say.
import { alwaysExits, declaredName, isNegation, listOf, refuse, statementAfter } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { mayRunInTransaction, mayShareConnection } from "../../src/libraries/databases/rules/concurrency.js";
import { weaklyMemoised } from "../../src/memo.js";
import type { Finding, TransformContext } from "../../src/transform.js";
import { objectionTo } from "./group.js";
import { IN_TRANSACTION, looksLikeAccessCheck, mentionStep, queriesOf } from "./reads.js";
import { mayUse, type Run, type Wait, waitsByBlock } from "./runs.js";

/** With two, the guard may well save as much as it costs. */
const LEAST_READS = 3;
const REASON =
  "Only the tests for a missing row keep them apart. If a row is seldom missing, and none of those tests is an access check,\n" +
  "await the reads in one `Promise.all` and make the tests after it.";

/** `if (!shelf) throw new NotFound();` right after the read of `shelf`. */
function guardOf({ statement, variable }: Wait): ts.Statement | undefined {
  const next = statementAfter(statement);
  if (!variable || !next || !ts.isIfStatement(next) || next.elseStatement || !isNegation(next.expression))
    return undefined;
  const { operand } = next.expression;
  const isOwn = ts.isIdentifier(operand) && operand.text === declaredName(variable);
  return isOwn && alwaysExits(next.thenStatement) ? next : undefined;
}

function isGuarded(run: Run): boolean {
  return run.length >= LEAST_READS && run.slice(0, -1).some(guardOf);
}

export const guardedRunsOf = weaklyMemoised((file: ts.SourceFile): readonly Run[] =>
  [...waitsByBlock(file).values()].flatMap((waits) => {
    const runs: Wait[][] = [];
    for (const wait of waits.filter(({ variable, list }) => variable && !list)) {
      const run = runs.at(-1) ?? [];
      const last = run.at(-1);
      const follows = last && statementAfter(guardOf(last) ?? last.statement) === wait.statement;
      const needed = run.findLastIndex(({ statement }) => mayUse(wait.node, statement));
      if (follows && needed < 0) run.push(wait);
      else runs.push([...(follows && !isGuarded(run) ? run.slice(needed + 1) : []), wait]);
    }
    return runs.filter(isGuarded);
  }),
);

export function guardedFinding({ analysis, wants }: TransformContext, run: Run): Finding | undefined {
  if (!wants({ safety: "manual", impact: "low" })) return undefined;
  const isCheck = (wait: Wait): boolean =>
    objectionTo(analysis, wait) !== undefined || looksLikeAccessCheck(analysis, wait);
  const waits = run.slice(run.slice(0, -1).findLastIndex(isCheck) + 1).filter((wait) => !objectionTo(analysis, wait));
  const [first] = waits;
  if (!first || !isGuarded(waits)) {
    const objections = run.flatMap((wait) => objectionTo(analysis, wait) ?? []);
    return refuse((run[0] as Wait).node, ["too few reads follow the last check", ...objections].join("; "));
  }
  if (
    mayRunInTransaction(analysis, first.node, { callers: true }) ||
    waits.some((wait) => mayShareConnection(analysis, wait.node, queriesOf(analysis, wait)))
  )
    return refuse(first.node, IN_TRANSACTION);
  const message = `${waits.length} reads wait in turn and do not need each other: ${listOf(waits.map(mentionStep), "and")}`;
  return { node: first.node, safety: "manual", impact: "low", message, reason: REASON };
}
