// The checker's answers about a name, without its flow analysis where nothing can be narrowed. To see whether a name
// is narrowed, the checker types all the code that leads to it, and the calls around that code.
import { ts } from "./ts.js";

function namespaceOf(checker: ts.TypeChecker, node: ts.Node): ts.Symbol | undefined {
  const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  return symbol?.declarations?.some(ts.isNamespaceImport) ? symbol : undefined;
}

function namespaceMemberOf(checker: ts.TypeChecker, node: ts.Node): ts.Symbol | undefined {
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  const namespace = namespaceOf(checker, node.expression);
  return namespace && checker.getTypeOfSymbol(namespace).getProperty(node.name.text);
}

/** The symbol of a name, or of the last name in `a.b`. */
export function symbolAt(checker: ts.TypeChecker, node: ts.Node): ts.Symbol | undefined {
  const name = ts.isPropertyAccessExpression(node) ? node.name : node;
  return namespaceMemberOf(checker, node) ?? checker.getSymbolAtLocation(name);
}

/** The type of the `parse` in `parse(text)` or `json.parse(text)`, where that is an imported function. */
function importedCalleeType(checker: ts.TypeChecker, node: ts.Node): ts.Type | undefined {
  const { parent } = node;
  if (!parent || !ts.isCallExpression(parent) || parent.expression !== node) return undefined;
  const local = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  const symbol = local && local.flags & ts.SymbolFlags.Alias ? local : namespaceMemberOf(checker, node);
  const type = symbol && checker.getTypeOfSymbol(symbol);
  return type && !type.isUnion() && type.getCallSignatures().length > 0 ? type : undefined;
}

export function typeAt(checker: ts.TypeChecker, node: ts.Node): ts.Type {
  const namespace = namespaceOf(checker, node);
  if (namespace) return checker.getTypeOfSymbol(namespace);
  return importedCalleeType(checker, node) ?? checker.getTypeAtLocation(node);
}
