// Follows a value backward, to the objects that it may be.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { behaviourOf, callerOfCallback, inputsOf, makesOwnInstance, receiverOf } from "../calls/callees.js";
import { callInputsOf, inCaller, resultsOf, returnedPlaces } from "../calls/substitution.js";
import { cached } from "../context.js";
import { type Analysis, ELEMENTS, type Invocation, type Place } from "../model.js";
import { accessorsAt, accessorsOf } from "../symbols/accessors.js";
import {
  assignmentsTo,
  declarationOf,
  isAmbient,
  isCommonJsExport,
  isVariable,
  targetOf,
  type Variable,
} from "../symbols/bindings.js";
import { apiOf, isProjectCode } from "../symbols/external.js";
import { lastNameOf } from "../syntax/file-index.js";
import {
  isAssignment,
  isBinary,
  isFunction,
  isFunctionValue,
  isJavaScript,
  isMemberAccess,
  isShortCircuit,
  type MemberAccess,
  memberName,
  returnedValues,
  thisScopeOf,
  unwrap,
} from "../syntax/nodes.js";
import { builtinNameOf, isPrimitive, kindOf, partsOf, propertyOf, typeOf } from "../types/kinds.js";
import { callbackArguments, carriedBy } from "./heap-contents.js";
import { distinct, keyOf, keyOfBinding, placeAt, step } from "./places.js";

/** What iterating over a value yields. A Map stands in for its own entries, which hold what it holds. */
export function iteratedPlaces(analysis: Analysis, value: ts.Expression): readonly Place[] {
  const places = placesOf(analysis, value);
  const elements = step(analysis, places, ELEMENTS);
  return kindOf(analysis, value) === "map" ? [...places, ...elements] : elements;
}

/** A typed array, a DataView or a Buffer copies another array, but shares the bytes of an ArrayBuffer. */
function sharesMemoryWith(analysis: Analysis, call: Invocation, source: ts.Expression): boolean {
  return apiOf(analysis, call)?.name === "Proxy" || isArrayBuffer(analysis, source);
}

function isArrayBuffer(analysis: Analysis, value: ts.Expression): boolean {
  return partsOf(analysis, typeOf(analysis, value)).some((part) =>
    builtinNameOf(analysis, part)?.endsWith("ArrayBuffer"),
  );
}

function placesOfCall(analysis: Analysis, call: Invocation): readonly Place[] {
  const behaviour = behaviourOf(analysis, call);
  if (!behaviour) {
    if (ts.isCallExpression(call)) return resultsOf(analysis, call, call.expression, callInputsOf(call));
    // `new Uint8Array(buffer)` and `new Proxy(target)` are views of something that exists.
    const [viewed] = apiOf(analysis, call)?.package === "lib" ? (call.arguments ?? []) : [];
    return [
      placeAt(analysis, makesOwnInstance(analysis, call) ? "fresh" : "unknown", call),
      ...(viewed && sharesMemoryWith(analysis, call, viewed) ? placesOf(analysis, viewed) : []),
    ];
  }
  switch (behaviour.returns) {
    case "primitive":
      return [];
    case "element":
      return carriedBy(analysis, call, behaviour);
    case "self":
      return inputsOf(call, behaviour)
        .slice(0, 1)
        .flatMap(({ expression }) => placesOf(analysis, expression));
    case "unknown": {
      const [source] = builtinOf(analysis, call)?.id === "Buffer.from" ? (call.arguments ?? []) : [];
      return [
        placeAt(analysis, "unknown", call),
        ...(source && sharesMemoryWith(analysis, call, source) ? placesOf(analysis, source) : []),
      ];
    }
    default:
      return [placeAt(analysis, "fresh", call)];
  }
}

function placesOfParameter(analysis: Analysis, parameter: ts.ParameterDeclaration): readonly Place[] {
  const callback = parameter.parent;
  const call = callerOfCallback(analysis, callback);
  if (!call || !isFunctionValue(callback) || parameter.dotDotDotToken)
    return [placeAt(analysis, "variable", parameter)];
  const index = callback.parameters.indexOf(parameter);
  const isReduce = /#reduce/.test(builtinOf(analysis, call)?.id ?? "");
  const [, seed] = call.arguments ?? [];
  const receiver = receiverOf(call);
  if (isReduce && index === 0) {
    // Returning the accumulator adds nothing to what it may be.
    const others = returnedValues(callback).filter((value) => targetOf(analysis, unwrap(value)) !== parameter);
    return [
      ...(seed ? placesOf(analysis, seed) : callbackArguments(analysis, call)),
      ...others.flatMap((value) => placesOf(analysis, value)),
    ];
  }
  if (isReduce && receiver) return index === 1 ? iteratedPlaces(analysis, receiver) : placesOf(analysis, receiver);
  return index >= 2 && receiver ? placesOf(analysis, receiver) : callbackArguments(analysis, call);
}

function declaredPlaces(analysis: Analysis, variable: Variable): readonly Place[] {
  const initial = variable.initializer ? placesOf(analysis, variable.initializer) : [];
  if (ts.isParameter(variable)) return [...placesOfParameter(analysis, variable), ...initial];
  if (ts.isBindingElement(variable)) {
    if (variable.dotDotDotToken) return [placeAt(analysis, "fresh", variable)];
    const [key, type] = [keyOfBinding(variable), typeOf(analysis, variable.parent).getNonNullableType()];
    const { functions } = accessorsOf(analysis, type, type.getProperty(key));
    // What a getter gives may be new each time.
    const computed = functions.some(ts.isGetAccessor) ? [placeAt(analysis, "any", variable)] : [];
    return [...step(analysis, placesOf(analysis, variable.parent), key), ...computed, ...initial];
  }
  const holder = variable.parent.parent;
  if (ts.isForOfStatement(holder)) return iteratedPlaces(analysis, holder.expression);
  const isGiven = ts.isCatchClause(variable.parent) || isAmbient(variable);
  return isGiven ? [placeAt(analysis, "variable", variable)] : initial;
}

