import type { Transform } from "../src/transform.js";
import { hoistInvariant } from "./hoist-invariant/index.js";

/** Of two overlapping findings with the same impact, the earlier transform goes first. */
export const transforms: readonly Transform[] = [hoistInvariant];
