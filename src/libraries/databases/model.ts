// How a database library describes its reads and writes. It states facts; the transforms judge them.
import type { ts } from "../../compiler/ts.js";

export interface Column {
  /** The property that holds it in a row. */
  readonly name: string;
  /** What a row holds there at run time. */
  readonly holds: "number" | "string" | "bigint" | "boolean" | "object" | "unknown";
  /** A key of that same type may find a row that is not `===` to it: collations, uuids, `char(n)`, decimals. */
  readonly loose: boolean;
  /** A key of that same type may make the query fail: a malformed uuid, 2^40 for a PostgreSQL integer. */
  readonly mayReject: boolean;
  /** A global function that makes a key and a row's value comparable: `String` for ObjectId, `Number` for Date. */
  readonly normalise?: "String" | "Number";
}

/** `column = value`: joined to the rest of a filter by AND, or assigned by a write. */
export interface Equality {
  readonly column: Column;
  /** A plain value, never an operator such as `In(…)`. For the shorthand `{ id }`, the identifier. */
  readonly value: ts.Expression;
}

export type Result =
  /** The first row that matches. */
  | { readonly kind: "row"; readonly miss: "null" | "undefined" | "throws" }
  | { readonly kind: "rows" }
  | { readonly kind: "count" }
  | { readonly kind: "exists" };

/**
 * A query that reads. The transform finds the equalities whose values vary with the loop (the keys), and proves
 * that all else in `node` (client, fixed filters, relations, transaction) stays the same.
 */
export interface Read {
  readonly node: ts.CallExpression;
  /** The same text for one table, in reads and writes alike. Absent where it could be any. */
  readonly table?: string;
  /** What a row is called, for variable names: `student`. */
  readonly noun?: string;
  /** The other tables that it reads through joins, relations or subqueries; `any` where they cannot be told. */
  readonly joins: readonly string[] | "any";
  readonly equalities: readonly Equality[];
  /** The values of the constants that hold those equalities, outside `node`. A batch has them written out. */
  readonly constants: readonly ts.Expression[];
  /** The sets of columns that are unique together. Absent where the schema is out of sight. */
  readonly uniqueKeys?: readonly (readonly string[])[];
  readonly result: Result;
  /** A limit or an offset on `rows`. `one` is exactly `limit(1)`, which `batch` must leave out. */
  readonly limit?: "one" | "other";
  readonly ordered: boolean;
  /**
   * It selects aggregates (`count()`, `sum()`), so it gives exactly one row for any key. The batch groups by the keys
   * and has no row for a key that matches nothing: there `emptyRow` stands in, or else the original runs.
   */
  readonly aggregates?: boolean;
  /** The row that `aggregates` give for a key that matches nothing, where it is known: `{ total: 0 }`. */
  readonly emptyRow?: string;
  /** It takes a lock, which is an effect. It has an `obstacle` too. */
  readonly locks?: boolean;
  /** Whether a null or undefined key finds nothing. If not (it throws, or drops the filter), the original runs. */
  readonly nullKeyMisses: boolean;
  /** Reads of one row give the same object already (an identity map), or give primitives. */
  readonly sharesRows?: boolean;
  /** The relations whose rows one query makes once, and hands to every row that refers to them. */
  readonly sharedRelations?: readonly string[];
  /** The library merges the calls of one tick itself, so `Promise.all` over them wastes nothing. */
  readonly mergesConcurrentCalls?: boolean;
  /** Each caps the rewrite at `unsafe`, and reads on from "assumes": "no `findOne` middleware is set on `User`". */
  readonly assumptions?: readonly string[];
  /** Why the query cannot be batched at all (a lock, a hook, raw SQL, options out of sight), as a full sentence. */
  readonly obstacle?: string;
  /** How to read many values of these equalities (some of `equalities`) at once, or a sentence on why one cannot. */
  batch(keys: readonly Equality[]): Batch | string;
}

/** Writes code for the place where the batched query will stand, which for a wrapper is not where `node` is. */
export interface Speller {
  /** As `Editor.copy`. All of the user's code must pass through here. */
  copy(node: ts.Node, replacements?: ReadonlyMap<ts.Node, string>): string;
  quote(value: string): string;
  /** Imports a name, and gives the expression that reaches it. */
  importName(module: string, name: string): string;
  /** A name for a parameter of a callback in the query, which shadows nothing. */
  parameter(wanted: string): string;
}

export interface Batch {
  /**
   * An expression to await for an array of rows. `keys` names a mutable array that is not empty and holds no
   * duplicate, null or undefined: of values for one key, and of `{ [column.name]: value }` objects for several.
   */
  query(keys: string, speller: Speller): string;
  /** The most keys for one query, where that is less than 1,000. */
  readonly chunk?: number;
  readonly answer: Answer;
  /** What leads from a row's key property to the key, where that property holds a related row: `?.id`. */
  readonly keySuffix?: string;
}

/** How the batched query answers. `keys` are the properties that hold the keys, in the order given to `batch`. */
export type Answer =
  /** The rows as the single read gives them. For `exists`, any row with the keys will do. */
  | { readonly kind: "rows"; readonly keys: readonly string[] }
  /** As `rows`, but the `added` keys were not selected. A `plain` row can lose them through `{ id, ...rest }`. */
  | {
      readonly kind: "widened";
      readonly keys: readonly string[];
      readonly added: readonly string[];
      readonly plain: boolean;
      /** Spells an expression that takes the added keys out of a row that is not plain, where that leaves no trace. */
      strip?(row: string): string;
    }
  /** One row for each key that has any. `value` spells what the single read gives, such as `Number(row.count)`. */
  | { readonly kind: "summary"; readonly keys: readonly string[]; value(row: string): string }
  /** One value for each key, in the keys' order, and null for a miss (`mget`). */
  | { readonly kind: "positional" };

export interface Write {
  readonly node: ts.CallExpression;
  /** Absent where it could be any, as with raw SQL. */
  readonly table?: string;
  /** It may write other tables or other rows too: cascades, nested writes, hooks that the source shows. */
  readonly cascades?: boolean;
  /** `save` inserts or updates, by the row's primary key or by `where`. */
  readonly kind: "insert" | "update" | "delete" | "save";
  /** It looks for the row first, and writes only if there is none: `findOrCreate`. */
  readonly findsFirst?: boolean;
  /** Every row that it updates or deletes meets all of these. */
  readonly where: readonly Equality[];
  /** The entity object that it saves or removes: `repository.save(row)`, `row.update(…)`. */
  readonly row?: ts.Expression;
  /** The plain values that it writes to the row, including those of `save(repository.create({ … }))`. */
  readonly values: readonly Equality[];
  /** Every column that the call names to write, computed ones too. Absent where a spread or a variable hides some. */
  readonly columns?: readonly string[];
}
