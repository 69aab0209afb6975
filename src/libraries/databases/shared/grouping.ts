// Prints counts that an ORM leaves to a grouped query, whose rows come as the driver gives them.
import { isJavaScript } from "../../../analysis/index.js";
import type { Answer } from "../driver.js";
import { blockedBy, type Obstacle } from "../obstacles.js";
import { columnNames, type Equality } from "../query.js";

export function groupingObstacle(keys: readonly Equality[]): Obstacle | undefined {
  const isPlain = keys.every(({ column }) => ["number", "string", "bigint", "unknown"].includes(column.holds));
  return isPlain ? undefined : blockedBy("groupedKey");
}

/** The type argument that says what such a query gives; empty in JavaScript. */
export function groupedRowType(keys: readonly Equality[], counts: boolean, suffix = ""): string {
  if (keys.some(({ value }) => isJavaScript(value))) return "";
  const fields = keys.map(({ column: { name, holds, storage } }) => {
    const isUnsure = holds === "unknown" || (storage === "numeral" && holds !== "string");
    return `${name}: ${isUnsure ? "string | number" : holds}`;
  });
  return `<{ ${[...fields, ...(counts ? ["count: string"] : [])].join("; ")} }${suffix}>`;
}

export function countsBy(keys: readonly Equality[], value: (row: string) => string): Answer {
  return { kind: "summary", keys: columnNames(keys), value };
}
