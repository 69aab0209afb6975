// Whether a write may reach what a read looks at. Freshness, non-escape and types rule that out.
import { ts } from "../../compiler/ts.js";
import { ownerOf } from "../calls/callees.js";
import { cached } from "../context.js";
import { runsAfter } from "../flow/order.js";
import { type Analysis, DEEP, type ObjectAccess, type Place } from "../model.js";
import { constantValue } from "../symbols/bindings.js";
import { contains, declaredName, hasModifier, withWrappers } from "../syntax/nodes.js";
import {
  builtinNameOf,
  elementTypeOf,
  isCollectionKind,
  isNullishType,
  isPrimitiveKind,
  type Kind,
  kindOfType,
  partsOf,
  typeOf,
} from "../types/kinds.js";
import { mayComeFrom } from "../types/origins.js";
import { hasPrivateMember } from "../types/shapes.js";
import { usesOfAllocation } from "./heap-contents.js";
import { isAllocation, keysOverlap } from "./places.js";
import { placesOf } from "./points-to.js";

/** `same` is a conflict that can be seen; `maybe` takes an assumption. */
type Overlap = "same" | "maybe" | "no";

function isOpen(kind: Kind): boolean {
  return kind === "untyped" || kind === "mixed";
}

function somePair(analysis: Analysis, a: ts.Type, b: ts.Type, test: (a: ts.Type, b: ts.Type) => boolean): boolean {
  const present = (type: ts.Type): readonly ts.Type[] => partsOf(analysis, type).filter((part) => !isNullishType(part));
  return present(a).some((left) => present(b).some((right) => test(left, right)));
}

function areRelated({ checker }: Analysis, a: ts.Type, b: ts.Type): boolean {
  return checker.isAssignable(a, b) || checker.isAssignable(b, a);
}

/**
 * A `Named[]` and an `Aged[]` may be one list of people. But once a mere `Named` is put in, the type `Aged[]` would
 * be false, so an insertion tells them apart.
 */
function valuesOverlap(analysis: Analysis, read: ts.Type, written: ts.Type, stored: ts.Type | undefined): boolean {
  if (
    [read, written].some((type) =>
      partsOf(analysis, type).every((part) => isNullishType(part) || part.flags & ts.TypeFlags.Never),
    )
  )
    return true;
  return somePair(analysis, read, written, (a, b) => {
    const kinds = [kindOfType(analysis, a), kindOfType(analysis, b)];
    if (kinds.some(isOpen) || areRelated(analysis, a, b)) return true;
    return !kinds.some(isPrimitiveKind) && (!stored || areRelated(analysis, a, stored));
  });
}

/** An `ArrayLike<T>` may be a `string[]`, although neither is assignable to the other. */
function isLooserTypeOf(analysis: Analysis, view: ts.Type, type: ts.Type): boolean {
  return (
    builtinNameOf(analysis, view) !== undefined &&
    kindOfType(analysis, view) === "object" &&
    view.getProperties().every(({ name }) => type.getProperty(name))
  );
}

/** The types of the items that a collection had on its way here. */
const earlierItemTypes = cached(
  (analysis, collection: ts.Expression): readonly ts.Type[] => {
    const types = new Set<ts.Type | undefined>();
    mayComeFrom(analysis, collection, (source) => !types.add(elementTypeOf(analysis, typeOf(analysis, source))));
    return [...types].filter((type) => type !== undefined);
  },
  () => [],
);

/** A list of employees that is passed as a `Named[]` and as an `Aged[]`, and whose new items are both. */
function mayHoldBoth(analysis: Analysis, collection: ts.Node, a: ts.Type, b: ts.Type): boolean {
  const isBoth = (item: ts.Type): boolean =>
    kindOfType(analysis, item) === "object" && [a, b].every((view) => analysis.checker.isAssignable(item, view));
  return ts.isExpression(collection) && earlierItemTypes(analysis, collection).some(isBoth);
}

function typesOverlap(analysis: Analysis, read: ObjectAccess, write: ObjectAccess): boolean {
  const stored = write.stored && typeOf(analysis, write.stored);
  return somePair(analysis, typeOf(analysis, read.subject), typeOf(analysis, write.subject), (a, b) => {
    const [left, right] = [kindOfType(analysis, a), kindOfType(analysis, b)];
    if (isOpen(left) || isOpen(right)) return true;
    if (left !== right)
      return (
        left === "function" ||
        right === "function" ||
        areRelated(analysis, a, b) ||
        isLooserTypeOf(analysis, a, b) ||
        isLooserTypeOf(analysis, b, a)
      );
    const valueOf = (type: ts.Type): ts.Type | undefined =>
      isCollectionKind(left) ? elementTypeOf(analysis, type) : type.getStringIndexType();
    const [held, written] = [valueOf(a), valueOf(b)];
    if (held && written)
      return (
        valuesOverlap(analysis, held, written, stored) ||
        (valuesOverlap(analysis, held, written, undefined) && mayHoldBoth(analysis, read.subject, held, written))
      );
    // One object can have the shapes of two classes, but not the private members of both.
    return (
      !(hasPrivateMember(a) && hasPrivateMember(b)) || a.getSymbol() === b.getSymbol() || areRelated(analysis, a, b)
    );
  });
}

