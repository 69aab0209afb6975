// Spares the checker one narrowing that can take a third of a run.
//
// After `const where: WhereOptions<User> = { … }`, the checker narrows `where` by matching each property of the value
// against an index signature for each of the model's columns. In `findAll({ where })` the declared type serves as well,
// and is as true.
import { internalsOf, localsOf, stopNarrowing } from "./internals.js";
import { ts } from "./ts.js";

/** Sequelize's. */
const FILTER_TYPE = "WhereOptions";

function isDeclaredAsFilter(name: ts.Identifier): boolean {
  const scope = ts.findAncestor(name, (node) => localsOf(node)?.has(name.escapedText) ?? false);
  const declaration = scope && localsOf(scope)?.get(name.escapedText)?.valueDeclaration;
  const type = declaration && ts.isVariableDeclaration(declaration) ? declaration.type : undefined;
  return !!type && ts.isTypeReferenceNode(type) && ts.isIdentifier(type.typeName) && type.typeName.text === FILTER_TYPE;
}

/** For a file that has just been bound. */
export function leaveFiltersWide(file: ts.SourceFile): void {
  if (file.isDeclarationFile || !internalsOf(file).identifiers.has(FILTER_TYPE)) return;
  const pending: ts.Node[] = [file];
  for (const node of pending) {
    ts.forEachChild(node, (child) => void pending.push(child));
    if (!ts.isPropertyAssignment(node) && !ts.isShorthandPropertyAssignment(node)) continue;
    const value = ts.isPropertyAssignment(node) ? node.initializer : node.name;
    const isWhere = ts.isIdentifier(node.name) && node.name.text === "where";
    if (isWhere && ts.isIdentifier(value) && isDeclaredAsFilter(value)) stopNarrowing(value);
  }
}
