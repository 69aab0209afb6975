// Whether a value may be `null` or `undefined`, where the checker's word is not enough.
import { ts } from "ts-morph";
import { isProjectCode } from "./api.js";
import {
  assignmentsTo,
  constantValue,
  declarationOf,
  isAmbient,
  isReassigned,
  isVariable,
  propertyWrites,
  sameValueSyntax,
  targetOf,
} from "./bindings.js";
import { builtinOf } from "./builtins/index.js";
import { calleesOf } from "./callees.js";
import { listHolding, typesBeforeCast } from "./casts.js";
import { cached } from "./context.js";
import { guardsBetween } from "./guards.js";
import { loopsAround } from "./loops.js";
import type { Analysis } from "./model.js";
import {
  contains,
  enclosingFunction,
  hasNode,
  isAssignment,
  isBinary,
  isFunction,
  isFunctionValue,
  isJavaScript,
  isMemberAccess,
  isShortCircuit,
  isWrapper,
  type MemberAccess,
  memberName,
  methodCall,
  returnedValues,
  unwrap,
} from "./syntax.js";
import { isNullishType, kindOf, partsOf, propertyOf, typeOf } from "./types.js";

/** `undeclared`: nothing says that it may be, but the value is untyped or the project has no `strictNullChecks`. */
export type Nullness = "never" | "undeclared" | "possible";

const { SyntaxKind } = ts;

function worstOf(all: readonly Nullness[]): Nullness {
  return all.includes("possible") ? "possible" : all.includes("undeclared") ? "undeclared" : "never";
}

/** Whether a test, having come out as `holds`, shows that the reference is there. */
function proves(analysis: Analysis, test: ts.Expression, holds: boolean, reference: ts.Expression): boolean {
  const node = unwrap(test);
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken) {
    return proves(analysis, node.operand, !holds, reference);
  }
  if (isBinary(node, holds ? SyntaxKind.AmpersandAmpersandToken : SyntaxKind.BarBarToken)) {
    return [node.left, node.right].some((side) => proves(analysis, side, holds, reference));
  }
  // `items?.length` and `items?.length > 0`
  const chain = isBinary(node, SyntaxKind.GreaterThanToken) ? unwrap(node.left) : node;
  if (holds && ts.isOptionalChain(chain)) return proves(analysis, chain.expression, true, reference);
  const isLoose = isBinary(node, holds ? SyntaxKind.ExclamationEqualsToken : SyntaxKind.EqualsEqualsToken);
  const isStrict = isBinary(node, holds ? SyntaxKind.ExclamationEqualsEqualsToken : SyntaxKind.EqualsEqualsEqualsToken);
  if (!isLoose && !isStrict) return holds && sameValueSyntax(analysis, node, reference);
  const { left, right } = node as ts.BinaryExpression;
  const rulesOut = right.getText() === "undefined" || (isLoose && right.kind === SyntaxKind.NullKeyword);
  return rulesOut && sameValueSyntax(analysis, left, reference);
}

function isChecked(analysis: Analysis, name: ts.Identifier): boolean {
  const declaration = declarationOf(analysis, name);
  if (!declaration || isReassigned(analysis, declaration)) return false;
  const guards = guardsBetween(analysis, name, enclosingFunction(declaration) ?? name.getSourceFile());
  return guards.some(({ test, holds }) => test && proves(analysis, test, holds, name));
}

/** `xs[i]` under the loop's own `i < xs.length`. */
function isBoundedIndex(analysis: Analysis, access: MemberAccess): boolean {
  if (!ts.isElementAccessExpression(access) || !ts.isIdentifier(access.argumentExpression)) return false;
  const counter = declarationOf(analysis, access.argumentExpression);
  return loopsAround(analysis, access).some(
    ({ index, source }) =>
      index === counter && source !== undefined && sameValueSyntax(analysis, source, access.expression),
  );
}

/** `{} as Record<Kind, Row[]>`, alone or as the start of a `reduce`, has only what has been put in. */
function startsEmpty(analysis: Analysis, object: ts.Expression): boolean {
  const value = constantValue(analysis, object);
  const method = methodCall(value);
  const start = unwrap((method?.name === "reduce" && method.call.arguments[1]) || value);
  return ts.isObjectLiteralExpression(start) && start.properties.length === 0 && isWrapper(start.parent);
}

