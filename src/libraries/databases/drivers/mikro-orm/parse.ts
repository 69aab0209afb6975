// MikroORM 6: entity managers and repositories.
import { type Analysis, cached, mention, typeOf } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Driver, Operation } from "../../driver.js";
import { mikroOrm as narrower } from "../../narrowing/documents.js";
import { blockedBy } from "../../obstacles.js";
import type { Group, Read, Result, Write } from "../../query.js";
import { type Storage, type Table, tableFrom } from "../../schema.js";
import { isMethod, type Method } from "../../shared/callee.js";
import {
  decoratedMembers,
  type Decoration,
  decorationsOf,
  decoratorOption,
  entityIdentity,
  hasDecoration,
  lineageOf,
  namedEntityType,
  primaryKeyOf,
} from "../../shared/classes.js";
import { writtenOut } from "../../shared/constants.js";
import {
  DOLLAR_DIALECT,
  type FilterDialect,
  filterObstacle,
  objectFilter,
  primaryKeyFilter,
  setsPlainValues,
  valuesIn,
} from "../../shared/filters.js";
import { isTrue, namesOf, optionsNamed, optionsObstacle, stringsOf } from "../../shared/literals.js";
import {
  ALL_COLUMNS,
  columnField,
  HANDLE,
  type Parsed,
  rawQuery,
  reading,
  transaction,
  writing,
} from "../../shared/operations.js";
import { transactionListener } from "../../shared/project.js";
import { loadOf } from "../../shared/relations.js";
import { isPlainValue, propertyType, typedColumn } from "../../shared/types.js";
import { mikroOrmPrinter } from "./print.js";

const RESULTS = new Map<string, Result>([
  ["findOne", { kind: "row", miss: "null" }],
  ["findOneOrFail", { kind: "row", miss: "throws" }],
  ["find", { kind: "rows" }],
  ["count", { kind: "count" }],
]);
const OPTIONS = new Set("populate fields orderBy filters strategy schema limit offset refresh failHandler".split(" "));
const PACKAGES = "core knex sql postgresql mysql mariadb sqlite better-sqlite mssql mongodb".split(" ");
const UNIT_OF_WORK = /^(flush|persist\w*|remove\w*|create|upsert\w*|insertMany|clear|begin|commit|rollback|lock)$/;
const client = { flushesFirst: true };

interface MikroEntity extends Table {
  readonly type: ts.Type;
  readonly hasRelations: boolean;
  readonly hasFilters: boolean;
}

function isUniqueRule(decoration: Decoration): boolean {
  if (decoration.name === "Unique") return !decoratorOption([decoration], "expression");
  return isTrue(decoratorOption([decoration], "unique"));
}

const mikroEntityOf = cached((analysis: Analysis, type: ts.Type): MikroEntity => {
  const members = decoratedMembers(analysis, type);
  const onClass = lineageOf(analysis, type).flatMap((declaration) => decorationsOf(analysis, declaration));
  const primaryKey = primaryKeyOf(members);
  const single = members.filter(({ decorations }) => decorations.some(isUniqueRule)).map(({ name }) => [name]);
  const lists = onClass.filter(isUniqueRule).flatMap((rule) => decoratorOption([rule], "properties") ?? []);
  const { labels, ...identity } = entityIdentity(analysis, type, "tableName");
  // Without decorators, an `EntitySchema` declares it somewhere.
  const rowType = members.length === 0 && type.isClassOrInterface() ? type.symbol : undefined;
  // With single-table inheritance, several classes are one table.
  const sharesTable = decoratorOption(onClass, "discriminatorColumn") !== undefined;
  return {
    ...tableFrom("mikro-orm", sharesTable ? {} : { ...identity, rowType }),
    labels,
    type,
    primaryKey,
    uniqueKeys:
      primaryKey.length > 0
        ? [primaryKey, ...single, ...lists.map((list) => stringsOf([list]) ?? primaryKey)]
        : undefined,
    width: members.length,
    hasFilters: hasDecoration(onClass, /^Filter$/),
    hasRelations:
      members.length === 0 || members.some(({ decorations }) => hasDecoration(decorations, /To(One|Many)$|^Formula$/)),
  };
});

function entityTypeOf(analysis: Analysis, { owner, receiver, args: [first] }: Method): ts.Type | undefined {
  if (owner.endsWith("Repository"))
    return propertyType(analysis, analysis.checker.typeBelievingCasts(receiver), "map")
      ?.getCallSignatures()[0]
      ?.getReturnType();
  return first && namedEntityType(analysis, first);
}

