// Drizzle, for PostgreSQL, MySQL and SQLite: the select builder and relational queries.
import { type Analysis, apiOf } from "../../../analysis/index.js";
import type { Driver, Operation } from "../operation.js";
import { rawQuery } from "../raw-sql.js";
import { type Callee, isMethod, type Method } from "../shared/callee.js";
import { chainOf, endsChain } from "../shared/chain.js";
import { builder, builderStep, transaction, unbatchable, writing } from "../shared/operations.js";
import { relationalRead } from "./relational.js";
import { countRead, selectRead } from "./select.js";
import { DRIZZLE } from "./table.js";
import { insertWrite, keyedWrite } from "./writes.js";

const OPERATOR =
  /^(eq|ne|[gl]te?|and|or|not|(not)?(inArray|InArray|[eE]xists|[bB]etween|[iI]?[lL]ike)|is(Not)?Null|array\w+|asc|desc|(count|sum|avg)(Distinct)?|min|max|alias|get(Table)?Columns|raw|placeholder|identifier)$/;
const START = /^(select\w*|insert|update|delete|with|\$with)$/;
const BUILDER = /(Select|Insert|Update|Delete)\w*$|Query(Promise)?$|^SQL$/;

function isDatabase({ owner }: Callee): boolean {
  return owner.endsWith("Database");
}

function databaseOperation(analysis: Analysis, method: Method): Operation | undefined {
  if (START.test(method.name)) {
    // `await db.delete(users)` is a whole statement.
    return method.name === "delete" && endsChain(method.call) ? chainOperation(analysis, method) : builder(method);
  }
  if (method.name === "$count") return countRead(analysis, method);
  if (method.name === "transaction") return transaction(method);
  return /^(execute|run|all|get|values|batch)$/.test(method.name) ? rawQuery(method, analysis) : undefined;
}

function chainOperation(analysis: Analysis, last: Method): Operation {
  const chain = chainOf(analysis, last, (link) => isDatabase(link) || link.owner === "RelationalQueryBuilder");
  const start = chain.links[0]?.name ?? "";
  if (start === "insert") return insertWrite(analysis, chain, last);
  if (start === "update" || start === "delete") return keyedWrite(analysis, chain, last, start);
  if (start.startsWith("select") || last.owner.includes("Select")) return selectRead(analysis, chain, last);
  if (start.startsWith("find")) return unbatchable(last.call, `The query is run through \`${last.name}()\`.`);
  return writing(last.call, "save");
}

function operationOf(analysis: Analysis, callee: Callee): Operation | undefined {
  if (callee.owner === "") return OPERATOR.test(callee.name) ? builder(callee) : undefined;
  if (!isMethod(callee)) return undefined;
  if (isDatabase(callee)) return databaseOperation(analysis, callee);
  if (callee.owner === "RelationalQueryBuilder") return relationalRead(analysis, callee);
  if (!BUILDER.test(callee.owner)) return undefined;
  const sendsNothing = callee.owner === "SQL" || /^(as|prepare|toSQL|getSQL)$/.test(callee.name);
  return sendsNothing || !endsChain(callee.call) ? builderStep(callee) : chainOperation(analysis, callee);
}

export const drizzle: Driver = {
  packages: [DRIZZLE],
  describe(callee, analysis) {
    const operation = operationOf(analysis, callee);
    if (operation?.kind !== "read") return operation;
    // On SQLite an undefined key is no miss: sql.js refuses to bind it.
    const isSqlite = apiOf(analysis, callee.call)?.declaration.getSourceFile().fileName.includes("/sqlite-core/");
    return isSqlite ? { kind: "read", read: { ...operation.read, nullKeyMisses: false } } : operation;
  },
};
