// What the types say about rows, columns and keys.
import { type Analysis, partsOf, typeOf, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Column, Storage } from "../schema.js";

type Kind = Column["holds"] | "bytes";

const OBJECT_KINDS = new Map<string, Kind>([
  ["Date", "date"],
  ["NativeDate", "date"],
  ["ObjectId", "objectId"],
  ["Buffer", "bytes"],
  ["Uint8Array", "bytes"],
]);

function kindOfMember(type: ts.Type): Kind {
  if (type.flags & ts.TypeFlags.NumberLike) return "number";
  if (type.flags & ts.TypeFlags.StringLike) return "string";
  if (type.flags & ts.TypeFlags.BigIntLike) return "bigint";
  if (type.flags & ts.TypeFlags.BooleanLike) return "boolean";
  // A brand, such as Sequelize's `CreationOptional<number>`.
  if (type.isIntersection()) return type.types.map(kindOfMember).find((kind) => kind !== "object") ?? "object";
  if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.NonPrimitive))) return "unknown";
  return OBJECT_KINDS.get(type.getSymbol()?.name ?? "") ?? "object";
}

function kindsOf(analysis: Analysis, type: ts.Type): Set<Kind> {
  const known = (analysis.checker.constraintOf(type) ?? type).getNonNullableType();
  return new Set(partsOf(analysis, known).map(kindOfMember));
}

/** A column that holds values of a declared type. */
export function typedColumn(
  analysis: Analysis,
  name: string,
  type: ts.Type | undefined,
  storage: Storage = "asDeclared",
): Column {
  const [kind = "unknown", ...others] = type ? kindsOf(analysis, type) : [];
  if (others.length > 0) return { name, storage, holds: [kind, ...others].includes("object") ? "object" : "unknown" };
  return { name, storage, holds: kind === "bytes" ? "object" : kind };
}

/** Whether the library takes it as a value to compare with, not as an operator, a list or a nested filter. */
export function isPlainValue(analysis: Analysis, value: ts.Expression): boolean {
  const inner = unwrap(value);
  if (ts.isSpreadElement(inner)) return false;
  if (inner.kind === ts.SyntaxKind.NullKeyword || (ts.isIdentifier(inner) && inner.text === "undefined")) return false;
  return !kindsOf(analysis, typeOf(analysis, value)).has("object");
}

export function propertyType(analysis: Analysis, type: ts.Type | undefined, ...path: string[]): ts.Type | undefined {
  return path.reduce<ts.Type | undefined>((holder, name) => {
    const property = holder && analysis.checker.apparentType(holder.getNonNullableType()).getProperty(name);
    return property && analysis.checker.typeOfSymbol(property);
  }, type);
}

export function literalText(type: ts.Type | undefined): string | undefined {
  return type?.isStringLiteral() ? type.value : undefined;
}

export function typeArgumentsOf(analysis: Analysis, type: ts.Type): readonly ts.Type[] {
  const isReference =
    type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference;
  return isReference ? analysis.checker.typeArgumentsOf(type as ts.TypeReference) : [];
}

export function typeArgumentsAt(analysis: Analysis, value: ts.Expression): readonly ts.Type[] {
  return typeArgumentsOf(analysis, analysis.checker.typeBelievingCasts(value));
}

/** The type itself, or that of its elements if it is an array. */
export function itemType(analysis: Analysis, type: ts.Type): ts.Type {
  const known = type.getNonNullableType();
  return analysis.checker.isArrayLikeType(known) ? (known.getNumberIndexType() ?? known) : known;
}

export function isList(analysis: Analysis, value: ts.Expression): boolean {
  // Typing a literal makes the checker resolve the call around it.
  if (ts.isObjectLiteralExpression(value)) return false;
  const type = typeOf(analysis, value).getNonNullableType();
  const isArray = (part: ts.Type): boolean => analysis.checker.isArrayLikeType(part);
  return !(type.flags & ts.TypeFlags.Any) && partsOf(analysis, type).some(isArray);
}

export function listsUndefined(analysis: Analysis, type: ts.Type): boolean {
  return partsOf(analysis, type).some(({ flags }) => flags & ts.TypeFlags.Undefined);
}

/** The type of one row of what a query gives. */
export function rowTypeOf(analysis: Analysis, query: ts.Expression): ts.Type {
  return itemType(analysis, replyTypeOf(analysis, query));
}

export function replyTypeOf({ checker }: Analysis, query: ts.Expression): ts.Type {
  const type = checker.typeBelievingCasts(query);
  return checker.awaitedType(type) ?? type;
}

/** What `new` makes of a class, or of a value with the type of one. */
export function instanceTypeOf(analysis: Analysis, value: ts.Expression): ts.Type | undefined {
  const type = analysis.checker.apparentType(analysis.checker.typeBelievingCasts(value).getNonNullableType());
  const prototype = propertyType(analysis, type, "prototype");
  const made = type.getConstructSignatures().at(-1)?.getReturnType();
  return made && prototype && !(prototype.flags & ts.TypeFlags.Any) && type.getSymbol() ? prototype : made;
}

export function hasMember(analysis: Analysis, value: ts.Expression | undefined, name: string): boolean {
  return (
    value !== undefined &&
    analysis.checker.typeBelievingCasts(value).getNonNullableType().getProperty(name) !== undefined
  );
}
