// `createQueryBuilder("book").where("book.id = :id", { id }).getOne()`
import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Batch, Equality, Result } from "../model.js";
import type { Operation } from "../operation.js";
import { type Callee, isMethod, type Method } from "../shared/callee.js";
import { type Chain, chainObstacle, chainOf, linksNamed } from "../shared/chain.js";
import { columnNames, equalitiesIn, pickKeys } from "../shared/filters.js";
import { namesOf, stringOf } from "../shared/literals.js";
import {
  builderStep,
  LOCK_OBSTACLE,
  noBatchForm,
  reading,
  rowsAnswer,
  unbatchable,
  writing,
} from "../shared/operations.js";
import { rename, respell } from "../shared/respell.js";
import { columnOf, type Entity, entityOf, hiddenKey, isRelation, loadAssumptions } from "./entity.js";
import { namedEntityType, STORE, targetOf } from "./target.js";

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

interface Comparison extends Equality {
  readonly sql: ts.Expression;
  /** The same condition for a list. */
  readonly inList: string;
}

function entityIn(analysis: Analysis, { links }: Chain): Entity | undefined {
  const named = links.find(({ name, args }) => /^(from|into|update)$/.test(name) && args.length > 0)?.args[0];
  const type = named && namedEntityType(analysis, named);
  if (named) return type && entityOf(analysis, type);
  const [start] = links;
  return start && isMethod(start) && STORE.test(start.owner) ? targetOf(analysis, start).entity : undefined;
}

function comparisonIn(analysis: Analysis, chain: Chain, entity: Entity, { args: [sql, values] }: Callee): Comparison[] {
  const alias = chain.links[0]?.args.map(stringOf).findLast(Boolean);
  const [, owner, name = "", parameter] = /^\s*(\w+)\.(\w+)\s*=\s*:(\w+)\s*$/.exec(stringOf(sql) ?? "") ?? [];
  // Parameters are shared by the whole query.
  const uses = chain.links
    .flatMap(({ args }) => args)
    .filter((each) => new RegExp(`:${parameter}\\b`).test(stringOf(each) ?? ""));
  const isColumn = entity.members.some((member) => member.name === name) && !isRelation(entity, name);
  if (!sql || !owner || owner !== alias || !isColumn || uses.length > 1 || namesOf(values)?.join() !== parameter)
    return [];
  const equalities = equalitiesIn(analysis, values, () => columnOf(analysis, entity, name));
  return equalities.map((equality) => ({ ...equality, sql, inList: `${owner}.${name} IN (:...${parameter})` }));
}

/** TypeORM puts no parentheses round a condition, and a later `where` replaces all before it. */
function filterObstacle(chain: Chain): string | undefined {
  const filters = linksNamed(chain, ...FILTERS);
  const isPlain = ({ name, args }: Callee, i: number): boolean =>
    (i === 0 || name === "andWhere") && !/\bor\b/i.test(stringOf(args[0]) ?? "or");
  return filters.every(isPlain) ? undefined : "The filter is not a plain AND of conditions written as text.";
}

function batchOf(entity: Entity, last: Method, keys: readonly Comparison[]): Batch | string {
  const [key, ...others] = keys;
  if (!key || others.length > 0) return "A key of several columns needs `find`, which takes a list of filters.";
  const query: Batch["query"] = (list, speller) =>
    respell(speller, last.call, [[key.sql, speller.quote(key.inList)], [key.value, list], rename(last, "getMany")]);
  return hiddenKey(entity, key.column.name) ?? { query, answer: rowsAnswer(columnNames(keys)) };
}

function readOf(analysis: Analysis, chain: Chain, last: Method, entity: Entity | undefined): Operation {
  const result = RESULTS.get(last.name);
  const locks = linksNamed(chain, "setLock").length > 0;
  if (!entity || !result) {
    const obstacle = result ? "The query's entity is out of sight." : noBatchForm(last);
    return unbatchable(last.call, obstacle, { table: entity?.table, locks, ...(result && { result }) });
  }
  const filters = linksNamed(chain, ...FILTERS);
  const comparisons = filters.flatMap((link) => comparisonIn(analysis, chain, entity, link));
  const obstacle = locks ? LOCK_OBSTACLE : (chainObstacle(chain, LINKS) ?? filterObstacle(chain));
  const hasSubquery = filters.some(({ args }) => /\bselect\b/i.test(stringOf(args[0]) ?? ""));
  return reading({
    node: last.call,
    table: entity.table,
    noun: entity.noun,
    joins: obstacle || hasSubquery || entity.derived || linksNamed(chain, ...JOINS).length > 0 ? "any" : [],
    equalities: comparisons,
    uniqueKeys: entity.uniqueKeys,
    result,
    ordered: linksNamed(chain, ...ORDERS).length > 0,
    nullKeyMisses: false,
    locks,
    assumptions: loadAssumptions(analysis, entity, last.call),
    obstacle,
    batch: (keys) => batchOf(entity, last, pickKeys(comparisons, keys)),
  });
}

export function queryBuilderOperation(analysis: Analysis, method: Method): Operation {
  if (!SENDS.test(method.name)) return builderStep(method);
  const chain = chainOf(analysis, method, (link) => link.name === "createQueryBuilder");
  const entity = entityIn(analysis, chain);
  const isSelect = analysis.checker.typeBelievingCasts(method.receiver).getSymbol()?.name === "SelectQueryBuilder";
  if (isSelect || method.name !== "execute") return readOf(analysis, chain, method, entity);
  return writing(method.call, "save", { table: entity?.table, cascades: /Delete|Relation/.test(method.owner) });
}
