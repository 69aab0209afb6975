// The writes of Knex and Kysely, which name tables as text and know no schema.
import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Equality, Speller } from "../model.js";
import type { BulkByKey, BulkInsert, Operation } from "../operation.js";
import { KEYS_PER_STATEMENT, mixedColumns, rowsPerStatement, setsPlainValues } from "./bulk.js";
import type { Callee } from "./callee.js";
import { isList, typedColumn } from "./columns.js";
import { equalitiesIn } from "./filters.js";
import { namesOf } from "./literals.js";
import { writing } from "./operations.js";
import { deleteCascades } from "./project.js";
import { type Replacement, respell } from "./respell.js";

interface ChainedWrite {
  readonly last: Callee;
  readonly table?: string;
  /** Every link of the chain means the same for many rows as for one. */
  readonly isPlain: boolean;
}

function valuesOf(analysis: Analysis, row: ts.Expression | undefined): Equality[] {
  return equalitiesIn(analysis, row, (name, value) =>
    typedColumn(analysis, name, analysis.checker.typeBelievingCasts(value)),
  );
}

export function chainedInsert(
  analysis: Analysis,
  { last, table, row, isPlain }: ChainedWrite & { row?: ts.Expression },
): Operation {
  const bulk = (one: ts.Expression): BulkInsert => ({
    by: "row",
    row: one,
    plan() {
      const { obstacle, assumptions } = mixedColumns(analysis, one);
      const statement = (list: string, speller: Speller): string => respell(speller, last.call, [[one, list]]);
      return obstacle ?? { statement, chunk: rowsPerStatement(analysis, one), assumptions };
    },
  });
  const isOneRow =
    row && !isList(analysis, row) && analysis.checker.typeBelievingCasts(row).getCallSignatures().length === 0;
  return writing(last.call, isPlain ? "insert" : "save", {
    table,
    values: valuesOf(analysis, row),
    columns: isPlain ? namesOf(row) : undefined,
    bulk: isPlain && isOneRow ? bulk(row) : undefined,
  });
}

interface KeyedWrite extends ChainedWrite {
  readonly kind: "update" | "delete";
  readonly where: readonly Equality[];
  readonly changes?: ts.Expression;
  matchMany(key: Equality, list: string, speller: Speller): Replacement[];
}

export function chainedKeyedWrite(analysis: Analysis, write: KeyedWrite): Operation {
  const { last, table, kind, where, changes, isPlain } = write;
  const plan: BulkByKey["plan"] = (key) => ({
    statement: (list, speller) => respell(speller, last.call, write.matchMany(key, list, speller)),
    chunk: KEYS_PER_STATEMENT,
  });
  return writing(last.call, kind, {
    table,
    cascades: kind === "delete" && deleteCascades(analysis, table),
    where,
    values: valuesOf(analysis, changes),
    columns: isPlain ? namesOf(changes) : undefined,
    bulk: isPlain && (kind === "delete" || setsPlainValues(analysis, changes)) ? { by: "key", plan } : undefined,
  });
}
