import type { Logger } from "./model.js";

export const debug: Logger = {
  package: "debug",
  owners: ["Debugger"],
  tests: [{ code: "$logger.enabled", member: "enabled" }],
  returnsNothing: true,
};
