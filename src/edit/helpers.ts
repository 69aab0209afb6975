import { sameSyntax } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { endWithComments } from "./comments.js";
import type { Draft } from "./draft.js";
import type { ChangeNames } from "./fresh-names.js";
import { insertAtTop } from "./imports.js";
import { indentAt } from "./lines.js";
import { parseLike } from "./parse.js";
import { identifiersNamed, scopeDeclaredBy } from "./scopes.js";
import { plainText } from "./template.js";

function topLevelName(statement: ts.Statement): string | undefined {
  if (ts.isFunctionDeclaration(statement)) return statement.name?.text;
  return ts.isVariableStatement(statement) ? statement.declarationList.declarations[0]?.name.getText() : undefined;
}

/** The helper that an earlier pass or run added, however it has been formatted since. */
function findHelper(file: ts.SourceFile, wanted: string, template: (name: string) => string): string | undefined {
  const isHelper = (statement: ts.Statement): boolean => {
    const name = topLevelName(statement);
    if (!name?.startsWith(wanted) || identifiersNamed(file, name).filter(scopeDeclaredBy).length > 1) return false;
    const [expected] = parseLike(file, plainText(template(name))).statements;
    return expected !== undefined && sameSyntax(expected, statement);
  };
  const found = file.statements.find(isHelper);
  return found && topLevelName(found);
}

export function addHelper(
  draft: Draft,
  names: ChangeNames,
  wanted: string,
  template: (name: string) => string,
): string {
  const { file, text } = draft;
  const existing = findHelper(file, wanted, template);
  if (existing) return existing;

  const name = names.topLevel(wanted, file, plainText(template(wanted)));
  const code = template(name);
  // A function declaration is hoisted, so it can stay out of the reader's way.
  if (!parseLike(file, plainText(code)).statements.every(ts.isFunctionDeclaration)) {
    insertAtTop(draft, code, { setApart: true });
  } else {
    draft.insertShared(text.length, /[\r\n]$/.test(text) ? `\n${code}\n` : `\n\n${code}`);
  }
  return name;
}

export function addBeside(draft: Draft, declaration: ts.Node, template: string): void {
  const indent = indentAt(draft.text, declaration.getStart());
  // In an object literal, the member's own comma ends up after the new one.
  if (ts.isObjectLiteralExpression(declaration.parent)) draft.insertShared(declaration.end, `,\n\n${template}`, indent);
  else draft.insertShared(endWithComments(declaration), `\n\n${template}`, indent);
}
