// The changes for rows of which the code reads only some fields.
import {
  allOf,
  type Analysis,
  contains,
  enclosingFunction,
  hasNode,
  listOf,
  mayRepeat,
  mention,
  numberOf,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Editor } from "../../src/edit/index.js";
import {
  equalitiesOf,
  isPinnedBy,
  narrow,
  type Narrowing,
  type Read,
  type Saving,
  spellerAt,
} from "../../src/libraries/databases/index.js";
import { demandOn } from "./demand.js";
import type { Plan } from "./listing.js";
import { canDrop } from "./motion.js";

/** A longer list of columns has to be kept up by hand, for less gain. */
const MOST_KEPT = 4;
const LEAST_LEFT_OUT = 4;
/** Beside a function's other round trips, leaving out fewer columns than this does not show. */
const WIDE_ROW = 17;
const FEW_ROWS = 100;

export function isSoleWait(query: ts.Node): boolean {
  const source = enclosingFunction(query);
  const isOther = (node: ts.Node): boolean =>
    ts.isAwaitExpression(node) && !contains(query, node) && unwrap(node.expression) !== query;
  return !!source && !hasNode(source.body, isOther);
}

function isWorthwhile({ kept, width, many, relation }: Saving, read: Read): boolean {
  const least = isSoleWait(read.node) ? Math.max(LEAST_LEFT_OUT, 2 * kept.length) : WIDE_ROW;
  if (!many || kept.length > MOST_KEPT || width - kept.length < least) return false;
  // One record seldom has many related rows.
  if (relation) return relation === "counted";
  const limit = read.limit && (numberOf(read.limit) ?? FEW_ROWS);
  return (limit === undefined || limit > FEW_ROWS) && !isPinnedBy(read, equalitiesOf(read));
}

function planFor(
  analysis: Analysis,
  read: Read,
  narrowing: Narrowing,
  describe: (names: string, count: number) => string,
): Plan | string {
  const narrowed = narrow(analysis, read, narrowing);
  if (typeof narrowed === "string") return narrowed;
  const { names = [], proof, dropped } = narrowed;
  return {
    message: describe(
      listOf(
        names.map((name) => mention(name)),
        "and",
      ),
      new Set(names).size,
    ),
    proof: allOf(proof, canDrop(analysis, dropped)),
    rewrite: (editor: Editor) => editor.replace(read.node, narrowed.spell(spellerAt(editor, read.node))),
  };
}

/** The best of the changes, with `slight` for one that saves little. A string says why there is none. */
export function fieldsPlan(analysis: Analysis, read: Read, wantsSlight: boolean): Plan | string {
  const { includes, result } = read;
  if (!wantsSlight && result.kind !== "rows" && includes.length === 0) return "the query gives one row";
  const demand = demandOn(analysis, read);
  if (demand.isWhole) return "a row gets out of sight";
  const relations = planFor(
    analysis,
    read,
    { kind: "relations", demand },
    (names, count) => `nothing reads ${names}: do not load ${count === 1 ? "it" : "them"}`,
  );
  if (typeof relations === "object" && relations.proof.conflict === undefined) return relations;
  const selecting = (isWanted: (saving: Saving) => boolean): Plan | string =>
    planFor(
      analysis,
      read,
      { kind: "columns", demand, isWanted },
      (names) => `the rows are loaded whole for ${names || "their relations"}: select no more than that`,
    );
  const columns = selecting((saving) => isWorthwhile(saving, read));
  if (typeof columns === "object" || !wantsSlight) return columns;
  // One row on each turn of a loop is left to batch-fetch.
  const slight = selecting(({ many }) => many || !mayRepeat(read.node));
  if (typeof slight === "object")
    return { ...slight, slight: "the rows are few or narrow, or most of their columns are read" };
  return includes.length > 0 && typeof relations === "string" ? `${relations}; ${slight}` : slight;
}
