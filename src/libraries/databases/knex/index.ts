// Knex. It has no schema, so what is unique is never known.
import type { Analysis } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Driver, Operation } from "../operation.js";
import { rawQuery } from "../raw-sql.js";
import { chainedInsert, chainedKeyedWrite } from "../shared/builder-writes.js";
import type { Callee } from "../shared/callee.js";
import { type Chain, chainObstacle, chainOf, endsChain, linksNamed } from "../shared/chain.js";
import { pickKeys } from "../shared/filters.js";
import { builder, builderStep, transaction, writing } from "../shared/operations.js";
import { comparisonsOf, FILTERS, matchMany, orObstacle } from "./conditions.js";
import { readOf, tableOf } from "./reads.js";

const COMMON_LINKS = ["", "from", "table", "into", "withSchema", "transacting", "returning"];
const INSERT_LINKS = new Set([...COMMON_LINKS, "insert", "onConflict", "ignore"]);
const KEYED_LINKS = new Set([...COMMON_LINKS, ...FILTERS, "update", "del", "delete"]);

function isClient(analysis: Analysis, expression: ts.Expression | undefined): boolean {
  const type = expression && analysis.checker.typeBelievingCasts(expression).getNonNullableType();
  return type?.getProperty("batchInsert") !== undefined;
}

function chainOperation(analysis: Analysis, chain: Chain, last: Callee): Operation {
  const verb = chain.links.find(({ name }) =>
    /^(insert|upsert|update|increment|decrement|del|delete|truncate)$/.test(name),
  );
  const table = tableOf(analysis, chain);
  if (!verb) return readOf(analysis, chain, last);
  if (verb.name === "insert") {
    return chainedInsert(analysis, { last, table, row: verb.args[0], isPlain: !chainObstacle(chain, INSERT_LINKS) });
  }
  if (/^(upsert|truncate)$/.test(verb.name)) return writing(last.call, "save", { table });
  const hasAlternatives =
    chain.indirect ||
    orObstacle(analysis, chain) !== undefined ||
    chain.links.some(({ name }) => /^or[A-Z]|Raw$|^modify$/.test(name));
  const where = hasAlternatives ? [] : comparisonsOf(analysis, chain);
  return chainedKeyedWrite(analysis, {
    last,
    table,
    kind: verb.name.startsWith("del") ? "delete" : "update",
    where,
    changes: linksNamed(chain, "update")[0]?.args[0],
    isPlain: !chainObstacle(chain, KEYED_LINKS),
    matchMany: (key, list, speller) => matchMany(pickKeys(where, [key]), list, speller),
  });
}

export const knex: Driver = {
  packages: ["knex"],
  describe(callee, analysis) {
    const { call, name, owner, receiver } = callee;
    if (name === "transaction") return transaction(callee);
    if (owner === "FunctionHelper" || name === "ref") return builder(callee);
    if (name === "raw")
      return ts.isCallExpression(call.parent) || ts.isPropertyAssignment(call.parent)
        ? builder(callee)
        : rawQuery(callee, analysis);
    if (/^(batchInsert|commit|rollback)$/.test(name)) return writing(call, "save");
    const isStart = (link: Callee): boolean => link.name === "" || isClient(analysis, link.receiver);
    if (name !== "" && !/^Query(Interface|Builder)$|^OnConflictQueryBuilder$/.test(owner)) return undefined;
    if (!endsChain(call)) return name === "" || isClient(analysis, receiver) ? builder(callee) : builderStep(callee);
    const chain = chainOf(analysis, callee, isStart);
    // `query.where(…)` on its own line, or in a callback, only adds to a builder.
    const onlyAdds =
      chain.indirect &&
      (ts.isExpressionStatement(call.parent) || ts.isArrowFunction(call.parent)) &&
      /^(or|and)?where/i.test(name);
    return onlyAdds || /^(as|clone|toSQL)$/.test(name) ? builderStep(callee) : chainOperation(analysis, chain, callee);
  },
};
