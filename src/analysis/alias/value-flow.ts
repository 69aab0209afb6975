// Follows a value backward through the whole project, to every expression that it may have come from.
import { ts } from "../../compiler/ts.js";
import { isMutator } from "../builtins/table.js";
import { behaviourOf, calleesOf, constructionOf } from "../calls/callees.js";
import { argumentFor } from "../calls/frames.js";
import { cached, cachedPerProject } from "../context.js";
import type { Analysis, Invocation } from "../model.js";
import { accessorsAt } from "../symbols/accessors.js";
import {
  assignmentsTo,
  declarationOf,
  isVariable,
  referencesTo,
  targetOf,
  type Variable,
} from "../symbols/bindings.js";
import { isProjectCode } from "../symbols/external.js";
import { ancestorsOf } from "../symbols/overrides.js";
import { writesTo } from "../symbols/property-writes.js";
import { holderOf, invocationOf, referencesInProject } from "../symbols/references.js";
import {
  contains,
  declaredName,
  type FunctionNode,
  isFunction,
  isFunctionValue,
  isMemberAccess,
  isWrapper,
  type MemberAccess,
  returnedValues,
  withWrappers,
} from "../syntax/nodes.js";
import { methodCallOn } from "../syntax/patterns.js";
import { isPrimitive } from "../types/kinds.js";
import { valuesAssignedTo } from "../types/unsound-non-null.js";

/** The nodes whose value a node's value may be, or, with `throughParts`, may be part of or may hold. */
export function sourcesOf(analysis: Analysis, node: ts.Node, throughParts: boolean): readonly ts.Node[] {
  if (isVariable(node)) return sourcesOfVariable(analysis, node, throughParts);
  if (ts.isPropertyDeclaration(node))
    return [...(node.initializer ? [node.initializer] : []), ...storedIn(analysis, node)];
  if (ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node)) return [node.parent];
  if (isWrapper(node) || ts.isAwaitExpression(node) || ts.isExportAssignment(node) || ts.isSpreadElement(node))
    return [node.expression];
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (ts.isBinaryExpression(node)) return [node.left, node.right];
  if (isFunctionValue(node)) return throughParts ? returnedValues(node) : [];
  if (ts.isIdentifier(node))
    return [declarationOf(analysis, node) ?? []].flat().filter((each) => isProjectCode(analysis, each));
  if (isMemberAccess(node)) return sourcesOfMember(analysis, node, throughParts);
  if (ts.isCallOrNewExpression(node)) return sourcesOfCall(analysis, node, throughParts);
  if (!throughParts) return [];
  if (ts.isArrayLiteralExpression(node)) return node.elements;
  return ts.isObjectLiteralExpression(node) ? node.properties.flatMap(valuesOfMember) : [];
}

function valuesOfMember(member: ts.ObjectLiteralElementLike): readonly ts.Node[] {
  if (ts.isPropertyAssignment(member)) return [member.initializer];
  if (ts.isShorthandPropertyAssignment(member)) return [member.name];
  return ts.isSpreadAssignment(member)
    ? [member.expression]
    : ts.isGetAccessor(member) && isFunction(member)
      ? returnedValues(member)
      : [];
}

function storedIn(analysis: Analysis, field: ts.Declaration): ts.Node[] {
  return writesTo(analysis, field).flatMap(({ value, sources = [] }): readonly ts.Node[] =>
    value ? [value] : sources,
  );
}

/** What `holder.push(value)` and `holder.key = value` put in. */
function addedThrough(use: ts.Expression): readonly ts.Expression[] {
  const { parent } = withWrappers(use);
  const method = methodCallOn(use);
  if (method) return isMutator(method.name) ? method.call.arguments : [];
  return isMemberAccess(parent) && parent.expression === use
    ? [...valuesAssignedTo([parent]).filter((value) => value !== parent), ...addedThrough(parent)]
    : [];
}

function sourcesOfVariable(analysis: Analysis, variable: Variable, throughParts: boolean): ts.Node[] {
  const own = [
    ...(variable.initializer ? [variable.initializer] : []),
    ...valuesAssignedTo(assignmentsTo(analysis, variable)),
    ...(throughParts ? referencesTo(analysis, variable).flatMap(addedThrough) : []),
  ];
  if (ts.isParameter(variable)) return [...own, ...passedTo(analysis, variable, throughParts)];
  const holder = ts.isBindingElement(variable) ? variable.parent : variable.parent.parent;
  if (!throughParts) return own;
  return [
    ...own,
    ...(ts.isForOfStatement(holder) ? [holder.expression] : ts.isBindingElement(variable) ? [holder] : []),
  ];
}

