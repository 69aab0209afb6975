// The public API. What is exported here is kept for good.
import type { Config } from "./api/types.js";

export { ts } from "./compiler/ts.js";
export { defineTransform } from "./api/define.js";
export type { Advice, Analysis, Change, CustomTransform, Editor, Proof, TransformDefinition } from "./api/define.js";
export { run, write } from "./api/run.js";
export type * from "./api/types.js";
export type { Impact, Safety } from "./settings.js";
export { UserError } from "./user-error.js";

/** Gives a configuration that is a module its types. */
export function defineConfig(config: Config): Config {
  return config;
}
