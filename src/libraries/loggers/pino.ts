import { declaredName } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import type { Logger } from "./model.js";

export const pino: Logger = {
  package: "pino",
  owners: ["LogFn"],
  quietLevels: ["debug", "trace"],
  otherLevels: ["info", "warn", "error", "fatal"],
  // `BaseLogger` lacks the test, and so does Fastify's logger, at run time too when logging is off.
  tests: [{ code: "$logger.isLevelEnabled('$level')", member: "isLevelEnabled" }],
  returnsNothing: true,
  caveat: {
    assumption: "$logger transmits nothing below its own level",
    sign: (node) => ts.isObjectLiteralElement(node) && declaredName(node) === "transmit",
  },
};
