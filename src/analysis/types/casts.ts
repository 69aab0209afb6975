// What a value really is, where its type comes from a cast made elsewhere: on its list, or in the function that gave it.
import { ts } from "../../compiler/ts.js";
import { isEmptyArray } from "../alias/copies.js";
import { builtinOf } from "../builtins/index.js";
import { calleesOf, callerOfCallback, receiverOf } from "../calls/callees.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { assignmentsTo, constantValue, declarationOf, isVariable, targetOf } from "../symbols/bindings.js";
import { isProjectCode } from "../symbols/external.js";
import { argumentsPassedTo } from "../symbols/references.js";
import { entriesIn } from "../syntax/file-index.js";
import {
  contains,
  declaredName,
  hasNode,
  isFunction,
  isMemberAccess,
  isShortCircuit,
  isWrapper,
  memberName,
  methodCall,
  returnedValues,
  sameSyntax,
  unwrap,
  withWrappers,
} from "../syntax/nodes.js";
import { elementTypeOf, isCast, kindOf, kindOfType, typeOf } from "./kinds.js";
import { requiresNothing } from "./shapes.js";
import { valuesAssignedTo } from "./unsound-non-null.js";

/** The list that a value is an item of: by index, in a `for…of`, or in a callback. */
export function listHolding(analysis: Analysis, value: ts.Expression): ts.Expression | undefined {
  if (ts.isElementAccessExpression(value)) return value.expression;
  return listOfItem(analysis, ts.isIdentifier(value) ? declarationOf(analysis, value) : undefined);
}

export function listOfItem(analysis: Analysis, declaration: ts.Declaration | undefined): ts.Expression | undefined {
  if (declaration && ts.isParameter(declaration)) {
    const call = callerOfCallback(analysis, declaration.parent);
    const name = (call && methodCall(call)?.name) ?? "";
    const positions = name.startsWith("reduce") ? [1] : /sort/i.test(name) ? [0, 1] : [0];
    if (!call || !positions.includes(declaration.parent.parameters.indexOf(declaration))) return undefined;
    return name === "from" ? call.arguments?.[0] : receiverOf(call);
  }
  const loop = declaration && ts.isVariableDeclaration(declaration) ? declaration.parent.parent : undefined;
  return loop && ts.isForOfStatement(loop) ? loop.expression : undefined;
}

/** None if no such cast is in sight. */
export function typesBeforeCast(analysis: Analysis, expression: ts.Expression): ts.Type[] {
  const value = constantValue(analysis, expression);
  if (ts.isCallExpression(value)) {
    const results = calleesOf(analysis, value.expression).functions.flatMap(returnedValues);
    return results.filter(isCast).map((result) => typeOf(analysis, result));
  }
  const list = listHolding(analysis, value);
  if (!list || !(isCast(list) || isCast(withWrappers(constantValue(analysis, list))))) return [];
  const type = typeOf(analysis, list);
  return [elementTypeOf(analysis, type) ?? type];
}

/** Whether a cast, or a value of type `any` under an annotation, claims more than the compiler could check. */
function isClaim(analysis: Analysis, value: ts.Expression, claimed: ts.Type): boolean {
  const inner = unwrap(value);
  const isBlank =
    isEmptyArray(inner) ||
    (ts.isObjectLiteralExpression(inner) && requiresNothing(analysis, claimed) && inner.properties.length === 0);
  if (isBlank || kindOfType(analysis, claimed) === "untyped") return false;
  if (kindOf(analysis, inner) === "untyped") return true;
  return isCast(value) && !analysis.checker.isAssignable(typeOf(analysis, inner).getNonNullableType(), claimed);
}

/** `{ steps } as Wizard`, here or in the function that gives it. Unlike most casts, it can be seen to be false. */
function isUnfinishedLiteral(analysis: Analysis, argument: ts.Expression): boolean {
  const value = constantValue(analysis, argument);
  const made = ts.isCallExpression(value)
    ? calleesOf(analysis, value.expression).functions.flatMap(returnedValues)
    : [withWrappers(value)];
  return made.some(
    (each) =>
      isCast(each) &&
      ts.isObjectLiteralExpression(unwrap(each)) &&
      isClaim(analysis, each, analysis.checker.typeBelievingCasts(each)),
  );
}

/** What the project's own code puts into a field or a literal's property, apart from its own old value. */
export function valuesStoredIn(analysis: Analysis, member: ts.Declaration | undefined): ts.Expression[] {
  if (!member || !isProjectCode(analysis, member)) return [];
  if (ts.isShorthandPropertyAssignment(member)) return [member.name];
  if (ts.isGetAccessor(member) && isFunction(member)) return returnedValues(member);
  const initial = ts.hasOnlyExpressionInitializer(member) && member.initializer ? [member.initializer] : [];
  const name = declaredName(member) ?? "";
  const written = ts.isPropertyDeclaration(member)
    ? entriesIn(member.getSourceFile(), "write", name).filter(({ node }) => contains(member.parent, node))
    : [];
  const isOld = (node: ts.Node): boolean =>
    isMemberAccess(node) && memberName(node) === name && node.expression.kind === ts.SyntaxKind.ThisKeyword;
  return [
    ...initial,
    ...written.flatMap(({ value }) => (value && ts.isExpression(value) && !hasNode(value, isOld) ? value : [])),
  ];
}

/**
 * Whether a value has its type only by a claim: `as`, or `any` given a type. It follows variables, parts and results.
 * Such a value may be anything where a test or an empty loop had kept the code from using it.
 */
export const restsOnCast: (analysis: Analysis, expression: ts.Expression) => boolean = cached(
  (analysis, expression: ts.Expression) => {
    const rests = (value: ts.Expression, holder: ts.Node = value): boolean =>
      isClaim(analysis, value, analysis.checker.typeBelievingCasts(holder)) || restsOnCast(analysis, unwrap(value));
    if (isWrapper(expression)) return rests(expression);
    if (ts.isConditionalExpression(expression))
      return [expression.whenTrue, expression.whenFalse].some((each) => rests(each, expression));
    if (isShortCircuit(expression)) return [expression.left, expression.right].some((each) => rests(each, expression));
    if (ts.isAwaitExpression(expression)) return restsOnCast(analysis, expression.expression);
    if (isMemberAccess(expression))
      return (
        restsOnCast(analysis, expression.expression) ||
        valuesStoredIn(analysis, targetOf(analysis, expression)).some((value) => rests(value, expression))
      );
    if (ts.isCallExpression(expression)) {
      if (builtinOf(analysis, expression)?.behaviour.returns === "element")
        return restsOnCast(analysis, receiverOf(expression) ?? expression);
      return calleesOf(analysis, expression.expression)
        .functions.flatMap(returnedValues)
        .some((value) => rests(value, expression));
    }
    const declaration = ts.isIdentifier(expression) ? declarationOf(analysis, expression) : undefined;
    if (!declaration || !isVariable(declaration) || !isProjectCode(analysis, declaration)) return false;
    const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
    const list = listOfItem(analysis, root);
    const assigned = valuesAssignedTo(assignmentsTo(analysis, declaration)).filter(
      (value) => !hasNode(value, (node) => sameSyntax(node, expression)),
    );
    return (
      (list !== undefined && restsOnCast(analysis, list)) ||
      (ts.isParameter(root) && argumentsPassedTo(analysis, root).some((each) => isUnfinishedLiteral(analysis, each))) ||
      (root.initializer !== undefined && rests(root.initializer, root.name)) ||
      assigned.some((value) => rests(value, declaration.name))
    );
  },
  () => true,
);
