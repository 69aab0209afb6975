// TypeORM's filters: `{ id }`, `{ author: { id } }` and `In(…)`.
import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { spellMember } from "../../../edit/snippets.js";
import type { Column, Equality, Speller } from "../model.js";
import { decoratorOption, hasDecoration } from "../shared/classes.js";
import { propertyType } from "../shared/columns.js";
import { columnNames, equalitiesIn } from "../shared/filters.js";
import { finalPropertiesOf, namesOf, stringOf } from "../shared/literals.js";
import type { Replacement } from "../shared/respell.js";
import { columnOf, decorationsOn, type Entity, entityOf, isRelation } from "./entity.js";

/** The property `authorId`, where it is the very column that joins `author`. */
function foreignKeyOf(entity: Entity, relation: string): string | undefined {
  const name = `${relation}Id`;
  const [joinName, columnName] = [relation, name].map((on) =>
    stringOf(decoratorOption(decorationsOn(entity, on), "name")),
  );
  const isSameColumn = joinName === columnName || (joinName === name && !columnName);
  return isSameColumn && hasDecoration(decorationsOn(entity, name), /Column$/) ? name : undefined;
}

/** What `{ author: { id } }` compares: the foreign key if the entity declares it, and else the relation itself. */
function relationColumn(analysis: Analysis, entity: Entity, relation: string): Column | undefined {
  const decorations = decorationsOn(entity, relation);
  const type = propertyType(analysis, entity.type, relation)?.getNonNullableType();
  const isOwner =
    hasDecoration(decorations, /^ManyToOne$|^JoinColumn$/) && !decoratorOption(decorations, "referencedColumnName");
  const target = type && entityOf(analysis, type);
  if (!isOwner || target?.primaryKey.join() !== "id") return undefined;
  const foreignKey = foreignKeyOf(entity, relation);
  return foreignKey ? columnOf(analysis, entity, foreignKey) : { ...columnOf(analysis, target, "id"), name: relation };
}

export function relationEqualities(analysis: Analysis, entity: Entity, where: ts.Expression | undefined): Equality[] {
  return finalPropertiesOf(where)
    .filter(({ value }) => namesOf(value)?.join() === "id")
    .flatMap(({ name, value }) => equalitiesIn(analysis, value, () => relationColumn(analysis, entity, name)));
}

export function equalitiesOf(analysis: Analysis, entity: Entity, where: ts.Expression | undefined): Equality[] {
  return equalitiesIn(analysis, where, (name) =>
    isRelation(entity, name) ? undefined : columnOf(analysis, entity, name),
  );
}

export function inList(key: Equality, list: string, speller: Speller): Replacement {
  return [key.value, `${speller.importName("typeorm", "In")}(${list})`];
}

/** A list of filters is their OR. */
export function manyKeys(
  where: ts.Expression,
  keys: readonly Equality[],
  list: string,
  speller: Speller,
): Replacement[] {
  const [first, ...others] = keys;
  if (first && others.length === 0) return [inList(first, list, speller)];
  const isOnlyKeys = namesOf(where)?.toSorted().join() === columnNames(keys).toSorted().join();
  if (isOnlyKeys) return [[where, list]];
  const key = speller.parameter("key");
  const values = keys.map(({ column, value }): Replacement => [value, spellMember(key, column.name, speller.quote)]);
  return [...values, [where, (own) => `${list}.map((${key}) => (${own()}))`]];
}
