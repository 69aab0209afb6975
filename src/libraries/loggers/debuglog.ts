import type { Logger } from "./model.js";

/** What `util.debuglog()` returns. */
export const debuglog: Logger = {
  package: "node",
  owners: ["DebugLoggerFunction"],
  tests: [{ code: "$logger.enabled", member: "enabled" }],
  returnsNothing: true,
};
