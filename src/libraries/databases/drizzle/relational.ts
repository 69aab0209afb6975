// `db.query.users.findFirst({ where, with, columns })`.
import { type Analysis, unwrap } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Batch, Equality } from "../model.js";
import type { Operation } from "../operation.js";
import type { Method } from "../shared/callee.js";
import { literalText, propertyType, typeArgumentsOf } from "../shared/columns.js";
import { valueBehind } from "../shared/constants.js";
import { chunkFor, columnNames } from "../shared/filters.js";
import {
  isFalse,
  isFullyNamed,
  isTrue,
  namesOf,
  option,
  optionsObstacle,
  propertiesOf,
  returnedBy,
} from "../shared/literals.js";
import { FILTER_OBSTACLE, optionLimit, reading, rowsAnswer } from "../shared/operations.js";
import { changeObject, rename, respell } from "../shared/respell.js";
import { tableName } from "../shared/tables.js";
import { type Condition, conditionOf, matchMany } from "./conditions.js";
import { mayHideTables } from "./select.js";
import { tableOfColumns } from "./table.js";

const OPTIONS = new Set(["where", "with", "columns", "orderBy", "limit", "offset"]);

function relatedTables(
  analysis: Analysis,
  config: ts.Type | undefined,
  relations: ts.Expression | undefined,
): string[] | "any" {
  if (!relations) return [];
  const tables = propertiesOf(relations).map(({ name, value }) => {
    const isLeaf = isTrue(value) || (isFullyNamed(value) && !option(value, "with"));
    return isLeaf ? literalText(propertyType(analysis, config, "relations", name, "referencedTableName")) : undefined;
  });
  return isFullyNamed(relations) && tables.every((name) => name !== undefined) ? tables.map(tableName) : "any";
}

function relationalBatch(
  analysis: Analysis,
  method: Method,
  condition: Condition,
  keys: readonly Equality[],
): Batch | string {
  const [options] = method.args;
  const columns = option(options, "columns");
  const choices = propertiesOf(columns);
  if (columns && !(isFullyNamed(columns) && choices.every(({ value }) => isTrue(value) || isFalse(value)))) {
    return "The query's `columns` are not written at the call.";
  }
  // With only `false` entries, all the others are selected.
  const lists = columns !== undefined && (choices.length === 0 || choices.some(({ value }) => isTrue(value)));
  const added = columnNames(keys).filter((name) =>
    lists ? !isTrue(option(columns, name)) : isFalse(option(columns, name)),
  );
  const selectsAll = !lists && added.length > 0 && added.length === namesOf(columns)?.length;
  const query: Batch["query"] = (list, speller) =>
    respell(speller, method.call, [
      rename(method, "findMany"),
      ...matchMany(analysis, condition, keys, list, speller),
      ...changeObject(columns, { drop: added, prepend: lists ? added.map((name) => `${name}: true`) : [] }),
      ...changeObject(options, { drop: selectsAll ? ["limit", "columns"] : ["limit"] }),
    ]);
  return { query, chunk: chunkFor(keys), answer: rowsAnswer(columnNames(keys), added) };
}

export function relationalRead(analysis: Analysis, method: Method): Operation {
  const [options] = method.args;
  const config = typeArgumentsOf(analysis, analysis.checker.typeBelievingCasts(method.receiver)).at(-1);
  const columns = propertyType(analysis, config, "columns");
  const table = columns && tableOfColumns(analysis, columns);
  const where = valueBehind(option(options, "where")) ?? option(options, "where");
  const condition = conditionOf(analysis, (where && returnedBy(unwrap(where))) ?? where);
  const isKnown = table?.name && condition.comparisons.length > 0 && !mayHideTables(analysis, method.args);
  return reading({
    node: method.call,
    table: table?.name,
    noun: table?.name,
    joins: isKnown && isFullyNamed(options) ? relatedTables(analysis, config, option(options, "with")) : "any",
    equalities: condition.comparisons,
    uniqueKeys: table?.uniqueKeys,
    result: method.name === "findFirst" ? { kind: "row", miss: "undefined" } : { kind: "rows" },
    limit: optionLimit(options, "limit", "offset"),
    ordered: option(options, "orderBy") !== undefined,
    nullKeyMisses: true,
    obstacle: optionsObstacle(options, OPTIONS) ?? (where ? condition.obstacle : FILTER_OBSTACLE),
    batch: (keys) => relationalBatch(analysis, method, condition, keys),
  });
}
