// The usual end of an `equals`: a costly guard that returns a boolean, and then the cheap test as the result.
import { type Analysis, nodesOfKind, siblingsOf, statementsOf, unwrap } from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, hasCommentBefore, lostComments } from "../../src/edit/index.js";
import { isBooleanTest } from "./booleans.js";

export interface Ending {
  readonly guard: ts.IfStatement;
  /** What the guard returns. */
  readonly verdict: boolean;
  readonly result: ts.Expression;
}

function booleanReturnedBy(statement: ts.Statement): boolean | undefined {
  const [only, ...others] = statementsOf(statement);
  const value = only && others.length === 0 && ts.isReturnStatement(only) ? only.expression : undefined;
  if (value?.kind === ts.SyntaxKind.TrueKeyword) return true;
  return value?.kind === ts.SyntaxKind.FalseKeyword ? false : undefined;
}

export function endingsIn(file: ts.SourceFile): Ending[] {
  return nodesOfKind<ts.IfStatement>(file, ts.SyntaxKind.IfStatement).flatMap((guard) => {
    const verdict = guard.elseStatement ? undefined : booleanReturnedBy(guard.thenStatement);
    const siblings = verdict === undefined ? undefined : siblingsOf(guard);
    const next = siblings?.[siblings.indexOf(guard) + 1];
    if (verdict === undefined || !next || !ts.isReturnStatement(next) || !next.expression) return [];
    return booleanReturnedBy(next) !== undefined ? [] : [{ guard, verdict, result: next.expression }];
  });
}

/** The statements stay where they are, so a comment would be left describing the other test. */
export function hasComments({ guard, result }: Ending): boolean {
  return (
    hasCommentBefore(guard) || hasCommentBefore(result.parent) || lostComments(guard, [guard.expression]).length > 0
  );
}

/** The guard's test is about to be returned: `!list.find(match)` would come out as an element. */
export function keepsBoolean(analysis: Analysis, { guard, verdict, result }: Ending): boolean {
  const test = unwrap(guard.expression);
  const isNot = ts.isPrefixUnaryExpression(test) && test.operator === ts.SyntaxKind.ExclamationToken;
  return isBooleanTest(analysis, result) && isBooleanTest(analysis, isNot && !verdict ? test.operand : test);
}

export function swap(editor: Editor, { guard, verdict, result }: Ending): void {
  const write = (test: ts.Expression): string => (verdict ? editor.copy(test) : editor.negation(test));
  editor.replace(guard.expression, write(result));
  editor.replace(result, write(guard.expression));
}
