// The checker's answers about a name, without its flow analysis where nothing can be narrowed. To see whether a name
// is narrowed, the checker types all the code that leads to it, and the calls around that code.
import type { Questions } from "./questions.js";
import { ts } from "./ts.js";

function namespaceOf(checker: Questions, node: ts.Node): ts.Symbol | undefined {
  const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  return symbol?.declarations?.some(ts.isNamespaceImport) ? symbol : undefined;
}

function namespaceMemberOf(checker: Questions, node: ts.Node): ts.Symbol | undefined {
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  const namespace = namespaceOf(checker, node.expression);
  return namespace && checker.getTypeOfSymbol(namespace).getProperty(node.name.text);
}

/** The symbol of a name, or of the last name in `a.b`. */
export function symbolAt(checker: Questions, node: ts.Node): ts.Symbol | undefined {
  const name = ts.isPropertyAccessExpression(node) ? node.name : node;
  return instanceMethodOf(checker, node) ?? namespaceMemberOf(checker, node) ?? checker.getSymbolAtLocation(name);
}

/** The type of the `parse` in `parse(text)` or `json.parse(text)`, where that is an imported function. */
function importedCalleeType(checker: Questions, node: ts.Node): ts.Type | undefined {
  const { parent } = node;
  if (!parent || !ts.isCallExpression(parent) || parent.expression !== node) return undefined;
  const local = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
  const symbol = local && local.flags & ts.SymbolFlags.Alias ? local : namespaceMemberOf(checker, node);
  const type = symbol && checker.getTypeOfSymbol(symbol);
  return type && !type.isUnion() && type.getCallSignatures().length > 0 ? type : undefined;
}

/**
 * The type of `new Service(client)`, whatever the arguments. To match one Prisma client against another takes the
 * checker seconds and a gigabyte.
 */
function instanceType(checker: Questions, node: ts.Node): ts.Type | undefined {
  if (!ts.isNewExpression(node) || !node.arguments?.length || !ts.isIdentifier(node.expression)) return undefined;
  const [signature, ...others] = checker.getTypeAtLocation(node.expression).getConstructSignatures();
  return signature && others.length === 0 && !signature.typeParameters ? signature.getReturnType() : undefined;
}

/** Whether all that a block does with a name is to use members, of which none is a type guard. */
function isNeverNarrowed(checker: Questions, declared: ts.Identifier, block: ts.Node, type: ts.Type): boolean {
  const isGuard = (member: ts.Symbol | undefined): boolean =>
    !member || checker.getTypeOfSymbol(member).getCallSignatures().some(checker.isTypeGuard);
  const mayNarrow = (node: ts.Node): boolean | undefined => {
    if (!ts.isIdentifier(node)) return ts.forEachChild(node, mayNarrow);
    const { parent } = node;
    if (node === declared || node.text !== declared.text) return false;
    return !ts.isPropertyAccessExpression(parent) || isGuard(type.getProperty(parent.name.text));
  };
  return !mayNarrow(block);
}

/** The type of `service` after `const service = new Service(client)` in a block. */
function constantInstanceType(checker: Questions, node: ts.Node): ts.Type | undefined {
  const variable = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node)?.valueDeclaration : undefined;
  if (!variable || !ts.isVariableDeclaration(variable) || variable.type || !variable.initializer) return undefined;
  const { name, initializer, parent: list } = variable;
  const isPlain =
    (list.flags & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const && !(node.flags & ts.NodeFlags.JavaScriptFile);
  const type = isPlain && ts.isBlock(list.parent.parent) ? instanceType(checker, initializer) : undefined;
  return type && ts.isIdentifier(name) && isNeverNarrowed(checker, name, list.parent.parent, type) ? type : undefined;
}

/** The `load` of `service.load(id)`, for such a constant. */
function instanceMethodOf(checker: Questions, node: ts.Node): ts.Symbol | undefined {
  if (!ts.isPropertyAccessExpression(node) || node.questionDotToken) return undefined;
  const member = constantInstanceType(checker, node.expression)?.getProperty(node.name.text);
  const kind = member && member.flags & (ts.SymbolFlags.Method | ts.SymbolFlags.Optional);
  return kind === ts.SymbolFlags.Method ? member : undefined;
}

export function typeAt(checker: Questions, node: ts.Node): ts.Type {
  const symbol = namespaceOf(checker, node) ?? instanceMethodOf(checker, node);
  if (symbol) return checker.getTypeOfSymbol(symbol);
  return (
    importedCalleeType(checker, node) ??
    instanceType(checker, node) ??
    constantInstanceType(checker, node) ??
    checker.getTypeAtLocation(node)
  );
}
