// Whether a number may be `NaN`, which `===` and `indexOf` never find and a Set or a Map does.
// It is taken on trust that it is not, unless the number can be traced to a parser.
import { ts } from "../../compiler/ts.js";
import { keyOfBinding } from "../alias/places.js";
import { builtinOf } from "../builtins/index.js";
import { cached } from "../context.js";
import { factsOf } from "../flow/facts.js";
import type { Analysis, Proof } from "../model.js";
import { PROVEN, stating } from "../proof.js";
import { declarationOf } from "../symbols/bindings.js";
import { apiOf, declarationsOf, isProjectCode } from "../symbols/external.js";
import { lookUp } from "../symbols/project-index.js";
import { isBinary, isFunctionValue, isMemberAccess, type MemberAccess, memberName, mention } from "../syntax/nodes.js";
import { soleResult } from "../syntax/patterns.js";
import { operatorOf } from "../syntax/tokens.js";
import { kindOf, propertyOf, typeOf } from "./kinds.js";
import { hasOrigin, type Origin, type Path, RESULT, type Verdict } from "./origins.js";
import { mayHaveType, namesBeside } from "./shapes.js";

const PARSER = /^(?:Number|(?:Number\.)?parse(?:Int|Float)|Date\.parse|Date#(?:get|valueOf).*)$/;
const ARITHMETIC = /^(?:[-+*/%]|\*\*)=?$/;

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
  return valuesInProperty(analysis, typeOf(analysis, access.expression).getNonNullableType(), name);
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

function judge(analysis: Analysis, node: Origin, path: Path): Verdict {
  if (ts.isBindingElement(node) || ts.isSpreadElement(node)) return undefined;
  if (path[0] === RESULT) return (path.length === 1 && PARSER.test(apiOf(analysis, node)?.name ?? "")) || undefined;
  const id = ts.isCallExpression(node) ? builtinOf(analysis, node)?.id : undefined;
  const args = ts.isCallExpression(node) ? node.arguments : [];
  if (path.length > 0)
    return path.length === 1 && id === "Array#filter" && args.some((test) => dropsNaN(analysis, test)) ? [] : undefined;
  if (!/^(?:number|primitive|mixed|untyped)$/.test(kindOf(analysis, node))) return [];
  if (ts.isPrefixUnaryExpression(node)) return node.operator === ts.SyntaxKind.PlusToken || [node.operand];
  if (ts.isBinaryExpression(node) && ARITHMETIC.test(operatorOf(node))) return [node.left, node.right];
  // `NaN || 0` is 0.
  if (isBinary(node, ts.SyntaxKind.BarBarToken)) return [node.right];
  if (id?.startsWith("Math.")) return args;
  if (PARSER.test(id ?? "") || (ts.isIdentifier(node) && node.text === "NaN")) return true;
  return valuesBehindType(analysis, node).some((value) => mayBeNaN(analysis, value)) || undefined;
}

/** A row may have come by a way that cannot be followed, so the type that it has is asked too. */
function valuesBehindType(analysis: Analysis, node: ts.Expression): ts.Expression[] {
  if (isMemberAccess(node)) return valuesUnderName(analysis, node);
  const element = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
  return element && ts.isBindingElement(element) && ts.isObjectBindingPattern(element.parent)
    ? valuesInProperty(analysis, typeOf(analysis, element.parent), keyOfBinding(element))
    : [];
}

export const mayBeNaN: (analysis: Analysis, value: ts.Expression) => boolean = cached(
  (analysis, value: ts.Expression): boolean =>
    hasOrigin(analysis, value, [], (node, path) => judge(analysis, node, path)),
  // A value that comes from itself brings no parser that the rest of the search does not meet.
  () => false,
);

export function neverNaN(analysis: Analysis, value: ts.Expression): Proof {
  return mayBeNaN(analysis, value) ? stating(`${mention(value)} is never \`NaN\``) : PROVEN;
}
