// Reads the object, array and string literals that queries and schemas are written in.
import { type Analysis, constantValue, unwrap, walkCode } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { blockedBy, blockedIf, type Obstacle } from "../obstacles.js";

export interface Property {
  readonly name: string;
  readonly node: ts.ObjectLiteralElementLike;
  readonly value: ts.Expression;
}

export function objectLiteral(expression: ts.Expression | undefined): ts.ObjectLiteralExpression | undefined {
  const inner = expression && unwrap(expression);
  return inner && ts.isObjectLiteralExpression(inner) ? inner : undefined;
}

export function elementsOf(expression: ts.Expression | undefined): readonly ts.Expression[] | undefined {
  const inner = expression && unwrap(expression);
  return inner && ts.isArrayLiteralExpression(inner) ? inner.elements : undefined;
}

/** The name of a property, a member or a variable, unless it is computed or a pattern. */
export function keyOf(name: ts.Node | undefined): string | undefined {
  return name && (ts.isIdentifier(name) || ts.isStringLiteral(name)) ? name.text : undefined;
}

export function propertyOf(node: ts.ObjectLiteralElementLike): Property | undefined {
  if (ts.isShorthandPropertyAssignment(node)) return { name: node.name.text, node, value: node.name };
  if (!ts.isPropertyAssignment(node) || !(ts.isIdentifier(node.name) || ts.isStringLiteral(node.name)))
    return undefined;
  return { name: node.name.text, node, value: node.initializer };
}

/** The named properties of an object literal, whatever else it holds. */
export function propertiesOf(expression: ts.Expression | undefined): Property[] {
  return objectLiteral(expression)?.properties.flatMap((node) => propertyOf(node) ?? []) ?? [];
}

/** Whether it is an object literal with no spread, computed key or method. */
export function isFullyNamed(expression: ts.Expression | undefined): boolean {
  return objectLiteral(expression)?.properties.length === propertiesOf(expression).length;
}

export function namesOf(expression: ts.Expression | undefined): string[] | undefined {
  return isFullyNamed(expression) ? propertiesOf(expression).map(({ name }) => name) : undefined;
}

export function option(expression: ts.Expression | undefined, name: string): ts.Expression | undefined {
  return propertiesOf(expression).findLast((property) => property.name === name)?.value;
}

/** The values of those of these options that are given. */
export function optionsNamed(expression: ts.Expression | undefined, ...names: string[]): ts.Expression[] {
  return names.flatMap((name) => option(expression, name) ?? []);
}

export function isTrue(expression: ts.Expression | undefined): boolean {
  return expression !== undefined && unwrap(expression).kind === ts.SyntaxKind.TrueKeyword;
}

export function isFalse(expression: ts.Expression | undefined): boolean {
  return expression !== undefined && unwrap(expression).kind === ts.SyntaxKind.FalseKeyword;
}

export function stringOf(expression: ts.Expression | undefined): string | undefined {
  const inner = expression && unwrap(expression);
  return inner && ts.isStringLiteralLike(inner) ? inner.text : undefined;
}

/** As `stringOf`, through constants and enums. */
export function constantString(analysis: Analysis, expression: ts.Expression | undefined): string | undefined {
  if (!expression) return undefined;
  const type = analysis.checker.typeBelievingCasts(unwrap(expression));
  return stringOf(expression) ?? (type.isStringLiteral() ? type.value : stringOf(constantValue(analysis, expression)));
}

/** The texts of `"a"` or `["a", "b"]`; undefined if one is no literal. */
export function stringsOf(expressions: readonly ts.Expression[]): string[] | undefined {
  const texts = expressions.flatMap((expression) => elementsOf(expression) ?? expression).map(stringOf);
  return texts.every((text) => text !== undefined) ? texts : undefined;
}

/** Every name, and every word of a string, in the code. */
export function wordsIn(nodes: readonly ts.Node[]): Set<string> {
  const words = new Set<string>();
  for (const root of nodes) {
    walkCode(root, (node) => {
      if (!ts.isIdentifier(node) && !ts.isStringLiteral(node) && !ts.isTemplateLiteralToken(node)) return;
      for (const word of node.text.split(/[^\w$]+/)) words.add(word);
    });
  }
  return words;
}

/** What a function gives back, if it does nothing else. */
export function returnedBy(node: ts.Node | undefined): ts.Expression | undefined {
  if (!node || !(ts.isArrowFunction(node) || ts.isFunctionExpression(node))) return undefined;
  if (!ts.isBlock(node.body)) return node.body;
  const [only, ...others] = node.body.statements;
  return only && others.length === 0 && ts.isReturnStatement(only) ? only.expression : undefined;
}

/** Why these options are more than the known ones can say. */
export function optionsObstacle(options: ts.Expression | undefined, known: ReadonlySet<string>): Obstacle | undefined {
  const names = options ? namesOf(options) : [];
  return names
    ? blockedIf(
        "option",
        names.find((name) => !known.has(name)),
      )
    : blockedBy("notAtCall", "object of options");
}
