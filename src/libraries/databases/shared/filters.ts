// Filters that are written as an object: `{ id, tenantId: 4 }`.
import { type Analysis, constantValue, partsOf, typeOf } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Column, Equality } from "../model.js";
import { isPlainValue } from "./columns.js";
import { finalPropertiesOf, objectLiteral, option, propertiesOf, type Property } from "./literals.js";
import { changeObject, type Replacement } from "./respell.js";

type ColumnLookup = (name: string, value: ts.Expression) => Column | undefined;

/** Whether a later spread may have a property of the same name. */
function mayBeReplaced(analysis: Analysis, { name, node }: Property): boolean {
  const later = (node.parent as ts.ObjectLiteralExpression).properties
    .filter(ts.isSpreadAssignment)
    .filter(({ pos }) => pos > node.pos);
  return later.some(({ expression }) =>
    partsOf(analysis, typeOf(analysis, constantValue(analysis, expression))).some(
      (type) =>
        type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive) ||
        type.getProperty(name) ||
        (type.flags & ts.TypeFlags.Object && type.getStringIndexType()),
    ),
  );
}

export function equalitiesIn(
  analysis: Analysis,
  object: ts.Expression | undefined,
  columnOf: ColumnLookup,
): Equality[] {
  return propertiesOf(object)
    .filter((property) => !mayBeReplaced(analysis, property))
    .flatMap(({ name, value }) => {
      const column = isPlainValue(analysis, value) ? columnOf(name, value) : undefined;
      return column ? [{ column, value }] : [];
    });
}

export function columnNames(equalities: readonly Equality[]): string[] {
  return equalities.map(({ column }) => column.name);
}

/** SQLite refuses more than 1,000 terms joined by OR, and SQL Server more than 2,100 parameters. */
const ALTERNATIVES_PER_QUERY = 250;

export function chunkFor(keys: readonly Equality[]): number | undefined {
  return keys.length > 1 ? ALTERNATIVES_PER_QUERY : undefined;
}

/** How a library spells "one of these values" and "one of these filters". */
export interface FilterSyntax {
  oneOf(list: string): string;
  anyOf(): string;
}

export const DOLLAR_SYNTAX: FilterSyntax = { oneOf: (list) => `{ $in: ${list} }`, anyOf: () => "$or" };

/** Makes a filter match every key of the list. */
export function matchMany(
  filter: ts.Expression,
  keys: readonly Equality[],
  list: string,
  syntax: FilterSyntax,
): Replacement[] {
  const [key, ...others] = keys;
  if (key && others.length === 0) return [[key.value, syntax.oneOf(list)]];
  return changeObject(filter, { drop: columnNames(keys), prepend: [`${syntax.anyOf()}: ${list}`] });
}

/** A sentence if several keys need an OR, and the filter may have one of its own that it would replace. */
export function alternativesObstacle(
  filter: ts.Expression,
  keys: readonly Equality[],
  or?: string,
): string | undefined {
  const mayHaveOwn =
    (or && option(filter, or)) || objectLiteral(filter)?.properties.length !== finalPropertiesOf(filter).length;
  if (keys.length === 1 || !mayHaveOwn) return undefined;
  return "The key has several columns, and the filter may have alternatives of its own.";
}

/** A library's own, richer records for the keys that a transform chose. */
export function pickKeys<Key extends Equality>(known: readonly Key[], keys: readonly Equality[]): Key[] {
  return keys.flatMap((key) => known.filter(({ value }) => value === key.value));
}
