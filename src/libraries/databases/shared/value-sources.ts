// Follows a value back to where it comes from, through variables, choices and the project's functions.
import {
  type Analysis,
  constantValue,
  declarationOf,
  type FunctionNode,
  functionOf,
  isFunctionValue,
  isReassigned,
  isShortCircuit,
  namesIn,
  returnedValues,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { keyOf } from "./literals.js";

/** What `<T>(name: string, make: () => T): T` gives can only come from `make`, however it is kept meanwhile. */
function factoryOf(
  { type, typeParameters, parameters }: FunctionNode,
  call: ts.CallExpression,
): ts.Expression | undefined {
  const result = typeParameters?.find(
    ({ name }) => type && ts.isTypeReferenceNode(type) && keyOf(type.typeName) === name.text,
  );
  const [maker, ...others] = parameters.filter((it) => result && it.type && namesIn(it.type).has(result.name.text));
  return maker?.type && ts.isFunctionTypeNode(maker.type) && others.length === 0
    ? call.arguments[parameters.indexOf(maker)]
    : undefined;
}

function stepBack(analysis: Analysis, node: ts.Expression): readonly ts.Expression[] | undefined {
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (isShortCircuit(node)) return [node.left, node.right];
  if (!ts.isCallExpression(node)) return undefined;
  const callee = functionOf(analysis, node.expression);
  const factory = callee && factoryOf(callee, node);
  const source = factory ? functionOf(analysis, factory) : callee;
  return source && returnedValues(source);
}

/** For a callback's first parameter, the call that it is given to: `tx` comes from `db.transaction(…)`. */
function callProviding(analysis: Analysis, node: ts.Expression): ts.Expression | undefined {
  const parameter = ts.isIdentifier(node) ? declarationOf(analysis, node) : undefined;
  if (!parameter || !ts.isParameter(parameter) || isReassigned(analysis, parameter)) return undefined;
  const { parent: callback } = parameter;
  const isFirst = isFunctionValue(callback) && callback.parameters[0] === parameter;
  return isFirst && ts.isCallExpression(callback.parent) ? callback.parent : undefined;
}

/** The `new` expressions and libraries' calls that may have made a value. Undefined where one is out of sight. */
export function makersOf(analysis: Analysis, value: ts.Expression): ts.Expression[] | undefined {
  const makers: ts.Expression[] = [];
  const pending = new Set([value]);
  for (const each of pending) {
    const node = constantValue(analysis, each);
    const earlier = stepBack(analysis, node);
    const maker = ts.isCallOrNewExpression(node) ? node : callProviding(analysis, node);
    if (earlier) for (const next of earlier) pending.add(next);
    else if (maker) makers.push(maker);
    else return undefined;
  }
  return makers.length > 0 ? makers : undefined;
}
