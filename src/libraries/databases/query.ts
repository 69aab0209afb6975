// A query as data, the same for every library. It states facts; the rules and the transforms judge them.
import type { ts } from "../../compiler/ts.js";
import type { Obstacle } from "./obstacles.js";
import type { Column, Table } from "./schema.js";
import type { Chain } from "./shared/chain.js";

export type Engine = "postgres" | "mysql" | "sqlite" | "d1" | "mssql" | "mongodb" | "redis" | "postgrest" | "firestore";

export interface Client {
  /** What the query is called on: a connection, a repository, a model. */
  readonly node: ts.Expression;
  /** Absent where the source does not show it. */
  readonly engine?: Engine;
  /** The transaction or session that the query names, which may be `node` itself. Others travel unseen. */
  readonly transaction?: ts.Expression;
  /** How many values the library binds in one query, where that is fewer than any engine takes. */
  readonly maxParameters?: number;
  /** It is a unit of work, which writes the changes that it holds before it reads. */
  readonly flushesFirst?: boolean;
  /** It throws for a value outside a column's range, whatever the engine would do. */
  readonly checksRanges?: boolean;
  /** It is one connection, and no pool, so its queries wait for each other. */
  readonly isOneConnection?: boolean;
  /** Each link of a chain makes a new builder, so that queries can share their beginning. */
  readonly hasImmutableBuilders?: boolean;
}

/** A column as a query names it. Only a query with joins needs the qualifier: `books` in `books.id`. */
export interface Reference {
  readonly name: string;
  readonly qualifier?: string;
}

/** A column and a value: compared by a filter, or assigned by a write. */
export interface Comparison<Kind = "equals" | "in"> {
  readonly kind: Kind;
  /** The property or the call that makes the comparison. */
  readonly node: ts.Node;
  readonly column: Column;
  readonly reference: Reference;
  /** A plain value or a list of them, never an operator such as `In(…)`. For the shorthand `{ id }`, the identifier. */
  readonly value: ts.Expression;
}

export type Equality = Comparison<"equals">;

export interface Group {
  readonly kind: "and" | "or" | "not";
  readonly node?: ts.Expression;
  readonly terms: readonly Filter[];
}

/** `other` is a condition whose meaning is not known, but which cannot undo the terms beside it. */
export type Filter = Equality | Comparison<"in"> | Group | { readonly kind: "other"; readonly node: ts.Node };

export interface Field {
  /** Where a row holds it, or `*` for all the columns of a table. */
  readonly property: string;
  /** `perRow` is computed from its row alone, and `aggregate` from all the rows. */
  readonly kind: "column" | "perRow" | "aggregate";
  readonly reference?: Reference;
  /** The code for what an aggregate of no rows is, where that is known. */
  readonly empty?: string;
}

export interface Selection {
  readonly node?: ts.Expression;
  readonly fields: readonly Field[];
  /** The columns that `*` leaves out. */
  readonly omitted?: readonly string[];
  /** Rows are instances of a class, and not plain objects. */
  readonly givesInstances?: boolean;
  /** The query has a GROUP BY of its own, and gives a row for each group. */
  readonly isGrouped?: boolean;
}

/** Another table whose rows come with the query's own. */
export interface Include {
  /** A `join` gives a row for each pair, and a `load` nests the related rows under `name`. */
  readonly kind: "join" | "load";
  readonly name?: string;
  readonly node?: ts.Node;
  readonly table: Table;
  /** Absent where the schema does not say. */
  readonly many?: boolean;
  /** A query of its own loads it, with a term for each parent row, and the library cannot split that query. */
  readonly bindsParents?: boolean;
  /** It has a limit for each parent, which for several parents the library applies after loading every related row. */
  readonly limitsInMemory?: boolean;
  readonly includes?: readonly Include[];
}

/** The project's code that runs around a query. */
export interface Hook {
  readonly name: string;
  /** What it is given: the call with its arguments, each row that was loaded, or nothing. */
  readonly sees: "call" | "rows" | "nothing";
}

export interface Query {
  /** The last call of the chain: what the user awaits. */
  readonly node: ts.CallExpression;
  readonly chain: Chain;
  /** The object of options, where the library takes one. */
  readonly options?: ts.Expression;
  readonly client: Client;
  readonly table: Table;
  /** Always an `and`. */
  readonly where: Group;
  readonly hooks: readonly Hook[];
  /** What must hold of things out of sight for a changed query to mean the same. Each reads on from "assumes". */
  readonly assumptions: readonly string[];
  /** What was not understood. Unless this is empty, the other members tell only a part, and nothing may be changed. */
  readonly unmodelled: readonly Obstacle[];
  /** Its SQL is put together elsewhere and sent by a method for reads, and what shows of it has no effect. Not a proof. */
  readonly presumablyOnlyReads?: boolean;
}

