// The accumulator's next value: itself, an extension of it, or a choice between such values.
import {
  type Analysis,
  declarationOf,
  isBinary,
  methodCall,
  spanOf,
  unwrap,
  type Variable,
  withoutParentheses,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, lostComments, spellBlock } from "../../src/edit/index.js";
import { copyIn } from "./copies.js";
import { type Extension, extensionOf } from "./extension.js";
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
  if (!ts.isConditionalExpression(node)) return copyIn(node, name) !== undefined;
  return mayExtend(node.whenTrue, name) || mayExtend(node.whenFalse, name);
}

/** `all = [...all, x]` as a statement, or as all that a `forEach` callback does. By syntax alone. */
export function isSelfAssignment(node: ts.Node): node is ts.BinaryExpression & { readonly left: ts.Identifier } {
  if (!isBinary(node, ts.SyntaxKind.EqualsToken) || !ts.isIdentifier(node.left)) return false;
  const { parent } = withWrappers(node);
  const isAlone =
    ts.isExpressionStatement(parent) || (ts.isArrowFunction(parent) && methodCall(parent.parent)?.name === "forEach");
  return isAlone && mayExtend(node.right, node.left.text);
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

function spellIf(test: string, statements: readonly string[]): string {
  const [only = ""] = statements;
  const needsBraces = statements.length > 1 || /^(?:if|for|const) /.test(only);
  return needsBraces ? spellBlock(`if (${test})`, statements) : `if (${test}) ${only}`;
}

/** `prelude` goes before each extension. */
function statementsFor(analysis: Analysis, editor: Editor, outcome: Outcome, prelude: readonly string[]): string[] {
  if (outcome.kind === "same") return [];
  if (outcome.kind === "extended") return [...prelude, ...stepsOf(analysis, editor, outcome.extension)];
  const { node } = outcome;
  const comments = lostComments(node, [node.condition, node.whenTrue, node.whenFalse]);
  const [whenTrue = [], whenFalse = []] = outcome.branches.map((each) =>
    statementsFor(analysis, editor, each, prelude),
  );
  if (whenTrue.length === 0) return [...comments, spellIf(editor.negation(node.condition), whenFalse)];
  const test = editor.copy(withoutParentheses(node.condition));
  if (whenFalse.length === 0) return [...comments, spellIf(test, whenTrue)];
  return [...comments, `${spellBlock(`if (${test})`, whenTrue)} ${spellBlock("else", whenFalse)}`];
}

/** Replaces the assignment of a value, its `return`, or the arrow's body that it is, with changes in place. */
export function rewriteValue(
  analysis: Analysis,
  editor: Editor,
  value: ts.Expression,
  outcome: Outcome,
  prelude: readonly string[],
): void {
  const [extension] = extensionsIn(outcome);
  if (!extension) return;
  const isAssigned = isSelfAssignment(value.parent);
  const whole = isAssigned ? withWrappers(value.parent) : value;
  const statements = [
    ...lostComments(whole, [outcome.kind === "choice" ? outcome.node : value]),
    ...statementsFor(analysis, editor, outcome, prelude),
    ...(isAssigned ? [] : [`return ${extension.base.text};`]),
  ];
  const { parent } = whole;
  if (!ts.isArrowFunction(parent)) return editor.replace(parent, statements.join("\n"));
  const above = lostComments(parent, [...parent.parameters, whole]);
  editor.replace(spanOf(parent.equalsGreaterThanToken, whole), spellBlock("=>", [...above, ...statements]));
}
