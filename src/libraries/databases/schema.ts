// What the source says about a table, the same for every library.
import type { ts } from "../../compiler/ts.js";
import { singular } from "../../edit/index.js";

/** How a column is stored, as far as that decides how keys compare. */
export type Storage =
  | "integer"
  /** Comes back as a bigint, and takes a number too. */
  | "bigint"
  /** A wide integer or a decimal, which the driver gives as text. */
  | "numeral"
  /** Text of any length, in the database's default collation. */
  | "text"
  /** A date without a time, which the driver gives as text. */
  | "day"
  /** A float, a uuid, `char(n)`, text with a collation: equal values need not be identical. */
  | "inexact"
  /** The library has no schema but the declared type. */
  | "asDeclared"
  /** As `asDeclared`, where nothing makes the column from that type: a `number` may be a bigint, which comes as text. */
  | "unchecked"
  | "unknown";

export interface Column {
  /** The property that holds it in a row. */
  readonly name: string;
  /** What its declared type says that a row holds there. */
  readonly holds: "number" | "string" | "bigint" | "boolean" | "date" | "objectId" | "object" | "unknown";
  readonly storage: Storage;
  /** Columns with the same one take the same values: a type in SQL such as "uuid", or else the column's declaration. */
  readonly domain?: string | object;
  /** Why a row may not show the value that it was found by. */
  readonly hiddenBy?: "accessor" | "unselected";
}

export interface Relation {
  readonly name: string;
  readonly target: Table;
  readonly many: boolean;
  /** Loaded whether or not a query names it. */
  readonly eager?: boolean;
}

/** With no `name`, `declaration` or `rowType`, it could be any table. */
export interface Table {
  readonly library: string;
  /** Its name in the database, where the source states that. */
  readonly name?: string;
  /** The class, call or model that declares it. */
  readonly declaration?: object;
  /** The type of its rows, which stands in where the declaration is out of sight. */
  readonly rowType?: ts.Symbol;
  /** What the project calls it, best first. They name variables and give cause for caution, and prove nothing. */
  readonly labels: readonly string[];
  readonly primaryKey: readonly string[];
  /** The sets of columns that are unique together. Absent where the constraints are out of sight. */
  readonly uniqueKeys?: readonly (readonly string[])[];
  /** How many columns it has, where that is known. */
  readonly width?: number;
  /** A column that an insert fills with the time. */
  readonly timestamp?: string;
  relations(): readonly Relation[];
  /** The tables whose rows are deleted or changed when a row of this one is. Absent where the schema has no such rules. */
  dependents?(): readonly Table[];
}

export function tableFrom(library: string, known: Partial<Table> = {}): Table {
  return { library, labels: known.name ? [known.name] : [], primaryKey: [], relations: () => [], ...known };
}

export const ANY_TABLE = tableFrom("");

/** A table that a query names as text: `shop.order_lines as l`. */
export function namedTable(library: string, text: string | undefined): Table {
  return text ? tableFrom(library, { name: text.trim().split(/\s/)[0] }) : ANY_TABLE;
}

export function isKnownTable({ name, declaration, rowType }: Table): boolean {
  return (name ?? declaration ?? rowType) !== undefined;
}

/** What a row is called: `orderLine` for `OrderLine` and `shop.order_lines`. */
export function nounFor(label: string): string {
  return singular(label.slice(label.lastIndexOf(".") + 1));
}

export function nounOf({ labels: [label] }: Table): string {
  return label ? nounFor(label) : "row";
}

/** "the `users` table", for a message. */
export function mentionTable(table: Table): string | undefined {
  return isKnownTable(table) && table.labels[0] ? `the \`${table.name ?? table.labels[0]}\` table` : undefined;
}

const STORAGE_BY_TYPE: readonly (readonly [RegExp, Storage])[] = [
  [/\b(big_?int|bigserial|int8|int64|dec|decimal|numeric|(small)?money)\b/i, "numeral"],
  [/\b(float\d?|real|double|uuid|citext|n?char|binary|enum)\b/i, "inexact"],
  [/\b((tiny|small|medium)?int[24]?|integer|serial|increment|identity)\b/i, "integer"],
  [/\b(text|varchar|character varying|string)\b/i, "text"],
  [/^date$|\bdateonly\b/i, "day"],
];

/** By the name of a type in SQL. */
export function storageOf(sqlType: string | undefined): Storage {
  return STORAGE_BY_TYPE.find(([pattern]) => pattern.test(sqlType ?? ""))?.[1] ?? "unknown";
}

/** The types whose values a column of the same type always takes. Text is compared whatever its length. */
export function domainOf(sqlType: string | undefined): string | undefined {
  const name = sqlType?.toLowerCase() ?? "";
  if (/^(text|varchar|character varying|string)$/.test(name)) return "text";
  if (/^(int4?|integer|serial|increment)$/.test(name)) return "integer";
  return /^(uuid|smallint|bigint|objectid)$/.test(name) ? name : undefined;
}
