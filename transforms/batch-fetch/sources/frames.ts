// What a wrapper's names mean at its call, and how its code is written somewhere else.
import path from "node:path";
import {
  type Analysis,
  type BoundValue,
  type CallFrame,
  contains,
  declarationOf,
  isReference,
  valueInFrames,
  walkCode,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import type { Replacements } from "../../../src/edit/copy.js";
import type { Editor } from "../../../src/edit/index.js";

/** Where code of the frames' wrappers is to be written. */
export interface Target {
  readonly analysis: Analysis;
  readonly frames: readonly CallFrame[];
  readonly at: ts.Node;
}

export function isInFrames({ frames }: Pick<Target, "frames">, node: ts.Node): boolean {
  return frames.some((frame) => contains(frame.function, node));
}

/** Visits what a copy of `root` keeps. A node that stands for another is passed with it, and not entered. */
function visitKept(
  { analysis, frames }: Target,
  root: ts.Node,
  replaced: Replacements | undefined,
  visit: (node: ts.Node, binding?: BoundValue) => void,
): void {
  walkCode(root, (node) => {
    if (replaced?.has(node)) return false;
    const binding = valueInFrames(analysis, frames, node);
    visit(node, binding);
    return !binding;
  });
}

export interface Needs {
  /** The nodes outside the frames that the copy would contain. */
  readonly outside: ts.Node[];
  /** What the target cannot reach. */
  readonly unreachable: ts.Node[];
}

/** Adds what a copy of `root` would need. */
export function noteNeeds(target: Target, needs: Needs, root: ts.Node, replaced?: Replacements): void {
  visitKept(target, root, replaced, (node, binding) => {
    if (binding?.value) noteNeeds(target, needs, binding.value);
    else if (!isInFrames(target, node)) needs.outside.push(node);
    else if (binding ? !acceptsUndefined(node) : !isReachable(target, node)) needs.unreachable.push(node);
  });
}

/** `{ transaction: undefined }` compiles; `undefined ?? db` does not. */
function acceptsUndefined({ parent }: ts.Node): boolean {
  return ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent) || ts.isCallExpression(parent);
}

function isReachable(target: Target, node: ts.Node): boolean {
  if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword) return false;
  if (ts.isPropertyAccessExpression(node)) return isAccessible(target.analysis, node.name, target.at);
  // A type in a cast or a type argument may not be in scope.
  const namesType = ts.isAssertionExpression(node)
    ? !ts.isConstTypeReference(node.type)
    : "typeArguments" in node && !!node.typeArguments;
  if (namesType && node.getSourceFile() !== target.at.getSourceFile()) return false;
  return !isReference(node) || isVisible(target, node) || importOf(target, node) !== undefined;
}

/** Whether code at `at` may use a member, which may be private or protected. */
export function isAccessible({ checker }: Analysis, member: ts.Node | ts.Symbol, at: ts.Node): boolean {
  const declaration = ("kind" in member ? checker.symbolBelievingCasts(member) : member)?.valueDeclaration;
  const owner = declaration && ts.findAncestor(declaration, ts.isClassLike);
  if (!declaration || !owner || contains(owner, at)) return true;
  const flags = ts.getCombinedModifierFlags(declaration);
  if (
    flags & ts.ModifierFlags.Private ||
    ts.getNameOfDeclaration(declaration)?.kind === ts.SyntaxKind.PrivateIdentifier
  ) {
    return false;
  }
  const subclass = flags & ts.ModifierFlags.Protected ? ts.findAncestor(at, ts.isClassLike) : undefined;
  const inherited = subclass && checker.typeBelievingCasts(subclass).getProperties();
  return (
    !(flags & ts.ModifierFlags.Protected) || (inherited?.some((it) => it.valueDeclaration === declaration) ?? false)
  );
}

function isVisible(target: Target, name: ts.Identifier): boolean {
  const { analysis, at } = target;
  const declaration = declarationOf(analysis, name);
  // A callback's own parameter travels with the copy.
  if (!declaration || isInFrames(target, declaration)) return true;
  const found = analysis.checker.resolveName(name.text, at, ts.SymbolFlags.Value | ts.SymbolFlags.Alias);
  if (!found || found.declarations?.some(ts.isTypeOnlyImportDeclaration)) return false;
  return (
    analysis.checker.resolveAlias(analysis.checker.exportSymbolOf(found)).declarations?.includes(declaration) ?? false
  );
}

interface Import {
  readonly module: string;
  readonly name: string;
}

/** The import that would bring a name of the wrapper's module to the target's. */
function importOf({ analysis, at }: Target, name: ts.Identifier): Import | undefined {
  const [from, to] = [name.getSourceFile(), at.getSourceFile()];
  const local = analysis.checker.resolveName(name.text, name, ts.SymbolFlags.Value | ts.SymbolFlags.Alias);
  const [declaration] = (local && analysis.checker.exportSymbolOf(local).declarations) ?? [];
  if (!declaration || from === to) return undefined;
  if (ts.isImportSpecifier(declaration)) {
    const { moduleSpecifier } = declaration.parent.parent.parent;
    const module = ts.isStringLiteral(moduleSpecifier) && rebased(moduleSpecifier.text, from, to);
    return module ? { module, name: (declaration.propertyName ?? declaration.name).text } : undefined;
  }
  const flags = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.ExportDefault;
  const module = flags === ts.ModifierFlags.Export ? specifierFor(analysis, from, to) : undefined;
  return module === undefined ? undefined : { module, name: name.text };
}

function rebased(specifier: string, from: ts.SourceFile, to: ts.SourceFile): string {
  if (!specifier.startsWith(".")) return specifier;
  const { dirname, join, relative } = path.posix;
  const route = relative(dirname(to.fileName), join(dirname(from.fileName), specifier));
  return /^\.\.(\/|$)/.test(route) ? route : `./${route}`;
}

/** How `importer` already names the module. */
export function specifierFor(
  { checker }: Analysis,
  module: ts.SourceFile,
  importer: ts.SourceFile,
): string | undefined {
  const specifiers = importer.statements.filter(ts.isImportDeclaration).map((it) => it.moduleSpecifier);
  return specifiers
    .filter(ts.isStringLiteral)
    .find((it) => checker.symbolBelievingCasts(it)?.valueDeclaration === module)?.text;
}

/** Copies code to the target. `copyOutside` copies the code that is not in a frame. */
export function transplant(
  target: Target,
  editor: Editor,
  copyOutside: (node: ts.Node, replaced?: Replacements) => string,
): (node: ts.Node, replaced?: Replacements) => string {
  const copy = (root: ts.Node, replaced?: Replacements): string => {
    if (!isInFrames(target, root)) return copyOutside(root, replaced);
    const replacements = new Map(replaced);
    visitKept(target, root, replaced, (node, binding) => {
      if (binding) return void replacements.set(node, binding.value ? copy(binding.value) : "undefined");
      const needed = isReference(node) && !isVisible(target, node) ? importOf(target, node) : undefined;
      if (needed) replacements.set(node, editor.importName(needed.module, needed.name, target.at));
    });
    return editor.copy(root, replacements);
  };
  return copy;
}
