// Reaches another module's export, through what the file has or through one more import.
import { hasNode, isJavaScript } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { endWithComments, isDirective, startWithComments } from "./comments.js";
import type { Draft } from "./draft.js";
import type { ChangeNames } from "./fresh-names.js";
import { indentAt, startsLine } from "./lines.js";
import { declarationsAround, identifiersNamed, scopeDeclaredBy } from "./scopes.js";
import { quoted } from "./style.js";

interface ImportRequest {
  readonly module: string;
  readonly name: string;
  /** Where the name is used. Without it, it may be used anywhere in the file. */
  readonly at?: ts.Node;
  readonly typeOnly: boolean;
}

type Specifier = ts.ImportSpecifier | ts.BindingElement;

/** An `import`, or a top-level `const … = require(…)`. */
export interface Import {
  readonly statement: ts.Statement;
  readonly module: string;
  readonly typeOnly: boolean;
  readonly defaultName?: ts.Identifier;
  readonly namespace?: ts.Identifier;
  readonly specifiers: readonly Specifier[];
}

function requiredModule(node: ts.Node | undefined): string | undefined {
  if (!node || !ts.isCallExpression(node) || !ts.isIdentifier(node.expression)) return undefined;
  const [argument] = node.arguments;
  return node.expression.text === "require" && argument && ts.isStringLiteralLike(argument) ? argument.text : undefined;
}

export function asImport(statement: ts.Statement): Import | undefined {
  if (ts.isImportDeclaration(statement) && ts.isStringLiteral(statement.moduleSpecifier)) {
    const { name: defaultName, namedBindings: bindings, phaseModifier } = statement.importClause ?? {};
    return {
      statement,
      module: statement.moduleSpecifier.text,
      typeOnly: phaseModifier === ts.SyntaxKind.TypeKeyword,
      defaultName,
      namespace: bindings && ts.isNamespaceImport(bindings) ? bindings.name : undefined,
      specifiers: bindings && ts.isNamedImports(bindings) ? bindings.elements : [],
    };
  }
  if (!ts.isVariableStatement(statement) || statement.modifiers) return undefined;
  const [only, ...others] = statement.declarationList.declarations;
  const module = requiredModule(only?.initializer);
  if (!only || module === undefined || others.length > 0) return undefined;
  const namespace = ts.isIdentifier(only.name) ? only.name : undefined;
  const specifiers = ts.isObjectBindingPattern(only.name) ? only.name.elements : [];
  if (specifiers.some((specifier) => specifier.dotDotDotToken)) return undefined;
  return { statement, module, typeOnly: false, namespace, specifiers };
}

/** The directives and imports with which a file opens. */
function preambleOf(file: ts.SourceFile): readonly ts.Statement[] {
  const loadsModule = (statement: ts.Statement): boolean =>
    ts.isImportDeclaration(statement) ||
    ts.isImportEqualsDeclaration(statement) ||
    (ts.isExpressionStatement(statement) && requiredModule(statement.expression) !== undefined) ||
    asImport(statement) !== undefined;
  const count = file.statements.findIndex((statement) => !isDirective(statement) && !loadsModule(statement));
  return count < 0 ? file.statements : file.statements.slice(0, count);
}

interface Placement {
  readonly setApart: boolean;
  /** For the import of a module that does nothing when loaded: goes below the last import that starts as this does. */
  readonly near?: string;
}

/** `../`, `./` or an alias. */
function startOfSpecifier(specifier: string | undefined): string | undefined {
  return specifier?.split("/")[0];
}

/** Adds top-level code below the imports, or else below the file's header. */
export function insertAtTop(draft: Draft, template: string, { setApart, near }: Placement): void {
  const preamble = preambleOf(draft.file);
  const isAlike = (statement: ts.Statement): boolean =>
    startOfSpecifier(asImport(statement)?.module) === startOfSpecifier(near);
  const last = (near === undefined ? undefined : preamble.findLast(isAlike)) ?? preamble.at(-1);
  const [first] = draft.file.statements;
  if (last) draft.insertShared(endWithComments(last), `${setApart || isDirective(last) ? "\n\n" : "\n"}${template}`);
  else draft.insertShared(first ? startWithComments(first) : draft.text.length, `${template}\n\n`);
}

export function usesRequire(file: ts.SourceFile): boolean {
  if (!isJavaScript(file) || file.fileName.endsWith(".mjs")) return false;
  const isModuleSyntax = (node: ts.Node): boolean =>
    ts.isImportDeclaration(node) ||
    ts.isExportDeclaration(node) ||
    ts.isExportAssignment(node) ||
    node.kind === ts.SyntaxKind.ExportKeyword;
  if (hasNode(file, isModuleSyntax)) return false;
  const mentionsCommonJs = ["require", "module", "exports"].some((name) => identifiersNamed(file, name).length > 0);
  return mentionsCommonJs || file.impliedNodeFormat !== ts.ModuleKind.ESNext;
}

function existingAccess(imports: readonly Import[], { name, at, typeOnly }: ImportRequest): string | undefined {
  const declarationsOf = (local: ts.Identifier): readonly ts.Identifier[] =>
    at
      ? declarationsAround(local.text, at)
      : identifiersNamed(local.getSourceFile(), local.text).filter(scopeDeclaredBy);
  const isVisible = (local: ts.Node | undefined): local is ts.Identifier =>
    local !== undefined && ts.isIdentifier(local) && declarationsOf(local).length === 1;
  const fits = (specifier: Specifier): boolean =>
    (specifier.propertyName ?? specifier.name).getText() === name &&
    (typeOnly || !ts.isImportSpecifier(specifier) || !specifier.isTypeOnly) &&
    isVisible(specifier.name);
  const named = imports.flatMap(({ specifiers }) => specifiers).find(fits);
  if (named) return named.name.getText();
  const namespace = at && imports.map((entry) => entry.namespace).find(isVisible);
  return namespace && `${namespace.text}.${name}`;
}

export function importName(draft: Draft, names: ChangeNames, request: ImportRequest): string {
  const { file, text } = draft;
  const { module, name, typeOnly, at } = request;
  const imports = file.statements
    .flatMap((statement) => asImport(statement) ?? [])
    .filter((entry) => entry.module === module && (typeOnly || !entry.typeOnly))
    .filter(
      ({ statement }) =>
        ts.isImportDeclaration(statement) || (at ? statement.end <= at.pos : preambleOf(file).includes(statement)),
    );
  const existing = existingAccess(imports, request);
  if (existing) return existing;

  const local = names.topLevel(name, file, `${typeOnly ? "type" : "value"} ${name} of ${module}`);
  const host = imports.find(({ specifiers }) => specifiers.length > 0);
  const isRequire = host ? !ts.isImportDeclaration(host.statement) : usesRequire(file);
  const specifier = local === name ? name : `${name}${isRequire ? ":" : " as"} ${local}`;
  const last = host?.specifiers.at(-1);
  if (host && last) {
    const gap = startsLine(text, last.getStart()) ? "\n" : " ";
    const modifier = typeOnly && !host.typeOnly && !isRequire ? "type " : "";
    draft.insertShared(last.end, `,${gap}${modifier}${specifier}`, indentAt(text, last.getStart()));
    return local;
  }
  const source = quoted(module, file);
  const statement = isRequire
    ? `const { ${specifier} } = require(${source});`
    : `import ${typeOnly ? "type " : ""}{ ${specifier} } from ${source};`;
  insertAtTop(draft, statement, { setApart: false, near: at ? undefined : module });
  return local;
}
