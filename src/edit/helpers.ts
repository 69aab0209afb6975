import { sameSyntax } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { endWithComments } from "./comments.js";
import type { Draft } from "./draft.js";
import type { ChangeNames } from "./fresh-names.js";
import { exportedHelper } from "./helper-module.js";
import { importName, insertAtTop } from "./imports.js";
import { indentAt } from "./lines.js";
import { parseLike } from "./parse.js";
import { identifiersNamed, scopeDeclaredBy } from "./scopes.js";
import { plainText } from "./template.js";
import type { HelperModule, PastedHelper } from "./types.js";

type Template = (name: string) => string;

function topLevelName(statement: ts.Statement): string | undefined {
  if (ts.isFunctionDeclaration(statement)) return statement.name?.text;
  return ts.isVariableStatement(statement) ? statement.declarationList.declarations[0]?.name.getText() : undefined;
}

/** The helper that an earlier pass or run added, however it has been formatted since. */
function findHelper(file: ts.SourceFile, wanted: string, template: Template): string | undefined {
  const isHelper = (statement: ts.Statement): boolean => {
    const name = topLevelName(statement);
    if (!name?.startsWith(wanted) || identifiersNamed(file, name).filter(scopeDeclaredBy).length > 1) return false;
    const [expected] = parseLike(file, plainText(template(name))).statements;
    return expected !== undefined && sameSyntax(expected, statement);
  };
  const found = file.statements.find(isHelper);
  return found && topLevelName(found);
}

/** Gives one change the helpers that it asks for in one file. */
export class Helpers {
  readonly pasted: PastedHelper[] = [];
  /** Set while a template is compared with what a file has, when the helpers that it calls must not be added. */
  private comparingWith?: (wanted: string, template: Template) => string | undefined;

  constructor(
    private readonly draft: Draft,
    private readonly names: ChangeNames,
    private readonly shared: () => HelperModule | undefined,
  ) {}

  nameOf(wanted: string, template: Template): string {
    if (this.comparingWith) return this.comparingWith(wanted, template) ?? wanted;
    const own = this.compare((...helper) => findHelper(this.draft.file, ...helper), wanted, template);
    return own ?? this.imported(wanted, template) ?? this.paste(wanted, template);
  }

  private compare(find: NonNullable<Helpers["comparingWith"]>, wanted: string, template: Template): string | undefined {
    this.comparingWith = find;
    try {
      return find(wanted, template);
    } finally {
      this.comparingWith = undefined;
    }
  }

  private imported(wanted: string, template: Template): string | undefined {
    const shared = this.shared();
    if (!shared) return undefined;
    const find = (stem: string, code: Template): string | undefined =>
      exportedHelper(shared.module, stem, (name) => plainText(code(name)));
    const name = this.compare(find, wanted, template);
    return name && importName(this.draft, this.names, { module: shared.specifier, name, typeOnly: false });
  }

  private paste(wanted: string, template: Template): string {
    const { draft } = this;
    const { file, text } = draft;
    const name = this.names.topLevel(wanted, file, plainText(template(wanted)));
    const code = template(name);
    // A function declaration is hoisted, so it can stay out of the reader's way.
    if (!parseLike(file, plainText(code)).statements.every(ts.isFunctionDeclaration)) {
      insertAtTop(draft, code, { setApart: true });
    } else {
      draft.insertShared(text.length, /[\r\n]$/.test(text) ? `\n${code}\n` : `\n\n${code}`);
      this.pasted.push({ wanted, name, code: plainText(code) });
    }
    return name;
  }
}

export function addBeside(draft: Draft, declaration: ts.Node, template: string): void {
  const indent = indentAt(draft.text, declaration.getStart());
  // In an object literal, the member's own comma ends up after the new one.
  if (ts.isObjectLiteralExpression(declaration.parent)) draft.insertShared(declaration.end, `,\n\n${template}`, indent);
  else draft.insertShared(endWithComments(declaration), `\n\n${template}`, indent);
}
