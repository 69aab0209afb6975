// The expressions that the project hands to a parameter, by the ways that can be seen. There may be others.
import { ts } from "../../compiler/ts.js";
import { valueOfAttribute } from "../alias/value-flow.js";
import { builtinOf } from "../builtins/index.js";
import { cached } from "../context.js";
import type { Analysis, Invocation } from "../model.js";
import { referencesTo } from "../symbols/bindings.js";
import { declarationsOf } from "../symbols/external.js";
import { baseClassOf } from "../symbols/overrides.js";
import { lookUp } from "../symbols/project-index.js";
import { callsTo, holderOf, invocationOf, referencesInProject } from "../symbols/references.js";
import {
  contains,
  declaredName,
  isFunction,
  isFunctionValue,
  methodCall,
  nodesOfKind,
  withWrappers,
} from "../syntax/nodes.js";
import { calleesOf } from "./callees.js";
import { argumentFor, parametersOf } from "./frames.js";

export interface Given {
  readonly value: ts.Expression;
  /** The parameter gets each item of the value, or collects it among others as a rest parameter. */
  readonly as?: "item" | "rest";
}

/** The names that an argument has in the project's functions that it is handed to. */
export function usesInCallees(analysis: Analysis, argument: ts.Expression): ts.Identifier[] {
  const { parent: call } = argument;
  if (!ts.isCallExpression(call) || call.expression === argument) return [];
  return calleesOf(analysis, call.expression)
    .functions.flatMap((callee) => parametersOf(callee)[call.arguments.indexOf(argument)] ?? [])
    .flatMap((parameter) => referencesTo(analysis, parameter));
}

/** `handlers[kind](event)`, for a function of that table. */
function callsThroughTable(analysis: Analysis, holder: ts.Declaration): Invocation[] {
  const table = ts.isObjectLiteralElement(holder) ? withWrappers(holder.parent as ts.Expression).parent : undefined;
  return (table && ts.isVariableDeclaration(table) ? referencesTo(analysis, table) : []).flatMap(
    ({ parent }) => (ts.isElementAccessExpression(parent) && invocationOf(parent)) || [],
  );
}

function superCalls(analysis: Analysis, { parent: base }: ts.ConstructorDeclaration): Invocation[] {
  return lookUp(analysis, "subclass", declaredName(base) ?? "")
    .filter((subclass) => baseClassOf(analysis, subclass) === base)
    .flatMap((subclass) =>
      nodesOfKind<ts.CallExpression>(subclass.getSourceFile(), ts.SyntaxKind.CallExpression).filter(
        (call) => call.expression.kind === ts.SyntaxKind.SuperKeyword && contains(subclass, call),
      ),
    );
}

function givenAt(parameter: ts.ParameterDeclaration, call: Invocation): Given[] {
  const args: readonly ts.Expression[] = call.arguments ?? [];
  const exact = argumentFor(parameter, args);
  if (exact) return exact.value ? [{ value: exact.value }] : [];
  if (parameter.dotDotDotToken)
    return args.slice(parametersOf(parameter.parent).indexOf(parameter)).map((value) => ({ value, as: "rest" }));
  return args.filter(ts.isSpreadElement).map((value) => ({ value }));
}

/** `rows.map(render)` and `load().then(render)` */
function givenByBuiltin(analysis: Analysis, callback: ts.Expression): Given[] {
  const method = methodCall(callback.parent);
  const id = method?.call.arguments[0] === callback ? builtinOf(analysis, method.call)?.id : undefined;
  if (!method || !id?.includes("#")) return [];
  return [{ value: method.receiver, as: id === "Promise#then" ? undefined : "item" }];
}

export const valuesGivenFor = cached((analysis, parameter: ts.ParameterDeclaration): readonly Given[] => {
  const { parent: source } = parameter;
  if (!isFunction(source)) return [];
  if (ts.isSetAccessor(source))
    return lookUp(analysis, "assignment", declaredName(source) ?? "")
      .filter(({ node }) => declarationsOf(analysis, node as ts.Expression).includes(source))
      .map(({ value }) => ({ value: value as ts.Expression }));
  const holder = holderOf(source);
  const isArgument = (use: ts.Expression): boolean => ts.isCallExpression(use.parent) && use.parent.expression !== use;
  const asCallback = holder
    ? referencesInProject(analysis, holder, isArgument)
    : isFunctionValue(source)
      ? [source]
      : [];
  const calls = [
    ...callsTo(analysis, source),
    // `visit(row)` in `eachRow(visit)`
    ...asCallback.flatMap((callback) => usesInCallees(analysis, callback)).flatMap((use) => invocationOf(use) ?? []),
    ...(holder ? callsThroughTable(analysis, holder) : []),
    ...(ts.isConstructorDeclaration(source) ? superCalls(analysis, source) : []),
  ];
  const isFirst = parametersOf(source)[0] === parameter;
  return [
    ...calls.flatMap((call) => givenAt(parameter, call)),
    ...(isFirst ? asCallback.flatMap((callback) => givenByBuiltin(analysis, callback)) : []),
  ];
});

/** What JSX elements give a component under a name. */
export function propsGivenTo(analysis: Analysis, component: ts.Node, name: string | undefined): ts.Expression[] {
  const mayBeComponent = component.getSourceFile().languageVariant === ts.LanguageVariant.JSX && isFunction(component);
  const holder = mayBeComponent && name !== undefined ? holderOf(component) : undefined;
  return (holder ? referencesInProject(analysis, holder, ({ parent }) => ts.isJsxOpeningLikeElement(parent)) : [])
    .flatMap(({ parent }) => (parent as ts.JsxOpeningLikeElement).attributes.properties)
    .filter((attribute) => declaredName(attribute) === name)
    .flatMap(valueOfAttribute);
}