export type Result =
  /** The first row that matches. `throws` stands for any answer to a miss that only the query itself can give. */
  | { readonly kind: "row"; readonly miss: "null" | "undefined" | "throws" }
  | { readonly kind: "rows" | "count" | "exists" | "unknown" };

export interface Read extends Query {
  readonly action: "read";
  readonly result: Result;
  readonly selection: Selection;
  readonly includes: readonly Include[];
  /** Every other table that it may read, through `includes`, filters or subqueries; `any` where they cannot be told. */
  readonly otherTables: readonly Table[] | "any";
  /** The queries whose rows a UNION adds to its own. `where` and `selection` say nothing of those. */
  readonly unions?: readonly Read[];
  /** As written. */
  readonly order: readonly ts.Node[];
  readonly limit?: ts.Expression;
  readonly offset?: ts.Expression;
  readonly lock?: ts.Node;
  /** A function of the database's that it calls, and that is not known to be free of effects. */
  readonly unknownFunction?: string;
  /** The values of the constants that hold its equalities, outside `node`. A changed query has them written out. */
  readonly constants: readonly ts.Expression[];
  /** A comparison with null or undefined matches no row. Other libraries throw, or drop the condition. */
  readonly nullMatchesNothing?: boolean;
  /** Reads of one row give the same object already (an identity map), or give primitives. */
  readonly sharesRows?: boolean;
  /** The relations whose rows one query makes once, and hands to every row that refers to them. */
  readonly sharedRelations?: readonly string[];
  /** The library merges the calls of one tick itself, so `Promise.all` over them wastes nothing. */
  readonly mergesConcurrentCalls?: boolean;
}

export interface Write extends Query {
  /** `save` inserts or updates, by the row's primary key or by `where`, or does what is not known. */
  readonly action: "insert" | "update" | "delete" | "save";
  /** The argument that gives its one row, where the library also takes a list of such rows. */
  readonly item?: ts.Expression;
  /** Arguments beside `item` that a bulk call could take for each item, and that a printed one repeats. */
  readonly itemSettings?: readonly ts.Expression[];
  /** The entity object that it saves or removes: `repository.save(row)`, `row.update(…)`. */
  readonly row?: ts.Expression;
  /** The plain values that it writes to the row, including those of `save(repository.create({ … }))`. */
  readonly values: readonly Equality[];
  /** Every column that the call names to write, computed ones too. Absent where a spread or a variable hides some. */
  readonly columns?: readonly string[];
  /** It deletes the rows of `where`, or sets them to plain values, so a second run would change nothing. */
  readonly isIdempotent?: boolean;
  /** It stops at the first row that matches. */
  readonly onlyFirst?: boolean;
  /** It looks for the row first, and writes only if there is none: `findOrCreate`. */
  readonly findsFirst?: boolean;
  /** It may write other tables or other rows too: cascades, nested writes, hooks. */
  readonly cascades: boolean;
  /** The tables that it is seen to write through its relations. */
  readonly alsoWrites?: readonly Table[];
  /** The project's functions that the library runs for it: subscribers, hooks, middleware. */
  readonly handlers?: readonly ts.Node[];
}

/** A call that opens a transaction, runs a callback in it, and settles as the callback does. */
export interface Transaction {
  readonly node: ts.CallExpression;
  readonly callback: ts.Expression;
  /** A subscriber that hears of every transaction, one without queries too. */
  readonly listener?: string;
  /** What must hold for a transaction without queries to have no effect. Each reads on from "assumes". */
  readonly assumptions?: readonly string[];
}

/** The equalities that every row of the query meets. */
export function equalitiesOf({ where }: Pick<Query, "where">): Equality[] {
  return where.terms.filter((term) => term.kind === "equals");
}

export function columnNames(equalities: readonly Equality[]): string[] {
  return equalities.map(({ column }) => column.name);
}

/** It selects aggregates (`count()`, `sum()`), so it gives exactly one row whatever matches. */
export function selectsAggregates({ selection }: Pick<Read, "selection">): boolean {
  return !selection.isGrouped && selection.fields.some(({ kind }) => kind === "aggregate");
}
