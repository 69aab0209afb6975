import type { Logger } from "./model.js";

export const tslog: Logger = {
  package: "tslog",
  owners: ["Logger"],
  quietLevels: ["debug", "trace", "silly"],
  ranks: { silly: "0", trace: "1", debug: "2" },
  otherLevels: ["info", "warn", "error", "fatal"],
  tests: [
    { code: "$logger.isLevelEnabled('$LEVEL')", member: "isLevelEnabled" },
    // Version 4 has no test of its own.
    { code: "$logger.settings.minLevel <= $rank", member: "settings" },
  ],
};
