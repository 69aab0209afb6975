// What TypeORM's ways of querying share: filters such as `{ author: { id } }`, eager relations and hooks.
import { type Analysis, declaredName, mention } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { blockedBy } from "../../obstacles.js";
import type { Group, Include, Query, Write } from "../../query.js";
import type { Column } from "../../schema.js";
import { type Callee, libraryCall } from "../../shared/callee.js";
import { decoratorOption, hasDecoration } from "../../shared/classes.js";
import { objectFilter, soleOption, valuesIn } from "../../shared/filters.js";
import { stringOf } from "../../shared/literals.js";
import { hooksNamed, type Parsed } from "../../shared/operations.js";
import { loadOf } from "../../shared/relations.js";
import { itemType } from "../../shared/types.js";
import {
  decorationsOn,
  type Entity,
  entityClient,
  entityColumn,
  isRelation,
  listenersOf,
  ownsRelation,
  unseenSubscribers,
} from "./schema.js";

export const STORE = /^(Repository|EntityManager|BaseEntity)$/;
const AFTER_LOAD = /afterLoad/;

/** What `{ author: { id } }` compares: `authorId` where that is the very column that joins it, and else the relation. */
function relationColumn(analysis: Analysis, entity: Entity, relation: string): Column | undefined {
  const target = entity.relations().find(({ name }) => name === relation)?.target;
  const setting = (on: string, name: string): ts.Expression | undefined =>
    decoratorOption(decorationsOn(entity, on), name);
  if (
    !ownsRelation(entity, relation) ||
    setting(relation, "referencedColumnName") ||
    target?.primaryKey.join() !== "id"
  )
    return undefined;
  const name = `${relation}Id`;
  const [joinName, columnName] = [relation, name].map((on) => stringOf(setting(on, "name")));
  const isSameColumn = joinName === columnName || (joinName === name && !columnName);
  return isSameColumn && hasDecoration(decorationsOn(entity, name), /Column$/)
    ? entityColumn(analysis, entity, name)
    : { ...entityColumn(analysis, target, "id"), name: relation };
}

export function entityFilter(analysis: Analysis, entity: Entity, filter: ts.Expression | undefined): Group {
  return objectFilter(analysis, filter, {
    column: (name) => (isRelation(entity, name) ? undefined : entityColumn(analysis, entity, name)),
    listIn(value) {
      const operator = libraryCall(analysis, value, "typeorm");
      return operator?.name === "In" ? operator.args[0] : undefined;
    },
    special({ name, value }) {
      const keys = soleOption(value, "id")
        ? valuesIn(analysis, value, () => relationColumn(analysis, entity, name))
        : [];
      return keys.length > 0 ? keys : undefined;
    },
  });
}

/** The relations on these paths, the eager ones, and the lists of ids that `@RelationId` loads with a term for each row. */
export function entityIncludes(
  analysis: Analysis,
  entity: Entity,
  paths: readonly string[],
  above: readonly Entity[] = [],
): Include[] {
  const idLists = entity.members.filter(
    ({ decorations, type }) =>
      hasDecoration(decorations, /^RelationId$/) && itemType(analysis, type) !== type.getNonNullableType(),
  );
  const loaded = entity.relations().flatMap(({ name, target, eager }) => {
    const below = paths.flatMap((path) => (path.startsWith(`${name}.`) ? path.slice(name.length + 1) : []));
    const isLoaded = paths.includes(name) || below.length > 0 || (eager && !above.includes(entity));
    return isLoaded
      ? { ...loadOf(entity, name), includes: entityIncludes(analysis, target, below, [...above, entity]) }
      : [];
  });
  return [...loaded, ...idLists.map(({ name }) => ({ ...loadOf(entity, name), bindsParents: true }))];
}

export function entityQuery(analysis: Analysis, entity: Entity): Parsed<Query> {
  const client = entityClient(analysis, entity);
  // `In()` matches nothing there, and there is no query builder.
  return { client, table: entity, unmodelled: [client.engine === "mongodb" && blockedBy("engine", "MongoDB")] };
}

/** What runs for these events of the entity. */
export function entityHooks(
  analysis: Analysis,
  entity: Entity,
  { call }: Callee,
  events: RegExp,
): Pick<Write, "hooks" | "handlers" | "assumptions"> {
  const listeners = listenersOf(analysis, entity, events, call);
  return {
    hooks: hooksNamed(listeners[0] && declaredName(listeners[0]), events === AFTER_LOAD ? "rows" : "call"),
    handlers: listeners.map((it) => (ts.hasOnlyExpressionInitializer(it) && it.initializer) || it),
    assumptions: unseenSubscribers(analysis, mention(entity.labels[0] ?? "the entity")),
  };
}

export function entityRead(analysis: Analysis, entity: Entity, callee: Callee, loadsRows: boolean): Parsed<Query> {
  return { ...entityQuery(analysis, entity), ...(loadsRows && entityHooks(analysis, entity, callee, AFTER_LOAD)) };
}
