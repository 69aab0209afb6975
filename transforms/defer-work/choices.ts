// Work that one arm of `?:` uses twice cannot be written inline. The statement becomes an `if`, and the work goes in there.
import {
  type Analysis,
  constantHolding,
  declarationOf,
  enclosingFunction,
  isBinary,
  isJavaScript,
  isNamedInType,
  isReassigned,
  referencesTo,
  spellType,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import {
  type Editor,
  hasCommentAfter,
  hasCommentBefore,
  hasLineDirective,
  lostComments,
} from "../../src/edit/index.js";

export interface Choice {
  readonly statement: ts.Statement;
  readonly value: ts.ConditionalExpression;
  /** The name or property that gets the value; none where it is returned. */
  readonly target?: ts.Identifier | ts.PropertyAccessExpression;
}

export interface Arm extends Choice {
  readonly arm: ts.Expression;
}

/** A statement that only returns, assigns or declares the value of a `?:`. By syntax alone. */
export function choiceIn(statement: ts.Statement): Choice | undefined {
  if (ts.isVariableStatement(statement)) {
    const value = statement.declarationList.declarations[0]?.initializer;
    const constant = value && constantHolding(value);
    return constant && ts.isConditionalExpression(value) ? { statement, value, target: constant.name } : undefined;
  }
  const code =
    ts.isReturnStatement(statement) || ts.isExpressionStatement(statement) ? statement.expression : undefined;
  if (!code) return undefined;
  if (ts.isReturnStatement(statement)) return ts.isConditionalExpression(code) ? { statement, value: code } : undefined;
  if (!isBinary(code, ts.SyntaxKind.EqualsToken) || !ts.isConditionalExpression(code.right)) return undefined;
  const { left: target, right: value } = code;
  const isPlain =
    ts.isIdentifier(target) || (ts.isPropertyAccessExpression(target) && ts.isIdentifier(target.expression));
  return isPlain ? { statement, value, target } : undefined;
}

/** The type of the `let` that a constant becomes; empty in JavaScript. */
function letType(analysis: Analysis, { value, statement }: Choice): string | undefined {
  return isJavaScript(value) ? "" : spellType(analysis, analysis.checker.typeBelievingCasts(value), statement);
}

export function canBecomeIf(analysis: Analysis, choice: Choice, work: ts.VariableStatement): boolean {
  const { statement, value, target } = choice;
  const kept = [value.condition, value.whenTrue, value.whenFalse, ...(target ? [target] : [])];
  if (
    hasCommentBefore(work) ||
    hasCommentAfter(work) ||
    hasLineDirective(value) ||
    lostComments(statement, kept).length > 0
  )
    return false;
  if (target && ts.isPropertyAccessExpression(target)) {
    // The object is now looked up after the test and the work.
    const owner = declarationOf(analysis, target.expression as ts.Identifier);
    return owner !== undefined && !isReassigned(analysis, owner);
  }
  const variable = constantHolding(value)?.variable;
  if (!variable) return true;
  // A closure knows less of a `let` than of a `const`.
  const isBeside = (use: ts.Node): boolean => enclosingFunction(use) === enclosingFunction(variable);
  return (
    letType(analysis, choice) !== undefined &&
    !isNamedInType(variable) &&
    referencesTo(analysis, variable).every(isBeside)
  );
}

export function moveIntoArm(analysis: Analysis, editor: Editor, choice: Arm, work: ts.VariableStatement): void {
  const { statement, value, target, arm } = choice;
  const give = (result: ts.Expression): string =>
    `${target ? `${editor.copy(target)} =` : "return"} ${editor.copy(result)};`;
  const isFirst = arm === value.whenTrue;
  const test = isFirst ? editor.copy(value.condition) : editor.negation(value.condition);
  const other = give(isFirst ? value.whenFalse : value.whenTrue);
  const declared =
    target && ts.isVariableStatement(statement)
      ? `let ${editor.copy(target)}${editor.typed(`: ${letType(analysis, choice)}`)};\n`
      : "";
  const taken = `if (${test}) {\n\t${editor.copy(work.declarationList)};\n\t${give(arm)}\n}`;
  editor.remove(work);
  editor.replace(statement, `${declared}${taken}${target ? ` else {\n\t${other}\n}` : `\n${other}`}`);
}
