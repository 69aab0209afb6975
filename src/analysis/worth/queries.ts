// The impact of a change to what the code asks of a database.
import { ts } from "../../compiler/ts.js";
import { contains, enclosingFunction, hasNode, unwrap } from "../syntax/nodes.js";
import { numberOf } from "../flow/result-usage.js";
import type { Overhead } from "./impact.js";
import { rated, type Worth } from "./rating.js";

/** Reads wait for the database together. */
interface Overlap {
  readonly kind: "overlaps";
  readonly reads: readonly ts.Node[];
  /** The driver has the answer before the call returns. */
  readonly isSynchronous: boolean;
  /** A clause, where only a name says that one of them waits for a round trip. */
  readonly doubt?: string;
  /** Clauses on what each waits for. */
  readonly waits: readonly string[];
}

/** A query loads some of a table's columns, and not all. */
interface Selection {
  readonly kind: "selects";
  readonly query: ts.Node;
  readonly kept: number;
  readonly width: number;
  /** `related` rows hang on another row, and the code reads them. `counted` ones too, and it reads nothing of them. */
  readonly rows: "one" | "related" | "counted" | "many";
  readonly limit?: ts.Expression;
  /** The rows of other tables come with these. */
  readonly hasRelations: boolean;
}

export type QueryGain =
  | Overlap
  | Selection
  /** A round trip is saved, or one for each item. */
  | { readonly kind: "roundTrips" }
  /** A query gives fewer rows. `isByKeys`: it gave no more than the keys that the code holds. */
  | { readonly kind: "rows"; readonly query: ts.Node; readonly isByKeys?: boolean };

/** A longer list of columns has to be kept up by hand, for less gain. */
const MOST_KEPT = 4;
const LEAST_LEFT_OUT = 4;
/** Beside a function's other round trips, or the rows of other tables, leaving out fewer columns than this does not show. */
const WIDE_ROW = 17;
const FEW_ROWS = 100;

function ofOverlap({ reads, isSynchronous, doubt, waits }: Overlap, adds: Overhead): Worth {
  if (adds !== "nothing") return rated("low", "a value would need a new name");
  if (!reads.some((read) => enclosingFunction(read))) return rated("low", "the reads run once, as the module loads");
  if (isSynchronous) return rated("low", "the driver answers before it returns");
  return doubt ? rated("medium", doubt) : rated("high", ...waits);
}

function isSoleWait(query: ts.Node): boolean {
  const source = enclosingFunction(query);
  const isOther = (node: ts.Node): boolean =>
    ts.isAwaitExpression(node) && !contains(query, node) && unwrap(node.expression) !== query;
  return !!source && !hasNode(source.body, isOther);
}

function ofSelection({ query, kept, width, rows, limit, hasRelations }: Selection): Worth {
  // One record seldom has many related rows.
  const isCapped = rows === "many" && limit !== undefined && (numberOf(limit) ?? FEW_ROWS) <= FEW_ROWS;
  if (rows === "one" || rows === "related" || isCapped) return rated("low", "the rows are few");
  const least = isSoleWait(query) && !hasRelations ? Math.max(LEAST_LEFT_OUT, 2 * kept) : WIDE_ROW;
  const leftOut = `${width - kept} of ${width} columns are left out`;
  return kept > MOST_KEPT || width - kept < least ? rated("low", `only ${leftOut}`) : rated("medium", leftOut);
}

export function ofQueries(gain: QueryGain, adds: Overhead): Worth {
  switch (gain.kind) {
    case "overlaps":
      return ofOverlap(gain, adds);
    case "selects":
      return ofSelection(gain);
    case "roundTrips":
      return rated("high");
    case "rows":
      return gain.isByKeys && !isSoleWait(gain.query)
        ? rated("low", "the rows are no more than the keys that the code holds")
        : rated("medium");
  }
}
