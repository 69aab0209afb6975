// Whether a value may be `null` or `undefined`, where the checker's word is not enough.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { calleesOf } from "../calls/callees.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { assignmentsTo, declarationOf, isVariable, targetOf } from "../symbols/bindings.js";
import { isProjectCode } from "../symbols/external.js";
import {
  isBinary,
  isJavaScript,
  isMemberAccess,
  isShortCircuit,
  type MemberAccess,
  returnedValues,
  unwrap,
} from "../syntax/nodes.js";
import { restsOnCast } from "./casts.js";
import { isNullishType, kindOf, partsOf, typeOf } from "./kinds.js";
import { mayBeDocument } from "./library-objects.js";
import { comesFromMissingValue } from "./missing-values.js";
import { isChecked } from "./null-checks.js";
import {
  hasStaleNarrowing,
  isIndexedRead,
  isSetLater,
  isStale,
  isUnsoundlyNonNull,
  mayBeUnset,
  readsByIndex,
  takesMissingPart,
  valuesAssignedTo,
} from "./unsound-non-null.js";

/** `undeclared`: nothing says that it may be, but the value is untyped or the project has no `strictNullChecks`. */
type Nullability = "never" | "undeclared" | "possible";

const { SyntaxKind } = ts;

function worstOf(all: readonly Nullability[]): Nullability {
  return all.includes("possible") ? "possible" : all.includes("undeclared") ? "undeclared" : "never";
}

function spellsNull(type: ts.Node): boolean {
  return (
    type.kind === SyntaxKind.NullKeyword ||
    type.kind === SyntaxKind.UndefinedKeyword ||
    ts.forEachChild(type, spellsNull) === true
  );
}

function ofDeclaredType(analysis: Analysis, node: ts.Expression): Nullability {
  const parts = partsOf(analysis, typeOf(analysis, node));
  if (parts.some((part) => isNullishType(part) || part.flags & ts.TypeFlags.Unknown)) return "possible";
  const { strict, strictNullChecks = strict } = analysis.options;
  if (strictNullChecks && kindOf(analysis, node) !== "untyped") return "never";
  // Without strictNullChecks the checker drops `?` and `| null`, but the declaration still has them.
  const declaration = targetOf(analysis, node) as
    (ts.Declaration & { questionToken?: ts.Node; type?: ts.TypeNode }) | undefined;
  const admitsNull = declaration?.questionToken ?? (declaration?.type && spellsNull(declaration.type));
  return admitsNull || ts.isOptionalChain(node) ? "possible" : "undeclared";
}

function ofMember(analysis: Analysis, access: MemberAccess): Nullability {
  if (isIndexedRead(analysis, access)) return "possible";
  const target = targetOf(analysis, access);
  const declared = ofDeclaredType(analysis, access);
  // Of a reference that was not populated, there is only the id.
  const isReference = isMemberAccess(access.expression) && kindOf(analysis, access.expression) === "object";
  if (isReference && mayBeDocument(analysis, access.expression)) return "possible";
  if (
    declared !== "possible" &&
    kindOf(analysis, access.expression) === "object" &&
    restsOnCast(analysis, access.expression)
  )
    return "possible";
  if (!target || declared === "possible") return declared;
  if (!isProjectCode(analysis, target)) return "never";
  return mayBeUnset(analysis, target) || hasStaleNarrowing(analysis, access) ? "possible" : declared;
}

function ofVariable(analysis: Analysis, name: ts.Identifier): Nullability {
  const declaration = declarationOf(analysis, name);
  if (!declaration) return "possible";
  if (!isVariable(declaration) || !isProjectCode(analysis, declaration)) return "never";
  const declared = ofDeclaredType(analysis, name);
  if (
    ts.isBindingElement(declaration) &&
    (readsByIndex(analysis, declaration) || takesMissingPart(analysis, declaration))
  )
    return "possible";
  const { initializer } = declaration;
  const writes = assignmentsTo(analysis, declaration);
  const values = [...(initializer ? [initializer] : []), ...valuesAssignedTo(writes)];
  if (values.some((value) => isUnsoundlyNonNull(analysis, value))) return "possible";
  // In JavaScript, `name = ""` says what the default is, and not that no caller passes `null`.
  const isTypedByDefault =
    ts.isParameter(declaration) && initializer && isJavaScript(name) && !ts.getJSDocType(declaration);
  if (isTypedByDefault) return worstOf([declared, "undeclared"]);
  if (!ts.isVariableDeclaration(declaration)) return declared;
  if (declaration.exclamationToken) return "possible";
  // Where the type admits null, it is the checker's narrowing that rules it out.
  const isNarrowed = partsOf(analysis, analysis.checker.typeBelievingCasts(declaration)).some(isNullishType);
  if (isNarrowed) return isStale(analysis, name, writes) ? "possible" : declared;
  if (isSetLater(analysis, declaration)) return "possible";
  if (initializer && writes.length === 0) return nullabilityOf(analysis, initializer);
  return worstOf([declared, ...values.map((value) => nullabilityOf(analysis, value))]);
}

