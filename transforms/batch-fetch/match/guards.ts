// The tests that decide whether the read runs, taken apart so that each can be repeated or left out on its own.
import {
  alwaysExits,
  contains,
  exitsOf,
  factsOf,
  freeReferences,
  guardsBetween,
  statementsOf,
  typeOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type BatchContext, innerDeclaration } from "../context.js";

export interface Test {
  readonly kind: "test";
  readonly node: ts.Expression;
  /** The read runs only if the test is truthy (or, where this is false, falsy). */
  readonly holds: boolean;
  /** For a `switch`, whose subject is `node`: the read runs only if that equals one of these. */
  readonly labels?: readonly ts.Expression[];
  /** Failing it ends the loop, not just the turn. */
  readonly endsLoop: boolean;
}

export function guardsOf(context: BatchContext): { tests: Test[]; skipped: ts.Node[]; overreaches: boolean } {
  const tests: Test[] = [];
  const skipped: ts.Node[] = [];
  let overreaches = false;
  const isLoop = (node: ts.Node): boolean =>
    context.loops.some((loop) => node === loop.node && loop.kind !== "callback");
  for (const { test, holds, node } of guardsBetween(context.analysis, context.site.call, context.anchor)) {
    if (isLoop(node)) continue;
    const ends = endsLoop(context, node, holds);
    const exits = contains(node, context.site.call) || context.loops.at(-1)?.callback ? [] : exitsOf(node);
    overreaches ||= !ends && exits.some((exit) => !ts.isContinueStatement(exit) || exit.label);
    const labels = ts.isSwitchStatement(node) ? labelsLeadingTo(context, node) : undefined;
    if (test)
      tests.push(
        ...factsOf(test, holds).map((fact): Test => ({
          kind: "test",
          node: fact.test,
          holds: fact.holds,
          endsLoop: ends,
        })),
      );
    else if (labels)
      tests.push({ kind: "test", node: labels.subject, holds: true, labels: labels.values, endsLoop: false });
    else skipped.push(node);
  }
  return { tests, skipped, overreaches };
}

/** The constant labels of the clause that holds the read, and of the empty clauses that fall into it. */
function labelsLeadingTo(
  context: BatchContext,
  { expression, caseBlock }: ts.SwitchStatement,
): { subject: ts.Expression; values: ts.Expression[] } | undefined {
  const clauses = [...caseBlock.clauses];
  const at = clauses.findIndex((clause) => contains(clause, context.site.call));
  const start = clauses.findLastIndex((clause, i) => i < at && clause.statements.length > 0);
  const last = clauses[start]?.statements.at(-1);
  const leading = clauses.slice(start + 1, at + 1);
  const values = leading.filter(ts.isCaseClause).map((clause) => clause.expression);
  const isConstant = (value: ts.Expression): boolean =>
    typeOf(context.analysis, value).isLiteral() &&
    !freeReferences(context.analysis, value).some((name) => innerDeclaration(context, name));
  const isExact =
    at >= 0 && (!last || alwaysExits(last)) && values.length === leading.length && values.every(isConstant);
  return isExact ? { subject: expression, values } : undefined;
}

/** Whether the guard is `if (…) break`, or throws or returns from a loop that no catch carries on. */
function endsLoop(context: BatchContext, guard: ts.Node, holds: boolean): boolean {
  const { body, kind } = context.outer;
  if (context.loops.length > 1 || kind === "callback" || holds) return false;
  if (!ts.isIfStatement(guard) || guard.parent !== body || contains(guard, context.site.call)) return false;
  const statements = statementsOf(guard.thenStatement);
  const last = statements.at(-1);
  const isStraight = statements.every((it) => it === last || ts.isExpressionStatement(it));
  return isStraight && !!last && (ts.isBreakStatement(last) || ts.isReturnStatement(last) || ts.isThrowStatement(last));
}
