// The constants just above a log call that exist only to be logged.
import { type Analysis, contains, effectsOf, isNamedInType, referencesTo } from "../../src/analysis/index.js";
import type { ts } from "../../src/compiler/ts.js";
import { argumentsOf, buildsSomething, constantAbove } from "./calls.js";
import type { Call } from "./model.js";

interface Prelude {
  /** The first of the declarations. */
  readonly start?: ts.Statement;
  readonly values: readonly ts.Expression[];
}

export function preludeOf(analysis: Analysis, call: Call): Prelude {
  const values: ts.Expression[] = [];
  let start: ts.Statement | undefined;
  for (let above = constantAbove(call.parent); above; above = constantAbove(start as ts.Statement)) {
    const uses = referencesTo(analysis, above);
    const isLogged = (use: ts.Node): boolean => [...values, ...argumentsOf(call)].some((part) => contains(part, use));
    if (!above.initializer || uses.length === 0 || !uses.every(isLogged) || isNamedInType(above)) break;
    // `const result = save()` is there to save, whatever becomes of the result.
    const effects = effectsOf(analysis, above.initializer);
    if (effects.opaque.length > 0) break;
    values.unshift(above.initializer);
    start = above.parent.parent as ts.Statement;
  }
  return values.some(buildsSomething) ? { start, values } : { values: [] };
}
