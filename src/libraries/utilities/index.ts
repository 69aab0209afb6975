import type { Library } from "../../analysis/index.js";
import { deepEqualBehaviour } from "./deep-equal.js";
import { exportCalledBy } from "./exports.js";
import { lodashBehaviour, toolkitBehaviour } from "./lodash.js";

/** Deep comparisons, and the common functions of lodash and es-toolkit. */
export const utilities: Library = {
  behaviourOf(call, api, analysis) {
    const called = exportCalledBy(call, api, analysis);
    return (
      called &&
      (deepEqualBehaviour(called) ??
        lodashBehaviour(called, call, analysis) ??
        toolkitBehaviour(called, call, analysis))
    );
  },
};
