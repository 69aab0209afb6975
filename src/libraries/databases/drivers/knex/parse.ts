// Knex. It has no schema, so what is unique is never known.
import { type Analysis, constantValue, hasNode, methodCall } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Driver, Operation } from "../../driver.js";
import { knex as narrower } from "../../narrowing/builders.js";
import { blockedBy, type Obstacle } from "../../obstacles.js";
import type { Field, Group, Query } from "../../query.js";
import { namedTable } from "../../schema.js";
import { type ColumnTest, fieldIn, joinsIn, linkFilter, writtenBy } from "../../shared/builders.js";
import { type Callee, calleeOf } from "../../shared/callee.js";
import { argumentsTo, type Chain, chainObstacle, chainOf, endsChain, linksNamed } from "../../shared/chain.js";
import { engineNamed, orD1 } from "../../shared/engines.js";
import { valuesIn } from "../../shared/filters.js";
import { constantString, option, stringOf, stringsOf, wordsIn } from "../../shared/literals.js";
import {
  ALL_COLUMNS,
  builder,
  builderStep,
  type Parsed,
  rawQuery,
  reading,
  transaction,
  writing,
} from "../../shared/operations.js";
import { knownTables } from "../../shared/relations.js";
import { rawOrObstacle } from "../../shared/sql-text.js";
import { hasMember, propertyType, typeArgumentsAt, typedColumn } from "../../shared/types.js";
import { AGGREGATES, knexPrinter, SELECTIONS } from "./print.js";

/** The filters that join the others by AND. Knex puts no parentheses round `whereRaw`, which may hold an OR. */
const FILTERS = ["where", "andWhere", "whereNot", "andWhereNot"].concat(
  ["In", "NotIn", "Null", "NotNull", "Between", "NotBetween", "Like", "ILike"].map((suffix) => `where${suffix}`),
);
const JOINS = ["join", "innerJoin", "leftJoin", "leftOuterJoin"];
const COMMON_LINKS = ["", "from", "table", "withSchema", "transacting"];
const READ_LINKS = new Set([
  ...COMMON_LINKS,
  "orderBy",
  "limit",
  "offset",
  ...SELECTIONS,
  ...AGGREGATES,
  ...JOINS,
  ...FILTERS,
]);
const INSERT_LINKS = new Set([...COMMON_LINKS, "into", "returning", "insert", "onConflict", "ignore"]);
const KEYED_LINKS = new Set([...COMMON_LINKS, ...FILTERS, "returning", "update", "del", "delete"]);

function common(analysis: Analysis, chain: Chain): Parsed<Query> {
  const node = chain.start.name === "" ? chain.start.call.expression : chain.start.receiver;
  const made = node && constantValue(analysis, node);
  const [options] =
    made && ts.isCallExpression(made) && calleeOf(analysis, made)?.package === "knex" ? made.arguments : [];
  const engine = engineNamed(stringOf(option(options && constantValue(analysis, options), "client")));
  const [transaction = hasMember(analysis, node, "commit") ? node : undefined] = argumentsTo(chain, "transacting");
  const named = linksNamed(chain, "", "from", "table", "into").findLast(({ args }) => args.length > 0);
  return {
    client: { node, transaction, engine: orD1(analysis, "knex", engine) },
    table: namedTable("knex", constantString(analysis, named?.args[0])),
  };
}

/** `where("id", id)`, `where("id", "=", id)`, `where({ id })` and `whereIn("id", ids)`. */
function filterOf(analysis: Analysis, chain: Chain): Group {
  const testsIn = ({ name, args: [first, ...others] }: Callee): ColumnTest[] => {
    if (!/^((and)?[wW]here|whereIn)$/.test(name)) return [];
    const [text, value] = [constantString(analysis, first), others.at(-1)];
    const operator = name === "whereIn" ? "in" : others.length === 1 ? "=" : stringOf(others[0]);
    if (text && value) return [{ text, operator, value }];
    return valuesIn(analysis, first, (it) => typedColumn(analysis, it, undefined)).map((it) => ({
      text: it.column.name,
      operator: "=",
      value: it.value,
    }));
  };
  return linkFilter(analysis, linksNamed(chain, ...FILTERS), testsIn, ({ call }) => {
    const [record] = typeArgumentsAt(analysis, call);
    return [propertyType(analysis, record, "base") ?? record];
  });
}