/** The function's own name, and those of the members that it implements or overrides. */
function usesOfFunction(analysis: Analysis, source: FunctionNode): readonly ts.Expression[] {
  const holder = holderOf(source);
  if (!holder) return ts.isExpression(source) ? [source] : [];
  const inherited = ts.isClassLike(holder.parent)
    ? ancestorsOf(analysis, holder.parent).flatMap(({ members }): readonly ts.Declaration[] => members)
    : [];
  const overridden = inherited.filter(
    (member) => declaredName(member) === declaredName(holder) && isProjectCode(analysis, member),
  );
  return [holder, ...overridden].flatMap((each) => referencesInProject(analysis, each));
}

const allUsesOf = cached(usesOfFunction);

function passedTo(analysis: Analysis, parameter: ts.ParameterDeclaration, throughParts: boolean): ts.Node[] {
  const source = parameter.parent;
  return (isFunction(source) ? allUsesOf(analysis, source) : []).flatMap((use): readonly ts.Node[] => {
    const call = invocationOf(use);
    if (call) {
      const argument = argumentFor(parameter, call.arguments ?? []);
      return argument ? (argument.value ? [argument.value] : []) : (call.arguments ?? []);
    }
    const { parent } = withWrappers(use);
    if (!throughParts) return [];
    if (ts.isJsxOpeningLikeElement(parent)) return parent.attributes.properties.flatMap(valueOfAttribute);
    // A callback gets whatever the call that takes it has, and so does a render prop.
    const taker = ts.findAncestor(parent, (node) =>
      ts.isStatement(node)
        ? "quit"
        : ts.isCallOrNewExpression(node) || ts.isJsxElement(node) || ts.isJsxSelfClosingElement(node),
    );
    if (!taker || ts.isCallOrNewExpression(taker))
      return taker ? [taker.expression, ...(taker.arguments ?? []).filter((each) => !contains(each, use))] : [];
    return (
      ts.isJsxElement(taker) ? taker.openingElement : (taker as ts.JsxSelfClosingElement)
    ).attributes.properties.flatMap(valueOfAttribute);
  });
}

function valueOfAttribute(attribute: ts.JsxAttributeLike): ts.Expression[] {
  if (ts.isJsxSpreadAttribute(attribute)) return [attribute.expression];
  const { initializer } = attribute;
  return initializer && ts.isJsxExpression(initializer) && initializer.expression ? [initializer.expression] : [];
}

function sourcesOfMember(analysis: Analysis, access: MemberAccess, throughParts: boolean): readonly ts.Node[] {
  const target = targetOf(analysis, access);
  const isField = target && isProjectCode(analysis, target) && (ts.isPropertyDeclaration(target) || isVariable(target));
  const computed = accessorsAt(analysis, access)
    .functions.filter((each) => ts.isGetAccessor(each))
    .flatMap(returnedValues);
  return [...(isField ? [target] : []), ...computed, ...(throughParts ? [access.expression] : [])];
}

function sourcesOfCall(analysis: Analysis, call: Invocation, throughParts: boolean): readonly ts.Node[] {
  const behaviour = behaviourOf(analysis, call);
  // Rows come from the database, whatever the query was made of.
  if (behaviour?.query) return [];
  const { functions, opaque } =
    behaviour || ts.isNewExpression(call) ? { functions: [], opaque: true } : calleesOf(analysis, call.expression);
  // The fields of the project's classes are followed one by one.
  const isFollowed = ts.isNewExpression(call) ? constructionOf(analysis, call.expression).classes.length > 0 : !opaque;
  const inputs = throughParts && !isFollowed ? [call.expression, ...(call.arguments ?? [])] : [];
  return [...functions.flatMap(returnedValues), ...inputs];
}

/** Asks whether some node that a value may come from passes a test. What has been ruled out is not searched again. */
export function backwardSearch(
  isSource: (analysis: Analysis, node: ts.Node) => boolean,
  throughParts: boolean,
): (analysis: Analysis, start: ts.Node) => boolean {
  const answers = cachedPerProject(() => new Map<ts.Node, boolean>());
  return (analysis, start) => {
    const known = answers(analysis);
    const reached = new Set([start]);
    for (const node of reached) {
      if (known.get(node) === false || (ts.isExpression(node) && isPrimitive(analysis, node))) continue;
      if (known.get(node) ?? isSource(analysis, node)) {
        known.set(start, true);
        return true;
      }
      for (const source of sourcesOf(analysis, node, throughParts)) reached.add(source);
    }
    for (const node of reached) known.set(node, false);
    return false;
  };
}
