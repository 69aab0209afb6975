// The objects that a write may land on. In `applyMixins(target, …)` and `patch(object, …)`, the callers say.
import { ts } from "../../compiler/ts.js";
import { argumentFor } from "../calls/frames.js";
import type { Analysis } from "../model.js";
import { lastNameOf } from "../syntax/file-index.js";
import { isFunction, isMemberAccess, memberName, unwrap, withWrappers } from "../syntax/nodes.js";
import { leftmostName } from "../syntax/patterns.js";
import { isPath } from "../types/narrowing.js";
import { declarationOf } from "./bindings.js";
import { apiOf, declarationsOf } from "./external.js";
import { holderOf, invocationOf, namesakesInProject } from "./references.js";

export interface Target {
  readonly object: ts.Expression;
  /** False where it is only given to another function of the same name. To tell takes types, so it is asked last. */
  isReached(): boolean;
}

/** Whether a parameter's annotation leaves open what it is: there is none, or `any`, `object`, `T`, `Function` or a `Record`. */
function takesAnything({ type, parent }: ts.ParameterDeclaration): boolean {
  if (!type || !ts.isTypeReferenceNode(type)) return !type || !ts.isArrayTypeNode(type);
  const name = leftmostName(type.typeName).text;
  return (
    ["Function", "Object", "Record"].includes(name) || !!parent.typeParameters?.some((each) => each.name.text === name)
  );
}

/** What says better which object this is: its initialiser, its class, or the parameter that it came in by. */
function sourcesOf(analysis: Analysis, object: ts.Expression): readonly (ts.Expression | ts.ParameterDeclaration)[] {
  const node = unwrap(object);
  if (ts.isCallExpression(node)) return lastNameOf(node.expression) === "getPrototypeOf" ? node.arguments : [];
  if (isMemberAccess(node))
    return ["prototype", "constructor"].includes(memberName(node) ?? "") ? [node.expression] : [];
  const variable = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
  if (variable && ts.isVariableDeclaration(variable)) {
    const start = variable.initializer;
    return !start ? [] : isPath(start) ? [start] : sourcesOf(analysis, start);
  }
  if (!variable || !ts.isParameter(variable)) return [];
  const isOpen = takesAnything(variable) || lastNameOf(withWrappers(object).parent as ts.Expression) === "prototype";
  return isOpen ? [variable] : [];
}

/** Nothing calls the traps of `new Proxy(target, { set(target, key, value) { … } })` by name. */
function proxyWithTrap(analysis: Analysis, { parent: handler }: ts.Declaration): ts.NewExpression | undefined {
  const made = ts.isObjectLiteralExpression(handler) ? withWrappers(handler).parent : undefined;
  const api = made && ts.isNewExpression(made) ? apiOf(analysis, made) : undefined;
  return api?.package === "lib" && api.name === "Proxy" ? (made as ts.NewExpression) : undefined;
}

function argumentsFor(analysis: Analysis, parameter: ts.ParameterDeclaration): Target[] {
  const holder = isFunction(parameter.parent) ? holderOf(parameter.parent) : undefined;
  if (!holder) return [];
  const [proxied] = proxyWithTrap(analysis, holder)?.arguments ?? [];
  if (proxied) return [{ object: proxied, isReached: () => true }];
  const objectAt = (callee: ts.Expression): ts.Expression | undefined => {
    const call = invocationOf(callee);
    const value = call && argumentFor(parameter, call.arguments ?? [])?.value;
    return value && !ts.isLiteralExpression(value) && !ts.isTemplateExpression(value) ? value : undefined;
  };
  return namesakesInProject(analysis, holder, (callee) => objectAt(callee) !== undefined).map((callee) => ({
    object: objectAt(callee) as ts.Expression,
    isReached: () => declarationsOf(analysis, callee).includes(holder),
  }));
}

export function targetsOf(analysis: Analysis, object: ts.Expression): Target[] {
  const targets: Target[] = [{ object, isReached: () => true }];
  const seen = new Set<ts.Node>([object]);
  for (const target of targets) {
    for (const source of sourcesOf(analysis, target.object)) {
      if (seen.has(source) || !target.isReached()) continue;
      seen.add(source);
      if (ts.isParameter(source)) for (const each of argumentsFor(analysis, source)) targets.push(each);
      else targets.push({ object: source, isReached: () => true });
    }
  }
  return targets;
}
