// The accumulator's next value: itself, an extension of it, or a choice between such values.
import { ts } from "ts-morph";
import { type Analysis, declarationOf, unwrap, type Variable } from "../../src/analysis/index.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import { baseOf, type Extension, extensionOf } from "./extension.js";
import { stepsOf } from "./steps.js";

export type Outcome =
  | { readonly kind: "same"; readonly base: ts.Expression }
  | { readonly kind: "extended"; readonly extension: Extension }
  | {
      readonly kind: "choice";
      readonly node: ts.ConditionalExpression;
      readonly branches: readonly [Outcome, Outcome];
    };

/** By syntax alone. */
export function mayExtend(expression: ts.Expression, name: string): boolean {
  const node = unwrap(expression);
  if (!ts.isConditionalExpression(node)) return baseOf(node, name) !== undefined;
  return mayExtend(node.whenTrue, name) || mayExtend(node.whenFalse, name);
}

export function outcomeOf(analysis: Analysis, value: ts.Expression, accumulator: Variable): Outcome | undefined {
  const node = unwrap(value);
  if (ts.isIdentifier(node))
    return declarationOf(analysis, node) === accumulator ? { kind: "same", base: node } : undefined;
  if (!ts.isConditionalExpression(node)) {
    const extension = extensionOf(analysis, value, accumulator);
    return extension && { kind: "extended", extension };
  }
  const [whenTrue, whenFalse] = [node.whenTrue, node.whenFalse].map((each) => outcomeOf(analysis, each, accumulator));
  return whenTrue && whenFalse && { kind: "choice", node, branches: [whenTrue, whenFalse] };
}

export function extensionsIn(outcome: Outcome): Extension[] {
  if (outcome.kind === "choice") return outcome.branches.flatMap(extensionsIn);
  return outcome.kind === "extended" ? [outcome.extension] : [];
}

/** The mentions of the accumulator that only carry it over. */
export function basesIn(outcome: Outcome): ts.Expression[] {
  if (outcome.kind === "choice") return outcome.branches.flatMap(basesIn);
  return [outcome.kind === "same" ? outcome.base : outcome.extension.base];
}

export function block(statements: readonly string[]): string {
  return `{\n${statements.join("\n").replace(/^/gm, "\t")}\n}`;
}

function branch(statements: readonly string[]): string {
  const [only = ""] = statements;
  return statements.length === 1 && !/^(?:if|for|const) /.test(only) ? only : block(statements);
}

/** `prelude` goes before each extension. */
export function statementsFor(
  analysis: Analysis,
  editor: Editor,
  outcome: Outcome,
  prelude: readonly string[],
): string[] {
  if (outcome.kind === "same") return [];
  if (outcome.kind === "extended") return [...prelude, ...stepsOf(analysis, editor, outcome.extension)];
  const { node } = outcome;
  const comments = lostComments(node, [node.condition, node.whenTrue, node.whenFalse]);
  const [whenTrue = [], whenFalse = []] = outcome.branches.map((each) =>
    statementsFor(analysis, editor, each, prelude),
  );
  if (whenTrue.length === 0) return [...comments, `if (${editor.negation(node.condition)}) ${branch(whenFalse)}`];
  const test = ts.isParenthesizedExpression(node.condition) ? node.condition.expression : node.condition;
  if (whenFalse.length === 0) return [...comments, `if (${editor.copy(test)}) ${branch(whenTrue)}`];
  return [...comments, `if (${editor.copy(test)}) ${block(whenTrue)} else ${block(whenFalse)}`];
}
