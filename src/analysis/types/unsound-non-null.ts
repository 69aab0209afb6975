// The ways in which a value may be missing although the checker says that it is there.
import { ts } from "../../compiler/ts.js";
import { keyOfBinding } from "../alias/places.js";
import { builtinOf } from "../builtins/index.js";
import { countedLoop, staysWithinList } from "../flow/counted-loops.js";
import { factsAt } from "../flow/facts.js";
import { loopsAround, repeatersOf } from "../flow/loops.js";
import { precedes } from "../flow/order.js";
import type { Analysis } from "../model.js";
import {
  assignmentsTo,
  constantValue,
  declarationOf,
  isAmbient,
  propertyWrites,
  sameValueSyntax,
} from "../symbols/bindings.js";
import { declarationsOf, isProjectCode } from "../symbols/external.js";
import { ancestorsOf } from "../symbols/overrides.js";
import { lookUp } from "../symbols/project-index.js";
import {
  contains,
  declaredName,
  enclosingFunction,
  hasModifier,
  hasNode,
  isAssignment,
  isFunction,
  isWrapper,
  type MemberAccess,
  memberName,
  methodCall,
  returnedValues,
  sameSyntax,
  unwrap,
} from "../syntax/nodes.js";
import { typesBeforeCast } from "./casts.js";
import { isNullishType, isPrimitive, kindOf, partsOf, propertyOf, typeOf } from "./kinds.js";
import { nullabilityOf } from "./nullability.js";

/** Whether a value may be missing although its type says otherwise, as `rows[0]` may. */
export function isUnsoundlyNonNull(analysis: Analysis, value: ts.Expression): boolean {
  return (
    nullabilityOf(analysis, value) === "possible" &&
    !partsOf(analysis, analysis.checker.typeBelievingCasts(value)).some(isNullishType)
  );
}

