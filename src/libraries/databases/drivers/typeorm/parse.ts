// TypeORM 0.3 and 1: the reads of repositories, entity managers and active records.
import { type Analysis, constantValue, declaredName } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Driver, Operation } from "../../driver.js";
import { typeorm as narrower } from "../../narrowing/typeorm.js";
import { blockedBy } from "../../obstacles.js";
import type { Include, Result, Selection } from "../../query.js";
import { isMethod, libraryCall } from "../../shared/callee.js";
import { whereOf, writtenOut } from "../../shared/constants.js";
import { filterObstacle } from "../../shared/filters.js";
import {
  elementsOf,
  isFalse,
  isFullyNamed,
  isTrue,
  option,
  optionsNamed,
  optionsObstacle,
  propertiesOf,
  stringOf,
  stringsOf,
  wordsIn,
} from "../../shared/literals.js";
import {
  ALL_COLUMNS,
  builder,
  columnField,
  HANDLE,
  NEW_ENTITY,
  rawQuery,
  reading,
  transaction,
  writing,
} from "../../shared/operations.js";
import { mentionsOf, transactionListener } from "../../shared/project.js";
import { reachedTables } from "../../shared/relations.js";
import { hasMember } from "../../shared/types.js";
import { parseQueryBuilder } from "./parse-builder.js";
import { entityFilter, entityIncludes, entityRead, STORE } from "./parse-common.js";
import { parseEntityWrite } from "./parse-writes.js";
import { typeormPrinter } from "./print.js";
import { type Entity, type EntityCall, entityCallOf, entityColumn, entityOf, unseenSubscribers } from "./schema.js";

const OPERATOR = /^(In|Not|IsNull|Equal|I?Like|Between|(Less|More)Than(OrEqual)?|Any|And|Or|Raw|(Array|Json)[A-Z]\w+)$/;
const OTHER_READ = /^(findAndCount(By)?|findByIds|findOneById|sum|average|minimum|maximum|preload)$/;
const OPTIONS = new Set(
  "where select relations relationLoadStrategy order withDeleted loadEagerRelations take skip comment".split(" "),
);
const LOAD_STRATEGY = /relationLoadStrategy/;

function resultOf(name: string): Result | undefined {
  if (/^findOne(By)?(OrFail)?$/.test(name)) return { kind: "row", miss: name.endsWith("OrFail") ? "throws" : "null" };
  if (/^find(By)?$/.test(name)) return { kind: "rows" };
  if (/^count(By)?$/.test(name)) return { kind: "count" };
  return /^exist(s|sBy)?$/.test(name) ? { kind: "exists" } : undefined;
}

/** Whether relations come from queries of their own, by this call's option or by a data source's. */
function queriesRelations(analysis: Analysis, options: ts.Expression | undefined): boolean {
  const own = option(options, "relationLoadStrategy");
  if (own) return stringOf(own) !== "join";
  return mentionsOf(analysis, LOAD_STRATEGY).some(({ parent: { parent: holder } }) => {
    if (!ts.isObjectLiteralExpression(holder)) return true;
    const isForOneCall = option(holder, "where") ?? option(holder, "relations");
    return !isForOneCall && stringOf(option(holder, "relationLoadStrategy")) !== "join";
  });
}

/** The paths that `["a", "a.b"]` or `{ a: { b: true } }` lists. Undefined where they are not all written there. */
function pathsIn(list: ts.Expression): string[] | undefined {
  if (!isFullyNamed(list)) return elementsOf(list) && stringsOf([list]);
  return propertiesOf(list).flatMap(({ name, value }) =>
    isFalse(value) ? [] : [name, ...(pathsIn(value) ?? []).map((path) => `${name}.${path}`)],
  );
}

