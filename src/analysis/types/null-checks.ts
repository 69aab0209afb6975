// Whether the tests before a variable show that it is there.
import { ts } from "../../compiler/ts.js";
import { type Fact, factsAt } from "../flow/facts.js";
import type { Analysis } from "../model.js";
import { declarationOf, isReassigned, sameValueSyntax } from "../symbols/bindings.js";
import { enclosingFunction, isBinary, isNullishLiteral, isUndefinedLiteral, unwrap } from "../syntax/nodes.js";

const { SyntaxKind } = ts;

/** Whether a fact shows that the reference is there. */
export function provesPresent(analysis: Analysis, { test, holds }: Fact, reference: ts.Expression): boolean {
  // `items?.length` and `items?.length > 0`
  const chain = isBinary(test, SyntaxKind.GreaterThanToken) ? unwrap(test.left) : test;
  if (holds && ts.isOptionalChain(chain))
    return provesPresent(analysis, { test: unwrap(chain.expression), holds }, reference);
  const isLoose = isBinary(test, holds ? SyntaxKind.ExclamationEqualsToken : SyntaxKind.EqualsEqualsToken);
  const isStrict = isBinary(test, holds ? SyntaxKind.ExclamationEqualsEqualsToken : SyntaxKind.EqualsEqualsEqualsToken);
  if (!isLoose && !isStrict) return holds && sameValueSyntax(analysis, test, reference);
  const { left, right } = test as ts.BinaryExpression;
  return (isLoose ? isNullishLiteral(right) : isUndefinedLiteral(right)) && sameValueSyntax(analysis, left, reference);
}

export function isChecked(analysis: Analysis, name: ts.Identifier): boolean {
  const declaration = declarationOf(analysis, name);
  if (!declaration || isReassigned(analysis, declaration)) return false;
  const facts = factsAt(analysis, name, enclosingFunction(declaration) ?? name.getSourceFile());
  return facts.some((fact) => provesPresent(analysis, fact, name));
}
