// Counts and existence tests group by the keys, so that no more than one row comes back for each.
import { type Analysis, mayBeNullish } from "../../../analysis/index.js";
import type { Batch, Equality } from "../model.js";
import { overrideOf } from "../shared/callee.js";
import { chunkFor, columnNames } from "../shared/filters.js";
import { groupedRowType, groupingObstacle, PLAIN_FILTER_OBSTACLE } from "../shared/grouping.js";
import { namesOf, propertiesOf } from "../shared/literals.js";
import { rowsAnswer } from "../shared/operations.js";
import { replaceLink, respell } from "../shared/respell.js";
import { isRelation } from "./entity.js";
import { manyKeys } from "./filters.js";
import type { Query } from "./target.js";

function isPlain({ target, options, where }: Query): boolean {
  const hasOnlyColumns = namesOf(where)?.every((name) => !isRelation(target.entity, name)) ?? false;
  return hasOnlyColumns && (!options || namesOf(options)?.join() === "where");
}

function groupedQuery(analysis: Analysis, query: Query, keys: readonly Equality[], counts: boolean): Batch["query"] {
  const { target, where } = query;
  const alias = target.entity.noun ?? "row";
  const fixed = propertiesOf(where).filter(({ value }) => !keys.some((key) => key.value === value));
  // `find` drops a filter whose value is missing, and a query builder's `where` compares it with NULL.
  const mayDropFilter = fixed.some(({ value }) => mayBeNullish(analysis, value));
  return (list, speller) => {
    const { quote } = speller;
    const paths = columnNames(keys).map((name) => [quote(`${alias}.${name}`), quote(name)]);
    const selections = counts ? [...paths, [quote("COUNT(*)"), quote("count")]] : paths;
    const start = replaceLink(target, "createQueryBuilder", (copy) => [
      ...(target.entityArgument ? [copy(target.entityArgument)] : []),
      quote(alias),
    ]);
    const filter = respell(speller, where, manyKeys(where, keys, list, speller));
    return [
      respell(speller, target.call, [start]),
      ...selections.map((selection, i) => `${i === 0 ? "select" : "addSelect"}(${selection.join(", ")})`),
      mayDropFilter ? `setFindOptions({ where: ${filter}, loadEagerRelations: false })` : `where(${filter})`,
      ...paths.map(([path], i) => `${i === 0 ? "groupBy" : "addGroupBy"}(${path})`),
      // Groups cannot be put in the entity's own order.
      ...(target.entity.hasOrder ? [`orderBy(${paths[0]?.[0]})`] : []),
      `getRawMany${groupedRowType(keys, counts)}()`,
    ].join("\n\t.");
  };
}

export function groupedBatch(
  analysis: Analysis,
  query: Query,
  keys: readonly Equality[],
  counts: boolean,
): Batch | string {
  const { target } = query;
  if (!isPlain(query)) return PLAIN_FILTER_OBSTACLE;
  const obstacle = groupingObstacle(keys) ?? overrideOf(analysis, target, [target.name, "createQueryBuilder"]);
  const names = columnNames(keys);
  const answer: Batch["answer"] = counts
    ? { kind: "summary", keys: names, value: (row) => `Number(${row}.count)` }
    : rowsAnswer(names);
  return obstacle ?? { query: groupedQuery(analysis, query, keys, counts), chunk: chunkFor(keys), answer };
}