const placesOfVariable: (analysis: Analysis, variable: Variable) => readonly Place[] = cached(
  (analysis, variable: Variable) => {
    const assigned = assignmentsTo(analysis, variable).flatMap((name) => {
      const { parent } = name;
      const value = isAssignment(parent) ? parent.right : isVariable(parent) ? parent.initializer : undefined;
      // What another function assigns is in that function's terms, and outlives its call.
      const isHere = ts.findAncestor(name, isFunction) === ts.findAncestor(variable, isFunction);
      return [
        ...(value ? placesOf(analysis, value) : []),
        ...(value && isHere ? [] : [placeAt(analysis, "variable", variable)]),
      ];
    });
    return distinct(analysis, [...declaredPlaces(analysis, variable), ...assigned]);
  },
  (analysis, variable) => [placeAt(analysis, "variable", variable)],
);

function placesOfDeclaration(analysis: Analysis, declaration: ts.Declaration): readonly Place[] {
  if (!isProjectCode(analysis, declaration)) return [placeAt(analysis, "variable", declaration)];
  if (ts.isExportAssignment(declaration)) return placesOf(analysis, declaration.expression);
  return isVariable(declaration)
    ? placesOfVariable(analysis, declaration)
    : [placeAt(analysis, "variable", declaration)];
}

function placesOfMember(analysis: Analysis, access: MemberAccess): readonly Place[] {
  if (memberName(access) === "buffer" && isArrayBuffer(analysis, access)) return placesOf(analysis, access.expression);
  if (isJavaScript(access) && memberName(access) === "exports" && lastNameOf(access.expression) === "module")
    return [placeAt(analysis, "variable", access.getSourceFile())];
  const property = propertyOf(analysis, access);
  const declarations = property?.declarations ?? [];
  // `settings.rates` after `import * as settings`
  const target =
    declarations.some((each) => ts.isVariableDeclaration(each) || ts.isExportSpecifier(each)) &&
    targetOf(analysis, access);
  if (target) return placesOfDeclaration(analysis, target);
  const binding = { receiver: access.expression, args: [] };
  const computed = accessorsAt(analysis, access)
    .functions.filter((each) => ts.isGetAccessor(each))
    .flatMap((getter) =>
      returnedPlaces(analysis, getter).flatMap((place) => inCaller(analysis, access, getter, binding, place)),
    );
  const exported = property && isCommonJsExport(property) ? targetOf(analysis, access) : undefined;
  return [
    ...computed,
    ...(exported ? placesOfDeclaration(analysis, exported) : []),
    ...step(analysis, placesOf(analysis, access.expression), keyOf(analysis, access)),
  ];
}

function computePlaces(analysis: Analysis, node: ts.Node): readonly Place[] {
  const all = (...values: ts.Expression[]): readonly Place[] => values.flatMap((value) => placesOf(analysis, value));
  if (ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node)) return declaredPlaces(analysis, node.parent);
  if (ts.isSpreadElement(node)) return iteratedPlaces(analysis, node.expression);
  if (!ts.isExpression(node) || ts.isOmittedExpression(node) || isPrimitive(analysis, node)) return [];
  const value = unwrap(node);
  if (ts.isIdentifier(value)) {
    const declaration = declarationOf(analysis, value);
    return declaration
      ? placesOfDeclaration(analysis, declaration)
      : [placeAt(analysis, "unknown", value.getSourceFile(), [value.text])];
  }
  if (value.kind === ts.SyntaxKind.ThisKeyword || value.kind === ts.SyntaxKind.SuperKeyword)
    return [placeAt(analysis, "this", thisScopeOf(value))];
  if (isMemberAccess(value)) return placesOfMember(analysis, value);
  if (ts.isCallExpression(value) || ts.isNewExpression(value)) return placesOfCall(analysis, value);
  if (ts.isAwaitExpression(value)) return all(value.expression);
  if (ts.isConditionalExpression(value)) return all(value.whenTrue, value.whenFalse);
  if (isBinary(value, ts.SyntaxKind.EqualsToken, ts.SyntaxKind.CommaToken, ts.SyntaxKind.AmpersandAmpersandToken))
    return all(value.right);
  if (isShortCircuit(value) || isAssignment(value))
    return all((value as ts.BinaryExpression).left, (value as ts.BinaryExpression).right);
  if (ts.isBinaryExpression(value)) return [];
  const isMade =
    ts.isArrayLiteralExpression(value) ||
    ts.isObjectLiteralExpression(value) ||
    ts.isRegularExpressionLiteral(value) ||
    isFunctionValue(value);
  return [placeAt(analysis, isMade ? "fresh" : "unknown", value)];
}

/** The objects that an expression, or the source of a binding pattern, may be. None for a primitive. */
export const placesOf: (analysis: Analysis, node: ts.Node) => readonly Place[] = cached(
  (analysis, node: ts.Node) => distinct(analysis, computePlaces(analysis, node)),
  (analysis, node) => [placeAt(analysis, "variable", node)],
);
