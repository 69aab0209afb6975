import type { Logger } from "./model.js";

export const log4js: Logger = {
  package: "log4js",
  owners: ["Logger"],
  quietLevels: ["debug", "trace"],
  otherLevels: ["info", "warn", "error", "fatal", "mark"],
  levelFirst: "log",
  tests: [{ code: "$logger.is$LevelEnabled()", member: "is$LevelEnabled" }],
  returnsNothing: true,
};
