import type { Transform } from "../src/transform.js";
import { batchFetch } from "./batch-fetch/index.js";
import { cheapFirst } from "./cheap-first/index.js";
import { deferWork } from "./defer-work/index.js";
import { hoistInvariant } from "./hoist-invariant/index.js";
import { lazyLog } from "./lazy-log/index.js";

/** Of two overlapping findings with the same impact, the earlier transform goes first. */
export const transforms: readonly Transform[] = [batchFetch, lazyLog, hoistInvariant, cheapFirst, deferWork];
