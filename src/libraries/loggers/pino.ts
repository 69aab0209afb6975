import { type Analysis, constantValue, declaredName, hasNode } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import { compareVersion } from "../installed.js";
import type { Logger } from "./model.js";

function mayRunInBrowser(analysis: Analysis, subject: ts.Expression): boolean {
  const isOption = (node: ts.Node): boolean => ts.isObjectLiteralElement(node) && declaredName(node) === "browser";
  return (
    analysis.checker.resolveName("HTMLElement", subject, ts.SymbolFlags.Value) !== undefined ||
    [subject, constantValue(analysis, subject)].some((node) => hasNode(node.getSourceFile(), isOption))
  );
}

export const pino: Logger = {
  package: "pino",
  owners: ["LogFn"],
  quietLevels: ["debug", "trace"],
  otherLevels: ["info", "warn", "error", "fatal"],
  // `BaseLogger` lacks the test, and so does Fastify's logger, at run time too when logging is off.
  tests: [{ code: "$logger.isLevelEnabled('$level')", member: "isLevelEnabled" }],
  // Before 9.7 the browser's build lacks the test too, though its types have it.
  variantAt(analysis, subject, version) {
    if (compareVersion(version, "9.7") >= 0 || !mayRunInBrowser(analysis, subject)) return undefined;
    const code = "!$logger.isLevelEnabled || $logger.isLevelEnabled('$level')";
    return { ...pino, tests: [{ code, member: "isLevelEnabled" }] };
  },
  returnsNothing: true,
  caveat: {
    assumption: "$logger transmits nothing below its own level",
    sign: (node) => ts.isObjectLiteralElement(node) && declaredName(node) === "transmit",
  },
};