function orObstacle(analysis: Analysis, chain: Chain): Obstacle | undefined {
  return rawOrObstacle(
    analysis,
    linksNamed(chain, "where", "andWhere").flatMap(({ args }) => args.slice(0, 1)),
  );
}

function parseRead(analysis: Analysis, chain: Chain): Operation {
  const listed = stringsOf(argumentsTo(chain, ...SELECTIONS))?.map(fieldIn);
  const aggregates = linksNamed(chain, ...AGGREGATES).map(({ name }): Field => ({ property: name, kind: "aggregate" }));
  const fields = [...(listed ?? []), ...aggregates];
  const includes = joinsIn(analysis, chain, JOINS);
  const obstacle = chainObstacle(chain, READ_LINKS) ?? orObstacle(analysis, chain);
  const parts = chain.links.flatMap(({ args }) => args);
  const hasSubquery = parts.some(
    (part) => hasMember(analysis, part, "toSQL") || hasNode(part, (node) => methodCall(node)?.name === "from"),
  );
  return reading(chain, {
    ...common(analysis, chain),
    where: filterOf(analysis, chain),
    result: linksNamed(chain, "first").length > 0 ? { kind: "row", miss: "undefined" } : { kind: "rows" },
    selection: { fields: fields.length > 0 ? fields : [ALL_COLUMNS] },
    includes,
    otherTables:
      obstacle || hasSubquery || wordsIn(parts).has("raw") ? "any" : knownTables(includes.map(({ table }) => table)),
    unmodelled: [obstacle, !listed && blockedBy("selection")],
  });
}

function parseChain(analysis: Analysis, chain: Chain): Operation {
  const [verb] = linksNamed(chain, "insert", "upsert", "update", "increment", "decrement", "del", "delete", "truncate");
  if (!verb) return parseRead(analysis, chain);
  const known = common(analysis, chain);
  if (/^(upsert|truncate)$/.test(verb.name)) return writing(analysis, chain, "save", known);
  if (verb.name === "insert") {
    const isPlain = !chainObstacle(chain, INSERT_LINKS);
    return writing(analysis, chain, isPlain ? "insert" : "save", {
      ...known,
      ...writtenBy(analysis, "insert", verb.args[0], isPlain),
    });
  }
  const action = verb.name.startsWith("del") ? "delete" : "update";
  const hasAlternatives =
    chain.indirect ||
    orObstacle(analysis, chain) ||
    chain.links.some(({ name }) => /^or[A-Z]|Raw$|^modify$/.test(name));
  return writing(analysis, chain, action, {
    ...known,
    ...writtenBy(analysis, action, argumentsTo(chain, "update")[0], !chainObstacle(chain, KEYED_LINKS)),
    where: hasAlternatives ? undefined : filterOf(analysis, chain),
  });
}

export const knex: Driver = {
  packages: ["knex"],
  printer: knexPrinter,
  narrower,
  parse(analysis, callee) {
    const { call, name, owner } = callee;
    if (name === "transaction") return transaction(analysis, callee);
    if (owner === "FunctionHelper" || name === "ref") return builder(callee);
    if (name === "raw")
      return ts.isCallExpression(call.parent) || ts.isPropertyAssignment(call.parent)
        ? builder(callee)
        : rawQuery(analysis, callee);
    if (/^(batchInsert|commit|rollback)$/.test(name)) return writing(analysis, callee);
    if (name !== "" && !/^Query(Interface|Builder)$|^OnConflictQueryBuilder$/.test(owner)) return undefined;
    const isStart = (link: Callee): boolean => link.name === "" || hasMember(analysis, link.receiver, "batchInsert");
    if (!endsChain(call)) return isStart(callee) ? builder(callee) : builderStep(callee);
    const chain = chainOf(analysis, callee, isStart);
    // `query.where(…)` on its own line, or in a callback, only adds to a builder.
    const isApart = chain.indirect && (ts.isExpressionStatement(call.parent) || ts.isArrowFunction(call.parent));
    const onlyAdds = isApart && /^(or|and)?where/i.test(name);
    return onlyAdds || /^(as|clone|toSQL)$/.test(name) ? builderStep(callee) : parseChain(analysis, chain);
  },
};
