// Where no two items share a key, the first match is also the last, and a Map can be made in one expression.
import type { Analysis } from "../../src/analysis/index.js";
import { areRowsDistinct } from "../../src/libraries/databases/index.js";
import { keyPath } from "./item-key.js";
import type { IndexPlan } from "./plan.js";

export function hasUniqueKeys(analysis: Analysis, { search: { list, key }, anchor, pushes }: IndexPlan): boolean {
  const [property, ...deeper] = keyPath(analysis, key) ?? [];
  if (!key || property === undefined || deeper.length + pushes.length > 0) return false;
  return areRowsDistinct(analysis, { list, property, read: key.expression }, anchor);
}
