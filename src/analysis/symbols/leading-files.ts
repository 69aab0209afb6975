// The names by which other files can get at a piece of a module's code.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import { contains, declaredName, enclosingFunction, hasModifier, nodesOfKind } from "../syntax/nodes.js";

function holderNameOf(node: ts.Node): string | undefined {
  const { parent } = node;
  if (ts.isExportSpecifier(parent)) return parent.name.text === "default" ? undefined : parent.name.text;
  // Of `export const chat = { local: makeLocal, send }`, only `local` leads to `makeLocal`.
  const isMember = ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent);
  const isOfObject = isMember && ts.isVariableDeclaration(parent.parent.parent) && !enclosingFunction(node);
  const declares = (each: ts.Statement): boolean =>
    ts.isFunctionDeclaration(each) && ts.isIdentifier(node) && declaredName(each) === node.text;
  if (isOfObject && node.getSourceFile().statements.some(declares)) return declaredName(parent);
  const statement = ts.findAncestor(node, (each) => ts.isSourceFile(each.parent));
  if (!statement || hasModifier(statement, ts.SyntaxKind.DefaultKeyword)) return undefined;
  const variables = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
  return declaredName(variables.find((variable) => contains(variable, node)) ?? statement);
}

/** By syntax alone. None where code without a name leads there too, such as a default export or a top-level call. */
export const namesLeadingTo = cached((_, code: ts.Node): readonly string[] | undefined => {
  const identifiers = nodesOfKind<ts.Identifier>(code.getSourceFile(), ts.SyntaxKind.Identifier);
  const names = new Set([holderNameOf(code)]);
  for (const name of names) {
    if (name === undefined) return undefined;
    for (const each of identifiers) if (each.text === name && isUse(each)) names.add(holderNameOf(each));
  }
  return [...names].filter((name) => name !== undefined);
});

/** Not the key of `{ local: … }`. */
function isUse(name: ts.Identifier): boolean {
  return !ts.isPropertyAssignment(name.parent) || name.parent.name !== name;
}
