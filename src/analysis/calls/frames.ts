// A call frame: what a function's parameters and `this` stand for at one call.
import { ts } from "../../compiler/ts.js";
import { keyOfBinding } from "../alias/places.js";
import { type Analysis, ELEMENTS } from "../model.js";
import { declarationOf, isReassigned, isReference, variablesOf } from "../symbols/bindings.js";
import { contains, declaredName, type FunctionNode, isMemberAccess, unwrap } from "../syntax/nodes.js";
import { mayBeUndefined } from "../types/nullability.js";

/** A call, or a function handed to `map`, with the expressions that it passes. */
export interface CallSite {
  readonly call: ts.CallExpression;
  readonly callee: ts.Expression;
  readonly args: readonly ts.Expression[];
}

export interface CallFrame {
  readonly function: FunctionNode;
  /** Absent where the function is read by itself. */
  readonly site?: CallSite;
  /** The frame that the site stands in, if that is being followed too. */
  readonly caller?: CallFrame;
  /** By declaration, the values that are known for the whole call; `undefined` for an argument that is left out. */
  readonly bindings: ReadonlyMap<ts.Node, ts.Expression | undefined>;
}

export interface BoundValue {
  readonly value: ts.Expression | undefined;
}

export function callSiteOf(call: ts.CallExpression): CallSite {
  return { call, callee: unwrap(call.expression), args: call.arguments };
}

export function receiverAt({ callee }: CallSite): ts.Expression | undefined {
  return isMemberAccess(callee) ? callee.expression : undefined;
}

/** A function's parameters without the `this` annotation. */
export function parametersOf(callee: ts.SignatureDeclaration): readonly ts.ParameterDeclaration[] {
  return callee.parameters.filter((parameter) => declaredName(parameter) !== "this");
}

/** The argument in a parameter's position. Not known for a rest parameter, or after a spread. */
export function argumentFor(
  parameter: ts.ParameterDeclaration,
  args: readonly ts.Expression[],
): BoundValue | undefined {
  const index = parametersOf(parameter.parent).indexOf(parameter);
  if (index < 0 || parameter.dotDotDotToken || args.slice(0, index + 1).some(ts.isSpreadElement)) return undefined;
  return { value: args[index] };
}

/** What an object literal gives a property; nothing where a spread or a computed name could decide it. */
export function fieldOf(object: ts.Expression, name: string): BoundValue | undefined {
  const literal = unwrap(object);
  if (!ts.isObjectLiteralExpression(literal)) return undefined;
  let value: ts.Expression | undefined;
  for (const member of literal.properties) {
    const isPlain = ts.isPropertyAssignment(member) || ts.isShorthandPropertyAssignment(member);
    if (!isPlain || !ts.isIdentifier(member.name)) return undefined;
    if (member.name.text === name) value = ts.isPropertyAssignment(member) ? member.initializer : member.name;
  }
  return { value };
}

/** Binds each parameter, or part of its pattern, that keeps the value of one expression. */
export function frameOf(analysis: Analysis, callee: FunctionNode, site?: CallSite, caller?: CallFrame): CallFrame {
  const bindings = new Map<ts.Node, ts.Expression | undefined>();
  const bind = (target: ts.ParameterDeclaration | ts.BindingElement, given: BoundValue | undefined): void => {
    // A default would also replace an argument that turns out to be undefined.
    if (!given || (given.value && target.initializer && mayBeUndefined(analysis, given.value))) return;
    const value = given.value ?? target.initializer;
    if (ts.isIdentifier(target.name) && !isReassigned(analysis, target)) bindings.set(target, value);
    if (!ts.isObjectBindingPattern(target.name) || !value) return;
    for (const element of target.name.elements) {
      const key = keyOfBinding(element);
      if (key !== ELEMENTS) bind(element, fieldOf(value, key));
    }
  };
  if (site) for (const parameter of parametersOf(callee)) bind(parameter, argumentFor(parameter, site.args));
  return { function: callee, site, caller, bindings };
}

export function bindsEveryParameter(frame: CallFrame): boolean {
  return parametersOf(frame.function)
    .flatMap(variablesOf)
    .every((variable) => frame.bindings.has(variable));
}

/** The frame with these constants of its function known too. */
export function withConstants(frame: CallFrame, constants: readonly ts.VariableDeclaration[]): CallFrame {
  const known = constants.map((constant) => [constant, constant.initializer] as const);
  return { ...frame, bindings: new Map([...frame.bindings, ...known]) };
}

export function depthOf({ caller }: CallFrame): number {
  return caller ? depthOf(caller) + 1 : 0;
}

/** What a parameter, a constant, `this` or `options.name` of one of these frames stands for. */
export function valueInFrames(analysis: Analysis, frames: readonly CallFrame[], node: ts.Node): BoundValue | undefined {
  const frame = frames.find((each) => contains(each.function, node));
  if (!frame) return undefined;
  if (node.kind === ts.SyntaxKind.ThisKeyword) {
    const value = frame.site && receiverAt(frame.site);
    return value && { value };
  }
  if (ts.isPropertyAccessExpression(node)) {
    const object = valueInFrames(analysis, frames, node.expression);
    if (object && !object.value && node.questionDotToken) return object;
    return object?.value && fieldOf(object.value, node.name.text);
  }
  const declaration = isReference(node) ? declarationOf(analysis, node) : undefined;
  return declaration && frame.bindings.has(declaration) ? { value: frame.bindings.get(declaration) } : undefined;
}
