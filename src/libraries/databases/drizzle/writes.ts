import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Equality } from "../model.js";
import type { BulkByKey, BulkInsert, Operation } from "../operation.js";
import { KEYS_PER_STATEMENT, rowsPerStatement, sameTime, setsPlainValues } from "../shared/bulk.js";
import type { Callee } from "../shared/callee.js";
import { type Chain, chainObstacle, linksNamed } from "../shared/chain.js";
import { isList, propertyType, typedColumn } from "../shared/columns.js";
import { equalitiesIn } from "../shared/filters.js";
import { namesOf } from "../shared/literals.js";
import { writing } from "../shared/operations.js";
import { deleteCascades } from "../shared/project.js";
import { respell } from "../shared/respell.js";
import { tableName } from "../shared/tables.js";
import { conditionOf, matchMany } from "./conditions.js";
import { tableOf } from "./table.js";

const COMMON_LINKS = ["returning", "execute", "run"];
const INSERT_LINKS = new Set(["insert", "ignore", "values", "onConflictDoNothing", ...COMMON_LINKS]);
const KEYED_LINKS = new Set(["update", "delete", "set", "where", ...COMMON_LINKS]);

function valuesOf(analysis: Analysis, table: ts.Expression | undefined, row: ts.Expression | undefined): Equality[] {
  const type = table && analysis.checker.typeBelievingCasts(table);
  return equalitiesIn(analysis, row, (name) =>
    typedColumn(analysis, name, propertyType(analysis, type, name, "_", "data")),
  );
}

export function insertWrite(analysis: Analysis, chain: Chain, last: Callee): Operation {
  const [into] = linksNamed(chain, "insert")[0]?.args ?? [];
  const [row] = linksNamed(chain, "values")[0]?.args ?? [];
  const table = tableOf(analysis, into);
  const isPlain = !chainObstacle(chain, INSERT_LINKS);
  const bulk = (one: ts.Expression): BulkInsert => ({
    by: "row",
    row: one,
    plan: () => ({
      statement: (list, speller) => respell(speller, last.call, [[one, list]]),
      chunk: rowsPerStatement(analysis, one, table.columns.length),
      assumptions: sameTime(table.timestamp),
    }),
  });
  return writing(last.call, isPlain ? "insert" : "save", {
    table: table.name,
    values: valuesOf(analysis, into, row),
    columns: isPlain ? namesOf(row) : undefined,
    bulk: isPlain && row && !isList(analysis, row) ? bulk(row) : undefined,
  });
}

export function keyedWrite(analysis: Analysis, chain: Chain, last: Callee, kind: "update" | "delete"): Operation {
  const [target] = linksNamed(chain, kind)[0]?.args ?? [];
  const [changes] = linksNamed(chain, "set")[0]?.args ?? [];
  const filters = linksNamed(chain, "where").flatMap(({ args }) => args);
  const table = tableOf(analysis, target).name;
  const condition = conditionOf(analysis, chainObstacle(chain, KEYED_LINKS) ? undefined : filters.at(-1));
  const plan: BulkByKey["plan"] = (key) => ({
    statement: (list, speller) => respell(speller, last.call, matchMany(analysis, condition, [key], list, speller)),
    chunk: KEYS_PER_STATEMENT,
  });
  return writing(last.call, kind, {
    table,
    // A foreign key names the table by its variable.
    cascades: kind === "delete" && deleteCascades(analysis, table, target && tableName(target.getText())),
    where: condition.obstacle ? [] : condition.comparisons,
    values: valuesOf(analysis, target, changes),
    columns: namesOf(changes),
    bulk: kind === "delete" || setsPlainValues(analysis, changes) ? { by: "key", plan } : undefined,
  });
}
