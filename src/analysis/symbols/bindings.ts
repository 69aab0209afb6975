// Variables: where a name is declared, where it is used, and what is assigned to it.
import { countWhile, groupBy } from "../../collections.js";
import { isModule } from "../../compiler/internals.js";
import { ts } from "../../compiler/ts.js";
import { weaklyMemoised } from "../../memo.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { entriesIn } from "../syntax/file-index.js";
import {
  hasModifier,
  isMemberAccess,
  memberName,
  nodesOfKind,
  sameSyntax,
  unwrap,
  walkCode,
  writerOf,
} from "../syntax/nodes.js";
import { overridesOf } from "./overrides.js";
import { writesTo } from "./property-writes.js";

export type Variable = ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement;

export function isVariable(node: ts.Node): node is Variable {
  return ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node);
}

/** The variables that a declaration introduces: itself, or those of its pattern. */
export function variablesOf(declaration: Variable): (Variable & { readonly name: ts.Identifier })[] {
  const { name } = declaration;
  if (ts.isIdentifier(name)) return [declaration as Variable & { readonly name: ts.Identifier }];
  return [...name.elements].filter(ts.isBindingElement).flatMap(variablesOf);
}

/** Whether an identifier stands for a variable's value, rather than naming a declaration, property or label. */
export function isReference(node: ts.Node): node is ts.Identifier {
  if (!ts.isIdentifier(node)) return false;
  const parent = node.parent as ts.Node & { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node };
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  if (ts.isExportSpecifier(parent)) return (parent.propertyName ?? parent.name) === node;
  return parent.name !== node && parent.propertyName !== node && parent.label !== node;
}

/** The declaration that a name refers to, in whichever file. */
export const declarationOf = cached((analysis, name: ts.Identifier): ts.Declaration | undefined => {
  const local = analysis.checker.localSymbolOf(name);
  const symbol = local && analysis.checker.resolveAlias(local);
  return symbol?.valueDeclaration ?? symbol?.declarations?.[0];
});

const identifiersByName = weaklyMemoised((file: ts.SourceFile) =>
  groupBy(nodesOfKind<ts.Identifier>(file, ts.SyntaxKind.Identifier), (name) => name.text),
);

export function isBlockScoped(declaration: ts.Declaration): boolean {
  return (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.BlockScoped) !== 0;
}

/** The clauses of a `switch` share one scope. */
function blockAround({ parent }: ts.Node): ts.Node {
  return ts.isCaseOrDefaultClause(parent) ? parent.parent : parent;
}

/** The node within which a declaration is visible. */
export function scopeOf(declaration: ts.Declaration): ts.Node {
  // CommonJS's `exports` is declared by its file.
  if (ts.isSourceFile(declaration)) return declaration;
  const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
  if (ts.isParameter(root) || ts.isCatchClause(root.parent)) return root.parent;
  if (ts.isFunctionExpression(root) || ts.isClassExpression(root)) return root;
  if (!ts.isVariableDeclaration(root))
    return ts.isDeclarationStatement(root) ? blockAround(root) : root.getSourceFile();
  if (!isBlockScoped(root)) return ts.findAncestor(root, ts.isFunctionLike) ?? root.getSourceFile();
  const holder = root.parent.parent;
  if (!ts.isVariableStatement(holder)) return holder;
  return blockAround(holder);
}

/** The uses of a declaration in its own file, outside types. A second `var x` counts as a use of the first. */
export const referencesTo = cached((analysis, declaration: ts.Declaration): readonly ts.Identifier[] => {
  const name = ts.getNameOfDeclaration(declaration);
  if (!name || !ts.isIdentifier(name)) return [];
  const scope = scopeOf(declaration);
  const sameNamed = identifiersByName(declaration.getSourceFile()).get(name.text) ?? [];
  const before = (position: number): number => countWhile(sameNamed, ({ pos }) => pos < position);
  return sameNamed
    .slice(before(scope.pos), before(scope.end))
    .filter((use) => use !== name && (isVariable(use.parent) || isReference(use)))
    .filter((use) => declarationOf(analysis, use) === declaration);
});

export function isConst(declaration: ts.Declaration): boolean {
  return (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Constant) !== 0;
}

/** The references that give a variable a new value. */
export const assignmentsTo = cached((analysis, declaration: ts.Declaration): readonly ts.Identifier[] =>
  isConst(declaration) ? [] : referencesTo(analysis, declaration).filter((use) => !isReference(use) || writerOf(use)),
);

export function isReassigned(analysis: Analysis, declaration: ts.Declaration): boolean {
  return assignmentsTo(analysis, declaration).length > 0;
}

/** Whether it is only declared: with `declare`, under `declare global`, or in a declaration file. */
export function isAmbient(declaration: ts.Declaration): boolean {
  const isDeclared = (node: ts.Node): boolean => hasModifier(node, ts.SyntaxKind.DeclareKeyword);
  return declaration.getSourceFile().isDeclarationFile || ts.findAncestor(declaration, isDeclared) !== undefined;
}

