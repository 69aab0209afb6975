// What a value really is, where its type comes from a cast made elsewhere: on its list, or in the function that gave it.
import { ts } from "../../compiler/ts.js";
import { calleesOf, callerOfCallback, receiverOf } from "../calls/callees.js";
import type { Analysis } from "../model.js";
import { constantValue, declarationOf } from "../symbols/bindings.js";
import { returnedValues, withWrappers } from "../syntax/nodes.js";
import { elementTypeOf, isCast, typeOf } from "./kinds.js";

/** The list that a value is an item of: by index, in a `for…of`, or in a callback. */
export function listHolding(analysis: Analysis, value: ts.Expression): ts.Expression | undefined {
  if (ts.isElementAccessExpression(value)) return value.expression;
  const declaration = ts.isIdentifier(value) ? declarationOf(analysis, value) : undefined;
  if (declaration && ts.isParameter(declaration)) {
    const call = declaration.parent.parameters[0] === declaration && callerOfCallback(analysis, declaration.parent);
    return call ? receiverOf(call) : undefined;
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
