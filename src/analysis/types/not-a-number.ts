// Whether a number may be `NaN`, which `===` and `indexOf` never find and a Set or a Map does.
// It is taken on trust that it is not, unless the number can be traced to a parser.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { calleesOf } from "../calls/callees.js";
import { cached } from "../context.js";
import { factsOf } from "../flow/facts.js";
import type { Analysis, Proof } from "../model.js";
import { PROVEN, stating } from "../proof.js";
import { assignmentsTo, declarationOf, isVariable, referencesTo, targetOf } from "../symbols/bindings.js";
import { apiOf } from "../symbols/external.js";
import {
  isAssignment,
  isBinary,
  isFunctionValue,
  isMemberAccess,
  isShortCircuit,
  mention,
  methodCall,
  returnedValues,
  unwrap,
} from "../syntax/nodes.js";
import { methodCallOn, soleResult } from "../syntax/patterns.js";
import { operatorOf } from "../syntax/tokens.js";
import { listHolding } from "./casts.js";
import { kindOf } from "./kinds.js";

const PARSER = /^(?:Number|(?:Number\.)?parse(?:Int|Float)|Date\.parse|Date#(?:get|valueOf).*)$/;
const KEEPS_ITEMS = /^Array#(?:filter|slice|concat|sort|toSorted|reverse|toReversed|flat)$/;
const ARITHMETIC = /^(?:[-+*/%]|\*\*)=?$/;

function valuesOf(analysis: Analysis, node: ts.Expression): ts.Expression[] {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  // `NaN || 0` is 0.
  if (isBinary(node, ts.SyntaxKind.BarBarToken)) return [node.right];
  if (isShortCircuit(node)) return [node.left, node.right];
  if (ts.isAwaitExpression(node)) return [node.expression];
  if (ts.isCallExpression(node)) return calleesOf(analysis, node.expression).functions.flatMap(returnedValues);
  const target = ts.isIdentifier(node) || isMemberAccess(node) ? targetOf(analysis, node) : undefined;
  if (!target) return [];
  if (ts.isShorthandPropertyAssignment(target) && target.name !== node) return [target.name];
  const writes = isVariable(target) ? assignmentsTo(analysis, target).map(({ parent }) => parent) : [];
  const start = ts.hasOnlyExpressionInitializer(target) && target.initializer;
  return [...(start ? [start] : []), ...writes.filter(isAssignment).map(({ right }) => right)];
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

const mayHoldNaN: (analysis: Analysis, list: ts.Expression) => boolean = cached(
  (analysis, list: ts.Expression): boolean => {
    const node = unwrap(list);
    const isOrHolds = (each: ts.Expression): boolean =>
      ts.isSpreadElement(each) ? mayHoldNaN(analysis, each.expression) : mayBeNaN(analysis, each);
    if (ts.isArrayLiteralExpression(node)) return node.elements.some(isOrHolds);
    const id = ts.isCallOrNewExpression(node) ? builtinOf(analysis, node)?.id : undefined;
    if (id && ts.isCallOrNewExpression(node)) {
      const [first, second] = node.arguments ?? [];
      if (id === "Array#map" || id === "Array#flatMap") return !!first && mayReturnNaN(analysis, first);
      if (id === "Array.from" && second) return mayReturnNaN(analysis, second);
      if (id === "Array.from" || id === "new Set") return !!first && mayHoldNaN(analysis, first);
      if (!KEEPS_ITEMS.test(id) || (id === "Array#filter" && first && dropsNaN(analysis, first))) return false;
      const sources = [methodCall(node)?.receiver, ...(id === "Array#concat" ? (node.arguments ?? []) : [])];
      return sources.some((each) => each && (mayHoldNaN(analysis, each) || isOrHolds(each)));
    }
    const variable = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
    const added = (variable && isVariable(variable) ? referencesTo(analysis, variable) : [])
      .flatMap((use) => methodCallOn(use) ?? [])
      .flatMap(({ name, call }) => (["push", "unshift", "add"].includes(name) ? call.arguments : []));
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
    if (id) return PARSER.test(id) || (id.startsWith("Math.") && anyOf((node as ts.CallExpression).arguments));
    if (ts.isIdentifier(node) && node.text === "NaN") return true;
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
