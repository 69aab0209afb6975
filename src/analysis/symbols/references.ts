// The uses of a function, class, variable or member in every file of the project.
import { ts } from "../../compiler/ts.js";
import { argumentFor } from "../calls/frames.js";
import { cached } from "../context.js";
import type { Analysis, Invocation } from "../model.js";
import { entriesIn, moduleStem } from "../syntax/file-index.js";
import {
  contains,
  declaredName,
  type FunctionNode,
  hasModifier,
  isFunction,
  nodesOfKind,
  withWrappers,
} from "../syntax/nodes.js";
import { isReference, isVisibleOutside, referencesTo, scopeOf } from "./bindings.js";
import { declarationsOf } from "./external.js";
import { lookUp } from "./project-index.js";

/** The member access whose name this is, or else the name. */
function withQualifier(name: ts.Identifier): ts.Expression {
  return ts.isPropertyAccessExpression(name.parent) && name.parent.name === name ? name.parent : name;
}

function isImportOrExport({ parent }: ts.Node): boolean {
  return ts.isImportOrExportSpecifier(parent) || ts.isImportClause(parent) || ts.isExportAssignment(parent);
}

function isInCode(name: ts.Identifier): boolean {
  const { parent } = name;
  if (ts.isTypeNode(parent) || ts.isQualifiedName(parent)) return ts.isExpressionWithTypeArguments(parent);
  return !ts.isJsxClosingElement(parent) && (withQualifier(name) !== name || isReference(name));
}

function isDefaultExport(declaration: ts.Declaration): boolean {
  return ts.isExportAssignment(declaration) || hasModifier(declaration, ts.SyntaxKind.DefaultKeyword);
}

/** The names under which other files may know a declaration: its own, and those that imports and exports give it. */
const namesOf = cached((analysis, declaration: ts.Declaration): ReadonlySet<string> => {
  const names = new Set([declaredName(declaration) ?? []].flat());
  const addDefaultImports = (file: ts.SourceFile): void => {
    for (const stem of [moduleStem(file.fileName), ".", ".."]) {
      const isLikely = (name: ts.Identifier): boolean => !names.has(name.text);
      for (const name of lookUp(analysis, "default-import", stem, isLikely))
        if (standsFor(analysis, name, declaration)) names.add(name.text);
    }
  };
  if (isDefaultExport(declaration)) addDefaultImports(declaration.getSourceFile());
  for (const known of names) {
    for (const { parent } of lookUp(analysis, "renaming", known).filter((name) =>
      standsFor(analysis, name, declaration),
    )) {
      const name = declaredName(parent) ?? "default";
      if (name === "default") addDefaultImports(parent.getSourceFile());
      else names.add(name);
    }
  }
  return names;
});

function standsFor(analysis: Analysis, name: ts.Identifier, declaration: ts.Declaration): boolean {
  return declarationsOf(analysis, withQualifier(name)).includes(declaration);
}

function isMember(declaration: ts.Declaration): boolean {
  return ts.isClassElement(declaration) || ts.isTypeElement(declaration) || ts.isObjectLiteralElement(declaration);
}

/** As `referencesInProject`, with those that only have the same name. To tell them apart takes types. */
export function namesakesInProject(
  analysis: Analysis,
  declaration: ts.Declaration,
  isWanted: (use: ts.Expression) => boolean,
): ts.Expression[] {
  const isUse = (name: ts.Identifier): boolean =>
    isInCode(name) && !isImportOrExport(name) && isWanted(withQualifier(name));
  const own = declaredName(declaration);
  let names: readonly ts.Identifier[];
  if (isMember(declaration)) {
    if (own === undefined) return [];
    const file = declaration.getSourceFile();
    const isAccess = (name: ts.Identifier): boolean => withQualifier(name) !== name && isUse(name);
    if (own.startsWith("#"))
      return nodesOfKind<ts.PropertyAccessExpression>(file, ts.SyntaxKind.PropertyAccessExpression).filter(
        (access) => access.name.text === own && contains(declaration.parent, access) && isWanted(access),
      );
    names = hasModifier(declaration, ts.SyntaxKind.PrivateKeyword)
      ? entriesIn(file, "name", own).filter(isAccess)
      : lookUp(analysis, "member", own, isAccess);
  } else if (ts.isSourceFile(scopeOf(declaration)) || isVisibleOutside(declaration)) {
    names = [...namesOf(analysis, declaration)].flatMap((name) => lookUp(analysis, "code", name, isUse));
  } else {
    names = referencesTo(analysis, declaration).filter(isUse);
  }
  return names.map(withQualifier);
}

/**
 * The names and member accesses that stand for a declaration in running code, imports and exports aside. A use through
 * an interface is a use of the interface's member. `isWanted` goes by syntax alone, and spares the checker the others.
 */
export function referencesInProject(
  analysis: Analysis,
  declaration: ts.Declaration,
  isWanted: (use: ts.Expression) => boolean = () => true,
): ts.Expression[] {
  const namesakes = namesakesInProject(analysis, declaration, isWanted);
  return namesakes.filter((use) => declarationsOf(analysis, use).includes(declaration));
}

/** The declaration through which a function is named: itself, or the variable, field or export that holds it. */
export function holderOf(source: FunctionNode): ts.Declaration | undefined {
  if (ts.isConstructorDeclaration(source)) return holderOfValue(source.parent);
  return holderOfValue(source);
}

function holderOfValue(node: ts.Declaration): ts.Declaration | undefined {
  if (!ts.isExpression(node)) return node;
  const { parent } = withWrappers(node);
  const holds =
    ts.isVariableDeclaration(parent) ||
    ts.isPropertyDeclaration(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isExportAssignment(parent);
  return holds ? parent : undefined;
}

/** The call or `new` of which this is the callee. */
export function invocationOf(callee: ts.Expression): Invocation | undefined {
  const whole = withWrappers(callee);
  return ts.isCallOrNewExpression(whole.parent) && whole.parent.expression === whole ? whole.parent : undefined;
}

/** The calls in the project that name a function. It may also be called as a callback, or from outside. */
export const callsTo = cached((analysis, source: FunctionNode): readonly Invocation[] => {
  const holder = holderOf(source);
  const uses = holder ? referencesInProject(analysis, holder, (use) => invocationOf(use) !== undefined) : [];
  return uses.flatMap((use) => invocationOf(use) ?? []);
});

/** What those calls pass for a parameter. */
export function argumentsPassedTo(analysis: Analysis, parameter: ts.ParameterDeclaration): ts.Expression[] {
  const calls = isFunction(parameter.parent) ? callsTo(analysis, parameter.parent) : [];
  return calls.flatMap((call) => argumentFor(parameter, call.arguments ?? [])?.value ?? []);
}
