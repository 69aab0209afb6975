// Brings the user's code into templates, and fits expressions into their places.
import { contains, isBinary, siblingsOf, spanOf } from "../analysis/syntax/nodes.js";
import { withoutParentheses } from "../analysis/syntax/patterns.js";
import { ts } from "../compiler/ts.js";
import { codeSpan, startWithDirectives } from "./comments.js";
import { indentAt, lineEnd, lineStart, previousLineStart, spanToDelete } from "./lines.js";
import { bindsLooserThanEquality, canFollowNot, canPrecedeDot, needsParentheses } from "./parentheses.js";
import { parseExpression } from "./parse.js";
import { dedent, inSpareParentheses, nest, plainText, protectSpan, withoutSpareParentheses } from "./template.js";
import type { Span, TextEdit } from "./types.js";

export type Replacements = ReadonlyMap<ts.Node, string>;

/** Parentheses that only the old expression needed: `(await find(id)).name` becomes `row.name`. */
function placeWithoutParentheses(target: ts.Expression, code: ts.Expression): ts.Expression {
  const { parent } = target;
  if (!ts.isParenthesizedExpression(parent) || ts.getJSDocTypeTag(parent)) return target;
  const hasComments = parent.getText().slice(1, -1).trim() !== target.getText();
  const touchesKeyword = /\w/.test(parent.getSourceFile().text.charAt(parent.getStart() - 1));
  const staysAsItIs = hasComments || touchesKeyword || !canFollowNot(code) || needsParentheses(code, parent);
  return staysAsItIs ? target : parent;
}

/** The edit that puts a template in a node's place, inside `limit`. Its text is still a template. */
export function fit(target: ts.Node, wanted: string, limit: Span): TextEdit {
  const template = withoutSpareParentheses(wanted);
  const isValue = ts.isExpression(target) && !ts.isSpreadElement(target) && !template.startsWith("...");
  const code = isValue ? parseExpression(target.getSourceFile(), plainText(template)) : undefined;
  if (!isValue || !code || (target.getStart() === limit.start && target.end === limit.end)) {
    return { ...spanOf(target), text: template };
  }

  const { parent } = target;
  const isInLimit = (node: ts.Node): boolean => limit.start <= node.getStart() && node.end <= limit.end;
  const place = isInLimit(parent) ? placeWithoutParentheses(target, code) : target;
  const text = needsParentheses(code, place) ? `(${template})` : template;
  if (ts.isShorthandPropertyAssignment(parent) && parent.name === target && text !== parent.name.text) {
    return { ...spanOf(target), text: `${parent.name.text}: ${text}` };
  }
  const becomesShorthand = ts.isPropertyAssignment(parent) && parent.getText() === `${text}: ${target.getText()}`;
  return { ...spanOf(becomesShorthand && ts.isIdentifier(code) && isInLimit(parent) ? parent : place), text };
}

/** Leaves a statement out of a copy, with the line break before it, so that the next line keeps its depth. */
function omit(statement: ts.Statement, limit: Span): TextEdit {
  if (!siblingsOf(statement)) return { ...spanOf(statement), text: "{}" };
  const { text } = statement.getSourceFile();
  const span = spanToDelete(text, { start: startWithDirectives(statement), end: codeSpan(statement).end });
  const back = (position: number): number =>
    position === lineStart(text, position) ? lineEnd(text, previousLineStart(text, position)) : position;
  return { start: Math.max(limit.start, back(span.start)), end: Math.min(limit.end, back(span.end)), text: "" };
}

export function copySpan(file: ts.SourceFile, span: Span, replacements: Replacements = new Map()): string {
  const indent = indentAt(file.text, span.start);
  const inside = [...replacements].filter(
    ([node]) => node.getSourceFile() === file && span.start <= node.getStart() && node.end <= span.end,
  );
  const edits = inside
    .filter(([node]) => !inside.some(([outer]) => outer !== node && ts.findAncestor(node, (n) => n === outer)))
    .map(([node, template]) => (template === "" && ts.isStatement(node) ? omit(node, span) : fit(node, template, span)))
    .sort((a, b) => a.start - b.start);

  let result = "";
  let position = span.start;
  for (const { start, end, text } of edits) {
    result += protectSpan(file, { start: position, end: start }, indent);
    result += nest(text, dedent(indentAt(file.text, start), indent));
    position = end;
  }
  return result + protectSpan(file, { start: position, end: span.end }, indent);
}

export function copy(node: ts.Node, replacements?: Replacements): string {
  return copySpan(node.getSourceFile(), spanOf(node), replacements);
}

export function operand(node: ts.Expression, replacements?: Replacements): string {
  const template = copy(node, replacements);
  const isChanged = [...(replacements?.keys() ?? [])].some((replaced) => contains(node, replaced));
  const code = isChanged ? parseExpression(node.getSourceFile(), plainText(template)) : node;
  return code && canPrecedeDot(code) ? template : `(${template})`;
}

const oppositeOperators = new Map([
  [ts.SyntaxKind.EqualsEqualsEqualsToken, "!=="],
  [ts.SyntaxKind.ExclamationEqualsEqualsToken, "==="],
  [ts.SyntaxKind.EqualsEqualsToken, "!="],
  [ts.SyntaxKind.ExclamationEqualsToken, "=="],
]);

/** `<` does not become `>=`: with `NaN` or `undefined`, both are false. */
export function negation(test: ts.Expression): string {
  const node = withoutParentheses(test);
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) {
    const inner = withoutParentheses(node.operand);
    return bindsLooserThanEquality(inner) ? inSpareParentheses(copy(inner)) : copy(inner);
  }
  if (isBinary(node, ...oppositeOperators.keys())) {
    return copy(node, new Map([[node.operatorToken, oppositeOperators.get(node.operatorToken.kind) as string]]));
  }
  return canFollowNot(node) ? `!${copy(node)}` : `!(${copy(node)})`;
}
