// Whether one object may have two types, going by the names of their properties. Unlike assignability, that holds
// whatever the type arguments are: a `ListPager<Row>` is not assignable to `Pager<string>`, yet may be one.
import { wellKnownKeyOf } from "../../compiler/internals.js";
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis } from "../model.js";
import { apiOf } from "../symbols/external.js";
import { baseClassOf } from "../symbols/overrides.js";
import { extendedBy } from "../syntax/file-index.js";
import { declaredName, hasModifier } from "../syntax/nodes.js";
import { isNullishType, isPrimitiveKind, type Kind, kindOfType, partsOf } from "./kinds.js";

/** The names that an object has; none where they cannot be listed. */
export type Names = ReadonlySet<string> | undefined;

function objectPartsOf(analysis: Analysis, type: ts.Type): ts.Type[] {
  return partsOf(analysis, type).filter((part) => !isNullishType(part) && !isPrimitiveKind(kindOfType(analysis, part)));
}

const requiredNames = cached((_, type: ts.Type): readonly string[] =>
  type
    .getProperties()
    .flatMap((each) => (each.flags & ts.SymbolFlags.Optional || wellKnownKeyOf(each) ? [] : each.name)),
);

const allNames = cached(
  (_, type: ts.Type): ReadonlySet<string> => new Set(type.getProperties().map(({ name }) => name)),
);

/** The type of the objects that have a member: instances, the class for a static one, or an object literal. */
export function holderTypeOf({ checker }: Analysis, member: ts.Node): ts.Type {
  const holder = ts.isParameter(member) ? member.parent.parent : member.parent;
  const type = checker.typeBelievingCasts(holder);
  const instance = (ts.isClassExpression(holder) && type.getConstructSignatures()[0]?.getReturnType()) || type;
  const symbol = instance.getSymbol();
  return symbol && hasModifier(member, ts.SyntaxKind.StaticKeyword) ? checker.typeOfSymbol(symbol) : instance;
}

/** The names that the objects with this member have. A mixin or a spread may add any. */
export const namesBeside = cached((analysis, member: ts.Node): Names => {
  const holder = ts.isParameter(member) ? member.parent.parent : member.parent;
  if (ts.isObjectLiteralExpression(holder)) {
    const names = holder.properties.map(declaredName);
    return holder.properties.some(ts.isSpreadAssignment)
      ? undefined
      : new Set(names.filter((name) => name !== undefined));
  }
  const isMixin =
    ts.isClassLike(holder) &&
    extendedBy(holder) &&
    !baseClassOf(analysis, holder) &&
    !apiOf(analysis, extendedBy(holder) as ts.Expression);
  return isMixin ? undefined : allNames(analysis, holderTypeOf(analysis, member));
});

export function requiresNothing(analysis: Analysis, type: ts.Type): boolean {
  return objectPartsOf(analysis, type).some((part) => requiredNames(analysis, part).length === 0);
}

/** Whether an object with these names may be a value of the type. */
export function mayHaveType(analysis: Analysis, names: Names, type: ts.Type): boolean {
  const has = (name: string): boolean => !names || names.has(name);
  // The compiler, too, wants a name in common where all are optional. Else every object would be a `PropertyDescriptor`.
  const fits = (part: ts.Type): boolean => {
    const [required, all] = [requiredNames(analysis, part), allNames(analysis, part)];
    return required.length > 0 ? required.every(has) : all.size === 0 || [...all].some(has);
  };
  return objectPartsOf(analysis, type).some(fits);
}

/** Whether the member's values may be those of the type's property of that name: a `count: number` is no method. */
export function mayFillProperty(analysis: Analysis, member: ts.Node, type: ts.Type): boolean {
  const property = type.getProperty(declaredName(member) ?? "");
  if (!property || ts.isSetAccessor(member)) return true;
  const own = ts.isMethodDeclaration(member)
    ? "function"
    : kindOfType(analysis, analysis.checker.typeBelievingCasts(member));
  const other = kindOfType(analysis, analysis.checker.typeOfSymbol(property));
  const isOpen = (kind: Kind): boolean => kind === "untyped" || kind === "mixed";
  return [own, other].some(isOpen) || isPrimitiveKind(own) === isPrimitiveKind(other);
}

/** Whether a value of the type may be an object that has this member: the type is a view of its holder, or extends it. */
export function mayHoldMember(analysis: Analysis, type: ts.Type, member: ts.Node): boolean {
  const names = namesBeside(analysis, member);
  const extendsHolder = (part: ts.Type): boolean =>
    mayHaveType(analysis, allNames(analysis, part), holderTypeOf(analysis, member));
  return (
    (mayHaveType(analysis, names, type) || objectPartsOf(analysis, type).some(extendsHolder)) &&
    mayFillProperty(analysis, member, type)
  );
}

/** Whether only instances of the class, and of its subclasses, have the type. */
export function hasPrivateMember(type: ts.Type): boolean {
  return type
    .getProperties()
    .some(
      ({ name, valueDeclaration }) =>
        name.startsWith("#") ||
        (!!valueDeclaration &&
          ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.NonPublicAccessibilityModifier),
    );
}
