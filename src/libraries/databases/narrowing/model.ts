// The ways in which a query can be made to load less, and what a library has to know for each.
import type { Analysis } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Speller } from "../driver.js";
import type { Read } from "../query.js";
import type { Column } from "../schema.js";
import type { Replacement } from "../shared/respell.js";

/** What the code reads of a row. Only the fields that are relations have a demand of their own. */
export interface Demand {
  /** The row gets out of sight, so anything may be read. */
  isWhole: boolean;
  readonly fields: Map<string, Demand>;
  /** For a relation: the property accesses and pattern elements through which the code gets at it. */
  readonly takers: ts.Node[];
}

export type Operator = "=" | "<>" | "<" | "<=" | ">" | ">=" | "in" | "null" | "notNull";

export interface Condition {
  readonly field: string;
  readonly operator: Operator;
  /** Absent for a test of null, and a list for `in`. A boolean stands for the bare `row.done` and `!row.done`. */
  readonly value?: ts.Expression | boolean;
}

/** The columns that are left of one table's rows. */
export interface Saving {
  readonly kept: readonly string[];
  readonly width: number;
  readonly many: boolean;
  /** For the rows of a relation: whether the code reads anything of them, or only counts them. */
  readonly relation?: "read" | "counted";
}

export interface Narrowed {
  replacements(speller: Speller): readonly Replacement[];
  /** The user's code that the new query leaves out. */
  readonly dropped?: readonly ts.Node[];
  /** For an existence test: whether it gives a boolean, or a row or null. Otherwise it still gives a list. */
  readonly gives?: "boolean" | "row";
  /** Makes the count out of `await query`, where the query does not give a number itself. */
  readonly unpack?: (awaited: string) => string;
  /** The property of the reply that holds the count, or null after an error. */
  readonly countIn?: string;
  /** The relations that are no longer loaded, or the columns that still are. */
  readonly names?: readonly string[];
  /** Each reads on from "assumes". */
  readonly assumptions?: readonly string[];
}

/** A string says why it cannot be done. */
export type Outcome = Narrowed | string;

export interface Subject {
  readonly analysis: Analysis;
  readonly read: Read;
}

/** It is only ever given a query that was understood, and that no hook looks at. */
export interface Dialect {
  /** A selection changes the type of the rows. */
  readonly narrowsType: boolean;
  /** The error for a missing row says what was looked for, and would then also list the columns. */
  readonly quotesOptions?: boolean;
  /** The property of the reply that holds the rows, where they are not the reply itself. */
  readonly rowsIn?: string;
  /** What stands in the way of every change, or else what each assumes. */
  caveats?(subject: Subject): string | readonly string[];
  /** Undefined for a property that is not simply a stored column. */
  column(subject: Subject, name: string): Column | undefined;
  count(subject: Subject): Outcome;
  /** Without it, an existence test is a limit of one. */
  exists?(subject: Subject): Outcome;
  limit(subject: Subject, rows: (speller: Speller) => string): Outcome;
  conditions(subject: Subject, conditions: readonly Condition[]): Outcome;
  columns(subject: Subject, demand: Demand, isWanted: (saving: Saving) => boolean): Outcome;
  relations?(subject: Subject, demand: Demand): Outcome;
}

export function emptyDemand(): Demand {
  return { isWhole: false, fields: new Map(), takers: [] };
}
