// The module in which a package's files share their helpers.
import { contains } from "../analysis/index.js";
import { sameSyntax, walk } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { applyEdits } from "./apply.js";
import { Draft } from "./draft.js";
import { asImport, type Import, insertAtTop, usesRequire } from "./imports.js";
import { lineBreakAt } from "./lines.js";
import { parseLike } from "./parse.js";
import { declarationsAround, identifiersWithin, isScopedName, scopeDeclaredBy } from "./scopes.js";
import { quoted, styleOf } from "./style.js";
import type { PastedHelper, TextEdit } from "./types.js";

const MARK = "// Helpers for the changes that perf-codemod makes.";
const HEADER = [`${MARK} Later runs reuse them, and may add more.`, "// codemod-ignore-file"];

export function isOwnModule(module: ts.SourceFile): boolean {
  return module.text.includes(MARK);
}

/** Whether loading a module does nothing, so that one more import of it changes no order of effects. */
export function isInert(module: ts.SourceFile): boolean {
  const isConstant = ({ name, initializer: value }: ts.VariableDeclaration): boolean =>
    ts.isIdentifier(name) && value !== undefined && (ts.isLiteralExpression(value) || ts.isFunctionLike(value));
  return module.statements.every(
    (statement) =>
      ts.isFunctionDeclaration(statement) ||
      ts.isInterfaceDeclaration(statement) ||
      ts.isTypeAliasDeclaration(statement) ||
      (ts.isImportDeclaration(statement) && statement.importClause?.phaseModifier === ts.SyntaxKind.TypeKeyword) ||
      (ts.isVariableStatement(statement) && statement.declarationList.declarations.every(isConstant)) ||
      commonJsExportOf(statement) !== undefined,
  );
}

/** `name`, of `exports.name = name`. */
function commonJsExportOf(statement: ts.Statement): string | undefined {
  if (!ts.isExpressionStatement(statement) || !ts.isBinaryExpression(statement.expression)) return undefined;
  const { left, operatorToken, right } = statement.expression;
  if (operatorToken.kind !== ts.SyntaxKind.EqualsToken || !ts.isPropertyAccessExpression(left)) return undefined;
  const isExport = ts.isIdentifier(left.expression) && left.expression.text === "exports";
  return isExport && ts.isIdentifier(right) && right.text === left.name.text ? right.text : undefined;
}

/** The name under which a module exports a helper, however it has been formatted since. */
export function exportedHelper(
  module: ts.SourceFile,
  wanted: string,
  codeNamed: (name: string) => string,
): string | undefined {
  const required = new Set(module.statements.map(commonJsExportOf));
  return module.statements.filter(ts.isFunctionDeclaration).find((declaration) => {
    const name = declaration.name?.text;
    if (!name?.startsWith(wanted)) return false;
    const isCommonJs = required.has(name);
    const [expected, ...more] = parseLike(module, `${isCommonJs ? "" : "export "}${codeNamed(name)}`).statements;
    if (!expected || more.length > 0 || !sameSyntax(expected, declaration)) return false;
    // A `Map` of the module's own is not the one that the helper was written for.
    return namesFromAround(declaration).every((own) => isOwnModule(module) && isFunction(module, own));
  })?.name?.text;
}

function isFunction(file: ts.SourceFile, name: string): boolean {
  return file.statements.some((statement) => ts.isFunctionDeclaration(statement) && statement.name?.text === name);
}

/** The names that a top-level function takes from the rest of its file. */
function namesFromAround(declaration: ts.FunctionDeclaration): string[] {
  const file = declaration.getSourceFile();
  const names = new Set<string>();
  walk(declaration, (node) => {
    if (!ts.isIdentifier(node) || !isScopedName(node) || node.text === declaration.name?.text) return;
    const outer = declarationsAround(node.text, file).length;
    if (outer > 0 && declarationsAround(node.text, node).length === outer) names.add(node.text);
  });
  return [...names];
}

/** A helper that stands in a file as the run wrote it. */
export interface HelperCopy extends PastedHelper {
  readonly declaration: ts.FunctionDeclaration;
}

