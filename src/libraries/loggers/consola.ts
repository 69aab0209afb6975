import { methodCall, namesIn } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import type { Logger } from "./model.js";

function setsTypes(options: ts.Node): boolean {
  return namesIn(options).has("types");
}

export const consola: Logger = {
  package: "consola",
  owners: ["LogFn"],
  quietLevels: ["debug", "trace", "verbose"],
  ranks: { debug: "4", trace: "5", verbose: "Infinity" },
  otherLevels: ["log", "info", "success", "fail", "ready", "start", "box", "warn", "error", "fatal"],
  tests: [{ code: "$logger.level >= $rank", member: "level" }],
  caveat: {
    assumption: "$logger is not paused or mocked, and its `types` keep their usual levels",
    sign: (node) =>
      ["pauseLogs", "mockTypes"].includes(methodCall(node)?.name ?? "") ||
      (ts.isCallExpression(node) &&
        node.arguments.some(setsTypes) &&
        ["create", "createConsola"].some((name) => namesIn(node.expression).has(name))),
  },
};
