import { ts } from "../compiler/ts.js";

/** Parses text in the dialect of `file`. */
export function parseLike(file: ts.SourceFile, text: string): ts.SourceFile {
  return ts.createSourceFile(file.fileName, text, ts.ScriptTarget.Latest, true);
}

/** Opens a function in which `await`, `yield` and `return` all parse. */
export const FRAGMENT_PREFIX = "async function* fragment() {";

export function parseStatements(file: ts.SourceFile, code: string): readonly ts.Statement[] {
  const [wrapper] = parseLike(file, `${FRAGMENT_PREFIX}${code}\n}`).statements;
  return (wrapper as ts.FunctionDeclaration).body?.statements ?? [];
}

export function parseExpression(file: ts.SourceFile, code: string): ts.Expression | undefined {
  const [statement] = parseStatements(file, `(${code}\n)`);
  const whole = statement && ts.isExpressionStatement(statement) ? statement.expression : undefined;
  return whole && ts.isParenthesizedExpression(whole) ? whole.expression : undefined;
}