/** `circle.center`, for an item of `shapes as Circle[]`. */
function isOnlyClaimed(analysis: Analysis, access: MemberAccess): boolean {
  const name = memberName(access);
  const lacksIt = (type: ts.Type): boolean => !analysis.checker.getApparentType(type).getProperty(name as string);
  return name !== undefined && typesBeforeCast(analysis, access.expression).some(lacksIt);
}

function isDeclaredMember(analysis: Analysis, access: MemberAccess): boolean {
  if (startsEmpty(analysis, access.expression) || isOnlyClaimed(analysis, access)) return false;
  if (propertyOf(analysis, access) || kindOf(analysis, access.expression) === "untyped") return true;
  if (!ts.isElementAccessExpression(access)) return false;
  const object = typeOf(analysis, access.expression).getNonNullableType();
  const keys = partsOf(analysis, typeOf(analysis, access.argumentExpression));
  return keys.every((key) => (key.isStringLiteral() || key.isNumberLiteral()) && object.getProperty(String(key.value)));
}

function ofDeclaredType(analysis: Analysis, node: ts.Expression): Nullness {
  const parts = partsOf(analysis, typeOf(analysis, node));
  if (parts.some((part) => isNullishType(part) || part.flags & ts.TypeFlags.Unknown)) return "possible";
  const { strict, strictNullChecks = strict } = analysis.options;
  if (strictNullChecks && kindOf(analysis, node) !== "untyped") return "never";
  // Without strictNullChecks the checker drops `?` and `| null`, but the declaration still has them.
  const declaration = targetOf(analysis, node) as
    (ts.Declaration & { questionToken?: ts.Node; type?: ts.TypeNode }) | undefined;
  const admitsNull = declaration?.questionToken ?? /\b(?:null|undefined)\b/.test(declaration?.type?.getText() ?? "");
  return admitsNull || ts.isOptionalChain(node) ? "possible" : "undeclared";
}

/** `const [first] = rows` and `const { admins } = usersByRole` are indexed reads. */
export function readsByIndex(analysis: Analysis, element: ts.BindingElement): boolean {
  if (element.initializer || element.dotDotDotToken) return false;
  const source = typeOf(analysis, element.parent);
  if (ts.isArrayBindingPattern(element.parent)) return !analysis.checker.isTupleType(source);
  return (
    source.getStringIndexType() !== undefined && !source.getProperty((element.propertyName ?? element.name).getText())
  );
}

/** After `if (!this.user) return; this.close();` the checker still believes that `this.user` is set. */
function isStale(analysis: Analysis, reference: ts.Expression, writes: readonly ts.Node[]): boolean {
  const home = enclosingFunction(reference);
  const isElsewhere = (write: ts.Node): boolean =>
    ![home, undefined].includes(enclosingFunction(write)) && !ts.findAncestor(write, ts.isConstructorDeclaration);
  const runsOtherCode = (node: ts.Node): boolean =>
    node.end <= reference.pos &&
    (ts.isAwaitExpression(node) || (ts.isCallExpression(node) && !builtinOf(analysis, node)));
  return home !== undefined && writes.some(isElsewhere) && hasNode(home.body, runsOtherCode);
}

function hasStaleNarrowing(analysis: Analysis, access: MemberAccess): boolean {
  const property = propertyOf(analysis, access);
  if (!property || !partsOf(analysis, analysis.checker.getTypeOfSymbol(property)).some(isNullishType)) return false;
  return isStale(analysis, access, propertyWrites(analysis, access.getSourceFile(), property.name));
}

/** The values that `=`, `??=` and the like put into these variables or properties. */
function valuesAssignedTo(targets: readonly ts.Node[]): ts.Expression[] {
  return targets.flatMap(({ parent }) => (isAssignment(parent) ? [parent.right] : []));
}

/** Whether a value may be missing although its type says otherwise, as `rows[0]` may. */
export function isSecretlyMissing(analysis: Analysis, value: ts.Expression): boolean {
  return (
    nullnessOf(analysis, value) === "possible" &&
    !partsOf(analysis, analysis.checker.getTypeAtLocation(value)).some(isNullishType)
  );
}

