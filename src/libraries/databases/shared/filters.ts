// Parses and prints filters that are written as an object: `{ id, tenantId: 4 }`.
import { type Analysis, constantValue, partsOf, typeOf } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { blockedBy, type Obstacle } from "../obstacles.js";
import { columnNames, equalitiesOf, type Equality, type Filter, type Group } from "../query.js";
import type { Column, Table } from "../schema.js";
import {
  elementsOf,
  isFullyNamed,
  namesOf,
  objectLiteral,
  option,
  propertiesOf,
  type Property,
  propertyOf,
} from "./literals.js";
import { changeObject, type Replacement } from "./respell.js";
import { isPlainValue } from "./types.js";

export function allTerms(terms: readonly Filter[], node?: ts.Expression): Group {
  return { kind: "and", node, terms };
}

export function equality(column: Column, value: ts.Expression, node: ts.Node = value): Equality {
  return { kind: "equals", node, column, reference: { name: column.name }, value };
}

/** How a library writes such a filter. */
export interface FilterDialect {
  /** Undefined for a property that is no column of the table. */
  column(name: string, value: ts.Expression): Column | undefined;
  /** The properties that group other filters: `OR`, `$and`. */
  readonly groups?: ReadonlyMap<string, Group["kind"]>;
  /** The list of an operator that means "one of these". */
  listIn?(value: ts.Expression): ts.Expression | undefined;
  /** The terms of a property that the library has a form of its own for. */
  special?(property: Property): readonly Filter[] | undefined;
}

/** The operand of `{ in: list }`, where that is all that the object says. */
export function soleOption(object: ts.Expression, name: string): ts.Expression | undefined {
  return namesOf(object)?.join() === name ? option(object, name) : undefined;
}

export const DOLLAR_DIALECT: Omit<FilterDialect, "column"> = {
  groups: new Map([
    ["$and", "and"],
    ["$or", "or"],
  ]),
  listIn: (value) => soleOption(value, "$in"),
};

/** Whether a later spread may have a property of the same name. */
function mayBeReplaced(analysis: Analysis, { name, node }: Property): boolean {
  const { properties } = node.parent as ts.ObjectLiteralExpression;
  const later = properties.slice(properties.indexOf(node)).filter(ts.isSpreadAssignment);
  return later.some(({ expression }) =>
    partsOf(analysis, typeOf(analysis, constantValue(analysis, expression))).some(
      (type) =>
        type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive) ||
        type.getProperty(name) ||
        (type.flags & ts.TypeFlags.Object && type.getStringIndexType()),
    ),
  );
}

function termsOf(analysis: Analysis, property: Property, dialect: FilterDialect): readonly Filter[] | undefined {
  const { name, value, node } = property;
  const kind = dialect.groups?.get(name);
  if (kind) {
    const terms = (elementsOf(value) ?? [value]).map((term) => objectFilter(analysis, term, dialect));
    return [{ kind, node: value, terms }];
  }
  const list = dialect.listIn?.(value);
  const column = list || isPlainValue(analysis, value) ? dialect.column(name, value) : undefined;
  if (!column) return dialect.special?.(property);
  return [list ? { ...equality(column, list, node), kind: "in" } : equality(column, value, node)];
}

export function objectFilter(analysis: Analysis, filter: ts.Expression | undefined, dialect: FilterDialect): Group {
  const terms = (objectLiteral(filter)?.properties ?? (filter ? [filter] : [])).flatMap((node): readonly Filter[] => {
    const property = ts.isObjectLiteralElementLike(node) ? propertyOf(node) : undefined;
    const known = property && !mayBeReplaced(analysis, property) ? termsOf(analysis, property, dialect) : undefined;
    return known ?? [{ kind: "other", node }];
  });
  return allTerms(terms, filter);
}

/** The plain values of an object, such as a row to insert. */
export function valuesIn(
  analysis: Analysis,
  object: ts.Expression | undefined,
  column: FilterDialect["column"],
): Equality[] {
  return equalitiesOf({ where: objectFilter(analysis, object, { column }) });
}

/** A filter that is a bare value, which stands for the primary key: `findByPk(7)`. */
export function primaryKeyFilter(
  analysis: Analysis,
  value: ts.Expression | undefined,
  { primaryKey: [name, ...others] }: Table,
  columnOf: FilterDialect["column"],
): Group {
  if (!value) return allTerms([]);
  const column = name && others.length === 0 && isPlainValue(analysis, value) ? columnOf(name, value) : undefined;
  return allTerms([column ? equality(column, value) : { kind: "other", node: value }], value);
}

export function filterObstacle({ node }: Group): Obstacle | undefined {
  return objectLiteral(node) ? undefined : blockedBy("notAtCall", "filter");
}

/** Whether an update only sets values, so that a second one changes nothing. `{ n: sql`n + 1` }` does more. */
export function setsPlainValues(analysis: Analysis, changes: ts.Expression | undefined): boolean {
  const isPlain = (value: ts.Expression): boolean =>
    value.kind === ts.SyntaxKind.NullKeyword || isPlainValue(analysis, value);
  return isFullyNamed(changes) && propertiesOf(changes).every(({ value }) => isPlain(value));
}

/** Makes a filter match every key of the list. `oneOf` is the operator for that list, and `or` the property for several. */
export function matchAny(
  { node }: Group,
  keys: readonly Equality[],
  list: string,
  oneOf: string,
  or: () => string,
): Replacement[] {
  const [key, ...others] = keys;
  if (!key) return [];
  if (others.length > 0) return changeObject(node, { drop: columnNames(keys), prepend: [`${or()}: ${list}`] });
  return [[key.value, key.value === node ? `{ ${key.column.name}: ${oneOf} }` : oneOf]];
}

export function matchAnyByDollar(where: Group, keys: readonly Equality[], list: string): Replacement[] {
  return matchAny(where, keys, list, `{ $in: ${list} }`, () => "$or");
}

/** Several keys need an OR, which would replace one that the filter has, or may have in a spread or under a symbol. */
export function alternativesObstacle({ node, terms }: Group, keys: readonly Equality[]): Obstacle | undefined {
  const mayHaveOwn = terms.some(({ kind }) => kind === "or") || !isFullyNamed(node);
  return keys.length > 1 && mayHaveOwn ? blockedBy("alternatives") : undefined;
}
