// Answers the questions about types with the native compiler. Those about names need no types, and stay with the bundled one.
import { memoised } from "../../memo.js";
import type { Questions } from "../questions.js";
import { ts } from "../ts.js";
import type { Intrinsic, NativeApi, NativeProject, NativeType } from "./api.js";
import { flagsTranslator } from "./enums.js";
import { Bridge, type BridgedSignature, BridgedSymbol, type BridgedType } from "./objects.js";

/** Whether it takes the type of another expression to tell what a name means. */
function isMemberName(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isPropertyAccessExpression(parent) || ts.isJsxAttribute(parent)) return parent.name === node;
  if (ts.isElementAccessExpression(parent)) return parent.argumentExpression === node && !ts.isIdentifier(node);
  return ts.isBindingElement(parent) && parent.propertyName === node;
}

const { NoTruncation, UseAliasDefinedOutsideCurrentScope, UseFullyQualifiedType } = ts.TypeFormatFlags;
/** A type that no name reaches is written as an `import()`, where its bare name might mean another. */
const IN_FULL = NoTruncation | UseAliasDefinedOutsideCurrentScope | UseFullyQualifiedType;

function parseType(text: string): ts.TypeNode | undefined {
  const [alias] = ts.createSourceFile("type.ts", `type T = ${text}`, ts.ScriptTarget.Latest, true).statements;
  return alias && ts.isTypeAliasDeclaration(alias) ? alias.type : undefined;
}

export function nativeQuestions(api: NativeApi, program: ts.Program, project: NativeProject): Questions {
  const { checker } = project;
  const names = program.getTypeChecker();
  const bridge = new Bridge(api, program, project);
  const { toNative } = bridge.nodes;
  const nativeOf = (type: ts.Type): NativeType => (type as unknown as BridgedType).native;
  const optional = (type: NativeType | undefined): ts.Type | undefined => type && bridge.type(type);
  const ofType = <Answer>(ask: (type: NativeType) => Answer): ((type: ts.Type) => Answer) =>
    memoised((type: ts.Type) => ask(nativeOf(type)));
  const intrinsic = (name: Intrinsic) => (): ts.Type => bridge.type(checker[name]());
  const ofSymbol = (method: "getTypeOfSymbol" | "getDeclaredTypeOfSymbol"): ((symbol: ts.Symbol) => ts.Type) =>
    memoised((symbol: ts.Symbol) => {
      const native = bridge.nativeSymbol(symbol);
      if (native) return bridge.type(checker[method](native));
      return intrinsic(names.isUndefinedSymbol(symbol) ? "getUndefinedType" : "getAnyType")();
    });
  const isOwn = (symbol: ts.Symbol): boolean => !(symbol instanceof BridgedSymbol);
  const inFull = flagsTranslator(ts.TypeFormatFlags, api.TypeFormatFlags)(IN_FULL);
  const assignableTo = memoised((target: ts.Type) =>
    ofType((source) => checker.isTypeAssignableTo(source, nativeOf(target))),
  );
  return {
    getSymbolAtLocation: memoised((node: ts.Node) =>
      node.parent && isMemberName(node)
        ? bridge.optionalSymbol(checker.getSymbolAtLocation(toNative(node)))
        : names.getSymbolAtLocation(node),
    ),
    getTypeAtLocation: (node) => bridge.type(checker.getTypeAtLocation(toNative(node))),
    getTypeFromTypeNode: memoised((node: ts.TypeNode) => bridge.type(checker.getTypeFromTypeNode(toNative(node)))),
    getContextualType: memoised((node: ts.Expression) => optional(checker.getContextualType(toNative(node)))),
    getResolvedSignature: memoised((call: ts.CallLikeExpression) =>
      bridge.signature(checker.getResolvedSignature(toNative(call))),
    ),
    getTypeOfSymbol: ofSymbol("getTypeOfSymbol"),
    getDeclaredTypeOfSymbol: ofSymbol("getDeclaredTypeOfSymbol"),
    getAliasedSymbol: (symbol) => (isOwn(symbol) ? names.getAliasedSymbol(symbol) : symbol),
    isTypeGuard: memoised(
      (signature: ts.Signature) =>
        checker.getTypePredicateOfSignature((signature as unknown as BridgedSignature).native) !== undefined,
    ),
    isTypeAssignableTo: (source, target) => source === target || assignableTo(target)(source),
    isArrayType: ofType((type) => checker.isArrayType(type)),
    isArrayLikeType: ofType((type) => checker.isArrayLikeType(type)),
    isTupleType: (type) => nativeOf(type).isTupleType(),
    getApparentType: (type) => bridge.type(nativeOf(type).getApparentType()),
    getAwaitedType: ofType((type) => optional(checker.getAwaitedType(type))),
    getWidenedType: ofType((type) => bridge.type(checker.getWidenedType(type))),
    getBaseTypeOfLiteralType: ofType((type) => bridge.type(checker.getBaseTypeOfLiteralType(type))),
    getBaseConstraintOfType: ofType((type) => optional(checker.getBaseConstraintOfType(type))),
    getTypeArguments: ofType((type) => checker.getTypeArguments(type).map(bridge.type)),
    getIndexInfosOfType: ofType((type) =>
      type.getIndexInfos().map(({ keyType, valueType, isReadonly }) => ({
        keyType: bridge.type(keyType),
        type: bridge.type(valueType),
        isReadonly,
      })),
    ),
    getAnyType: intrinsic("getAnyType"),
    getUnknownType: intrinsic("getUnknownType"),
    getUndefinedType: intrinsic("getUndefinedType"),
    getStringType: intrinsic("getStringType"),
    getNumberType: intrinsic("getNumberType"),
    getTrueType: intrinsic("getTrueType"),
    getStringLiteralType: memoised(
      (value: string) => bridge.type(checker.getStringLiteralType(value)) as ts.StringLiteralType,
    ),
    typeToString: (type) => checker.typeToString(nativeOf(type)),
    typeToSyntax: (type, at) => parseType(checker.typeToString(nativeOf(type), toNative(at), inFull)),
  };
}
