// Kysely. Its `Database` interface gives the columns' types, but not what is unique.
import { type Analysis, constantValue, methodCall, partsOf, typeOf, unwrap } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Driver, Operation } from "../../driver.js";
import { kysely as narrower } from "../../narrowing/builders.js";
import { blockedBy, blockedIf } from "../../obstacles.js";
import { type Field, type Group, type Query, type Read, type Result, selectsAggregates } from "../../query.js";
import { ANY_TABLE, namedTable } from "../../schema.js";
import { type ColumnTest, fieldIn, joinsIn, linkFilter, writtenBy } from "../../shared/builders.js";
import { type Callee, libraryCall } from "../../shared/callee.js";
import { argumentsTo, type Chain, chainObstacle, chainOf, linksNamed } from "../../shared/chain.js";
import { engineNamed, orD1 } from "../../shared/engines.js";
import { constantString, elementsOf, option, returnedBy, stringOf, stringsOf, wordsIn } from "../../shared/literals.js";
import { builder, type Parsed, rawQuery, reading, transaction, writing } from "../../shared/operations.js";
import { knownTables } from "../../shared/relations.js";
import { fragmentKind, isAggregateName, rawOrObstacle } from "../../shared/sql-text.js";
import { itemType, literalText, propertyType, typeArgumentsAt } from "../../shared/types.js";
import { kyselyPrinter } from "./print.js";

const RESULTS = new Map<string, Result>([
  ["execute", { kind: "rows" }],
  ["executeTakeFirst", { kind: "row", miss: "undefined" }],
  ["executeTakeFirstOrThrow", { kind: "row", miss: "throws" }],
]);
const JOINS = ["innerJoin", "leftJoin"];
const READ_LINKS = new Set([
  ..."selectFrom select selectAll where whereRef orderBy limit offset".split(" "),
  ...JOINS,
  ...RESULTS.keys(),
]);
const UNIONS = ["union", "unionAll"];
const COMMON_LINKS = ["returning", "returningAll", "execute", "executeTakeFirst"];
const INSERT_LINKS = new Set([...COMMON_LINKS, "insertInto", "values", "ignore", "orIgnore", "onConflict"]);
const KEYED_LINKS = new Set([...COMMON_LINKS, "updateTable", "deleteFrom", "set", "where"]);

function common(analysis: Analysis, { start: { owner, receiver, args } }: Chain): Parsed<Query> {
  const made = receiver && constantValue(analysis, receiver);
  const dialect = made && ts.isNewExpression(made) ? option(made.arguments?.[0], "dialect") : undefined;
  const engine = engineNamed(
    dialect &&
      typeOf(analysis, dialect)
        .getSymbol()
        ?.name.replace(/Dialect$/, "")
        .toLowerCase(),
  );
  const isTransaction = receiver && typeOf(analysis, receiver).getSymbol()?.name === "Transaction";
  return {
    client: {
      engine: orD1(analysis, "kysely", engine),
      transaction: isTransaction ? receiver : undefined,
      hasImmutableBuilders: true,
    },
    table: namedTable("kysely", owner === "QueryCreator" ? constantString(analysis, args[0]) : undefined),
  };
}

function filterOf(analysis: Analysis, chain: Chain): Group {
  const testsIn = ({ name, args: [left, operator, value] }: Callee): ColumnTest[] => {
    const text = name === "where" ? constantString(analysis, left) : undefined;
    return text && value ? [{ text, operator: stringOf(operator), value }] : [];
  };
  return linkFilter(analysis, linksNamed(chain, "where", "whereRef"), testsIn, ({ call }, { qualifier }) => {
    const [database, inScope] = typeArgumentsAt(analysis, call);
    const tables = qualifier
      ? [qualifier]
      : (inScope?.isUnion() ? inScope.types : [inScope]).flatMap((it) => literalText(it) ?? []);
    return tables.map((table) => propertyType(analysis, database, table));
  });
}

function expressionKind(expression: ts.Expression): Field["kind"] | undefined {
  const inner = unwrap(expression);
  if (ts.isTaggedTemplateExpression(inner)) return fragmentKind(inner);
  // A subquery gives a value for each row of the outer one.
  if (wordsIn([inner]).has("selectFrom")) return "perRow";
  return isAggregateName(methodCall(inner)?.name ?? "") ? "aggregate" : undefined;
}

/** Undefined stands for what is not understood. */
function selectedBy(analysis: Analysis, argument: ts.Expression): (Field | undefined)[] {
  const value = returnedBy(unwrap(argument)) ?? argument;
  const elements = elementsOf(value);
  if (elements) return elements.flatMap((it) => selectedBy(analysis, ts.isSpreadElement(it) ? it.expression : it));
  const aliased = methodCall(unwrap(value));
  const property = aliased?.name === "as" ? stringOf(aliased.call.arguments[0]) : undefined;
  const kind = aliased && property ? expressionKind(aliased.receiver) : undefined;
  if (property) return [kind && { property, kind }];
  const texts = partsOf(analysis, itemType(analysis, analysis.checker.typeBelievingCasts(value))).map(literalText);
  return texts.map((text) => (text ? fieldIn(text) : undefined));
}

