// TypeORM 0.3 and 1: repositories, entity managers and active records.
import type { Analysis } from "../../../analysis/index.js";
import type { Driver, Operation } from "../operation.js";
import { rawQuery } from "../raw-sql.js";
import { type Callee, isMethod, type Method } from "../shared/callee.js";
import { chainOf, linksNamed } from "../shared/chain.js";
import {
  builder,
  builderStep,
  HANDLE,
  NEW_ENTITY,
  noBatchForm,
  transaction,
  unbatchable,
  writing,
} from "../shared/operations.js";
import { entityOf } from "./entity.js";
import { readOf } from "./reads.js";
import { namedEntityType, targetOf } from "./target.js";
import { writeOf } from "./writes.js";

const OPERATOR = /^(In|Not|IsNull|Equal|I?Like|Between|(Less|More)Than(OrEqual)?|Any|And|Or|Raw|(Array|Json)[A-Z]\w+)$/;
const STORE = /^(Repository|EntityManager|BaseEntity)$/;
const OTHER_READ = /^(findAndCount(By)?|findByIds|findOneById|sum|average|minimum|maximum|preload)$/;
const BUILDER_READ = /^(get(One|OneOrFail|Many|ManyAndCount|Count|Exists|RawOne|RawMany|RawAndEntities)|stream)$/;
const BUILDER_OBSTACLE = "The query is built from SQL text.";

function builderTable(analysis: Analysis, links: readonly Callee[]): string | undefined {
  const named = links.find(({ name, args }) => /^(from|into|update)$/.test(name) && args.length > 0)?.args[0];
  const type = named && namedEntityType(analysis, named);
  if (named) return type && entityOf(analysis, type).table;
  const [start] = links;
  return start && isMethod(start) && STORE.test(start.owner) ? targetOf(analysis, start).entity.table : undefined;
}

function queryBuilderOperation(analysis: Analysis, method: Method): Operation {
  if (!BUILDER_READ.test(method.name) && method.name !== "execute") return builderStep(method);
  const chain = chainOf(analysis, method, (link) => link.name === "createQueryBuilder");
  const table = builderTable(analysis, chain.links);
  if (method.owner !== "SelectQueryBuilder" && !(method.name === "execute" && isSelect(analysis, method))) {
    return writing(method.call, "save", { table, cascades: /Delete|Relation/.test(method.owner) });
  }
  const locks = linksNamed(chain, "setLock").length > 0;
  const result =
    method.name === "getOneOrFail" ? ({ kind: "row", miss: "throws" } as const) : ({ kind: "rows" } as const);
  return unbatchable(method.call, BUILDER_OBSTACLE, { table, locks, result });
}

function isSelect(analysis: Analysis, { receiver }: Method): boolean {
  return analysis.checker.getTypeAtLocation(receiver).getSymbol()?.name === "SelectQueryBuilder";
}

function storeOperation(analysis: Analysis, method: Method): Operation | undefined {
  if (method.name === "create") return NEW_ENTITY;
  const target = targetOf(analysis, method);
  const { table, noun } = target.entity;
  if (OTHER_READ.test(method.name)) return unbatchable(method.call, noBatchForm(method), { table, noun });
  return readOf(analysis, target) ?? writeOf(analysis, target);
}

export const typeorm: Driver = {
  packages: ["typeorm"],
  describe(callee, analysis) {
    if (callee.owner === "" && OPERATOR.test(callee.name)) return builder(callee);
    if (/^(get(Tree)?Repository|withRepository)$/.test(callee.name)) return HANDLE;
    if (!isMethod(callee) || callee.owner.startsWith("Mongo")) return undefined;
    if (callee.name === "createQueryBuilder") return builder(callee);
    if (callee.name === "transaction") return transaction(callee);
    if (callee.name === "query") return rawQuery(callee, analysis);
    // The loop's reads may belong to another transaction afterwards.
    if (/^(start|commit|rollback)Transaction$/.test(callee.name)) return writing(callee.call, "save");
    if (callee.owner.endsWith("QueryBuilder")) return queryBuilderOperation(analysis, callee);
    return STORE.test(callee.owner) ? storeOperation(analysis, callee) : undefined;
  },
};
