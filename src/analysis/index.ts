// The analysis as transforms and libraries see it.
export * from "./alias/copies.js";
export { isOnlyRead, isOnlyReadAtOnce, type Use, usesOf } from "./alias/escape.js";
export { freshnessOf } from "./alias/freshness.js";
export { isAllocation } from "./alias/places.js";
export { placesOf } from "./alias/points-to.js";
export { acceptsLiterals } from "./builtins/arguments.js";
export { type Builtin, builtinOf } from "./builtins/index.js";
export { behaviourOf, calleesOf, functionOf, ownerOf, receiverOf } from "./calls/callees.js";
export * from "./calls/frames.js";
export { callsOpaqueCode } from "./calls/opaque-calls.js";
export { cached, cachedPerProject, createAnalysis } from "./context.js";
export * from "./effects/code-motion.js";
export * from "./effects/hoist-target.js";
export { effectsOf } from "./effects/index.js";
export {
  inputsUnchangedByThisTask,
  unchangedAcrossWait,
  unchangedBy,
  unchangedByThisTask,
  unchangedByVisibleCode,
} from "./effects/interference.js";
export * from "./effects/invariance.js";
export * from "./effects/parts.js";
export * from "./effects/purity.js";
export * from "./flow/callee-waits.js";
export * from "./flow/counted-loops.js";
export * from "./flow/facts.js";
export * from "./flow/guards.js";
export * from "./flow/loops.js";
export * from "./flow/order.js";
export * from "./flow/per-item.js";
export * from "./flow/promises.js";
export * from "./flow/result-usage.js";
export * from "./flow/search-tests.js";
export * from "./flow/variance.js";
export * from "./flow/visits.js";
export * from "./model.js";
export * from "./proof.js";
export { refuse, refuseIfRefuted } from "./refusals.js";
export * from "./symbols/bindings.js";
export { apiOf, apiOfDeclaration, declarationsOf, isProjectCode, isTestFile, matchesName } from "./symbols/external.js";
export { isImportedThroughCycle, isInImportCycle } from "./symbols/import-cycles.js";
export { overridesOf } from "./symbols/overrides.js";
export * from "./syntax/nodes.js";
export * from "./syntax/patterns.js";
export { callsHook } from "./syntax/react-hooks.js";
export * from "./syntax/tokens.js";
export * from "./types/booleans.js";
export * from "./types/not-a-number.js";
export * from "./types/kinds.js";
export * from "./types/narrowing-dependence.js";
export * from "./types/narrowing-errors.js";
export * from "./types/narrowing.js";
export { mayBeNullish, mayBeUndefined, nullabilityOf } from "./types/nullability.js";
export * from "./types/spelling.js";
export { hasMissingItems } from "./types/missing-values.js";
export { isBoundedIndex } from "./types/unsound-non-null.js";
export { callsTo, holderOf, invocationOf, referencesInProject } from "./symbols/references.js";
export { isInProject, lookUp } from "./symbols/project-index.js";
export { isPatchedMethod, writesTo } from "./symbols/property-writes.js";
export { extendedBy, lastNameOf, packageNamedBy } from "./syntax/file-index.js";
export { readsPlainDataOnly } from "./effects/observed-reads.js";
export * from "./worth/index.js";
export { mayComeFrom } from "./types/origins.js";
export { runsNoHiddenCode } from "./effects/observed-reads.js";
export { restsOnCast } from "./types/casts.js";
