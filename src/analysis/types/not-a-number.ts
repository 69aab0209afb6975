// Whether a number may be `NaN`, which `===` and `indexOf` never find and a Set or a Map does.
// It is taken on trust that it is not, unless the number can be traced to a parser.
import { ts } from "../../compiler/ts.js";
import { keyOfBinding } from "../alias/places.js";
import { builtinOf } from "../builtins/index.js";
import { isMutator } from "../builtins/table.js";
import { behaviourOf, calleesOf, inputsOf } from "../calls/callees.js";
import { cached } from "../context.js";
import { factsOf } from "../flow/facts.js";
import type { Analysis, Invocation, Proof } from "../model.js";
import { PROVEN, stating } from "../proof.js";
import { assignmentsTo, declarationOf, isVariable, referencesTo, targetOf } from "../symbols/bindings.js";
import { apiOf, declarationsOf, isProjectCode } from "../symbols/external.js";
import { lookUp } from "../symbols/project-index.js";
import { argumentsPassedTo } from "../symbols/references.js";
import {
  isBinary,
  isFunction,
  isFunctionValue,
  isMemberAccess,
  isShortCircuit,
  type MemberAccess,
  memberName,
  mention,
  returnedValues,
  unwrap,
} from "../syntax/nodes.js";
import { methodCallOn, soleResult } from "../syntax/patterns.js";
import { operatorOf } from "../syntax/tokens.js";
import { listHolding, valuesStoredIn } from "./casts.js";
import { kindOf, propertyOf, typeOf } from "./kinds.js";
import { mayHaveType, namesBeside } from "./shapes.js";
import { valuesAssignedTo } from "./unsound-non-null.js";

