// Finds the hooks and scopes that the project puts on a Sequelize model.
import { type Analysis, functionOf, methodCall } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { nameOf } from "../../../../edit/index.js";
import { keyOf } from "../../shared/literals.js";
import { type Mention, mentionsOf } from "../../shared/project.js";

export const COUNT_HOOKS = /[bB]eforeCount/;

export function isSelf({ kind }: ts.Node): boolean {
  return kind === ts.SyntaxKind.ThisKeyword || kind === ts.SyntaxKind.SuperKeyword;
}

/** The model that a hook or scope is put on, by name. None for the `Sequelize` instance, whose hooks are every model's. */
function subjectOf(name: ts.Node): string | undefined {
  for (let node = name; node.parent; node = node.parent) {
    if (ts.isClassLike(node)) return node.name?.text;
    const method = methodCall(node);
    if (!method || isSelf(method.receiver)) continue;
    if (method.name === "define") return ts.isVariableDeclaration(node.parent) ? keyOf(node.parent.name) : undefined;
    if (/^(init|add(Hook|Scope)|(before|after)[A-Z]\w+)$/.test(method.name))
      return /^[A-Z]\w*$/.exec(nameOf(method.receiver) ?? "")?.[0];
  }
  return undefined;
}

/** The mentions of these words that may be about a model with one of these names. */
export function mentionsAbout(analysis: Analysis, names: readonly string[], words: RegExp): Mention[] {
  return mentionsOf(analysis, words).filter((name) => {
    const subject = subjectOf(name);
    return !subject || /Sequelize|^Model$/.test(subject) || names.length === 0 || names.includes(subject);
  });
}

/** The method, or the expression for the function, that a mention of a hook registers. */
export function handlerOf(name: Mention): ts.MethodDeclaration | ts.Expression | undefined {
  const isHolder = (node: ts.Node): boolean =>
    (ts.isCallExpression(node) && !ts.isDecorator(node.parent)) ||
    ts.isPropertyAssignment(node) ||
    ts.isMethodDeclaration(node);
  const holder = ts.findAncestor(name, isHolder);
  if (!holder || ts.isMethodDeclaration(holder)) return holder;
  return ts.isCallExpression(holder) ? holder.arguments.at(-1) : (holder as ts.PropertyAssignment).initializer;
}

/** A hook without parameters sees neither the query nor its rows. */
export function isBlind(analysis: Analysis, name: Mention): boolean {
  const handler = handlerOf(name);
  return (
    (handler && (ts.isMethodDeclaration(handler) ? handler : functionOf(analysis, handler)))?.parameters.length === 0
  );
}