function selectionOf(
  entity: Entity,
  select: ts.Expression | undefined,
  includes: readonly Include[],
): Selection | undefined {
  const listed = select ? pathsIn(select) : [];
  const own = listed?.filter((name) => elementsOf(select) ?? isTrue(option(select, name)));
  const omitted = entity.relations().flatMap(({ name }) => (includes.some((it) => it.name === name) ? [] : name));
  // A selection of no column of its own selects them all.
  return (
    own && {
      node: select,
      fields: own.length > 0 ? own.map(columnField) : [ALL_COLUMNS],
      omitted,
      givesInstances: true,
    }
  );
}

function parseRead(analysis: Analysis, call: EntityCall, result: Result): Operation {
  const { entity, rest } = call;
  const options = /By(OrFail)?$/.test(call.name) ? undefined : writtenOut(rest[0]);
  const where = entityFilter(analysis, entity, options ? whereOf(options) : writtenOut(rest[0]));
  const loadsRows = result.kind === "row" || result.kind === "rows";
  const [relations] = optionsNamed(options, "relations");
  const includes = loadsRows
    ? entityIncludes(analysis, entity, (relations && pathsIn(constantValue(analysis, relations))) ?? [])
    : [];
  const selection = selectionOf(entity, option(options, "select"), includes);
  const hidesTables = entity.derived || wordsIn([...rest, where.node ?? call.call]).has("Raw");
  const otherTables = hidesTables ? "any" : reachedTables(analysis, entity, rest);
  const sharesRelations = otherTables.length > 0 && queriesRelations(analysis, options);
  const common = entityRead(analysis, entity, call, loadsRows);
  return reading(call, {
    ...common,
    options,
    where,
    result,
    selection,
    includes,
    otherTables,
    sharedRelations: sharesRelations ? entity.relations().map(({ name }) => name) : [],
    unmodelled: [
      ...(common.unmodelled ?? []),
      optionsObstacle(options, OPTIONS),
      // Before 0.3, `findOne` gave undefined for a miss and took other arguments.
      !hasMember(analysis, call.receiver, "findOneBy") && blockedBy("version", "TypeORM 0.3 and later"),
      filterObstacle(where),
      !selection && blockedBy("notAtCall", "`select`"),
    ],
  });
}

export const typeorm: Driver = {
  packages: ["typeorm"],
  printer: typeormPrinter,
  narrower,
  columnBehind(analysis, field) {
    const isColumn =
      ts.isClassLike(field.parent) &&
      ts.canHaveDecorators(field) &&
      ts
        .getDecorators(field)
        ?.some(({ expression }) => libraryCall(analysis, expression, "typeorm")?.name.endsWith("Column"));
    if (!isColumn) return undefined;
    const column = entityColumn(
      analysis,
      entityOf(analysis, analysis.checker.typeBelievingCasts(field.parent)),
      declaredName(field) ?? "",
    );
    return column.hiddenBy ? undefined : column;
  },
  parse(analysis, callee) {
    const { name, owner } = callee;
    if (owner === "" && OPERATOR.test(name)) return builder(callee);
    if (/^(get(Tree)?Repository|withRepository)$/.test(name)) return HANDLE;
    if (!isMethod(callee) || owner.startsWith("Mongo")) return undefined;
    if (name === "createQueryBuilder") return builder(callee);
    if (name === "transaction") {
      const assumptions = unseenSubscribers(analysis, "transactions");
      return transaction(analysis, callee, { assumptions, listener: transactionListener(analysis, callee.call) });
    }
    if (name === "query") return rawQuery(analysis, callee);
    // The loop's reads may belong to another transaction afterwards.
    if (/^(start|commit|rollback)Transaction$/.test(name)) return writing(analysis, callee);
    if (owner.endsWith("QueryBuilder")) return parseQueryBuilder(analysis, callee);
    if (!STORE.test(owner)) return undefined;
    if (name === "create") return NEW_ENTITY;
    const call = entityCallOf(analysis, callee);
    if (OTHER_READ.test(name)) return reading(call, { table: call.entity });
    const result = resultOf(name);
    return result ? parseRead(analysis, call, result) : parseEntityWrite(analysis, call);
  },
};
