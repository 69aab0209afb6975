import { walk } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { weaklyMemoised } from "../memo.js";
import { indentAt, startsLine } from "./lines.js";

export interface Style {
  /** One level of indentation. */
  readonly indent: string;
  readonly quote: string;
  readonly semicolons: boolean;
}

/** The habits that most of a file follows. */
export const styleOf: (file: ts.SourceFile) => Style = weaklyMemoised(measureStyle);

function measureStyle(file: ts.SourceFile): Style {
  const indents: string[] = [];
  const quotes: string[] = [];
  const semicolons: boolean[] = [];
  walk(file, (node) => {
    const step = indentStep(node, file);
    if (step) indents.push(step);
    if (ts.isStringLiteral(node) && !ts.isJsxAttribute(node.parent)) quotes.push(file.text.charAt(node.getStart(file)));
    if (takesSemicolon(node)) semicolons.push(file.text[node.end - 1] === ";");
  });
  return { indent: commonest(indents, "  "), quote: commonest(quotes, '"'), semicolons: commonest(semicolons, true) };
}

function takesSemicolon(node: ts.Node): boolean {
  return (
    ts.isVariableStatement(node) ||
    ts.isExpressionStatement(node) ||
    ts.isReturnStatement(node) ||
    ts.isImportDeclaration(node)
  );
}

function firstMember(node: ts.Node): ts.Node | undefined {
  if (ts.isBlock(node)) return node.statements[0];
  if (ts.isClassLike(node) || ts.isInterfaceDeclaration(node)) return node.members[0];
  return ts.isObjectLiteralExpression(node) ? node.properties[0] : undefined;
}

/** How much deeper the first member of a block, class or object stands than its closing brace. */
function indentStep(node: ts.Node, file: ts.SourceFile): string | undefined {
  const start = firstMember(node)?.getStart(file);
  if (start === undefined || !startsLine(file.text, start)) return undefined;
  const [outer, inner] = [indentAt(file.text, node.end), indentAt(file.text, start)];
  return inner.startsWith(outer) ? inner.slice(outer.length) : undefined;
}

function commonest<T>(values: readonly T[], fallback: T): T {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  let best = fallback;
  for (const [value, count] of counts) if (count > (counts.get(best) ?? 0)) best = value;
  return best;
}

/** A string literal in the file's quotes. */
export function quoted(value: string, file: ts.SourceFile): string {
  const literal = JSON.stringify(value);
  if (styleOf(file).quote === '"') return literal;
  const requote = (match: string): string => ({ '\\"': '"', "'": "\\'" })[match] ?? match;
  return `'${literal.slice(1, -1).replace(/\\.|'/g, requote)}'`;
}
