// Which names a file uses where, from its syntax alone.
import { contains, leavesOf, walk } from "../analysis/syntax/nodes.js";
import { groupBy } from "../collections.js";
import { ts } from "../compiler/ts.js";
import { weaklyMemoised } from "../memo.js";

/** Whether an identifier names a variable, function, class or type, as opposed to a property or a label. */
export function isScopedName(node: ts.Identifier): boolean {
  const { parent } = node;
  if (ts.isPropertyAccessExpression(parent)) return parent.expression === node;
  if (ts.isQualifiedName(parent)) return parent.left === node;
  if (ts.isBindingElement(parent) || ts.isImportSpecifier(parent)) return parent.propertyName !== node;
  if (ts.isLabeledStatement(parent) || ts.isBreakOrContinueStatement(parent)) return false;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  const isMember =
    ts.isClassElement(parent) ||
    ts.isTypeElement(parent) ||
    ts.isObjectLiteralElement(parent) ||
    ts.isJsxAttribute(parent);
  return !isMember || parent.name !== node;
}

const identifiersByName = weaklyMemoised((file: ts.SourceFile) =>
  groupBy(leavesOf(file).names.filter(isScopedName), ({ text }) => text),
);

export function identifiersNamed(file: ts.SourceFile, name: string): readonly ts.Identifier[] {
  return identifiersByName(file).get(name) ?? [];
}

/** In characters. Up to this size, a search of a node's text is cheaper than an index of its whole file. */
const SMALL_NODE = 20_000;

/** The identifiers of a name inside a node, in source order. */
export function identifiersWithin(root: ts.Node, name: string): readonly ts.Identifier[] {
  const file = root.getSourceFile();
  const text = file.text.slice(root.pos, root.end);
  // An escape spells a name in other characters.
  if (text.length > SMALL_NODE || text.includes("\\u"))
    return identifiersNamed(file, name).filter((identifier) => contains(root, identifier));
  const found: ts.Identifier[] = [];
  let next = text.indexOf(name);
  walk(root, (node) => {
    if (next !== -1 && root.pos + next < node.pos) next = text.indexOf(name, node.pos - root.pos);
    if (ts.isIdentifier(node) && node.text === name && isScopedName(node)) found.push(node);
    return next !== -1 && root.pos + next < node.end;
  });
  return found;
}

function isFunctionScope(node: ts.Node): boolean {
  return ts.isFunctionLike(node) || ts.isSourceFile(node) || ts.isModuleBlock(node);
}

function isBlockScope(node: ts.Node): boolean {
  return (
    isFunctionScope(node) ||
    ts.isBlock(node) ||
    ts.isCaseBlock(node) ||
    ts.isCatchClause(node) ||
    ts.isIterationStatement(node, false)
  );
}

/** The code in which the name that this identifier declares is visible; none if it only refers to one. */
export function scopeDeclaredBy(name: ts.Identifier): ts.Node | undefined {
  const { parent } = name;
  if (!("name" in parent) || parent.name !== name) return undefined;
  if (ts.isShorthandPropertyAssignment(parent) || ts.isExportSpecifier(parent)) return undefined;
  if (ts.isFunctionExpression(parent) || ts.isClassExpression(parent)) return parent;
  const declaration = ts.isBindingElement(parent) ? ts.walkUpBindingElementsAndPatterns(parent) : parent;
  const isVar =
    ts.isVariableDeclarationList(declaration.parent) && !(declaration.parent.flags & ts.NodeFlags.BlockScoped);
  return ts.findAncestor(declaration.parent, isVar ? isFunctionScope : isBlockScope);
}

/** The declarations of a name that are visible at a place. */
export function declarationsAround(name: string, at: ts.Node): ts.Identifier[] {
  return identifiersNamed(at.getSourceFile(), name).filter((identifier) => {
    const scope = scopeDeclaredBy(identifier);
    return scope !== undefined && contains(scope, at);
  });
}

/** The code that would see a `const` declared just before `anchor`. */
export function scopeBefore(anchor: ts.Node): ts.Node {
  const { parent } = anchor;
  if (ts.isSourceFile(anchor) || (ts.isArrowFunction(parent) && parent.body === anchor)) return anchor;
  if (ts.isBlock(parent) || ts.isSourceFile(parent) || ts.isModuleBlock(parent)) return parent;
  if (ts.isCaseOrDefaultClause(parent)) return parent.parent;
  return ts.isStatement(anchor) && !ts.isLabeledStatement(parent) ? anchor : scopeBefore(parent);
}
