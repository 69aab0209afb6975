// The entity behind `em.find(Book, …)` or `repository.find(…)`.
import { type Analysis, cached, typeOf } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Column, Equality } from "../model.js";
import type { Method } from "../shared/callee.js";
import {
  decoratedMembers,
  type Decoration,
  decorationsOf,
  decoratorOption,
  hasDecoration,
  lineageOf,
  type Member,
  primaryKeyOf,
} from "../shared/classes.js";
import { instanceTypeOf, isPlainValue, propertyType, typeArgumentsOf, typedColumn } from "../shared/columns.js";
import { equalitiesIn } from "../shared/filters.js";
import { isTrue, stringsOf } from "../shared/literals.js";
import { named } from "../shared/tables.js";

export interface Entity {
  readonly type: ts.Type;
  readonly name?: string;
  readonly table?: string;
  readonly members: readonly Member[];
  readonly primaryKey: readonly string[];
  readonly uniqueKeys?: readonly (readonly string[])[];
  readonly hasRelations: boolean;
  readonly hasFilters: boolean;
}

export interface Target extends Method {
  readonly entity: Entity;
  /** The arguments after the one that names the entity to a manager. */
  readonly rest: readonly ts.Expression[];
}

function isUniqueRule(decoration: Decoration): boolean {
  if (decoration.name === "Unique") return !decoratorOption([decoration], "expression");
  return isTrue(decoratorOption([decoration], "unique"));
}

const entityOf = cached((analysis: Analysis, type: ts.Type): Entity => {
  const members = decoratedMembers(analysis, type);
  const lineage = lineageOf(analysis, type);
  const onClass = lineage.flatMap((declaration) => decorationsOf(analysis, declaration));
  const primaryKey = primaryKeyOf(members);
  const single = members.filter(({ decorations }) => decorations.some(isUniqueRule)).map(({ name }) => [name]);
  const lists = onClass.filter(isUniqueRule).flatMap((rule) => decoratorOption([rule], "properties") ?? []);
  const name = type.isClassOrInterface() ? type.symbol.name : undefined;
  // With single-table inheritance, several classes are one table.
  const sharesTable = decoratorOption(onClass, "discriminatorColumn") !== undefined;
  return {
    type,
    name,
    table: sharesTable ? undefined : named(name).table,
    members,
    primaryKey,
    uniqueKeys:
      primaryKey.length > 0
        ? [primaryKey, ...single, ...lists.map((list) => stringsOf([list]) ?? primaryKey)]
        : undefined,
    hasFilters: hasDecoration(onClass, /^Filter$/),
    hasRelations:
      members.length === 0 || members.some(({ decorations }) => hasDecoration(decorations, /To(One|Many)$|^Formula$/)),
  };
});

function entityType(analysis: Analysis, { owner, receiver, args: [first] }: Method): ts.Type | undefined {
  if (owner.endsWith("Repository")) {
    return propertyType(analysis, analysis.checker.typeBelievingCasts(receiver), "map")
      ?.getCallSignatures()[0]
      ?.getReturnType();
  }
  if (!first) return undefined;
  const type = typeOf(analysis, first);
  return (
    instanceTypeOf(analysis, first) ??
    (type.getSymbol()?.name === "EntitySchema" ? typeArgumentsOf(analysis, type)[0] : undefined)
  );
}

export function targetOf(analysis: Analysis, method: Method): Target {
  const entity = entityOf(analysis, entityType(analysis, method) ?? analysis.checker.intrinsicType("any"));
  return { ...method, entity, rest: method.args.slice(method.owner.endsWith("Repository") ? 0 : 1) };
}

function columnOf(analysis: Analysis, entity: Entity, name: string): Column {
  const column = typedColumn(analysis, name, propertyType(analysis, entity.type, name));
  // The identity map answers for a primary key even where the table has no such row.
  return entity.primaryKey.includes(name) || entity.primaryKey.length === 0 ? { ...column, loose: true } : column;
}

/** A bare value stands for the primary key. */
export function equalitiesOf(analysis: Analysis, entity: Entity, filter: ts.Expression | undefined): Equality[] {
  const [primary, ...others] = entity.primaryKey;
  if (!filter || !isPlainValue(analysis, filter))
    return equalitiesIn(analysis, filter, (name) => columnOf(analysis, entity, name));
  const isUntyped = (typeOf(analysis, filter).flags & ts.TypeFlags.Any) !== 0;
  return primary && others.length === 0 && !isUntyped
    ? [{ column: columnOf(analysis, entity, primary), value: filter }]
    : [];
}
