// Turns a write of one row, or for one key, into one statement for many.
import { type Analysis, mayBeNullish, mention, partsOf, typeOf } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Printed } from "../driver.js";
import { blockedBy, isObstacle, type Obstacle } from "../obstacles.js";
import { printQuery } from "../operations.js";
import { equalitiesOf, type Equality, type Write } from "../query.js";
import { isFullyNamed, propertiesOf } from "../shared/literals.js";
import { listsUndefined } from "../shared/types.js";
import { isPinnedBy } from "./keys.js";
import { keysPerStatement, rowsPerStatement } from "./limits.js";

export interface Bulk {
  /** Spells the statement, which evaluates its list once. */
  readonly statement: Printed["spell"];
  readonly mappedStatement?: Printed["spellMapped"];
  /** The most rows or keys for one statement. Absent where the library splits a long list itself. */
  readonly chunk?: number;
  /** Each reads on from "assumes". */
  readonly assumptions: readonly string[];
}

/** What a bulk statement would take a list of. Undefined where each call needs a statement of its own. */
export function bulkFormOf(write: Write): "rows" | "keys" | undefined {
  if (write.item) return "rows";
  // `deleteOne` for a key that has several rows leaves the others.
  const leavesRows = write.onlyFirst && isPinnedBy(write, equalitiesOf(write)) === false;
  return write.isIdempotent && !leavesRows ? "keys" : undefined;
}

/** The first column that a row may lack. */
function optionalColumn(analysis: Analysis, row: ts.Expression): string | undefined {
  const properties = partsOf(analysis, typeOf(analysis, row)).flatMap((part) => part.getProperties());
  const isOptional = (property: ts.Symbol): boolean =>
    (property.flags & ts.SymbolFlags.Optional) !== 0 ||
    listsUndefined(analysis, analysis.checker.typeOfSymbol(property));
  return properties.find(isOptional)?.name;
}

function givesSameColumns(analysis: Analysis, row: ts.Expression): boolean {
  const isTyped = (value: ts.Expression): boolean =>
    !(typeOf(analysis, value).flags & ts.TypeFlags.Any) || !mayBeNullish(analysis, value);
  return isFullyNamed(row) && propertiesOf(row).every(({ value }) => isTyped(value));
}

function bulkOfRows(analysis: Analysis, write: Write, item: ts.Expression): Bulk | Obstacle {
  const printed = printQuery(write, (printer) => printer.writeItems?.(analysis, write, item));
  if (isObstacle(printed)) return printed;
  const optional = printed.fillsWithNull ? optionalColumn(analysis, item) : undefined;
  if (optional) return blockedBy("mixedColumns", optional);
  const assumptions = [...write.assumptions, ...(printed.assumptions ?? [])];
  if (printed.fillsWithNull && !givesSameColumns(analysis, item))
    assumptions.push(`every ${mention(item, 24)} gives the same columns`);
  // The rows of one statement all get the same default time.
  if (write.table.timestamp && write.action !== "delete")
    assumptions.push(`nothing needs each row to have its own \`${write.table.timestamp}\``);
  const chunk = printed.splitsList ? undefined : rowsPerStatement(analysis, write, item);
  return { statement: printed.spell, mappedStatement: printed.spellMapped, chunk, assumptions };
}

/** The statement for many values of `key`, which is one of the write's equalities, or else for many items. */
export function bulkOf(analysis: Analysis, write: Write, key?: Equality): Bulk | Obstacle {
  if (!key) return write.item ? bulkOfRows(analysis, write, write.item) : blockedBy("unprintable");
  const printed = printQuery(write, (printer) => printer.writeKeys?.(analysis, write, key));
  if (isObstacle(printed)) return printed;
  const chunk = keysPerStatement(write, [key]);
  if (typeof chunk !== "number") return chunk;
  const assumptions = [...write.assumptions, ...(printed.assumptions ?? [])];
  if (write.onlyFirst && !isPinnedBy(write, equalitiesOf(write)))
    assumptions.push(`no two documents have the same \`${key.column.name}\``);
  return { statement: printed.spell, chunk, assumptions };
}
