// `count`, which a query builder answers for many keys.
import { type Analysis, mention, typeOf } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Batch, Equality } from "../model.js";
import type { Operation } from "../operation.js";
import { overrideOf } from "../shared/callee.js";
import { propertyType } from "../shared/columns.js";
import { writtenOut } from "../shared/constants.js";
import { alternativesObstacle, chunkFor, columnNames, DOLLAR_SYNTAX, matchMany } from "../shared/filters.js";
import { groupedRowType, groupingObstacle, PLAIN_FILTER_OBSTACLE } from "../shared/grouping.js";
import { objectLiteral } from "../shared/literals.js";
import { FILTER_OBSTACLE, noBatchForm, reading } from "../shared/operations.js";
import { appendLink, replaceLink, respell, spellNames } from "../shared/respell.js";
import { equalitiesOf, type Target } from "./target.js";

function groupedBatch(target: Target, filter: ts.Expression, keys: readonly Equality[]): Batch {
  const names = columnNames(keys);
  const query: Batch["query"] = (list, speller) => {
    const count = `${speller.importName("@mikro-orm/core", "raw")}(${speller.quote("count(*) as count")})`;
    const entity = target.args.filter((argument) => !target.rest.includes(argument));
    return respell(speller, target.call, [
      ...matchMany(filter, keys, list, DOLLAR_SYNTAX),
      replaceLink(target, "createQueryBuilder", (copy) => entity.map(copy)),
      appendLink(target, `select([${[...names.map(speller.quote), count].join(", ")}])`, true),
      appendLink(target, (copy) => `where(${copy(filter)})`, true),
      appendLink(target, `groupBy(${spellNames(names, speller)})`, true),
      appendLink(target, `execute${groupedRowType(keys, true, "[]")}()`, true),
    ]);
  };
  const answer = { kind: "summary", keys: names, value: (row: string) => `Number(${row}.count)` } as const;
  return { query, chunk: chunkFor(keys), answer };
}

function obstacleTo(analysis: Analysis, target: Target): string | undefined {
  if (!propertyType(analysis, typeOf(analysis, target.receiver), "createQueryBuilder")) return noBatchForm(target);
  // A query builder applies no filters.
  if (target.rest.length > 1 || target.entity.hasFilters) return PLAIN_FILTER_OBSTACLE;
  return overrideOf(analysis, target, ["createQueryBuilder"]);
}

export function countRead(analysis: Analysis, target: Target): Operation {
  const { entity, call } = target;
  const filter = objectLiteral(writtenOut(target.rest[0]));
  return reading({
    node: call,
    table: entity.table,
    noun: entity.table,
    joins: entity.hasRelations ? "any" : [],
    equalities: equalitiesOf(analysis, entity, filter),
    result: { kind: "count" },
    ordered: false,
    nullKeyMisses: false,
    assumptions: [
      `no filter of the entity manager applies to ${mention(entity.name ?? "entity")}, and it holds none unflushed`,
    ],
    obstacle: obstacleTo(analysis, target) ?? (filter ? undefined : FILTER_OBSTACLE),
    batch(keys) {
      if (!filter) return FILTER_OBSTACLE;
      return groupingObstacle(keys) ?? alternativesObstacle(filter, keys, "$or") ?? groupedBatch(target, filter, keys);
    },
  });
}
