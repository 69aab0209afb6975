import type { Logger } from "./model.js";

export const logtape: Logger = {
  package: "@logtape/logtape",
  owners: ["Logger"],
  quietLevels: ["debug", "trace"],
  otherLevels: ["info", "warn", "warning", "error", "fatal"],
  tests: [{ code: "$logger.isEnabledFor('$level')", member: "isEnabledFor" }],
  returnsNothing: true,
};
