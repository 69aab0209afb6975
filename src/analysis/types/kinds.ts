// What the declared types prove. `any`, `!` and `as` prove nothing.
import { ts } from "../../compiler/ts.js";
import { argumentFor } from "../calls/frames.js";
import { cached } from "../context.js";
import type { Analysis, Invocation } from "../model.js";
import { constantValue, declarationOf, isReassigned, isVariable, referencesTo, targetOf } from "../symbols/bindings.js";
import { callsTo } from "../symbols/references.js";
import {
  isBinary,
  isFunction,
  isFunctionValue,
  isJavaScript,
  isMemberAccess,
  isWrapper,
  type MemberAccess,
  memberName,
  unwrap,
} from "../syntax/nodes.js";

export type Kind =
  | "string"
  | "number"
  | "boolean"
  | "bigint"
  /** Several primitive kinds, or only `null` and `undefined`. */
  | "primitive"
  | "array"
  | "map"
  | "set"
  | "regexp"
  | "date"
  | "promise"
  | "function"
  | "object"
  | "untyped"
  | "mixed";

const { TypeFlags } = ts;
const NULLISH = TypeFlags.Null | TypeFlags.Undefined | TypeFlags.Void;
const PRIMITIVE_KINDS = new Set<Kind>(["string", "number", "boolean", "bigint", "primitive"]);
const KIND_BY_BUILTIN = new Map<string, Kind>([
  ["Array", "array"],
  ["ReadonlyArray", "array"],
  ["RegExpMatchArray", "array"],
  ["RegExpExecArray", "array"],
  ["Map", "map"],
  ["ReadonlyMap", "map"],
  ["Set", "set"],
  ["ReadonlySet", "set"],
  ["RegExp", "regexp"],
  ["Date", "date"],
  ["Promise", "promise"],
  ["PromiseLike", "promise"],
]);

export function isCast(node: ts.Node): boolean {
  for (let inner = node; isWrapper(inner); inner = inner.expression) {
    if (ts.isAssertionExpression(inner) && !ts.isConstTypeReference(inner.type)) return true;
  }
  return false;
}

