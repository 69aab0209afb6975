// TypeORM 0.3 and 1: repositories, entity managers and active records.
import type { Analysis } from "../../../analysis/index.js";
import type { Driver, Operation } from "../operation.js";
import { rawQuery } from "../raw-sql.js";
import { isMethod, type Method } from "../shared/callee.js";
import { builder, HANDLE, NEW_ENTITY, noBatchForm, transaction, unbatchable, writing } from "../shared/operations.js";
import { queryBuilderOperation } from "./query-builder.js";
import { readOf } from "./reads.js";
import { STORE, targetOf } from "./target.js";
import { writeOf } from "./writes.js";

const OPERATOR = /^(In|Not|IsNull|Equal|I?Like|Between|(Less|More)Than(OrEqual)?|Any|And|Or|Raw|(Array|Json)[A-Z]\w+)$/;
const OTHER_READ = /^(findAndCount(By)?|findByIds|findOneById|sum|average|minimum|maximum|preload)$/;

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
