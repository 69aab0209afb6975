import { type Behaviour, Cost } from "../../analysis/index.js";
import type { Export } from "./exports.js";

export const COMPARES_DEEPLY: Behaviour = { args: ["readsDeep"], returns: "primitive", cost: Cost.scan };

/** Packages whose every function is a deep comparison. */
const PACKAGES = new Set(["fast-deep-equal", "dequal"]);

export function deepEqualBehaviour(called: Export): Behaviour | undefined {
  return PACKAGES.has(called.package) ? COMPARES_DEEPLY : undefined;
}