/** `const cache: Map<K, V> = new LruMap()` runs the subclass's methods. */
function subclassIn(analysis: Analysis, node: ts.Node): ts.Type | undefined {
  const isName =
    ts.isIdentifier(node) ||
    (ts.isPropertyAccessExpression(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword);
  const declaration = isName ? (targetOf(analysis, node) as ts.VariableDeclaration | undefined) : undefined;
  const made = declaration?.type && declaration.initializer;
  if (!isName || !made || !ts.isNewExpression(made) || constantValue(analysis, node) !== made) return undefined;
  const type = typeOf(analysis, made);
  return builtinNameOf(analysis, type) ? undefined : type;
}

/** JavaScript's `{ best: null }` and `(stats = false)` give a type that says nothing of what comes later. */
function isPlaceholderType(analysis: Analysis, value: ts.Node, type: ts.Type): boolean {
  const variable = ts.isIdentifier(value) ? declarationOf(analysis, value) : undefined;
  if (!variable && !isMemberAccess(value)) return false;
  if (type.flags & (NULLISH | TypeFlags.Never)) return true;
  if (!variable || !isVariable(variable) || ts.isVariableDeclaration(variable) || !variable.initializer) return false;
  const given = analysis.checker.typeBelievingCasts(variable);
  const isForeign = ({ parent }: ts.Node): boolean =>
    ts.isPropertyAccessExpression(parent) &&
    !analysis.checker.apparentType(given.getNonNullableType()).getProperty(parent.name.text);
  const isOtherKind = (call: Invocation): boolean => {
    const argument = argumentFor(variable as ts.ParameterDeclaration, call.arguments ?? [])?.value;
    return (
      argument !== undefined &&
      ![kindOfType(analysis, given), "untyped", "primitive"].includes(kindOf(analysis, argument))
    );
  };
  const isGivenOtherKind =
    ts.isParameter(variable) &&
    !ts.getJSDocType(variable) &&
    isFunction(variable.parent) &&
    callsTo(analysis, variable.parent).some(isOtherKind);
  return (
    isGivenOtherKind ||
    (isPrimitiveKind(kindOfType(analysis, given)) && referencesTo(analysis, variable).some(isForeign))
  );
}

/** The checker takes `setByRoom[room] ?? []` for a Set, since it believes that the left side is always there. */
function hasOtherFallback(analysis: Analysis, value: ts.Node, type: ts.Type): boolean {
  if (!isBinary(value, ts.SyntaxKind.QuestionQuestionToken, ts.SyntaxKind.BarBarToken)) return false;
  const [whole, fallback] = [kindOfType(analysis, type), kindOf(analysis, value.right)];
  return (isCollectionKind(whole) || whole === "string") && ![whole, "primitive", "untyped"].includes(fallback);
}

/** An expression's type without its casts, also those that a `const` took its type from. */
export const typeOf: (analysis: Analysis, node: ts.Node) => ts.Type = cached(
  (analysis, node: ts.Node) => {
    const value = isWrapper(node) ? unwrap(node) : node;
    const subclass = subclassIn(analysis, value);
    if (subclass) return subclass;
    const declaration = ts.isIdentifier(value) ? declarationOf(analysis, value) : undefined;
    const declared = analysis.checker.typeBelievingCasts(value);
    if (isJavaScript(value) && isPlaceholderType(analysis, value, declared))
      return analysis.checker.intrinsicType("any");
    if (hasOtherFallback(analysis, value, declared)) return analysis.checker.intrinsicType("unknown");
    if (!declaration || !ts.isVariableDeclaration(declaration)) return declared;
    const { initializer, type } = declaration;
    if (initializer && !type && hasOtherFallback(analysis, initializer, declared)) return typeOf(analysis, initializer);
    if (!initializer || type || !isCast(initializer) || isReassigned(analysis, declaration)) return declared;
    // `[] as Row[]` only says what will be put in.
    const inner = unwrap(initializer);
    const isToBeFilled =
      ts.isArrayLiteralExpression(inner) || (ts.isObjectLiteralExpression(inner) && inner.properties.length === 0);
    return isToBeFilled ? declared : typeOf(analysis, inner);
  },
  ({ checker }, node) => checker.typeBelievingCasts(node),
);

/** The members of a union, with type parameters replaced by their constraints. */
export function partsOf({ checker }: Analysis, type: ts.Type): readonly ts.Type[] {
  const isGeneric = (part: ts.Type): boolean => (part.flags & TypeFlags.Instantiable) !== 0;
  return (type.isUnion() ? type.types : [type]).flatMap((part) => {
    const bound = isGeneric(part) ? (checker.constraintOf(part) ?? checker.intrinsicType("unknown")) : part;
    return bound.isUnion() ? bound.types : [bound];
  });
}

export function isNullishType(type: ts.Type): boolean {
  return (type.flags & NULLISH) !== 0;
}

/** The name of a type that the language itself declares. */
export function builtinNameOf({ checker }: Analysis, type: ts.Type): string | undefined {
  const symbol = type.getSymbol();
  const isBuiltin = symbol?.declarations?.some((each) => checker.isDefaultLibrary(each.getSourceFile()));
  return isBuiltin ? symbol?.name : undefined;
}

function kindOfPart(analysis: Analysis, type: ts.Type): Kind {
  if (type.flags & TypeFlags.Any) return "untyped";
  if (type.flags & TypeFlags.Unknown) return "mixed";
  if (type.flags & TypeFlags.StringLike) return "string";
  if (type.flags & TypeFlags.NumberLike) return "number";
  if (type.flags & TypeFlags.BooleanLike) return "boolean";
  if (type.flags & TypeFlags.BigIntLike) return "bigint";
  if (type.flags & (TypeFlags.ESSymbolLike | TypeFlags.Never)) return "primitive";
  if (type.isIntersection()) {
    const kinds = type.types.map((part) => kindOfType(analysis, part));
    return kinds.find((kind) => kind !== "object" && kind !== "mixed") ?? "object";
  }
  if (analysis.checker.isTupleType(type)) return "array";
  const builtin = KIND_BY_BUILTIN.get(builtinNameOf(analysis, type) ?? "");
  return builtin ?? (type.getCallSignatures().length > 0 ? "function" : "object");
}

/** The kind of a type's values, `null` and `undefined` aside. */
export const kindOfType: (analysis: Analysis, type: ts.Type) => Kind = cached((analysis, type: ts.Type) => {
  const parts = partsOf(analysis, type).filter((part) => !isNullishType(part));
  const [first, ...others] = new Set(parts.map((part) => kindOfPart(analysis, part)));
  if (first && others.length === 0) return first;
  return !first || [first, ...others].every(isPrimitiveKind) ? "primitive" : "mixed";
});

/** What a call returns whatever overload and type arguments it gets, which are slow to work out. */
function declaredKindOfCall(analysis: Analysis, call: ts.CallExpression): Kind | undefined {
  const callee = analysis.checker.typeBelievingCasts(call.expression);
  const kinds = new Set<Kind | undefined>();
  for (const signature of callee.isUnion() ? [] : callee.getCallSignatures()) {
    const type = signature.getReturnType();
    const isFixed = (part: ts.Type): boolean =>
      !(part.flags & TypeFlags.StructuredOrInstantiable) ||
      ((part as ts.ObjectType).objectFlags & (ts.ObjectFlags.Reference | ts.ObjectFlags.ClassOrInterface)) !== 0;
    kinds.add((type.isUnion() ? type.types : [type]).every(isFixed) ? kindOfType(analysis, type) : undefined);
  }
  const [only, ...others] = kinds;
  // The checker gives `require(…)` a type of its own.
  return others.length === 0 && only !== "untyped" ? only : undefined;
}

export function kindOf(analysis: Analysis, node: ts.Node): Kind {
  // Typing a literal makes the checker resolve the call around it.
  if (isFunctionValue(node)) return "function";
  if (ts.isObjectLiteralExpression(node)) return "object";
  if (ts.isArrayLiteralExpression(node)) return "array";
  if (ts.isStringLiteralLike(node) || ts.isTemplateExpression(node)) return "string";
  if (ts.isNumericLiteral(node)) return "number";
  const declared = ts.isCallExpression(node) ? declaredKindOfCall(analysis, node) : undefined;
  return declared ?? kindOfType(analysis, typeOf(analysis, node));
}

export function isPrimitiveKind(kind: Kind): boolean {
  return PRIMITIVE_KINDS.has(kind);
}

export function isCollectionKind(kind: Kind): boolean {
  return kind === "array" || kind === "map" || kind === "set";
}

export function isPrimitive(analysis: Analysis, node: ts.Node): boolean {
  return isPrimitiveKind(kindOf(analysis, node));
}

/** What an array or a Set holds, or a Map's values. */
export function elementTypeOf(analysis: Analysis, type: ts.Type): ts.Type | undefined {
  const { checker } = analysis;
  const present = checker.apparentType(type.getNonNullableType());
  const kind = kindOfType(analysis, present);
  if (kind === "array") return present.getNumberIndexType();
  const isReference = ((present as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference) !== 0;
  if (!isCollectionKind(kind) || !isReference) return undefined;
  return checker.typeArgumentsOf(present as ts.TypeReference)[kind === "map" ? 1 : 0];
}

/** Whether it is a collection with no object in it, neither among a Map's keys nor as the `groups` of a match. */
export function holdsOnlyPrimitives(analysis: Analysis, type: ts.Type): boolean {
  const element = elementTypeOf(analysis, type);
  const present = analysis.checker.apparentType(type.getNonNullableType());
  if (!element || present.getProperty("groups")) return false;
  const isMap = kindOfType(analysis, present) === "map";
  const held = isMap ? analysis.checker.typeArgumentsOf(present as ts.TypeReference).slice(0, 2) : [element];
  return held.every((each) => isPrimitiveKind(kindOfType(analysis, each)));
}

/** The declared property that `a.b` or `a["b"]` reads; none for an index signature or an untyped receiver. */
export const propertyOf = cached((analysis, access: MemberAccess): ts.Symbol | undefined => {
  const { checker } = analysis;
  const name = memberName(access);
  if (name === undefined) return undefined;
  if (name.startsWith("#")) return checker.symbolBelievingCasts(access);
  const receiver = checker.apparentType(typeOf(analysis, access.expression).getNonNullableType());
  return receiver.getProperty(name);
});

const MAX_DATA_DEPTH = 6;

/** Every type of object that a value of this type may hold, itself included; `complete` if that list is all. */
export const typesWithin = cached((analysis, root: ts.Type): { types: readonly ts.Type[]; complete: boolean } => {
  const { checker } = analysis;
  const types = new Set<ts.Type>();
  let complete = true;
  const visit = (type: ts.Type, above: readonly ts.Type[]): void => {
    for (const part of partsOf(analysis, type).filter((each) => !isNullishType(each))) {
      const kind = kindOfType(analysis, part);
      const isOpen = kind === "untyped" || kind === "mixed" || (part.flags & TypeFlags.NonPrimitive) !== 0;
      if (isOpen || above.includes(part) || above.length > MAX_DATA_DEPTH || types.size > 200) complete = false;
      else if (!types.has(part)) {
        types.add(part);
        if (kind === "map" && elementTypeOf(analysis, part))
          for (const key of checker.typeArgumentsOf(checker.apparentType(part) as ts.TypeReference).slice(0, 1))
            visit(key, [...above, part]);
        if (isCollectionKind(kind))
          visit(elementTypeOf(analysis, part) ?? checker.intrinsicType("unknown"), [...above, part]);
        if (kind !== "object") continue;
        const properties = part.getProperties().filter((property) => !(property.flags & ts.SymbolFlags.Method));
        const indexes = checker.indexSignaturesOf(part);
        // `{}` admits anything.
        if (part.getProperties().length + indexes.length === 0) complete = false;
        for (const property of properties) visit(checker.typeOfSymbol(property), [...above, part]);
        for (const index of indexes) visit(index.type, [...above, part]);
      }
    }
  };
  visit(root, []);
  return { types: [...types], complete };
});

/** Whether `JSON.stringify` can take any value of the type: no cycles, no bigint, nothing unknown. */
export function isPlainData(analysis: Analysis, type: ts.Type): boolean {
  const { types, complete } = typesWithin(analysis, type);
  return complete && types.every((part) => kindOfType(analysis, part) !== "bigint");
}
