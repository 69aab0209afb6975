// Where a batch comes from: a library's query, a pair of functions, or a pair of endpoints.
import type { Proof } from "../../../src/analysis/index.js";
import type { ts } from "../../../src/compiler/ts.js";
import type { Editor } from "../../../src/edit/index.js";
import type { Equality, Read } from "../../../src/libraries/databases/index.js";

/** A value that tells one item's read from another's. */
export interface Key {
  /** Its expression in the loop. */
  readonly node: ts.Expression;
  /** The properties that a wrapper goes on to read from it: `.id`. */
  readonly path: string;
  /** The property that holds it in a row. */
  readonly name: string;
  readonly type: ts.Type;
  readonly nullable: boolean;
}

export interface Source {
  readonly keys: readonly Key[];
  /** What the Map holds, for its name: `student`, `students`, `studentCount`. */
  readonly noun: string;
  /** Reads on from "fetch them": "with `getUsers()`". */
  readonly via?: string;
  readonly proof: Proof;
  /** What the read gives for a key that the batch did not find. Absent where only the original call can tell. */
  readonly miss?: string;
  /** The Map holds this result too, so only `has` tells an answer from none. */
  readonly holds?: "null" | "undefined";
  /** The Map's values are worked out from rows, and are not the rows of the keys' column. */
  readonly isDerived?: boolean;
  /** The keys go to a function that takes an array of what the single one takes. */
  readonly takesArray?: boolean;
  /** One bad key could make the whole batch fail. */
  readonly mayReject: boolean;
  /** Whether one value may go to two items: `always`, `never`, or only while neither changes or keeps it. */
  readonly sharing: "always" | "never" | "ifOnlyRead";
  /** The read gives its result without a promise. */
  readonly isSync?: boolean;
  /** What `prefetch` spells has its own `await`. */
  readonly awaitsItself?: boolean;
  /** The Map holds the row of `const [row] = …`, not an array. */
  readonly dropsPattern?: boolean;
  readonly read?: Read;
  /** The further reads of a function that makes several. */
  readonly otherReads?: readonly Read[];
  /** The read's equalities that `keys` give values to. */
  readonly equalities?: readonly Equality[];
  /** A key may find a row that is not `===` to it. */
  readonly isLoose?: boolean;
  /** Spells what stands for the keys' values in the Map, where that is not a lone key itself. */
  readonly identify?: (values: readonly string[]) => string;
  /** Spells the lookup's key, where that is not made from `keys`. */
  readonly lookupKey?: (editor: Editor) => string;
  /** The call stays, and is given what `prefetch` spells. */
  readonly handOver?: HandOver;
  /** Spells the expression that gives the Map, or a promise of it. */
  prefetch(keys: string, writer: Writer): string;
}

export interface HandOver {
  /** For the constant that holds what was read. */
  readonly name: string;
  /** The call's inputs that the batch repeats. */
  readonly passed: readonly ts.Expression[];
  /** Adds the constant to the call. */
  pass(name: string, editor: Editor): void;
}

export interface Writer {
  readonly editor: Editor;
  /** Copies code from the loop so that it means the same in a callback before the loop. */
  copy(node: ts.Node, replacements?: ReadonlyMap<ts.Node, string>): string;
  /** As `copy`, in parentheses unless it can stand before a dot. */
  operand(node: ts.Expression): string;
  /** A name for a callback's parameter. */
  parameter(wanted: string, otherwise?: string): string;
}

/** Why a read that is worth batching takes a person, and what to do. */
export interface Refusal {
  readonly reason: string;
  /** A batch function of the project's own would solve it. */
  readonly needsPair?: boolean;
}

export function isRefusal(outcome: object): outcome is Refusal {
  return "reason" in outcome;
}
