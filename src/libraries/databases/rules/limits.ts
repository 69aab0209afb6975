// How many keys or rows one statement may take.
import { type Analysis, typeOf } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { blockedBy, type Obstacle } from "../obstacles.js";
import { equalitiesOf, type Equality, type Filter, type Include, type Read, type Write } from "../query.js";
import { elementsOf } from "../shared/literals.js";
import { isPinnedBy } from "./keys.js";

/** Oracle takes 1,000 values in a list. */
export const KEYS_PER_STATEMENT = 1000;
/** Well within PostgreSQL's 32,767 parameters, and the 64 kB of a statement that the Data API of RDS takes. */
const ROWS_PER_POSTGRES_READ = 5000;
/** SQLite refuses more than 1,000 terms joined by OR, and SQL Server more than 2,100 parameters. */
const TERMS_PER_STATEMENT = 250;
/** Within SQL Server's 2,100, the fewest of any engine but D1. */
const PARAMETERS = 2000;
const D1_PARAMETERS = 100;
/** Knex on SQLite takes 500 rows. */
const ROUND_SIZES = [500, 400, 300, 250, 200, 150, 100, 50, 25, 10, 5];

/** At most how many values a filter binds. A list of unknown length may be any number. */
function boundBy(filter: Filter): number {
  if (filter.kind === "in") return elementsOf(filter.value)?.length ?? Infinity;
  if ("terms" in filter) return filter.terms.reduce((sum, term) => sum + boundBy(term), 0);
  // `between` binds two.
  return filter.kind === "equals" ? 1 : 2;
}

function parametersForKeys(query: Read | Write): number {
  if (query.client.engine !== "d1") return query.client.maxParameters ?? Infinity;
  // The limits and filters of includes, and the values that an update sets.
  const reserve = 10 + (query.action === "read" ? 0 : (query.columns?.length ?? 0));
  return D1_PARAMETERS - reserve - boundBy(query.where);
}

/** The includes that bind their parents, each with whether a key has one such parent at most. */
function bindingIncludes(includes: readonly Include[], isOnePerKey: boolean): [Include, boolean][] {
  return includes.flatMap((include): [Include, boolean][] => [
    ...(include.bindsParents ? [[include, isOnePerKey] satisfies [Include, boolean]] : []),
    ...bindingIncludes(include.includes ?? [], isOnePerKey && include.many === false),
  ]);
}

/** The most keys for one statement, or why no number is small enough. */
export function keysPerStatement(query: Read | Write, keys: readonly Equality[]): number | Obstacle {
  const isOnePerKey = isPinnedBy(query, equalitiesOf(query)) ?? false;
  const binding = query.action === "read" ? bindingIncludes(query.includes, isOnePerKey) : [];
  // A chunk bounds the keys, and not the rows that each of them finds.
  const unbounded = binding.find(([, isBounded]) => !isBounded);
  if (unbounded) return blockedBy("bindsParents", unbounded[0].name);
  const limited = binding.find(([{ limitsInMemory }]) => limitsInMemory);
  if (limited) return blockedBy("limitsInMemory", limited[0].name);
  const terms = keys.length > 1 || binding.length > 0 ? TERMS_PER_STATEMENT : KEYS_PER_STATEMENT;
  const size = Math.min(terms, Math.floor(parametersForKeys(query) / keys.length));
  return size > 1 ? size : blockedBy("parameters");
}

/** More keys than usual, where the engine takes them and each finds one row. PostgreSQL may scan the table for each chunk. */
export function keysForLongList(read: Read, keys: readonly Equality[]): number | undefined {
  const isOneRowEach = read.includes.length === 0 && isPinnedBy(read, equalitiesOf(read)) === true;
  const hasRoom = keysPerStatement(read, keys) === KEYS_PER_STATEMENT && boundBy(read.where) < KEYS_PER_STATEMENT;
  return read.client.engine === "postgres" && isOneRowEach && hasRoom ? ROWS_PER_POSTGRES_READ : undefined;
}

/** How many rows fit in one insert. A library may send every column of the table, and not only those given. */
export function rowsPerStatement(analysis: Analysis, { client, table }: Write, row: ts.Expression): number {
  const unknownWidth = 20;
  const width = Math.max(typeOf(analysis, row).getProperties().length, table.width ?? 0) || unknownWidth;
  const parameters = client.engine === "d1" ? D1_PARAMETERS : PARAMETERS;
  return ROUND_SIZES.find((size) => size * width <= parameters) ?? Math.max(1, Math.floor(parameters / width));
}
