import { type Analysis, hasNode, isJavaScript, mayBeNullish, methodCall } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Batch, Speller } from "../model.js";
import type { Operation } from "../operation.js";
import type { Callee } from "../shared/callee.js";
import { type Chain, chainLimit, chainObstacle, linksNamed } from "../shared/chain.js";
import { chunkFor, pickKeys } from "../shared/filters.js";
import { constantString, elementsOf, objectLiteral, stringsOf, wordsIn } from "../shared/literals.js";
import { LOCK_OBSTACLE, reading } from "../shared/operations.js";
import { mentionsOf } from "../shared/project.js";
import {
  appendLink,
  dropLink,
  prependStrings,
  rename,
  replaceLink,
  type Replacement,
  respell,
} from "../shared/respell.js";
import { answerOf, type Comparison, isAggregateName, SELECTION_OBSTACLE, selectKey } from "../shared/selections.js";
import { named } from "../shared/tables.js";
import { comparisonsOf, FILTERS, isJoin, matchMany, orObstacle } from "./conditions.js";

const SELECTIONS = ["select", "column", "columns", "first"];
const AGGREGATES = ["count", "countDistinct", "sum", "avg", "min", "max"];
const JOINS = ["join", "innerJoin", "leftJoin", "leftOuterJoin"];
const LINKS = new Set(
  ["", "from", "table", "withSchema", "transacting", "orderBy", "limit", "offset"].concat(
    SELECTIONS,
    AGGREGATES,
    JOINS,
    FILTERS,
  ),
);
const RENAMING = /postProcessResponse|knexSnakeCaseMappers/;

export function tableOf(analysis: Analysis, chain: Chain): string | undefined {
  const link = linksNamed(chain, "", "from", "table", "into").findLast(({ args }) => args.length > 0);
  return named(constantString(analysis, link?.args[0])).table;
}

function joinsOf(analysis: Analysis, chain: Chain): string[] | "any" {
  const parts = chain.links.flatMap(({ args }) => args);
  const isSubquery = (node: ts.Node): boolean =>
    ts.isExpression(node) &&
    parts.includes(node) &&
    analysis.checker.typeBelievingCasts(node).getProperty("toSQL") !== undefined;
  const hasQuery = parts.some((part) => isSubquery(part) || hasNode(part, (node) => methodCall(node)?.name === "from"));
  const joined = chain.links.filter(isJoin).map(({ args }) => named(constantString(analysis, args[0])).table);
  return !hasQuery && !wordsIn(parts).has("raw") && joined.every((name) => name !== undefined) ? joined : "any";
}

function quoted(names: readonly string[], speller: Speller): string {
  return names.map((name) => speller.quote(name)).join(", ");
}

/** `first(…)` selects its arguments, and limits the query to one row. */
function withoutFirst(link: Callee): Replacement {
  const startsChain = link.receiver && !ts.isCallExpression(link.receiver);
  return link.args.length > 0 || startsChain ? rename(link, "select") : dropLink(link);
}

/** Knex's types forget a selection that comes after an aggregate, so it goes before. */
function selectAlso(chain: Chain, last: Callee, names: readonly string[], speller: Speller): Replacement[] {
  if (names.length === 0) return [];
  const listing = linksNamed(chain, ...SELECTIONS).find(({ args }) => args.length > 0);
  if (listing && elementsOf(listing.args[0])) return prependStrings(listing.args[0], names, speller);
  if (listing)
    return [
      replaceLink(listing, "select", (copy) => [quoted(names, speller), ...listing.args.map((name) => copy(name))]),
    ];
  const aggregate = chain.links.findIndex(({ name }) => isAggregateName(name));
  return [appendLink(chain.links[aggregate - 1] ?? last, `select(${quoted(names, speller)})`)];
}

/** `first<Row>()` says what a row is, and so does `count({ total: "*" })` on a table without a type. */
function hasFixedRowType(chain: Chain, keys: readonly Comparison[]): boolean {
  const isUntyped = keys.some(({ column, value }) => column.holds === "unknown" && !isJavaScript(value));
  return linksNamed(chain, ...SELECTIONS, ...AGGREGATES).some(
    ({ call, name, args }) => call.typeArguments || (isUntyped && isAggregateName(name) && objectLiteral(args[0])),
  );
}

function batchOf(analysis: Analysis, chain: Chain, last: Callee, keys: readonly Comparison[]): Batch | string {
  const listed = stringsOf(linksNamed(chain, ...SELECTIONS).flatMap(({ args }) => args));
  if (!listed) return SELECTION_OBSTACLE;
  if (keys.some(({ reference }) => reference.includes("_")) && mentionsOf(analysis, RENAMING).length > 0) {
    return "The project renames the columns of its results, so rows may hold the key under another name.";
  }
  const aggregates = chain.links.some(({ name }) => isAggregateName(name));
  const selectsAll = listed.length === 0 && !aggregates;
  const selections = keys.map(({ reference }) =>
    selectKey(reference, selectsAll ? ["*"] : listed, chain.links.some(isJoin)),
  );
  const additions = selections.flatMap(({ addition }) => addition ?? []);
  if (additions.length > 0 && hasFixedRowType(chain, keys)) {
    return "The rows' type is fixed by the query, and would lack the key. Give the table a row type: `knex<Row>(…)`.";
  }
  // As the fallback in `rows ?? (await query)`, such a call would take its type from `rows`, undefined included.
  const infersResult =
    last.name !== "first" && last.args.length > 0 && [...SELECTIONS, ...AGGREGATES].includes(last.name);
  const mayFallBack = aggregates || keys.some(({ column, value }) => column.loose || mayBeNullish(analysis, value));
  if (infersResult && mayFallBack && !isJavaScript(last.call))
    return `Put \`${last.name}()\` before \`where()\`, and run again.`;
  const references = keys.map(({ reference }) => reference);
  const query: Batch["query"] = (list, speller) =>
    respell(speller, last.call, [
      ...matchMany(keys, list, speller),
      ...linksNamed(chain, "limit").map(dropLink),
      ...linksNamed(chain, "first").map(withoutFirst),
      ...selectAlso(chain, last, selectsAll && additions.length > 0 ? ["*", ...additions] : additions, speller),
      ...(aggregates ? [appendLink(last, `groupBy(${quoted(references, speller)})`)] : []),
    ]);
  return {
    query,
    chunk: chunkFor(keys),
    answer: answerOf(selections),
  };
}

export function readOf(analysis: Analysis, chain: Chain, last: Callee): Operation {
  const table = tableOf(analysis, chain);
  const comparisons = comparisonsOf(analysis, chain);
  const locks = chain.links.some(({ name }) => /^for[A-Z]/.test(name));
  const obstacle = locks ? LOCK_OBSTACLE : (chainObstacle(chain, LINKS) ?? orObstacle(analysis, chain));
  return reading({
    node: last.call,
    table,
    noun: table,
    joins: obstacle ? "any" : joinsOf(analysis, chain),
    equalities: comparisons,
    result: linksNamed(chain, "first").length > 0 ? { kind: "row", miss: "undefined" } : { kind: "rows" },
    limit: chainLimit(chain),
    ordered: linksNamed(chain, "orderBy").length > 0,
    aggregates: chain.links.some(({ name }) => isAggregateName(name)),
    locks,
    nullKeyMisses: false,
    obstacle,
    batch: (keys) => batchOf(analysis, chain, last, pickKeys(comparisons, keys)),
  });
}