/** Whether code that the analysis has not seen may hold a new object while `code` runs. */
export function hasEscaped(analysis: Analysis, allocation: Place, code: readonly ts.Node[]): boolean {
  const { root } = allocation;
  const isInClosure = code.some((node) => ownerOf(analysis, node) !== ownerOf(analysis, root));
  return usesOfAllocation(analysis, allocation).some(
    ({ kind, node }) =>
      (kind === "escape" && !runsAfter(analysis, node, code, root)) || (kind === "return" && isInClosure),
  );
}

/**
 * True only if the object that `made` allocates cannot be the one that `other` reaches while `code` runs: that one is
 * another allocation, existed earlier, or comes by a way along which the new object has never been passed.
 */
function isDistinct(analysis: Analysis, made: ObjectAccess, other: ObjectAccess, code: readonly ts.Node[]): boolean {
  if (!isAllocation(made.place) || made.key === DEEP || other.place.origin === "any") return false;
  const { origin, root, path } = other.place;
  const isOneObject = path.length === 0 && other.key !== DEEP;
  if (isOneObject && origin === "fresh") return true;
  // An argument was there before the function made anything.
  const isGiven = ts.isParameter(root)
    ? root.parent === ownerOf(analysis, made.place.root)
    : origin === "this" &&
      contains(root, made.place.root) &&
      !ts.isPropertyDeclaration(ownerOf(analysis, made.place.root));
  if (isOneObject && isGiven && code.every((node) => contains(ownerOf(analysis, made.place.root), node))) return true;
  if (hasEscaped(analysis, made.place, code)) return false;
  // What was made outside a function may come back in as its argument.
  const receivingScope = ts.isParameter(root) ? root.parent : origin === "this" ? root : undefined;
  const uses = usesOfAllocation(analysis, made.place);
  if (receivingScope && !contains(receivingScope, made.place.root) && uses.some(({ inCallee }) => inCallee))
    return false;
  // A part of a new object, or a local variable whose values were not traced, may be the object if it was ever stored.
  const isUntraced =
    origin === "fresh" ||
    (origin === "variable" && !ts.isParameter(root) && contains(ownerOf(analysis, made.place.root), root));
  return !isUntraced || uses.every(({ kind }) => kind !== "store");
}

/** `this.cache`, where the field is made by its initializer and never set again. */
function ownFieldValue(analysis: Analysis, { subject, key }: ObjectAccess): ts.Expression | undefined {
  const isField = ts.isPropertyAccessExpression(subject) && subject.expression.kind === ts.SyntaxKind.ThisKeyword;
  const value = isField && key !== DEEP ? constantValue(analysis, subject) : undefined;
  if (!value || !ts.isPropertyDeclaration(withWrappers(value).parent)) return undefined;
  return placesOf(analysis, value).every((place) => isAllocation(place) && place.root === value) ? value : undefined;
}

function areDifferentFields(analysis: Analysis, read: ObjectAccess, write: ObjectAccess): boolean {
  const [left, right] = [ownFieldValue(analysis, read), ownFieldValue(analysis, write)];
  return left !== undefined && right !== undefined && left !== right;
}

function leadsTo(outer: ObjectAccess, inner: ObjectAccess): boolean {
  const [from, to] = [outer.place.path, inner.place.path];
  const reachesFurther = outer.key === DEEP || from.at(-1) === DEEP;
  if (reachesFurther ? from.length > to.length : from.length !== to.length) return false;
  return from.every((key, i) => keysOverlap(key, to[i] as string));
}

/** `this.names` in a static method is `Registry.names`. */
function isOnStaticMember({ place: { root, path }, key }: ObjectAccess): boolean {
  const isMeant = (member: ts.ClassElement): boolean =>
    hasModifier(member, ts.SyntaxKind.StaticKeyword) && declaredName(member) === (path[0] ?? key);
  return ts.isClassLike(root) && root.members.some(isMeant);
}

/** How a write relates to a read, both made while `code` runs. `no` guarantees that the write cannot change what is read. */
export function overlapOf(
  analysis: Analysis,
  read: ObjectAccess,
  write: ObjectAccess,
  code: readonly ts.Node[],
): Overlap {
  if (!keysOverlap(read.key, write.key)) return "no";
  const hasSameRoot =
    read.place.root === write.place.root &&
    (read.place.origin === write.place.origin || [read, write].every(isOnStaticMember));
  const isSame = hasSameRoot && (leadsTo(read, write) || leadsTo(write, read));
  if (!isSame && (isDistinct(analysis, read, write, code) || isDistinct(analysis, write, read, code))) return "no";
  if (!isSame && areDifferentFields(analysis, read, write)) return "no";
  if (read.key !== DEEP && write.key !== DEEP && !typesOverlap(analysis, read, write)) return "no";
  return isSame && !write.isIndirect ? "same" : "maybe";
}
