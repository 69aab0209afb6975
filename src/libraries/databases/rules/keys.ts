// How the database compares a key with a column, against how a Map would, and when a key finds one row at most.
import { type Client, columnNames, equalitiesOf, type Equality, type Query, type Read, type Write } from "../query.js";
import type { Column, Table } from "../schema.js";

export interface KeyComparison {
  /** What a row holds there at run time. */
  readonly holds: "number" | "string" | "bigint" | "boolean" | "object" | "unknown";
  /** A key of that same type may find a row that is not `===` to it: collations, uuids, `char(n)`, decimals. */
  readonly loose: boolean;
  /** A key of that same type may make the query fail: a malformed uuid, 2^40 for a PostgreSQL integer. */
  readonly mayReject: boolean;
  /** A global function that makes a key and a row's value comparable: `String` for ObjectId, `Number` for Date. */
  readonly normalise?: "String" | "Number";
}

function acceptsAnyKey({ engine, checksRanges }: Client, { holds, storage }: Column): boolean {
  // A batch that PostgREST refuses gives no rows, and each key is then asked for as before.
  if (engine === "postgrest") return true;
  if (storage === "unknown" || checksRanges) return false;
  if (engine === "sqlite" || engine === "d1") return holds === "number" || holds === "string";
  return engine === "redis" ? holds === "string" : engine === "mysql" && holds === "number";
}

function isExact({ engine }: Client, { holds, storage }: Column): boolean {
  if (engine === "redis" || engine === "firestore") return true;
  // MySQL and SQL Server ignore case by default, and on SQLite only a migration shows a NOCASE.
  if (holds === "string") return storage === "text" && engine === "postgres";
  return (
    (holds === "number" || holds === "bigint") && ["integer", "bigint", "asDeclared", "unchecked"].includes(storage)
  );
}

export function keyComparisonOf(query: Query, { column }: Equality): KeyComparison {
  const { holds, storage } = column;
  const facts = { loose: !isExact(query.client, column), mayReject: !acceptsAnyKey(query.client, column) };
  if (holds === "date") return { ...facts, holds: "object", normalise: storage === "day" ? undefined : "Number" };
  if (holds === "objectId") return { ...facts, holds: "object", normalise: "String" };
  // A bigint that is declared as a number comes back as "5".
  if (storage === "numeral" && holds !== "string" && holds !== "object")
    return { ...facts, holds: "unknown", normalise: "String" };
  // PostgREST and the drivers of SQLite and MySQL give a bigint as a number.
  const mayComeAsText =
    /^un(checked|known)$/.test(storage) &&
    holds === "number" &&
    !/^(sqlite|d1|mysql|postgrest)$/.test(query.client.engine ?? "");
  return { ...facts, holds, normalise: storage === "bigint" || mayComeAsText ? "String" : undefined };
}

/** The sets of columns that no two rows of the query share. Undefined where that is not known. */
export function uniqueKeysOf(query: Read | Write): Table["uniqueKeys"] {
  const { uniqueKeys, primaryKey } = query.table;
  const joins = query.action === "read" ? query.includes.filter(({ kind }) => kind === "join") : [];
  if (joins.length > 0) return joins.some(({ many }) => many) ? [] : undefined;
  const compared = columnNames(equalitiesOf(query));
  const isByPrimaryKey = primaryKey.length > 0 && primaryKey.every((name) => compared.includes(name));
  return uniqueKeys ?? (isByPrimaryKey ? [primaryKey] : undefined);
}

/** Whether a value for each of these columns leaves one row at most. Undefined where that is not known. */
export function isPinnedBy(query: Read | Write, equalities: readonly Equality[]): boolean | undefined {
  const pinned = columnNames(equalities);
  return uniqueKeysOf(query)?.some((columns) => columns.every((name) => pinned.includes(name)));
}
