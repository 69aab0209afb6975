// `createQueryBuilder("book").where("book.id = :id", { id }).getOne()`
import type { Analysis } from "../../../../analysis/index.js";
import type { Operation } from "../../driver.js";
import { blockedBy } from "../../obstacles.js";
import type { Filter, Include, Result } from "../../query.js";
import { ANY_TABLE } from "../../schema.js";
import type { Callee, Method } from "../../shared/callee.js";
import { argumentsTo, type Chain, chainObstacle, chainOf, linksNamed } from "../../shared/chain.js";
import { namedEntityType } from "../../shared/classes.js";
import { allTerms, soleOption, valuesIn } from "../../shared/filters.js";
import { stringOf } from "../../shared/literals.js";
import { ALL_COLUMNS, builderStep, reading, writing } from "../../shared/operations.js";
import { mayHaveWord } from "../../shared/sql-text.js";
import { entityHooks, entityIncludes, entityRead, STORE } from "./parse-common.js";
import { WRITE_HOOKS } from "./parse-writes.js";
import { type Entity, entityCallOf, entityColumn, entityOf, isRelation } from "./schema.js";

const RESULTS = new Map<string, Result>([
  ["getOne", { kind: "row", miss: "null" }],
  ["getOneOrFail", { kind: "row", miss: "throws" }],
  ["getMany", { kind: "rows" }],
]);
const SENDS = /^(get(One|OneOrFail|Many|ManyAndCount|Count|Exists|RawOne|RawMany|RawAndEntities)|stream|execute)$/;
const FILTERS = ["where", "andWhere"];
const JOINS = ["leftJoin", "innerJoin", "leftJoinAndSelect", "innerJoinAndSelect"];
const ORDERS = ["orderBy", "addOrderBy"];
const LINKS = new Set(["createQueryBuilder", "withDeleted", ...FILTERS, ...JOINS, ...ORDERS, ...RESULTS.keys()]);

function entityIn(analysis: Analysis, chain: Chain): Entity | undefined {
  const [named] = argumentsTo(chain, "from", "into", "update");
  const type = named && namedEntityType(analysis, named);
  if (named) return type && entityOf(analysis, type);
  return STORE.test(chain.start.owner) ? entityCallOf(analysis, chain.start).entity : undefined;
}

function termOf(analysis: Analysis, chain: Chain, entity: Entity, { call, args: [sql, values] }: Callee): Filter {
  const alias = chain.start.args.map(stringOf).findLast(Boolean);
  const [, qualifier, name = "", parameter = ""] = /^\s*(\w+)\.(\w+)\s*=\s*:(\w+)\s*$/.exec(stringOf(sql) ?? "") ?? [];
  // Parameters are shared by the whole query.
  const uses = chain.links
    .flatMap(({ args }) => args)
    .filter((it) => new RegExp(`:${parameter}\\b`).test(stringOf(it) ?? ""));
  const isColumn = entity.members.some((member) => member.name === name) && !isRelation(entity, name);
  const isKey =
    qualifier && qualifier === alias && isColumn && uses.length === 1 && values && soleOption(values, parameter);
  const [key] = isKey ? valuesIn(analysis, values, () => entityColumn(analysis, entity, name)) : [];
  return key ? { ...key, node: call, reference: { name, qualifier } } : { kind: "other", node: call };
}

function parseSelect(analysis: Analysis, chain: Chain, entity: Entity | undefined): Operation {
  const result = RESULTS.get(chain.last.name);
  if (!entity || !result)
    return reading(chain, { table: entity, result, unmodelled: [result && blockedBy("unseenEntity")] });
  const filters = linksNamed(chain, ...FILTERS);
  const joins = linksNamed(chain, ...JOINS).map(({ call }): Include => ({
    kind: "load",
    node: call,
    table: ANY_TABLE,
  }));
  // TypeORM puts no parentheses round a condition, and a later `where` replaces all before it.
  const obstacle =
    chainObstacle(chain, LINKS) ??
    (filters.slice(1).some(({ name }) => name === "where") ? blockedBy("filterReplaced") : undefined) ??
    (filters.some(({ args }) => stringOf(args[0]) === undefined) ? blockedBy("notAtCall", "filter") : undefined) ??
    (filters.some(({ args }) => mayHaveWord(args[0], "or")) ? blockedBy("sqlOr") : undefined);
  const hasSubquery = filters.some(({ args }) => mayHaveWord(args[0], "select"));
  const common = entityRead(analysis, entity, chain.last, true);
  return reading(chain, {
    ...common,
    where: allTerms(filters.map((link) => termOf(analysis, chain, entity, link))),
    result,
    selection: { fields: [ALL_COLUMNS], givesInstances: true },
    // A query builder loads no eager relations.
    includes: [...joins, ...entityIncludes(analysis, entity, [], [entity])],
    otherTables: obstacle || hasSubquery || entity.derived || joins.length > 0 ? "any" : [],
    unmodelled: [...(common.unmodelled ?? []), obstacle],
  });
}

export function parseQueryBuilder(analysis: Analysis, method: Method): Operation {
  if (method.owner === "RelationQueryBuilder") {
    if (/^load(One|Many)$/.test(method.name)) return reading(method, { unmodelled: [blockedBy("followsRelation")] });
    // These send at once, and write the other side's table or the one between the two.
    if (/^(set|add|remove|addAndRemove)$/.test(method.name)) return writing(analysis, method);
  }
  if (!SENDS.test(method.name)) return builderStep(method);
  const chain = chainOf(analysis, method, (link) => link.name === "createQueryBuilder");
  const entity = entityIn(analysis, chain);
  const isSelect = analysis.checker.typeBelievingCasts(method.receiver).getSymbol()?.name === "SelectQueryBuilder";
  if (isSelect || method.name !== "execute") return parseSelect(analysis, chain, entity);
  const hooks = entity && entityHooks(analysis, entity, method, WRITE_HOOKS);
  return writing(analysis, chain, method.owner === "DeleteQueryBuilder" ? "delete" : "save", {
    table: entity,
    ...hooks,
  });
}