function columnsOf(analysis: Analysis, { type, primaryKey }: MikroEntity): FilterDialect["column"] {
  // The identity map answers for a primary key even where the table has no such row.
  const storage = (name: string): Storage =>
    primaryKey.includes(name) || primaryKey.length === 0 ? "inexact" : "asDeclared";
  return (name) => typedColumn(analysis, name, propertyType(analysis, type, name), storage(name));
}

function filterOf(analysis: Analysis, entity: MikroEntity, filter: ts.Expression | undefined): Group {
  const column = columnsOf(analysis, entity);
  const isBare = filter && isPlainValue(analysis, filter) && !(typeOf(analysis, filter).flags & ts.TypeFlags.Any);
  return isBare
    ? primaryKeyFilter(analysis, filter, entity, column)
    : objectFilter(analysis, filter, { ...DOLLAR_DIALECT, column });
}

function parseRead(
  analysis: Analysis,
  method: Method,
  table: MikroEntity,
  result: Result,
  [filter, options]: readonly ts.Expression[],
): Operation {
  const where = filterOf(analysis, table, writtenOut(filter));
  const entity = mention(table.labels[0] ?? "entity");
  const known = {
    client,
    table,
    where,
    result,
    options,
    otherTables: table.hasRelations ? "any" : [],
  } satisfies Parsed<Read>;
  if (result.kind === "count") {
    return reading(method, {
      ...known,
      assumptions: [`no filter of the entity manager applies to ${entity}, and it holds none unflushed`],
      // Only a query builder can group, and it applies no filters.
      unmodelled: [(options || table.hasFilters) && blockedBy("plainFilter"), filterObstacle(where)],
    });
  }
  const [fields] = optionsNamed(options, "fields");
  const listed = fields && [...(stringsOf([fields]) ?? []), ...table.primaryKey].map(columnField);
  return reading(method, {
    ...known,
    selection: { node: fields, fields: listed ?? [ALL_COLUMNS], givesInstances: true },
    includes: stringsOf(optionsNamed(options, "populate"))?.map((name) => loadOf(table, name)),
    sharesRows: true,
    // A query refreshes the entities that it finds and flushes changed ones; a hit in the identity map does neither.
    assumptions: [`the entity manager holds no stale or unflushed ${entity}`],
    unmodelled: [optionsObstacle(options, OPTIONS)],
  });
}

export const mikroOrm: Driver = {
  packages: PACKAGES.map((name) => `@mikro-orm/${name}`),
  printer: mikroOrmPrinter,
  narrower,
  parse(analysis, callee) {
    const { name, owner } = callee;
    if (!isMethod(callee) || !/Entity(Manager|Repository)$/.test(owner)) return undefined;
    if (/^(getRepository|repo|getEntityManager)$/.test(name)) return HANDLE;
    if (name === "execute") return rawQuery(analysis, callee);
    if (name === "transactional")
      return transaction(analysis, callee, {
        assumptions: ["the entity manager has no changes waiting to be flushed"],
        listener: transactionListener(analysis, callee.call),
      });
    // What the unit of work will write, and when, is out of sight.
    if (UNIT_OF_WORK.test(name)) return writing(analysis, callee);
    const table = mikroEntityOf(analysis, entityTypeOf(analysis, callee) ?? analysis.checker.intrinsicType("any"));
    const rest = callee.args.slice(owner.endsWith("Repository") ? 0 : 1);
    const result = RESULTS.get(name);
    if (result) return parseRead(analysis, callee, table, result, rest);
    if (/^(findAndCount|findAll|findByCursor)$/.test(name)) return reading(callee, { client, table });
    const written = (data?: ts.Expression): Parsed<Write> => ({
      table,
      values: valuesIn(analysis, data, columnsOf(analysis, table)),
      columns: namesOf(data),
    });
    const [first, changes] = rest;
    if (name === "insert")
      return writing(analysis, callee, "insert", { ...written(first), item: table.labels[0] ? first : undefined });
    if (name !== "nativeUpdate" && name !== "nativeDelete") return undefined;
    const where = filterOf(analysis, table, first);
    return name === "nativeDelete"
      ? writing(analysis, callee, "delete", { table, where, isIdempotent: true })
      : writing(analysis, callee, "update", {
          ...written(changes),
          where,
          isIdempotent: setsPlainValues(analysis, changes),
        });
  },
};