/** Whether other files can name it: it is exported, only declared, or a global of a script. */
export function isVisibleOutside(declaration: ts.Declaration): boolean {
  if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Export || isAmbient(declaration)) return true;
  const scope = scopeOf(declaration);
  if (!ts.isSourceFile(scope)) return false;
  return !(isModule(scope) || ["require", "exports"].some((name) => identifiersByName(scope).has(name)));
}

/** The places in a file that assign a property of this name, on whatever object. */
export function propertyWrites(_: Analysis, file: ts.SourceFile, name: string): readonly ts.Node[] {
  return entriesIn(file, "write", name).map(({ node }) => node);
}

function isFrozenLiteral(property: ts.PropertyAssignment): boolean {
  const cast = ts.findAncestor(
    property.parent,
    (node) => !ts.isObjectLiteralExpression(node) && !ts.isPropertyAssignment(node),
  );
  return cast !== undefined && ts.isAsExpression(cast) && ts.isConstTypeReference(cast.type);
}

function fixedInitializer(analysis: Analysis, declaration: ts.Declaration): ts.Expression | undefined {
  if (ts.isVariableDeclaration(declaration))
    return isReassigned(analysis, declaration) ? undefined : declaration.initializer;
  if (ts.isExportAssignment(declaration)) return declaration.expression;
  if (ts.isPropertyAssignment(declaration)) return isFrozenLiteral(declaration) ? declaration.initializer : undefined;
  if (!ts.isPropertyDeclaration(declaration) || !declaration.initializer) return undefined;
  const isSealed = ts.getCombinedModifierFlags(declaration) & (ts.ModifierFlags.Readonly | ts.ModifierFlags.Private);
  // A decorator may inject another value.
  if ((!isSealed && !ts.isPrivateIdentifier(declaration.name)) || ts.getDecorators(declaration)?.length)
    return undefined;
  const isSetAgain = writesTo(analysis, declaration).length > 0;
  return isSetAgain || overridesOf(analysis, declaration).length > 0 ? undefined : declaration.initializer;
}

/** The declaration behind `name`, `object.name` or `namespace.name`. */
export function targetOf(analysis: Analysis, expression: ts.Expression): ts.Declaration | undefined {
  if (ts.isIdentifier(expression)) return declarationOf(analysis, expression);
  if (!isMemberAccess(expression) || memberName(expression) === undefined) return undefined;
  const symbol = analysis.checker.symbolBelievingCasts(
    ts.isPropertyAccessExpression(expression) ? expression : expression.argumentExpression,
  );
  return symbol && analysis.checker.resolveAlias(symbol).valueDeclaration;
}

/** The expression that made a value, through variables and `readonly` or private fields that are set once. */
export const constantValue: (analysis: Analysis, expression: ts.Expression) => ts.Expression = cached(
  (analysis, expression: ts.Expression) => {
    const value = unwrap(expression);
    const declaration = targetOf(analysis, value);
    // A parameter typed `typeof DEFAULTS` may be another object than that literal.
    const isOfOtherObject =
      declaration &&
      ts.isPropertyAssignment(declaration) &&
      isMemberAccess(value) &&
      constantValue(analysis, value.expression) !== declaration.parent;
    const initializer = declaration && !isOfOtherObject && fixedInitializer(analysis, declaration);
    return initializer ? constantValue(analysis, initializer) : value;
  },
  (_, expression) => expression,
);

/** The references in a piece of code to what is declared outside it. */
export function freeReferences(analysis: Analysis, code: ts.Node): ts.Identifier[] {
  const references: ts.Identifier[] = [];
  const file = code.getSourceFile();
  walkCode(code, (node) => {
    if (!isReference(node)) return;
    const declaration = declarationOf(analysis, node);
    const isInside =
      declaration?.getSourceFile() === file && code.pos <= declaration.pos && declaration.end <= code.end;
    if (!isInside) references.push(node);
  });
  return references;
}

/** Whether two expressions are the same tokens with the same meaning. Their values may still differ over time. */
export function sameValueSyntax(analysis: Analysis, a: ts.Node, b: ts.Node): boolean {
  if (!sameSyntax(a, b)) return false;
  const [left, right] = [freeReferences(analysis, a), freeReferences(analysis, b)];
  return (
    left.length === right.length &&
    left.every((name, i) => declarationOf(analysis, name) === declarationOf(analysis, right[i] as ts.Identifier))
  );
}

/** `exports.rates = rates` and `module.exports = { rates }` make a property, which the checker takes for an alias. */
export function isCommonJsExport({ flags, declarations = [] }: ts.Symbol): boolean {
  const isAssigned = (node: ts.Node): boolean => ts.isExpression(node) || ts.isObjectLiteralElement(node);
  return (flags & ts.SymbolFlags.Alias) !== 0 && declarations.some(isAssigned);
}
