// What a library's driver does: it parses calls into queries, and prints a query with a change made.
import type { Analysis, Behaviour } from "../../analysis/index.js";
import type { ts } from "../../compiler/ts.js";
import type { Editor } from "../../edit/index.js";
import type { Dialect } from "./narrowing/model.js";
import type { Obstacle } from "./obstacles.js";
import type { Equality, Read, Transaction, Write } from "./query.js";
import type { Column } from "./schema.js";
import type { Callee } from "./shared/callee.js";

export interface Driver {
  readonly packages: readonly string[];
  /** Undefined for a call that it does not know, which the analysis then treats as opaque. */
  parse(analysis: Analysis, callee: Callee): Operation | undefined;
  /** The column whose values this property of a row holds, if it is one of this library's. */
  columnBehind?(analysis: Analysis, property: ts.Declaration): Column | undefined;
  readonly printer?: Printer;
  /** Prints the queries of narrow-query. */
  readonly narrower?: Dialect;
}

export type Operation =
  | { readonly kind: "query"; readonly query: Read | Write }
  | { readonly kind: "transaction"; readonly transaction: Transaction }
  /** Sends nothing to the database: a builder, an operator, a new entity. */
  | { readonly kind: "local"; readonly behaviour: Behaviour };

/** It is only ever given a query that was understood whole. A library leaves out what it has no way to say. */
export interface Printer {
  /** Gives an array of all that matches, with no limit and no error for a miss. */
  read?(analysis: Analysis, read: Read, change: Change): Printed | Obstacle;
  /** Updates or deletes the rows of any key of the list. */
  writeKeys?(analysis: Analysis, write: Write, key: Equality): Printed | Obstacle;
  /** Writes the rows of the list in place of its `item`. */
  writeItems?(analysis: Analysis, write: Write, item: ts.Expression): Printed | Obstacle;
}

/** How a batched read is to differ from the one that was parsed. */
export interface Change {
  /** These equalities match any key of the list: a value for one, and `{ [column.name]: value }` for several. */
  readonly anyOf: readonly Equality[];
  /** Its rows hold these columns too. */
  readonly select: readonly KeyField[];
  /** Its count, test or aggregates are worked out for each value of these columns. */
  readonly groupBy?: readonly Equality[];
}

export interface KeyField {
  readonly key: Equality;
  readonly property: string;
}

export interface Printed {
  /** `list` is an expression for a mutable array that is not empty. Keys in it are never null or undefined. */
  spell(list: string, speller: Speller): string;
  /** As `spell` for `list.map((parameter) => item)`, where the statement would map that list a second time. */
  readonly spellMapped?: (list: string, parameter: string, item: string, speller: Speller) => string;
  /** Where the reply is not rows with the selected fields. */
  readonly answer?: Answer;
  /** What leads from a row's key property to the key, where that property holds a related row: `?.id`. */
  readonly keySuffix?: string;
  /** Spells an expression that takes the added columns out of an instance, where that leaves no trace. */
  readonly strip?: (row: string) => string;
  /** Each reads on from "assumes". */
  readonly assumptions?: readonly string[];
  /** The library splits a long list of rows itself. */
  readonly splitsList?: boolean;
  /** A column that only some rows give gets NULL in the others, and not its default. */
  readonly fillsWithNull?: boolean;
}

/** How a batched query answers. `keys` are the properties that hold the keys, in the order of `anyOf`. */
export type Answer =
  /** The rows as the single read gives them. For `exists`, any row with the keys will do. */
  | { readonly kind: "rows"; readonly keys: readonly string[] }
  /** As `rows`, but the `added` keys were not selected. A `plain` row can lose them through `{ id, ...rest }`. */
  | {
      readonly kind: "widened";
      readonly keys: readonly string[];
      readonly added: readonly string[];
      readonly plain: boolean;
      readonly strip?: Printed["strip"];
    }
  /** One row for each key that has any. `value` spells what the single read gives, such as `Number(row.count)`. */
  | { readonly kind: "summary"; readonly keys: readonly string[]; value(row: string): string }
  /** One value for each key, in the keys' order, and null for a miss (`mget`). */
  | { readonly kind: "positional" };

/** Writes code for the place where the changed query will stand, which for a wrapper is not where the query is. */
export interface Speller {
  /** As `Editor.copy`. All of the user's code must pass through here. */
  copy(node: ts.Node, replacements?: ReadonlyMap<ts.Node, string>): string;
  quote(value: string): string;
  /** Imports a name, and gives the expression that reaches it. */
  importName(module: string, name: string): string;
  /** A name for a parameter of a callback in the query, which shadows nothing. */
  parameter(wanted: string): string;
}

/** Writes a query that will stand at `at`. */
export function spellerAt(editor: Editor, at: ts.Node, own: Partial<Speller> = {}): Speller {
  return {
    copy: editor.copy,
    quote: editor.quote,
    importName: (module, name) => editor.importName(module, name, at),
    parameter: (wanted) => editor.freshName([wanted], at),
    ...own,
  };
}