/** `[rows[0], rows[1]]` and `ids.map((id) => rowById[id])` */
export function hasMissingItems(analysis: Analysis, list: ts.Expression): boolean {
  const value = constantValue(analysis, list);
  const mapping = methodCall(value);
  const callback = mapping?.name === "map" ? mapping.call.arguments[0] : undefined;
  const items = ts.isArrayLiteralExpression(value)
    ? value.elements
    : callback && isFunctionValue(callback)
      ? returnedValues(callback)
      : [];
  return items.some((item) => !ts.isSpreadElement(item) && isSecretlyMissing(analysis, item));
}

/** `user!: User`, `{ first: rows[0] }` and `get first() { return this.rows[0]; }` */
function mayBeUnset(analysis: Analysis, property: ts.Declaration): boolean {
  if (ts.isPropertyAssignment(property)) return isSecretlyMissing(analysis, property.initializer);
  if (ts.isShorthandPropertyAssignment(property)) return isSecretlyMissing(analysis, property.name);
  if (ts.isGetAccessor(property) && isFunction(property))
    return returnedValues(property).some((value) => isSecretlyMissing(analysis, value));
  if (!ts.isPropertyDeclaration(property)) return false;
  // An ORM or an injector fills a decorated field.
  if (property.exclamationToken) return !ts.getDecorators(property)?.length;
  const writes = propertyWrites(analysis, property.getSourceFile(), property.name.getText());
  return valuesAssignedTo(writes.filter((write) => contains(property.parent, write)))
    .filter((value) => ts.isElementAccessExpression(value) || ts.isNonNullExpression(value))
    .some((value) => isSecretlyMissing(analysis, value));
}

/** `const { center } = shape as Circle` and `const [low, high] = [rows[0], rows[1]]` */
function takesMissingPart(analysis: Analysis, element: ts.BindingElement): boolean {
  const { parent: pattern } = element;
  const source = ts.isVariableDeclaration(pattern.parent) ? pattern.parent.initializer : undefined;
  if (!source || element.initializer || element.dotDotDotToken) return false;
  if (ts.isArrayBindingPattern(pattern)) {
    const list = unwrap(source);
    const value = ts.isArrayLiteralExpression(list) ? list.elements[pattern.elements.indexOf(element)] : undefined;
    return value !== undefined && isSecretlyMissing(analysis, value);
  }
  const name = element.propertyName ?? element.name;
  if (!ts.isIdentifier(name) || kindOf(analysis, source) === "untyped") return false;
  const property = analysis.checker
    .getApparentType(typeOf(analysis, source).getNonNullableType())
    .getProperty(name.text);
  const declaration = property?.valueDeclaration;
  return !property || (!!declaration && isProjectCode(analysis, declaration) && mayBeUnset(analysis, declaration));
}

/** `let config: Config;`, which only some other function sets. */
function isSetLater(analysis: Analysis, variable: ts.VariableDeclaration): boolean {
  if (variable.initializer || !ts.isVariableStatement(variable.parent.parent) || isAmbient(variable)) return false;
  return assignmentsTo(analysis, variable).every((name) => enclosingFunction(name) !== enclosingFunction(variable));
}

function ofMember(analysis: Analysis, access: MemberAccess): Nullness {
  if (!isDeclaredMember(analysis, access) && !isBoundedIndex(analysis, access)) return "possible";
  const target = targetOf(analysis, access);
  const declared = ofDeclaredType(analysis, access);
  if (!target || declared === "possible") return declared;
  if (!isProjectCode(analysis, target)) return "never";
  return mayBeUnset(analysis, target) || hasStaleNarrowing(analysis, access) ? "possible" : declared;
}

