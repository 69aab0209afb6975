// The checker's answers about a name, without its flow analysis where nothing can be narrowed. To see whether a name
// is narrowed, the checker types all the code that leads to it, and the calls around that code.
import { ts } from "ts-morph";
import type { Analysis } from "./model.js";

function namespaceOf({ checker }: Analysis, node: ts.Node): ts.Symbol | undefined {
  const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  return symbol?.declarations?.some(ts.isNamespaceImport) ? symbol : undefined;
}

function namespaceMemberOf(analysis: Analysis, node: ts.Node): ts.Symbol | undefined {
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  const namespace = namespaceOf(analysis, node.expression);
  return namespace && analysis.checker.getTypeOfSymbol(namespace).getProperty(node.name.text);
}

/** The symbol of a name, or of the last name in `a.b`. */
export function symbolAt(analysis: Analysis, node: ts.Node): ts.Symbol | undefined {
  const name = ts.isPropertyAccessExpression(node) ? node.name : node;
  return namespaceMemberOf(analysis, node) ?? analysis.checker.getSymbolAtLocation(name);
}

/** The type of the `parse` in `parse(text)` or `json.parse(text)`, where that is an imported function. */
function importedCalleeType(analysis: Analysis, node: ts.Node): ts.Type | undefined {
  const { parent } = node;
  if (!parent || !ts.isCallExpression(parent) || parent.expression !== node) return undefined;
  const local = ts.isIdentifier(node) ? analysis.checker.getSymbolAtLocation(node) : undefined;
  const symbol = local && local.flags & ts.SymbolFlags.Alias ? local : namespaceMemberOf(analysis, node);
  const type = symbol && analysis.checker.getTypeOfSymbol(symbol);
  return type && !type.isUnion() && type.getCallSignatures().length > 0 ? type : undefined;
}

export function typeAt(analysis: Analysis, node: ts.Node): ts.Type {
  const namespace = namespaceOf(analysis, node);
  if (namespace) return analysis.checker.getTypeOfSymbol(namespace);
  return importedCalleeType(analysis, node) ?? analysis.checker.getTypeAtLocation(node);
}
