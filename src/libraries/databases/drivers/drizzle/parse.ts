// Drizzle, for PostgreSQL, MySQL and SQLite: which of its calls are queries, and its writes.
import type { Analysis } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Driver, Operation } from "../../driver.js";
import { drizzle as narrower } from "../../narrowing/builders.js";
import { blockedBy } from "../../obstacles.js";
import { writtenBy } from "../../shared/builders.js";
import { isMethod, type Method } from "../../shared/callee.js";
import { argumentsTo, type Chain, chainObstacle, chainOf, endsChain } from "../../shared/chain.js";
import { valuesIn } from "../../shared/filters.js";
import { builder, builderStep, rawQuery, reading, transaction, writing } from "../../shared/operations.js";
import { rawOrObstacle } from "../../shared/sql-text.js";
import { propertyType, typedColumn } from "../../shared/types.js";
import { conditionOf, drizzleClient, parseCount, parseRelational, parseSelect } from "./parse-reads.js";
import { drizzlePrinter } from "./print.js";
import { DRIZZLE, drizzleColumnOf, drizzleTableOf } from "./schema.js";

const OPERATOR =
  /^(eq|ne|[gl]te?|and|or|not|(not)?(inArray|InArray|[eE]xists|[bB]etween|[iI]?[lL]ike)|is(Not)?Null|array\w+|asc|desc|(count|sum|avg)(Distinct)?|min|max|alias|get(Table)?Columns|raw|placeholder|identifier)$/;
const START = /^(select\w*|insert|update|delete|with|\$with)$/;
const BUILDER = /(Select|Insert|Update|Delete)\w*$|Query(Promise)?$|^SQL$/;
const COMMON_LINKS = ["returning", "execute", "run"];
const INSERT_LINKS = new Set(["insert", "ignore", "values", "onConflictDoNothing", ...COMMON_LINKS]);
const KEYED_LINKS = new Set(["update", "delete", "set", "where", ...COMMON_LINKS]);

function parseWrite(analysis: Analysis, chain: Chain, action: "insert" | "update" | "delete"): Operation {
  const [target] = chain.start.args;
  const [data] = argumentsTo(chain, action === "insert" ? "values" : "set");
  const isPlain = !chainObstacle(chain, action === "insert" ? INSERT_LINKS : KEYED_LINKS);
  const condition = isPlain ? argumentsTo(chain, "where").slice(-1) : [];
  const type = target && analysis.checker.typeBelievingCasts(target);
  return writing(analysis, chain, action === "insert" && !isPlain ? "save" : action, {
    client: drizzleClient(analysis, chain.start),
    table: drizzleTableOf(analysis, target),
    where: conditionOf(analysis, rawOrObstacle(analysis, condition) ? undefined : condition[0]),
    ...writtenBy(analysis, action, data, isPlain),
    values: valuesIn(analysis, data, (name) =>
      typedColumn(analysis, name, propertyType(analysis, type, name, "_", "data")),
    ),
  });
}

function parseChain(analysis: Analysis, last: Method): Operation {
  const chain = chainOf(
    analysis,
    last,
    ({ owner }) => owner.endsWith("Database") || owner === "RelationalQueryBuilder",
  );
  const { name } = chain.start;
  if (name === "insert" || name === "update" || name === "delete") return parseWrite(analysis, chain, name);
  if (name.startsWith("select") || last.owner.includes("Select")) return parseSelect(analysis, chain);
  return name.startsWith("find")
    ? reading(chain, { unmodelled: [blockedBy("link", last.name)] })
    : writing(analysis, chain);
}

function parseDatabaseCall(analysis: Analysis, method: Method): Operation | undefined {
  const { name, call } = method;
  // `await db.delete(users)` is a whole statement.
  if (START.test(name)) return name === "delete" && endsChain(call) ? parseChain(analysis, method) : builder(method);
  if (name === "$count") return parseCount(analysis, method);
  if (name === "transaction") return transaction(analysis, method);
  return /^(execute|run|all|get|values|batch)$/.test(name) ? rawQuery(analysis, method) : undefined;
}

export const drizzle: Driver = {
  packages: [DRIZZLE],
  printer: drizzlePrinter,
  narrower,
  // A row's property is declared by the table's column, or by the selection that names one.
  columnBehind: (analysis, field) =>
    ts.isPropertyAssignment(field) ? drizzleColumnOf(analysis, field.initializer, "") : undefined,
  parse(analysis, callee) {
    const { name, owner } = callee;
    if (owner === "") return OPERATOR.test(name) ? builder(callee) : undefined;
    if (!isMethod(callee)) return undefined;
    if (owner.endsWith("Database")) return parseDatabaseCall(analysis, callee);
    if (owner === "RelationalQueryBuilder") return parseRelational(analysis, callee);
    if (!BUILDER.test(owner)) return undefined;
    const sendsNothing = owner === "SQL" || /^(as|prepare|toSQL|getSQL)$/.test(name);
    return sendsNothing || !endsChain(callee.call) ? builderStep(callee) : parseChain(analysis, callee);
  },
};
