// `countDocuments`, which an aggregation answers for many keys.
import { type Analysis, isJavaScript, mayBeNullish, typeOf } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Batch, Equality, Read } from "../model.js";
import type { Operation } from "../operation.js";
import type { Callee } from "../shared/callee.js";
import { typedColumn } from "../shared/columns.js";
import { writtenOut } from "../shared/constants.js";
import { namesOf, objectLiteral, optionsObstacle } from "../shared/literals.js";
import { FILTER_OBSTACLE, reading } from "../shared/operations.js";
import { appendLink, replaceLink, respell } from "../shared/respell.js";
import { type Collection, equalitiesOf, matchKeys, SESSION_ONLY } from "./documents.js";

interface Count extends Pick<Read, "assumptions" | "obstacle"> {
  readonly start: Callee;
  readonly last: Callee;
  readonly collection: Collection;
}

/** Mongoose casts a query's values to the schema's types, but not a pipeline's. */
function needsNoCast(analysis: Analysis, filter: ts.Expression, equalities: readonly Equality[]): boolean {
  const hasColumnType = ({ column, value }: Equality): boolean => {
    const given = typedColumn(analysis, column.name, typeOf(analysis, value));
    return given.holds !== "unknown" && given.holds === column.holds && given.normalise === column.normalise;
  };
  return namesOf(filter)?.length === equalities.length && equalities.every(hasColumnType);
}

function groupedBatch({ start, last }: Count, filter: ts.Expression, key: Equality): Batch {
  const rowType = isJavaScript(filter) ? "" : "<{ _id: unknown; count: number }>";
  const query: Batch["query"] = (list, speller) => {
    const group = `{ $group: { _id: ${speller.quote(`$${key.column.name}`)}, count: { $sum: 1 } } }`;
    return respell(speller, last.call, [
      ...matchKeys(filter, [key], list),
      replaceLink(start, `aggregate${rowType}`, (copy) => [
        `[\n\t{ $match: ${copy(filter)} },\n\t${group},\n]`,
        ...start.args.slice(1).map(copy),
      ]),
      ...(start.package === "mongodb" ? [appendLink(last, "toArray()")] : []),
    ]);
  };
  return { query, answer: { kind: "summary", keys: ["_id"], value: (row) => `${row}.count` } };
}

export function countRead(analysis: Analysis, count: Count): Operation {
  const { start, last, collection, assumptions } = count;
  const filter = objectLiteral(writtenOut(start.args[0]));
  const equalities = equalitiesOf(analysis, collection, filter);
  return reading({
    node: last.call,
    table: collection.table,
    noun: collection.table,
    joins: [],
    equalities,
    result: { kind: "count" },
    ordered: false,
    nullKeyMisses: false,
    assumptions,
    obstacle: count.obstacle ?? optionsObstacle(start.args[1], SESSION_ONLY) ?? (filter ? undefined : FILTER_OBSTACLE),
    batch([key, ...others]) {
      if (!filter || !key || others.length > 0) return "Group by the key's fields with `aggregate`, before the loop.";
      const isExact = start.package === "mongodb" || needsNoCast(analysis, filter, equalities);
      const mayDropFilter = equalities.some((other) => other !== key && mayBeNullish(analysis, other.value));
      return isExact && !mayDropFilter
        ? groupedBatch(count, filter, key)
        : "An aggregation takes its filter as it stands, and this one may need casting. Group by the key with `aggregate`, before the loop.";
    },
  });
}
