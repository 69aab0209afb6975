import type { Logger } from "./model.js";

export const consola: Logger = {
  package: "consola",
  owners: ["LogFn"],
  quietLevels: ["debug", "trace", "verbose"],
  ranks: { debug: "4", trace: "5", verbose: "Infinity" },
  otherLevels: ["log", "info", "success", "fail", "ready", "start", "box", "warn", "error", "fatal"],
  tests: [{ code: "$logger.level >= $rank", member: "level" }],
  caveat: {
    assumption: "$logger is not paused or mocked, and its `types` keep their usual levels",
    sign: /\b(?:pauseLogs|mockTypes)\(|createConsola\([^)]*\btypes\b|\.create\([^)]*\btypes\b/,
  },
};
