// A Firestore query that can be counted or cut short. Its order is always total: ties go by the document's name.
import { type Analysis, methodCall } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Speller } from "../driver.js";
import { libraryCall, overrideOf } from "../shared/callee.js";
import { chainObstacle, chainOf } from "../shared/chain.js";
import { appendLink, respell } from "../shared/respell.js";
import { hasMember } from "../shared/types.js";

export interface SnapshotRead {
  /** Its snapshot has the number in `data().count`. Absent in the versions that cannot count. */
  readonly spellCount?: (speller: Speller) => string;
  spellLimit(speller: Speller, rows: number): string;
}

const START = /^collection(?:Group)?$/;
const LINKS = new Set(["collection", "collectionGroup", "where", "orderBy", "select", "get"]);

/** `db.collection("books").where(…).get()`, written out in one place and with no limit. */
export function snapshotReadOf(analysis: Analysis, call: ts.CallExpression): SnapshotRead | undefined {
  const get = methodCall(call)?.name === "get" ? libraryCall(analysis, call, "@google-cloud/firestore") : undefined;
  if (get?.owner !== "Query") return undefined;
  const chain = chainOf(analysis, get, ({ name }) => START.test(name));
  const query = chain.links.at(-2);
  if (!query || chainObstacle(chain, LINKS) || overrideOf(analysis, get, ["count", "limit"])) return undefined;
  const spell = (speller: Speller, link: string): string => respell(speller, call, [appendLink(query, link)]);
  return {
    spellCount: hasMember(analysis, get.receiver, "count") ? (speller) => spell(speller, "count()") : undefined,
    spellLimit: (speller, rows) => spell(speller, `limit(${rows})`),
  };
}