/** `xs[i]` under the loop's own `i < xs.length`. */
export function isBoundedIndex(analysis: Analysis, access: MemberAccess): boolean {
  if (!ts.isElementAccessExpression(access) || !ts.isIdentifier(access.argumentExpression)) return false;
  const counter = declarationOf(analysis, access.argumentExpression);
  return loopsAround(analysis, access).some(({ node, index, source }) => {
    const counted = countedLoop(analysis, node);
    const [own, list] = counted ? [counted.counter, staysWithinList(counted) && counted.list] : [index, source];
    return own === counter && !!list && sameValueSyntax(analysis, list, access.expression);
  });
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
  const lacksIt = (type: ts.Type): boolean => !analysis.checker.apparentType(type).getProperty(name as string);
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

/** Whether nothing but an index signature or a cast says that the member is there. */
export function isIndexedRead(analysis: Analysis, access: MemberAccess): boolean {
  return !isDeclaredMember(analysis, access) && !isBoundedIndex(analysis, access);
}

/** `const [first] = rows` and `const { admins } = usersByRole` are indexed reads. */
export function readsByIndex(analysis: Analysis, element: ts.BindingElement): boolean {
  if (element.initializer || element.dotDotDotToken) return false;
  const source = typeOf(analysis, element.parent);
  if (ts.isArrayBindingPattern(element.parent)) return !analysis.checker.isTupleType(source);
  return source.getStringIndexType() !== undefined && !source.getProperty(keyOfBinding(element));
}

/** After `if (!this.user) return; this.close();` the checker still believes that `this.user` is set. */
export function isStale(analysis: Analysis, reference: ts.Expression, writes: readonly ts.Node[]): boolean {
  const home = enclosingFunction(reference);
  const isElsewhere = (write: ts.Node): boolean =>
    ![home, undefined].includes(enclosingFunction(write)) && !ts.findAncestor(write, ts.isConstructorDeclaration);
  const isTestedIn = (loop: ts.Node): boolean =>
    factsAt(analysis, reference, loop).some(({ test }) => hasNode(test, (node) => sameSyntax(node, reference)));
  const runsOtherCode = (node: ts.Node): boolean =>
    (precedes(node, reference) ||
      [...repeatersOf(reference)].some((loop) => contains(loop, node) && !isTestedIn(loop))) &&
    (ts.isAwaitExpression(node) || (ts.isCallExpression(node) && !builtinOf(analysis, node)));
  return home !== undefined && writes.some(isElsewhere) && hasNode(home.body, runsOtherCode);
}

export function hasStaleNarrowing(analysis: Analysis, access: MemberAccess): boolean {
  const property = propertyOf(analysis, access);
  if (!property || !partsOf(analysis, analysis.checker.typeOfSymbol(property)).some(isNullishType)) return false;
  return isStale(analysis, access, propertyWrites(analysis, access.getSourceFile(), property.name));
}

/** The values that `=`, `??=` and the like put into these variables or properties. */
export function valuesAssignedTo(targets: readonly ts.Node[]): ts.Expression[] {
  return targets.flatMap(({ parent }) => (isAssignment(parent) ? [parent.right] : []));
}

/** `delete (user as Partial<User>).password` */
function isDeleted(analysis: Analysis, property: ts.Declaration): boolean {
  return lookUp(analysis, "deletion", declaredName(property) ?? "").some((access) =>
    declarationsOf(analysis, access).includes(property),
  );
}

/** A base class's constructor that calls a method of the subclass runs before the subclass's fields are set. */
function mayBeReadWhileConstructing(analysis: Analysis, { parent: owner }: ts.PropertyDeclaration): boolean {
  const callsOverride = (node: ts.Node): boolean => {
    const method = methodCall(node);
    return (
      method?.receiver.kind === ts.SyntaxKind.ThisKeyword &&
      owner.members.some((member) => declaredName(member) === method.name)
    );
  };
  return ancestorsOf(analysis, owner)
    .filter(ts.isClassLike)
    .some(({ members }) =>
      members.some((member) => ts.isConstructorDeclaration(member) && hasNode(member, callsOverride)),
    );
}

/** `user!: User`, `{ first: rows[0] }` and `get first() { return this.rows[0]; }` */
export function mayBeUnset(analysis: Analysis, property: ts.Declaration): boolean {
  if (ts.isPropertyAssignment(property)) return isUnsoundlyNonNull(analysis, property.initializer);
  if (ts.isShorthandPropertyAssignment(property)) return isUnsoundlyNonNull(analysis, property.name);
  if (ts.isGetAccessor(property) && isFunction(property))
    return returnedValues(property).some((value) => isUnsoundlyNonNull(analysis, value));
  if (isDeleted(analysis, property)) return true;
  if (!ts.isPropertyDeclaration(property)) return false;
  if (mayBeReadWhileConstructing(analysis, property)) return true;
  const writes = propertyWrites(analysis, property.getSourceFile(), declaredName(property) ?? "");
  // `[this.best] = bids`
  if (writes.some((write) => contains(property.parent, write) && ts.isArrayLiteralExpression(write.parent)))
    return true;
  const isConstructed = writes.some(
    (write) => contains(property.parent, write) && ts.findAncestor(write, ts.isConstructorDeclaration),
  );
  if (!property.initializer && !isConstructed && !isAmbient(property.parent)) {
    // An ORM fills a column, but loads a relation only when a query asks for it.
    const isColumn = isPrimitive(analysis, property) || kindOf(analysis, property) === "date";
    const isFilled = !!ts.getDecorators(property)?.length || hasModifier(property, ts.SyntaxKind.DeclareKeyword);
    if (isFilled ? !isColumn : property.exclamationToken) return true;
  }
  return valuesAssignedTo(writes.filter((write) => contains(property.parent, write)))
    .filter((value) => ts.isElementAccessExpression(value) || ts.isNonNullExpression(value))
    .some((value) => isUnsoundlyNonNull(analysis, value));
}

/** `const { center } = shape as Circle` */
export function takesMissingPart(analysis: Analysis, element: ts.BindingElement): boolean {
  const { parent: pattern } = element;
  const source = ts.isVariableDeclaration(pattern.parent) ? pattern.parent.initializer : undefined;
  if (!source || element.initializer || element.dotDotDotToken) return false;
  if (ts.isArrayBindingPattern(pattern)) return false;
  const name = element.propertyName ?? element.name;
  if (!ts.isIdentifier(name) || kindOf(analysis, source) === "untyped") return false;
  const property = analysis.checker.apparentType(typeOf(analysis, source).getNonNullableType()).getProperty(name.text);
  const declaration = property?.valueDeclaration;
  return !property || (!!declaration && isProjectCode(analysis, declaration) && mayBeUnset(analysis, declaration));
}

/** `let config: Config;`, which only some other function sets. */
export function isSetLater(analysis: Analysis, variable: ts.VariableDeclaration): boolean {
  if (variable.initializer || !ts.isVariableStatement(variable.parent.parent) || isAmbient(variable)) return false;
  return assignmentsTo(analysis, variable).every((name) => enclosingFunction(name) !== enclosingFunction(variable));
}
