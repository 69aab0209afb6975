// Removes the imports, private methods and unexported functions whose last use a change took away.
import { contains, hasModifier, hasNode, isFunctionValue, spanOf, walk } from "../analysis/syntax/nodes.js";
import { ts } from "../compiler/ts.js";
import { applyEdits, editsOverlap } from "./apply.js";
import { endWithComments, startWithComments, startWithDirectives } from "./comments.js";
import { asImport, type Import } from "./imports.js";
import { spanToDelete } from "./lines.js";
import { parseLike } from "./parse.js";
import { identifiersNamed, isScopedName } from "./scopes.js";
import type { Span, TextEdit } from "./types.js";

/** A relative path, or an alias that no package could be called: `@/db`, `~/db`, `#db`, `$lib/db`. */
const OWN_MODULE = /^(?:[./~#$]|@\/)/;

/** A declaration that only its own file can use. */
interface Private {
  readonly name: string;
  readonly declaration: ts.Node;
  readonly isMember: boolean;
}

function importedNames({ defaultName, namespace, specifiers }: Import): ts.Identifier[] {
  const names = [defaultName, namespace, ...specifiers.map((specifier) => specifier.name)];
  return names.filter((name) => name !== undefined && ts.isIdentifier(name));
}

function unexportedFunctionName(statement: ts.Statement): string | undefined {
  if (hasModifier(statement, ts.SyntaxKind.ExportKeyword)) return undefined;
  if (ts.isFunctionDeclaration(statement)) return statement.name?.text;
  const [only, ...others] = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
  return only?.initializer && isFunctionValue(only.initializer) && others.length === 0
    ? only.name.getText()
    : undefined;
}

function isPrivateMethod(node: ts.Node): node is ts.MethodDeclaration {
  if (!ts.isMethodDeclaration(node) || ts.getDecorators(node)?.length) return false;
  return ts.isPrivateIdentifier(node.name) || hasModifier(node, ts.SyntaxKind.PrivateKeyword);
}

function privatesOf(file: ts.SourceFile): Private[] {
  const found: Private[] = file.statements.flatMap((declaration) => {
    const entry = asImport(declaration);
    if (entry) return importedNames(entry).map(({ text }) => ({ name: text, declaration, isMember: false }));
    // The functions of a script are global.
    const name = ts.isExternalModule(file) ? unexportedFunctionName(declaration) : undefined;
    return name ? [{ name, declaration, isMember: false }] : [];
  });
  if (!/private|#/.test(file.text)) return found;
  walk(file, (node) => {
    if (isPrivateMethod(node)) found.push({ name: node.name.getText(), declaration: node, isMember: true });
  });
  return found;
}

function mentionsOf({ name, isMember }: Private, file: ts.SourceFile): readonly ts.Node[] {
  if (!isMember) return identifiersNamed(file, name);
  const mentions: ts.Node[] = [];
  walk(file, (node) => {
    if (!(ts.isMemberName(node) || ts.isStringLiteralLike(node)) || node.text !== name) return;
    if (!ts.isIdentifier(node) || !isScopedName(node) || ts.isBindingElement(node.parent)) mentions.push(node);
  });
  return mentions;
}

function isOrphaned(candidate: Private, before: ts.SourceFile, after: ts.SourceFile): boolean {
  const mentions = mentionsOf(candidate, before);
  const own = mentions.filter((mention) => contains(candidate.declaration, mention)).length;
  const jsDocTypes = after.text.match(/@\w+\s*\{.*\}/g) ?? [];
  const isInJsDoc = jsDocTypes.some((type) => type.split(/[^\w$]+/).includes(candidate.name));
  return mentions.length > own && mentionsOf(candidate, after).length === own && !isInJsDoc;
}

/** An import's text without one of its names; empty once it has none. */
function withoutName(code: string, name: string, file: ts.SourceFile): string {
  const entry = parseLike(file, code).statements.map(asImport)[0];
  if (!entry || importedNames(entry).length === 1) return "";
  const { defaultName, namespace, specifiers } = entry;
  const cut = (start: number, end: number): string => code.slice(0, start) + code.slice(end);
  const bindings = namespace?.parent ?? specifiers[0]?.parent;
  if (defaultName && bindings && defaultName.text === name) return cut(defaultName.getStart(), bindings.getStart());
  if (defaultName && bindings && specifiers.length <= 1) return cut(defaultName.end, bindings.end);
  const index = specifiers.findIndex((specifier) => specifier.name.getText() === name);
  const [previous, own, next] = [specifiers[index - 1], specifiers[index], specifiers[index + 1]];
  if (own && next) return cut(own.getStart(), next.getStart());
  return own && previous ? cut(previous.end, own.end) : code;
}

/** A module of the project may do something when it loads, so it stays loaded. */
function bareImport({ statement, module, typeOnly }: Import, names: readonly string[]): string | undefined {
  const file = statement.getSourceFile();
  const isValueUse = (node: ts.Node): boolean =>
    ts.isIdentifier(node) && names.includes(node.text) && isScopedName(node) && !contains(statement, node);
  if (typeOnly || !OWN_MODULE.test(module) || !hasNode(file, isValueUse)) return undefined;
  const code = statement.getText();
  if (!ts.isImportDeclaration(statement)) return code.slice(code.lastIndexOf("require"));
  return `import ${file.text.slice(statement.moduleSpecifier.getStart(), statement.end)}`;
}

function deletion(declaration: ts.Node, start: number): TextEdit {
  const span = spanToDelete(declaration.getSourceFile().text, { start, end: endWithComments(declaration) });
  return { ...span, text: "", shared: true };
}

function liesInside(edit: Span, span: Span): boolean {
  return span.start < edit.start && edit.end < span.end;
}

/** Rewrites an import without the names, taking in the names that the edits add to it. */
function trimImport<T extends TextEdit>(entry: Import, names: string[], edits: readonly T[]): (T | TextEdit)[] {
  const { statement } = entry;
  const span = spanOf(statement);
  const additions = edits.filter((edit) => edit.shared && liesInside(edit, span));
  const others = edits.filter((edit) => !additions.includes(edit));
  const relative = additions.map((edit) => ({ ...edit, start: edit.start - span.start, end: edit.end - span.start }));
  const file = statement.getSourceFile();
  const trimmed = names.reduce(
    (code, name) => withoutName(code, name, file),
    applyEdits(statement.getText(), relative),
  );
  const text = trimmed || bareImport(entry, names);
  const wholeLines = text ? undefined : deletion(statement, startWithDirectives(statement));
  // A new import may hang on the end of this one's line.
  const edit = [wholeLines, { ...span, text: text ?? "", shared: true }].find(
    (option) => option && !others.some((other) => editsOverlap(other, option)),
  );
  return edit ? [...others, edit] : [...edits];
}

function withoutDeclarations<T extends TextEdit>(orphans: readonly Private[], edits: readonly T[]): (T | TextEdit)[] {
  let result: (T | TextEdit)[] = [...edits];
  for (const declaration of new Set(orphans.map((orphan) => orphan.declaration))) {
    const entry = ts.isStatement(declaration) ? asImport(declaration) : undefined;
    const names = orphans.filter((orphan) => orphan.declaration === declaration).map(({ name }) => name);
    const edit = deletion(declaration, startWithComments(declaration));
    if (entry) result = trimImport(entry, names, result);
    else if (!result.some((other) => editsOverlap(other, edit))) result.push(edit);
  }
  return result;
}

function wordsRemovedBy(edits: readonly TextEdit[], text: string): Set<string> {
  return new Set(edits.flatMap(({ start, end }) => text.slice(start, end).match(/#?[$\p{ID_Continue}]+/gu) ?? []));
}

/** The edits of all the changes to a file, and those that remove what they leave unused between them. */
export function removeOrphans<T extends TextEdit>(file: ts.SourceFile, edits: readonly T[]): (T | TextEdit)[] {
  const privates = privatesOf(file);
  const orphans: Private[] = [];
  // Removing a method may orphan what it called.
  for (let result: (T | TextEdit)[] = [...edits]; ; result = withoutDeclarations(orphans, edits)) {
    const removed = wordsRemovedBy(result, file.text);
    const suspects = privates.filter((entry) => removed.has(entry.name) && !orphans.includes(entry));
    if (suspects.length === 0) return result;
    const after = parseLike(file, applyEdits(file.text, result));
    const found = suspects.filter((suspect) => isOrphaned(suspect, file, after));
    if (found.length === 0) return result;
    orphans.push(...found);
  }
}