function ofVariable(analysis: Analysis, name: ts.Identifier): Nullness {
  const declaration = declarationOf(analysis, name);
  if (!declaration) return "possible";
  if (!isVariable(declaration) || !isProjectCode(analysis, declaration)) return "never";
  const declared = ofDeclaredType(analysis, name);
  if (
    ts.isBindingElement(declaration) &&
    (readsByIndex(analysis, declaration) || takesMissingPart(analysis, declaration))
  )
    return "possible";
  const list = listHolding(analysis, name);
  if (list && hasMissingItems(analysis, list)) return "possible";
  const { initializer } = declaration;
  const writes = assignmentsTo(analysis, declaration);
  const values = [...(initializer ? [initializer] : []), ...valuesAssignedTo(writes)];
  if (values.some((value) => isSecretlyMissing(analysis, value))) return "possible";
  // In JavaScript, `name = ""` says what the default is, and not that no caller passes `null`.
  const isTypedByDefault =
    ts.isParameter(declaration) && initializer && isJavaScript(name) && !ts.getJSDocType(declaration);
  if (isTypedByDefault) return worstOf([declared, "undeclared"]);
  if (!ts.isVariableDeclaration(declaration)) return declared;
  if (declaration.exclamationToken) return "possible";
  // Where the type admits null, it is the checker's narrowing that rules it out.
  const isNarrowed = partsOf(analysis, analysis.checker.getTypeAtLocation(declaration)).some(isNullishType);
  if (isNarrowed) return isStale(analysis, name, writes) ? "possible" : declared;
  if (isSetLater(analysis, declaration)) return "possible";
  if (initializer && writes.length === 0) return nullnessOf(analysis, initializer);
  return worstOf([declared, ...values.map((value) => nullnessOf(analysis, value))]);
}

function ofCall(analysis: Analysis, call: ts.CallExpression): Nullness {
  const declared = ofDeclaredType(analysis, call);
  const builtin = builtinOf(analysis, call);
  const seed = builtin?.id.startsWith("Array#reduce") ? call.arguments[1] : undefined;
  if (seed && isSecretlyMissing(analysis, seed)) return "possible";
  if (builtin && declared === "undeclared") {
    return builtin.behaviour.returns === "element" || /#(?:match|exec)$/.test(builtin.id) ? "possible" : "never";
  }
  // `function first(xs: T[]): T { return xs[0]; }`
  const callees = builtin || declared === "possible" ? [] : calleesOf(analysis, call.expression).functions;
  const returned = callees.flatMap(returnedValues).map((value) => nullnessOf(analysis, value));
  return worstOf([declared, ...returned]);
}

/** As `nullnessOf`, had no test been made on a variable's value. */
export function uncheckedNullnessOf(analysis: Analysis, expression: ts.Expression): Nullness {
  const node = unwrap(expression);
  if (ts.isConditionalExpression(node))
    return worstOf([node.whenTrue, node.whenFalse].map((each) => nullnessOf(analysis, each)));
  if (isShortCircuit(node)) {
    const sides =
      node.operatorToken.kind === SyntaxKind.AmpersandAmpersandToken ? [node.left, node.right] : [node.right];
    return worstOf(sides.map((side) => nullnessOf(analysis, side)));
  }
  // To the checker, `rows[0]?.name` is as sure as `rows[0]`.
  if (ts.isOptionalChain(node) && isSecretlyMissing(analysis, node.expression)) return "possible";
  if (ts.isIdentifier(node)) return ofVariable(analysis, node);
  if (ts.isCallExpression(node)) return ofCall(analysis, node);
  if (isMemberAccess(node)) return ofMember(analysis, node);
  if (ts.isAwaitExpression(node) && isSecretlyMissing(analysis, node.expression)) return "possible";
  const mayBeAnything =
    ts.isAwaitExpression(node) ||
    ts.isYieldExpression(node) ||
    isBinary(node, SyntaxKind.EqualsToken, SyntaxKind.CommaToken);
  const nullness = ofDeclaredType(analysis, node);
  return nullness === "undeclared" && !mayBeAnything && node.kind !== SyntaxKind.NullKeyword ? "never" : nullness;
}

export const nullnessOf: (analysis: Analysis, expression: ts.Expression) => Nullness = cached(
  (analysis, expression: ts.Expression) => {
    const node = unwrap(expression);
    if (node.kind === SyntaxKind.NullKeyword) return "possible";
    const nullness = uncheckedNullnessOf(analysis, node);
    return nullness !== "never" && ts.isIdentifier(node) && isChecked(analysis, node) ? "never" : nullness;
  },
  () => "never",
);

export function mayBeNullish(analysis: Analysis, expression: ts.Expression): boolean {
  return nullnessOf(analysis, expression) !== "never";
}
