// The public API: the run that the command line makes, returning data.
export { run, runSync } from "./pipeline/run.js";
export type * from "./pipeline/types.js";
export { writeChanges } from "./project/write.js";
export { UserError } from "./user-error.js";