const PARSER = /^(?:Number|(?:Number\.)?parse(?:Int|Float)|Date\.parse|Date#(?:get|valueOf).*)$/;
const ARITHMETIC = /^(?:[-+*/%]|\*\*)=?$/;

function valuesOf(analysis: Analysis, node: ts.Expression): ts.Expression[] {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  // `NaN || 0` is 0.
  if (isBinary(node, ts.SyntaxKind.BarBarToken)) return [node.right];
  if (isShortCircuit(node)) return [node.left, node.right];
  if (ts.isAwaitExpression(node)) return [node.expression];
  if (ts.isCallExpression(node)) return calleesOf(analysis, node.expression).functions.flatMap(returnedValues);
  const target = ts.isIdentifier(node) || isMemberAccess(node) ? targetOf(analysis, node) : undefined;
  if (isMemberAccess(node)) return [...valuesStoredIn(analysis, node), ...valuesUnderName(analysis, node)];
  if (!target || !isVariable(target)) return [];
  const passed = ts.isParameter(target) && isFunction(target.parent) ? argumentsPassedTo(analysis, target) : [];
  return [
    ...(target.initializer ? [target.initializer] : []),
    ...valuesAssignedTo(assignmentsTo(analysis, target)),
    ...passed,
  ];
}

/** What the project's object literals and assignments give this property, on any object that may have the type. */
function valuesInProperty(analysis: Analysis, type: ts.Type, name: string): ts.Expression[] {
  const isComputed = (value: ts.Node): boolean => !ts.isLiteralExpression(value) && !isMemberAccess(value);
  const isInFittingLiteral = (node: ts.Identifier): boolean => {
    const { parent } = node;
    const isValue =
      ts.isShorthandPropertyAssignment(parent) ||
      (ts.isPropertyAssignment(parent) && parent.name === node && isComputed(parent.initializer));
    return isValue && mayHaveType(analysis, namesBeside(analysis, parent), type);
  };
  const inLiterals = lookUp(analysis, "literal-key", name, isInFittingLiteral).map((node) =>
    ts.isPropertyAssignment(node.parent) ? node.parent.initializer : node,
  );
  const declaration = type.getProperty(name)?.valueDeclaration;
  const assigned = lookUp(analysis, "assignment", name, ({ value }) => !!value && isComputed(value))
    .filter(({ node }) => !!declaration && declarationsOf(analysis, node as ts.Expression).includes(declaration))
    .map(({ value }) => value as ts.Expression);
  return [...inLiterals, ...assigned];
}

function valuesUnderName(analysis: Analysis, access: MemberAccess): ts.Expression[] {
  const [name, property] = [memberName(access), propertyOf(analysis, access)?.declarations?.[0]];
  // A library fills its own types, and an ORM the columns of an entity.
  const isFilled =
    !property ||
    !isProjectCode(analysis, property) ||
    (ts.canHaveDecorators(property) && ts.getDecorators(property)?.length);
  if (name === undefined || isFilled) return [];
  const given = ts.isParameter(property) ? valuesOf(analysis, property.name as ts.Identifier) : [];
  return [...given, ...valuesInProperty(analysis, typeOf(analysis, access.expression).getNonNullableType(), name)];
}

/** `const [year] = parts.map(Number)` and `const { sku } = row` */
function takesNaN(analysis: Analysis, element: ts.BindingElement): boolean {
  const { parent: pattern } = element;
  if (ts.isObjectBindingPattern(pattern))
    return valuesInProperty(analysis, typeOf(analysis, pattern), keyOfBinding(element)).some((value) =>
      mayBeNaN(analysis, value),
    );
  return !!pattern.parent.initializer && mayHoldNaN(analysis, pattern.parent.initializer);
}

/** Of `Number`, or `(part) => parseInt(part)`, as the callback of `map`. */
function mayReturnNaN(analysis: Analysis, callback: ts.Expression): boolean {
  const api = apiOf(analysis, callback);
  if (api && /^(?:Number|parseInt|parseFloat)$/.test(api.name)) return true;
  const results = calleesOf(analysis, callback).functions.flatMap(returnedValues);
  return results.some((result) => mayBeNaN(analysis, result) || mayHoldNaN(analysis, result));
}

/** `filter(Boolean)`, `filter(Number.isFinite)` and `filter((n) => !Number.isNaN(n))`. */
function dropsNaN(analysis: Analysis, callback: ts.Expression): boolean {
  const isNumberTest = (callee: ts.Expression, holds: boolean): boolean =>
    (holds ? /^(?:Boolean|isFinite|is(?:Safe)?Integer)$/ : /^isNaN$/).test(apiOf(analysis, callee)?.name ?? "");
  if (!isFunctionValue(callback)) return isNumberTest(callback, true);
  const [result, item] = [soleResult(callback), callback.parameters[0]];
  const isItem = (node?: ts.Node): boolean => !!node && ts.isIdentifier(node) && declarationOf(analysis, node) === item;
  return (result ? factsOf(result, true) : []).some(
    ({ test, holds }) => ts.isCallExpression(test) && isItem(test.arguments[0]) && isNumberTest(test.expression, holds),
  );
}

/** Any other built-in may hand on what its receiver, its arguments and its callbacks' results are or hold. */
function givesNaN(analysis: Analysis, call: Invocation): boolean {
  const behaviour = behaviourOf(analysis, call);
  return (behaviour ? inputsOf(call, behaviour) : []).some(({ expression, treatment }) => {
    if (treatment === "calls") return mayReturnNaN(analysis, expression);
    const value = ts.isSpreadElement(expression) ? expression.expression : expression;
    return (
      treatment !== "compares" && (mayHoldNaN(analysis, value) || (treatment === "stores" && mayBeNaN(analysis, value)))
    );
  });
}

const mayHoldNaN: (analysis: Analysis, list: ts.Expression) => boolean = cached(
  (analysis, list: ts.Expression): boolean => {
    const node = unwrap(list);
    const isOrHolds = (each: ts.Expression): boolean =>
      ts.isSpreadElement(each)
        ? mayHoldNaN(analysis, each.expression)
        : mayBeNaN(analysis, each) || mayHoldNaN(analysis, each);
    if (ts.isArrayLiteralExpression(node)) return node.elements.some(isOrHolds);
    const id = ts.isCallOrNewExpression(node) ? builtinOf(analysis, node)?.id : undefined;
    if (id && ts.isCallOrNewExpression(node)) {
      const [first, second] = node.arguments ?? [];
      if (id === "Array#map" || id === "Array#flatMap") return !!first && mayReturnNaN(analysis, first);
      if (id === "Array.from" && second) return mayReturnNaN(analysis, second);
      if (id === "Array#filter" && first && dropsNaN(analysis, first)) return false;
      return givesNaN(analysis, node);
    }
    const variable = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
    const added = (variable && isVariable(variable) ? referencesTo(analysis, variable) : [])
      .flatMap((use) => methodCallOn(use) ?? [])
      .flatMap(({ name, call }) => (isMutator(name) ? call.arguments : []));
    return added.some(isOrHolds) || valuesOf(analysis, node).some((value) => mayHoldNaN(analysis, value));
  },
  // A value that comes from itself brings no parser that the rest of the search does not meet.
  () => false,
);

export const mayBeNaN: (analysis: Analysis, value: ts.Expression) => boolean = cached(
  (analysis, value: ts.Expression): boolean => {
    const node = unwrap(value);
    if (!/^(?:number|primitive|mixed|untyped)$/.test(kindOf(analysis, node))) return false;
    const anyOf = (values: readonly ts.Expression[]): boolean => values.some((each) => mayBeNaN(analysis, each));
    if (ts.isPrefixUnaryExpression(node)) return node.operator === ts.SyntaxKind.PlusToken || anyOf([node.operand]);
    if (ts.isBinaryExpression(node) && ARITHMETIC.test(operatorOf(node))) return anyOf([node.left, node.right]);
    const id = ts.isCallExpression(node) ? builtinOf(analysis, node)?.id : undefined;
    if (id && ts.isCallExpression(node) && behaviourOf(analysis, node)?.returns === "element")
      return givesNaN(analysis, node);
    if (id) return PARSER.test(id) || (id.startsWith("Math.") && anyOf((node as ts.CallExpression).arguments));
    if (ts.isIdentifier(node) && node.text === "NaN") return true;
    const element = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
    if (element && ts.isBindingElement(element) && takesNaN(analysis, element)) return true;
    const list = ts.isElementAccessExpression(node)
      ? node.expression
      : ts.isIdentifier(node) && listHolding(analysis, node);
    return (!!list && mayHoldNaN(analysis, list)) || anyOf(valuesOf(analysis, node));
  },
  () => false,
);

export function neverNaN(analysis: Analysis, value: ts.Expression): Proof {
  return mayBeNaN(analysis, value) ? stating(`${mention(value)} is never \`NaN\``) : PROVEN;
}
