import type { Logger } from "./model.js";

export const loglevel: Logger = {
  package: "loglevel",
  owners: ["Logger"],
  quietLevels: ["debug", "log", "trace"],
  ranks: { debug: "DEBUG", log: "DEBUG", trace: "TRACE" },
  otherLevels: ["info", "warn", "error"],
  tests: [{ code: "$logger.getLevel() <= $logger.levels.$rank", member: "getLevel" }],
  returnsNothing: true,
};
