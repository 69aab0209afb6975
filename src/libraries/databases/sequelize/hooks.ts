// Finds the hooks that the project puts on a Sequelize model.
import { type Analysis, functionOf, methodCall } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { type Mention, mentionsOf } from "../shared/project.js";

interface Named {
  /** What the project calls the model and its base classes. */
  readonly names: readonly string[];
}

/** The model that a hook or scope is put on, by name. None for the `Sequelize` instance, whose hooks are every model's. */
function subjectOf(mention: ts.Node): string | undefined {
  for (let node = mention; node.parent; node = node.parent) {
    if (ts.isClassLike(node)) return node.name?.text;
    const method = methodCall(node);
    if (!method || /^(this|super)$/.test(method.receiver.getText())) continue;
    if (method.name === "define") return ts.isVariableDeclaration(node.parent) ? node.parent.name.getText() : undefined;
    if (/^(init|add(Hook|Scope)|(before|after)[A-Z]\w+)$/.test(method.name))
      return /[A-Z]\w*$/.exec(method.receiver.getText())?.[0];
  }
  return undefined;
}

export function concerns({ names }: Named, mention: ts.Node): boolean {
  const subject = subjectOf(mention);
  return !subject || /Sequelize|^Model$/.test(subject) || names.length === 0 || names.includes(subject);
}

export function hooksOf(analysis: Analysis, model: Named, hooks: RegExp): Mention[] {
  return mentionsOf(analysis, hooks).filter((mention) => concerns(model, mention));
}

export function hookOf(analysis: Analysis, model: Named, hooks: RegExp): string | undefined {
  return hooksOf(analysis, model, hooks)[0]?.text;
}

/** A hook without parameters sees neither the query nor its rows. */
export function isBlind(analysis: Analysis, mention: Mention): boolean {
  const isHolder = (node: ts.Node): boolean =>
    ts.isCallExpression(node) || ts.isPropertyAssignment(node) || ts.isMethodDeclaration(node);
  const holder = ts.findAncestor(mention, isHolder);
  if (!holder || ts.isMethodDeclaration(holder)) return holder?.parameters.length === 0;
  const value = ts.isCallExpression(holder) ? holder.arguments.at(-1) : (holder as ts.PropertyAssignment).initializer;
  return value !== undefined && functionOf(analysis, value)?.parameters.length === 0;
}
