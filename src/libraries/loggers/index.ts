import { type Behaviour, Cost, isPrimitive, kindOf, type Library } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import { loggerUseOf, packages } from "./recognise.js";

export { type LoggerUse, loggerUseOf, quietLevels } from "./recognise.js";

const WRITES: Behaviour = { args: ["readsDeep"], returns: "unknown", cost: Cost.scan, output: true };
/** A level can be set at any time, through a parent or the package's own configuration. */
const ASKS_LEVEL: Behaviour = { returns: "primitive", cost: Cost.lookup, volatile: true };
const LEVEL_TEST = /^(?:is\w+Enabled|isEnabledFor|getLevel)$/;

/** A log call is output, and changes nothing that the program reads. */
export const loggers: Library = {
  behaviourOf(call, api, analysis) {
    if (!ts.isCallExpression(call)) return undefined;
    if (api && packages.has(api.package) && LEVEL_TEST.test(api.name)) return ASKS_LEVEL;
    const use = loggerUseOf(analysis, call.expression);
    if (!use || use.isGuess) return undefined;
    const [first] = call.arguments;
    if (use.logger.changesEntries && first && !isPrimitive(analysis, first)) return undefined;
    // Some loggers call a function argument, now or later.
    return call.arguments.some((argument) => kindOf(analysis, argument) === "function") ? undefined : WRITES;
  },
};
