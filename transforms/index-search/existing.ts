// An index of the same list that is in scope already: the user's own, or one from an earlier pass.
import {
  type Analysis,
  builtinOf,
  constantsAbove,
  elementTypeOf,
  hasNode,
  isCertain,
  isOnlyRead,
  methodCall,
  precedes,
  sameSyntax,
  sameValueSyntax,
  typeOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { keySignature } from "./item-key.js";
import { indexNames } from "./names.js";
import { type IndexPlan, lastsUntil } from "./plan.js";
import { predicateOf } from "./predicate.js";
import type { Search } from "./search.js";

/** `new Set(ids)` for a search of `ids`, and `new Set(rows.map((row) => row.id))` for a search of `rows` by `id`. */
function holdsKeys(analysis: Analysis, value: ts.Expression, { list, key }: Search): boolean {
  const [input] =
    ts.isNewExpression(value) && builtinOf(analysis, value)?.id === "new Set" ? (value.arguments ?? []) : [];
  if (!input || !key) return input !== undefined && sameValueSyntax(analysis, input, list);
  const method = methodCall(input);
  const picker = method && builtinOf(analysis, method.call)?.id === "Array#map" ? predicateOf(method.call) : undefined;
  const [item, ...others] = picker?.callback.parameters ?? [];
  if (!method || !picker || !item || others.length > 0 || !sameValueSyntax(analysis, method.receiver, list))
    return false;
  return keySignature(analysis, { item, expression: picker.test }) === keySignature(analysis, key);
}

/** The plan with the Set above it, if that is still right; else with a note that the new index has a twin. */
export function withExisting(analysis: Analysis, plan: IndexPlan): IndexPlan {
  const { search, anchor, pushes } = plan;
  const constants = constantsAbove(anchor).filter(({ value }) => ts.isNewExpression(value));
  const set = constants.find(({ value }) => holdsKeys(analysis, value, search));
  if (!set) {
    const [usual] = constants.length > 0 ? indexNames(analysis, search) : [];
    const isTwin = constants.some(
      ({ name, statement }) =>
        name.text === usual &&
        hasNode(statement.parent, (node) => precedes(node, anchor) && sameSyntax(node, search.list)),
    );
    return { ...plan, isTwin };
  }
  if (search.answer !== "presence") return plan;
  const held = elementTypeOf(analysis, typeOf(analysis, set.name));
  const isUsable =
    pushes.length === 0 &&
    held !== undefined &&
    analysis.checker.isAssignable(analysis.checker.typeBelievingCasts(search.lookup), held) &&
    analysis.checker.resolveName(set.name.text, search.call, ts.SymbolFlags.Value)?.valueDeclaration === set.variable &&
    isOnlyRead(analysis, set.value) &&
    isCertain(lastsUntil(analysis, set.statement, plan));
  return isUsable ? { ...plan, existing: set.name } : { ...plan, isTwin: true };
}
