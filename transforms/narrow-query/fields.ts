// The changes for rows of which the code reads only some fields.
import { allOf, type Analysis, listOf, mayRepeat, mention, type Worth, worthOf } from "../../src/analysis/index.js";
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

function worthOfSaving(analysis: Analysis, read: Read, { kept, width, many, relation }: Saving): Worth {
  const own = isPinnedBy(read, equalitiesOf(read)) ? "one" : "many";
  const rows = !many ? "one" : relation === "read" ? "related" : (relation ?? own);
  return worthOf(analysis, {
    kind: "selects",
    query: read.node,
    kept: kept.length,
    width,
    rows,
    limit: read.limit,
    hasRelations: read.includes.length > 0,
  });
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

/** The best of the changes. A string says why there is none. */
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
  const selecting = (isWanted: (saving: Saving, worth: Worth) => boolean): Plan | string => {
    const worths: Worth[] = [];
    const isTaken = (saving: Saving): boolean => {
      const worth = worthOfSaving(analysis, read, saving);
      return isWanted(saving, worth) && worths.push(worth) > 0;
    };
    const plan = planFor(
      analysis,
      read,
      { kind: "columns", demand, isWanted: isTaken },
      (names) => `the rows are loaded whole for ${names || "their relations"}: select no more than that`,
    );
    return typeof plan === "string" ? plan : { ...plan, worth: worths[0] };
  };
  const columns = selecting((_, { impact }) => impact !== "low");
  if (typeof columns === "object" || !wantsSlight) return columns;
  // One row on each turn of a loop is left to batch-fetch.
  const slight = selecting(({ many }) => many || !mayRepeat(read.node));
  if (typeof slight === "object") return slight;
  return includes.length > 0 && typeof relations === "string" ? `${relations}; ${slight}` : slight;
}