function chainEndingIn(analysis: Analysis, last: Callee): Chain {
  return chainOf(analysis, last, (link) => link.owner === "QueryCreator");
}

/** Undefined unless each is written in place, and gives all the rows that match it. */
function unionsOf(analysis: Analysis, chain: Chain): Read[] | undefined {
  const parts = argumentsTo(chain, ...UNIONS).map((argument) => {
    const last = libraryCall(analysis, argument, "kysely");
    const part = last && parseRead(analysis, chainEndingIn(analysis, last), { kind: "rows" });
    return part?.kind === "query" && part.query.action === "read" ? part.query : undefined;
  });
  const isPlain = (part: Read | undefined): part is Read =>
    !!part &&
    part.unmodelled.length + part.order.length === 0 &&
    !part.limit &&
    !part.offset &&
    !selectsAggregates(part);
  return parts.every(isPlain) ? parts : undefined;
}

function parseRead(analysis: Analysis, chain: Chain, result = RESULTS.get(chain.last.name)): Operation {
  const stars = linksNamed(chain, "selectAll").flatMap(
    ({ args }) => (args.length > 0 && stringsOf(args)?.map((it) => `${it}.*`)) || "*",
  );
  const fields = [...stars.map(fieldIn), ...argumentsTo(chain, "select").flatMap((it) => selectedBy(analysis, it))];
  const includes = joinsIn(analysis, chain, JOINS);
  const groups = argumentsTo(chain, "groupBy").flatMap((it) => elementsOf(it) ?? it);
  const isGrouped = groups.length > 0 && stringsOf(groups) !== undefined;
  const isSummary = groups.length > 0 || fields.some((field) => field?.kind === "aggregate");
  const unions = isSummary ? undefined : unionsOf(analysis, chain);
  const reshaping = [...(isGrouped ? ["groupBy", "having"] : []), ...(unions ? UNIONS : [])];
  const obstacle =
    chainObstacle(chain, new Set([...READ_LINKS, ...reshaping])) ??
    (fields.includes(undefined) ? blockedBy("selection") : rawOrObstacle(analysis, argumentsTo(chain, "where")));
  const words = wordsIn(chain.links.flatMap(({ name, args }) => (UNIONS.includes(name) ? [] : args)));
  const unionTables = (unions ?? []).flatMap(({ table, otherTables }) => [
    table,
    ...(otherTables === "any" ? [ANY_TABLE] : otherTables),
  ]);
  const hasSubquery =
    words.has("selectFrom") || words.has("sql") || linksNamed(chain, "where").some(({ args }) => args.length === 1);
  return reading(chain, {
    ...common(analysis, chain),
    where: filterOf(analysis, chain),
    result,
    unions,
    selection: { fields: fields.filter((field) => field !== undefined), isGrouped },
    includes,
    otherTables: obstacle || hasSubquery ? "any" : knownTables([...includes.map(({ table }) => table), ...unionTables]),
    nullMatchesNothing: true,
    unmodelled: [obstacle, blockedIf("reshaped", linksNamed(chain, ...reshaping)[0]?.name)],
  });
}

function parseChain(analysis: Analysis, last: Callee): Operation {
  const chain = chainEndingIn(analysis, last);
  if (last.owner === "SelectQueryBuilder") return parseRead(analysis, chain);
  const { name } = chain.start;
  const known = common(analysis, chain);
  if (name === "insertInto") {
    const isPlain =
      !chainObstacle(chain, INSERT_LINKS) && !wordsIn(argumentsTo(chain, "onConflict")).has("doUpdateSet");
    const written = writtenBy(analysis, "insert", argumentsTo(chain, "values")[0], isPlain);
    return writing(analysis, chain, isPlain ? "insert" : "save", { ...known, ...written });
  }
  if (name !== "updateTable" && name !== "deleteFrom") return writing(analysis, chain, "save", known);
  const action = name === "deleteFrom" ? "delete" : "update";
  const [changes, ...more] = argumentsTo(chain, "set");
  return writing(analysis, chain, action, {
    ...known,
    ...writtenBy(analysis, action, more.length === 0 ? changes : undefined, !chainObstacle(chain, KEYED_LINKS)),
    where: rawOrObstacle(analysis, argumentsTo(chain, "where")) ? undefined : filterOf(analysis, chain),
  });
}

export const kysely: Driver = {
  packages: ["kysely"],
  printer: kyselyPrinter,
  narrower,
  parse(analysis, callee) {
    const { name, owner, receiver } = callee;
    if (/^(destroy|commit|rollback\w*)$/.test(name)) return writing(analysis, callee);
    // Its builders never change: each link makes a new one.
    if (!/^(execute\w*|stream|explain)$/.test(name)) return builder(callee);
    if (owner === "TransactionBuilder") return transaction(analysis, callee);
    if (owner === "RawBuilder" && receiver) return rawQuery(analysis, callee, { sql: receiver });
    return owner.endsWith("QueryBuilder") ? parseChain(analysis, callee) : undefined;
  },
};
