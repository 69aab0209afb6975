// What bulk statements have in common: their size, and the reasons against them.
import { type Analysis, mayBeNullish, mention, partsOf, typeOf } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { isPlainValue, listsUndefined } from "./columns.js";
import { isFullyNamed, propertiesOf } from "./literals.js";

/** Oracle takes 1,000 values in a list. */
export const KEYS_PER_STATEMENT = 1000;

/** SQL Server takes 2,100 parameters, the fewest of any database. */
const PARAMETERS_PER_STATEMENT = 2000;

/** Knex on SQLite takes 500 rows. */
const ROUND_SIZES = [500, 400, 300, 250, 200, 150, 100, 50, 25, 10, 5];

export function columnsOfRow(analysis: Analysis, row: ts.Expression): string[] {
  return typeOf(analysis, row)
    .getProperties()
    .map(({ name }) => name);
}

/** How many rows fit in one insert. A library may send every column of the table, and not only those given. */
export function rowsPerStatement(analysis: Analysis, row: ts.Expression, tableColumns = 0): number {
  const unknownWidth = 20;
  const width = Math.max(columnsOfRow(analysis, row).length, tableColumns) || unknownWidth;
  return ROUND_SIZES.find((size) => size * width <= PARAMETERS_PER_STATEMENT) ?? 1;
}

/** For the libraries that write NULL, not the default, where only some rows of a statement give a column. */
export function mixedColumns(analysis: Analysis, row: ts.Expression): { obstacle?: string; assumptions: string[] } {
  const properties = partsOf(analysis, typeOf(analysis, row)).flatMap((part) => part.getProperties());
  const optional = properties.find(
    (property) =>
      property.flags & ts.SymbolFlags.Optional || listsUndefined(analysis, analysis.checker.typeOfSymbol(property)),
  );
  if (optional) {
    const obstacle = `Only some rows may give \`${optional.name}\`, and a bulk insert would write NULL, not the column's default, in the others. Give it in every row.`;
    return { obstacle, assumptions: [] };
  }
  const isCertain = isFullyNamed(row) && propertiesOf(row).every(({ value }) => isTyped(analysis, value));
  return { assumptions: isCertain ? [] : [`every ${mention(row, 24)} gives the same columns`] };
}

function isTyped(analysis: Analysis, value: ts.Expression): boolean {
  return !(typeOf(analysis, value).flags & ts.TypeFlags.Any) || !mayBeNullish(analysis, value);
}

/** Whether an update only sets values, so that a second one changes nothing. `{ n: sql`n + 1` }` does more. */
export function setsPlainValues(analysis: Analysis, changes: ts.Expression | undefined): boolean {
  const isPlain = (value: ts.Expression): boolean =>
    value.kind === ts.SyntaxKind.NullKeyword || isPlainValue(analysis, value);
  return isFullyNamed(changes) && propertiesOf(changes).every(({ value }) => isPlain(value));
}

/** The rows of one statement all get the same default time. */
export function sameTime(column: string | undefined): string[] {
  return column ? [`nothing needs each row to have its own \`${column}\``] : [];
}

export function hookObstacle(hook: string, instead: string): string {
  return `The hook \`${hook}\` runs around each write, and would not run that way for ${instead}.`;
}

export function nestedObstacle(relation: string): string {
  return `Each row also writes \`${relation}\`. Insert the rows in bulk, then their \`${relation}\` in a second statement.`;
}
