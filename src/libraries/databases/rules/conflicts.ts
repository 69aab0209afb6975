// Whether two queries may touch the same rows.
import { mentionActor, type Proof, PROVEN, stating } from "../../../analysis/index.js";
import type { Query, Read, Write } from "../query.js";
import { isKnownTable, nounFor, type Table } from "../schema.js";

/** `presumablyDifferent` takes an assumption: nothing links the two, and no declaration parts them. */
export type Overlap = "same" | "unknown" | "presumablyDifferent" | "different";

/** The engine or a naming strategy may change the case and the underscores, and the schema may be left unsaid. */
function withoutStyle(name: string): string {
  return name
    .slice(name.lastIndexOf(".") + 1)
    .replace(/[^\p{L}\d]/gu, "")
    .toLowerCase();
}

/** Every other library may talk to the same SQL database. */
function systemOf({ library }: Table): string {
  return /^(redis|firestore|bullmq)$/.test(library) ? library : "";
}

/** Whether a write to the one table could run a trigger that changes the other. */
export function mayShareTriggers(a: Table, b: Table): boolean {
  return [a, b].every((table) => systemOf(table) === "" && !table.library.startsWith("mongo"));
}

export function compareTables(a: Table, b: Table): Overlap {
  if (!isKnownTable(a) || !isKnownTable(b)) return "unknown";
  if (systemOf(a) !== systemOf(b)) return "different";
  if (a.declaration && a.declaration === b.declaration) return "same";
  if (a.name && b.name) {
    if (a.name === b.name) return "same";
    return withoutStyle(a.name) === withoutStyle(b.name) ? "unknown" : "different";
  }
  if (a.rowType && a.rowType === b.rowType && !(a.declaration && b.declaration)) return "same";
  // The class `User` may well be stored as "users", which another class names.
  const [ofA = [], ofB = []] = [a, b].map(({ labels }) => labels.map((label) => withoutStyle(nounFor(label))));
  if (ofA.some((noun) => ofB.includes(noun))) return "unknown";
  return a.declaration && b.declaration && a.library === b.library ? "different" : "presumablyDifferent";
}

const WORST_FIRST: readonly Overlap[] = ["unknown", "same", "presumablyDifferent"];

/** How a table stands to those that a query is known to use. `same` means its own table, and no other of them. */
export function overlapOf(table: Table, query: Read | Write): Overlap {
  const others = query.action === "read" && query.otherTables !== "any" ? query.otherTables : [];
  const overlaps = others.map((other) => compareTables(table, other)).map((it) => (it === "same" ? "unknown" : it));
  return WORST_FIRST.find((it) => [compareTables(table, query.table), ...overlaps].includes(it)) ?? "different";
}

/** That a write's own table is none that the query is known to use. Undefined where it may be one. */
export function tablesAreApart(write: Query, query: Read | Write): Proof | undefined {
  const overlap = overlapOf(write.table, query);
  if (overlap !== "presumablyDifferent") return overlap === "different" ? PROVEN : undefined;
  return stating(`${mentionActor(write.node)} writes no table that ${mentionActor(query.node)} uses`);
}
