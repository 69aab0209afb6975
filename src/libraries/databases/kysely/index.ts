// Kysely. Its `Database` interface gives the columns' types, but not what is unique.
import type { Analysis } from "../../../analysis/index.js";
import type { Driver, Operation } from "../operation.js";
import { rawQuery } from "../raw-sql.js";
import { chainedInsert, chainedKeyedWrite } from "../shared/builder-writes.js";
import type { Callee } from "../shared/callee.js";
import { chainObstacle, chainOf, linksNamed } from "../shared/chain.js";
import { pickKeys } from "../shared/filters.js";
import { constantString, wordsIn } from "../shared/literals.js";
import { builder, transaction, writing } from "../shared/operations.js";
import { rawOrObstacle } from "../shared/selections.js";
import { named } from "../shared/tables.js";
import { comparisonsOf, matchMany } from "./conditions.js";
import { readOf } from "./reads.js";

const SENDS = /^(execute\w*|stream|explain)$/;
const COMMON_LINKS = ["returning", "returningAll", "execute", "executeTakeFirst"];
const INSERT_LINKS = new Set([...COMMON_LINKS, "insertInto", "values", "ignore", "orIgnore", "onConflict"]);
const KEYED_LINKS = new Set([...COMMON_LINKS, "updateTable", "deleteFrom", "set", "where"]);

function chainOperation(analysis: Analysis, last: Callee): Operation {
  const chain = chainOf(analysis, last, (link) => link.owner === "QueryCreator");
  if (last.owner === "SelectQueryBuilder") return readOf(analysis, chain, last);
  const [start] = chain.links;
  const { table } = named(start?.owner === "QueryCreator" ? constantString(analysis, start.args[0]) : undefined);
  const argumentsOf = (name: string): Callee["args"] => linksNamed(chain, name).flatMap(({ args }) => args);
  if (start?.name === "insertInto") {
    const isPlain = !chainObstacle(chain, INSERT_LINKS) && !wordsIn(argumentsOf("onConflict")).has("doUpdateSet");
    return chainedInsert(analysis, { last, table, row: argumentsOf("values")[0], isPlain });
  }
  if (start?.name !== "updateTable" && start?.name !== "deleteFrom") return writing(last.call, "save", { table });
  const where = rawOrObstacle(analysis, argumentsOf("where")) ? [] : comparisonsOf(analysis, chain);
  return chainedKeyedWrite(analysis, {
    last,
    table,
    kind: start.name === "deleteFrom" ? "delete" : "update",
    where,
    changes: argumentsOf("set").length === 1 ? argumentsOf("set")[0] : undefined,
    isPlain: !chainObstacle(chain, KEYED_LINKS),
    matchMany: (key, list, speller) => matchMany(pickKeys(where, [key]), list, speller),
  });
}

export const kysely: Driver = {
  packages: ["kysely"],
  describe(callee, analysis) {
    const { name, owner, receiver } = callee;
    if (/^(destroy|commit|rollback\w*)$/.test(name)) return writing(callee.call, "save");
    // Its builders never change: each link makes a new one.
    if (!SENDS.test(name)) return builder(callee);
    if (owner === "TransactionBuilder") return transaction(callee);
    if (owner === "RawBuilder" && receiver) return rawQuery({ ...callee, args: [receiver] }, analysis);
    return owner.endsWith("QueryBuilder") ? chainOperation(analysis, callee) : undefined;
  },
};