/** The copies that can move to a module: plain functions that need nothing but each other, and what that module has. */
export function movableCopies(file: ts.SourceFile, pasted: readonly PastedHelper[], specifier?: string): HelperCopy[] {
  const imported = importsOf(file, specifier).flatMap(({ name, propertyName }) => (propertyName ? [] : name.getText()));
  const copies: HelperCopy[] = [];
  // A helper comes after those that it calls.
  for (const helper of pasted) {
    const [expected, ...more] = parseLike(file, helper.code).statements;
    const declaration = file.statements.filter(ts.isFunctionDeclaration).find(({ name }) => name?.text === helper.name);
    if (!expected || more.length > 0 || !declaration || !sameSyntax(expected, declaration)) continue;
    const isCopy = (name: string): boolean => copies.some((copy) => copy.name === name);
    const isAtHand = (name: string): boolean => isCopy(name) || imported.includes(name);
    if (!isCopy(helper.name) && namesFromAround(declaration).every(isAtHand)) copies.push({ ...helper, declaration });
  }
  return copies;
}

/** Where a copy starts, with the comments that its template has and none of the user's. */
function startOf({ declaration, code }: HelperCopy): number {
  const { text } = declaration.getSourceFile();
  const own = ts.getLeadingCommentRanges(code, 0)?.length ?? 0;
  const comments = ts.getLeadingCommentRanges(text, declaration.pos) ?? [];
  return comments[comments.length - own]?.pos ?? declaration.getStart();
}

/** The text of a helper module, as copies move into it. */
export class ModuleText {
  constructor(public module: ts.SourceFile) {}

  /** Moves a file's copies here. Gives the edits that import them instead. */
  take(file: ts.SourceFile, copies: readonly HelperCopy[], specifier: string): readonly TextEdit[] {
    const exported = new Map<string, string>();
    for (const copy of copies) exported.set(copy.name, this.add(copy, exported));
    const isInCopy = (node: ts.Node): boolean => copies.some(({ declaration }) => contains(declaration, node));
    const isOnlyForCopies = (name: string): boolean => {
      const uses = identifiersWithin(file, name).filter((each) => !scopeDeclaredBy(each));
      return uses.length > 0 && uses.every(isInCopy);
    };
    const isRequire = usesRequire(file);
    const imported = importsOf(file, specifier);
    const names = [
      ...imported.filter(({ name }) => !isOnlyForCopies(name.getText())).map((each) => each.getText()),
      ...[...exported]
        .filter(([local]) => !isOnlyForCopies(local))
        .map(([local, name]) => (name === local ? name : `${name}${isRequire ? ":" : " as"} ${local}`)),
    ];
    const [list, source] = [names.sort().join(", "), quoted(specifier, file)];
    const draft = new Draft(file);
    const [first, last] = [imported[0], imported.at(-1)];
    const statement = isRequire ? `const { ${list} } = require(${source});` : `import { ${list} } from ${source};`;
    if (first && last) draft.write({ start: first.getStart(), end: last.end }, list);
    else insertAtTop(draft, statement, { setApart: false, near: specifier });
    for (const copy of copies) {
      draft.delete({ start: file.text.slice(0, startOf(copy)).trimEnd().length, end: copy.declaration.end });
    }
    return draft.finish().edits;
  }

  /** `exported` has the module's names for the helpers that this one may call. */
  private add(copy: HelperCopy, exported: ReadonlyMap<string, string>): string {
    const { declaration, wanted } = copy;
    const file = declaration.getSourceFile();
    const codeNamed = (name: string, prefix = ""): string => {
      const renames = [...exported, [copy.name, name] as const].flatMap(([from, text]) =>
        identifiersWithin(declaration, from).map((each) => ({ start: each.getStart(), end: each.end, text })),
      );
      const start = declaration.getStart();
      const text = applyEdits(file.text.slice(0, declaration.end), [{ start, end: start, text: prefix }, ...renames]);
      return text.slice(startOf(copy));
    };
    const existing = exportedHelper(this.module, wanted, codeNamed);
    if (existing) return existing;

    let name = wanted;
    for (let number = 2; identifiersWithin(this.module, name).length > 0; number++) name = wanted + number;
    const lineBreak = lineBreakAt(this.module.text || file.text, 0);
    const code = usesRequire(file)
      ? `${codeNamed(name)}\nexports.${name} = ${name}${styleOf(file).semicolons ? ";" : ""}`
      : codeNamed(name, "export ");
    const before = this.module.text.trimEnd() || HEADER.join(lineBreak);
    this.module = parseLike(this.module, before + `\n\n${code}\n`.replace(/\r?\n/g, lineBreak));
    return name;
  }
}

/** The values that a file imports from a module by name. */
function importsOf(file: ts.SourceFile, specifier: string | undefined): Import["specifiers"] {
  const imports = file.statements.flatMap((statement) => asImport(statement) ?? []);
  return imports.find(({ module, typeOnly }) => module === specifier && !typeOnly)?.specifiers ?? [];
}
