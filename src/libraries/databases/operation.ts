// What one library's file tells the rest: what each of its calls is.
import type { Analysis, Behaviour } from "../../analysis/index.js";
import type { ts } from "../../compiler/ts.js";
import type { Equality, Read, Speller, Write } from "./model.js";
import type { Callee } from "./shared/callee.js";

export interface Driver {
  readonly packages: readonly string[];
  /** Undefined for a call that it does not know, which the analysis then treats as opaque. */
  describe(callee: Callee, analysis: Analysis): Operation | undefined;
}

export type Operation =
  | { readonly kind: "read"; readonly read: Read }
  | { readonly kind: "write"; readonly write: BatchableWrite }
  | { readonly kind: "transaction"; readonly transaction: Transaction }
  /** Sends nothing to the database: a builder, an operator, a new entity. */
  | { readonly kind: "local"; readonly behaviour: Behaviour };

export interface BatchableWrite extends Write {
  /** Absent where the call is no single insert, delete or update. */
  readonly bulk?: BulkInsert | BulkByKey;
}

/** One statement that does the work of many. */
export interface Bulk {
  /** `list` is an expression for a new array, not empty, of the rows or keys. The statement evaluates it once. */
  statement(list: string, speller: Speller): string;
  /** The most rows or keys for one statement. Absent where the library splits a long list itself. */
  readonly chunk?: number;
  /** Each reads on from "assumes". */
  readonly assumptions?: readonly string[];
}

export interface BulkInsert {
  readonly by: "row";
  readonly row: ts.Expression;
  /** The statement, or a sentence on why it takes a person. */
  plan(): Bulk | string;
}

export interface BulkByKey {
  readonly by: "key";
  /** As `BulkInsert.plan`, for many values of one equality of `Write.where`. */
  plan(key: Equality): Bulk | string;
}

/** A call that opens a transaction, runs a callback in it, and settles as the callback does. */
export interface Transaction {
  readonly node: ts.CallExpression;
  readonly callback: ts.Expression;
  /** What must hold for a transaction without queries to have no effect. Each reads on from "assumes". */
  readonly assumptions?: readonly string[];
}