function ofCall(analysis: Analysis, call: ts.CallExpression): Nullability {
  const declared = ofDeclaredType(analysis, call);
  const builtin = builtinOf(analysis, call);
  const seed = builtin?.id.startsWith("Array#reduce") ? call.arguments[1] : undefined;
  if (seed && isUnsoundlyNonNull(analysis, seed)) return "possible";
  // Their declarations say `string`, yet an invalid date gives `null`, and `undefined` itself gives `undefined`.
  const [text] = builtin?.id === "JSON.stringify" ? call.arguments : [];
  if (
    builtin?.id === "Date#toJSON" ||
    (text && nullabilityOf(analysis, text) === "possible" && mayBeUndefined(analysis, text))
  )
    return "possible";
  if (builtin && declared === "undeclared") {
    return builtin.behaviour.returns === "element" || /#(?:match|exec)$/.test(builtin.id) ? "possible" : "never";
  }
  // `function first(xs: T[]): T { return xs[0]; }`
  const callees = builtin || declared === "possible" ? [] : calleesOf(analysis, call.expression).functions;
  const returned = callees.flatMap(returnedValues).map((value) => nullabilityOf(analysis, value));
  return worstOf([declared, ...returned]);
}

/** As `nullabilityOf`, had no test been made on a variable's value. */
export function uncheckedNullabilityOf(analysis: Analysis, expression: ts.Expression): Nullability {
  const node = unwrap(expression);
  if (ts.isConditionalExpression(node))
    return worstOf([node.whenTrue, node.whenFalse].map((each) => nullabilityOf(analysis, each)));
  if (isShortCircuit(node)) {
    const sides =
      node.operatorToken.kind === SyntaxKind.AmpersandAmpersandToken ? [node.left, node.right] : [node.right];
    return worstOf(sides.map((side) => nullabilityOf(analysis, side)));
  }
  // To the checker, `rows[0]?.name` is as sure as `rows[0]`.
  if (ts.isOptionalChain(node) && isUnsoundlyNonNull(analysis, node.expression)) return "possible";
  const traced = (own: Nullability): Nullability =>
    own !== "possible" && comesFromMissingValue(analysis, node) ? "possible" : own;
  if (ts.isIdentifier(node)) return traced(ofVariable(analysis, node));
  if (ts.isCallExpression(node)) return traced(ofCall(analysis, node));
  if (isMemberAccess(node)) return traced(ofMember(analysis, node));
  if (ts.isAwaitExpression(node) && isUnsoundlyNonNull(analysis, node.expression)) return "possible";
  const mayBeAnything =
    ts.isAwaitExpression(node) ||
    ts.isYieldExpression(node) ||
    isBinary(node, SyntaxKind.EqualsToken, SyntaxKind.CommaToken);
  const nullability = ofDeclaredType(analysis, node);
  return nullability === "undeclared" && !mayBeAnything && node.kind !== SyntaxKind.NullKeyword ? "never" : nullability;
}

export const nullabilityOf: (analysis: Analysis, expression: ts.Expression) => Nullability = cached(
  (analysis, expression: ts.Expression) => {
    const node = unwrap(expression);
    if (node.kind === SyntaxKind.NullKeyword) return "possible";
    const nullability = uncheckedNullabilityOf(analysis, node);
    return nullability !== "never" && ts.isIdentifier(node) && isChecked(analysis, node) ? "never" : nullability;
  },
  () => "possible",
);

export function mayBeNullish(analysis: Analysis, expression: ts.Expression): boolean {
  return nullabilityOf(analysis, expression) !== "never";
}

export function mayBeUndefined({ checker }: Analysis, node: ts.Node): boolean {
  return checker.isAssignable(checker.intrinsicType("undefined"), checker.typeBelievingCasts(node));
}
