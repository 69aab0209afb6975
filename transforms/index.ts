import type { Transform } from "../src/transform.js";
import { accumulateInPlace } from "./accumulate-in-place/index.js";
import { batchFetch } from "./batch-fetch/index.js";
import { batchWrite } from "./batch-write/index.js";
import { bulkOperation } from "./bulk-operation/index.js";
import { cheapFirst } from "./cheap-first/index.js";
import { deferWork } from "./defer-work/index.js";
import { hoistInvariant } from "./hoist-invariant/index.js";
import { indexSearch } from "./index-search/index.js";
import { lazyLog } from "./lazy-log/index.js";
import { narrowQuery } from "./narrow-query/index.js";
import { narrowTransaction } from "./narrow-transaction/index.js";
import { needlessCopy } from "./needless-copy/index.js";
import { parallelReads } from "./parallel-reads/index.js";
import { mindingObservedReads } from "./observed-reads.js";
import { signedModulo } from "./signed-modulo/index.js";

/** Of two overlapping findings with the same impact, the earlier transform goes first. */
export const transforms: readonly Transform[] = [
  batchFetch,
  batchWrite,
  narrowTransaction,
  narrowQuery,
  needlessCopy,
  indexSearch,
  accumulateInPlace,
  bulkOperation,
  lazyLog,
  hoistInvariant,
  cheapFirst,
  deferWork,
  parallelReads,
  signedModulo,
].map((transform) => mindingObservedReads(transform));
