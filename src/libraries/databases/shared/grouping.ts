// Counts that an ORM leaves to a grouped query, whose rows come as the driver gives them.
import { isJavaScript } from "../../../analysis/index.js";
import type { Equality } from "../model.js";

export const PLAIN_FILTER_OBSTACLE = "Only a plain filter on the table's own columns can be grouped by key.";

export function groupingObstacle(keys: readonly Equality[]): string | undefined {
  return keys.some(({ column }) => column.holds === "boolean" || column.holds === "object")
    ? "A grouped query gives such a key in the driver's form, not as a row holds it."
    : undefined;
}

/** The type argument that says what such a query gives; empty in JavaScript. */
export function groupedRowType(keys: readonly Equality[], counts: boolean, suffix = ""): string {
  if (keys.some(({ value }) => isJavaScript(value))) return "";
  const fields = keys.map(
    ({ column: { name, holds } }) => `${name}: ${holds === "unknown" ? "string | number" : holds}`,
  );
  return `<{ ${[...fields, ...(counts ? ["count: string"] : [])].join("; ")} }${suffix}>`;
}
