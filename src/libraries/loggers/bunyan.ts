import type { Logger } from "./model.js";

export const bunyan: Logger = {
  package: "bunyan",
  owners: ["Logger"],
  quietLevels: ["debug", "trace"],
  otherLevels: ["info", "warn", "error", "fatal"],
  // With no arguments, a log method answers whether its level is on.
  tests: [{ code: "$logger.$level()", member: "$level" }],
  returnsNothing: true,
};
