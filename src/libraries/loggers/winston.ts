import type { Logger } from "./model.js";

export const winston: Logger = {
  package: "winston",
  owners: ["LeveledLogMethod", "LogMethod"],
  quietLevels: ["http", "verbose", "debug", "silly"],
  otherLevels: ["info", "warn", "warning", "error"],
  levelFirst: "log",
  tests: [
    { code: "$logger.is$LevelEnabled()", member: "is$LevelEnabled" },
    { code: "$logger.isLevelEnabled('$level')", member: "isLevelEnabled" },
  ],
  changesEntries: true,
  // Formats and `data` listeners run for disabled levels too, and a child's own level is not the one that filters.
  caveat: { assumption: "no format, listener or parent of $logger acts on a message below its level" },
};
