// An index of the same list that is in scope already: the user's own, or one from an earlier pass.
import {
  type Analysis,
  builtinOf,
  constantsAbove,
  declarationOf,
  elementTypeOf,
  isPath,
  unwrap,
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
import { hasUniqueKeys } from "./unique-keys.js";

type Above = ReturnType<typeof constantsAbove>[number];

/** An index of a search's list by the search's key. */
interface Found {
  /** What a Map's pairs have for a key. A Set has no pairs. */
  readonly pairKey?: ts.Expression;
  readonly holdsItems?: boolean;
}

/** `new Set(ids)`, `new Set(rows.map((row) => row.id))` or `new Map(rows.map((row) => [row.id, row]))`. */
function indexIn(analysis: Analysis, value: ts.Expression, { list, key }: Search): Found | undefined {
  const id = builtinOf(analysis, value as ts.NewExpression)?.id;
  const [input] = id === "new Set" || id === "new Map" ? ((value as ts.NewExpression).arguments ?? []) : [];
  if (!input || !key) return input && id === "new Set" && sameValueSyntax(analysis, input, list) ? {} : undefined;
  const method = methodCall(input);
  const picker = method && builtinOf(analysis, method.call)?.id === "Array#map" ? predicateOf(method.call) : undefined;
  const [item, ...others] = picker?.callback.parameters ?? [];
  if (!method || !picker || !item || others.length > 0 || !sameValueSyntax(analysis, method.receiver, list))
    return undefined;
  const isKey = (expression: ts.Expression): boolean =>
    keySignature(analysis, { item, expression }) === keySignature(analysis, key);
  if (id === "new Set") return isKey(picker.test) ? {} : undefined;
  const pair = unwrap(picker.test);
  const [pairKey, held] = ts.isArrayLiteralExpression(pair) ? pair.elements : [];
  if (!pairKey || !held || !isKey(pairKey)) return undefined;
  return {
    pairKey,
    holdsItems: ts.isIdentifier(held) && declarationOf(analysis, held) === item && pair === picker.test,
  };
}

/** The type of the keys that an index takes. A Map's is known only where it is inferred from its pairs. */
function keyTypeOf(analysis: Analysis, index: Above, { pairKey }: Found): ts.Type | undefined {
  if (!pairKey) return elementTypeOf(analysis, typeOf(analysis, index.name));
  const isInferred = !index.variable.type && !(index.value as ts.NewExpression).typeArguments;
  return isInferred ? analysis.checker.typeBelievingCasts(pairKey) : undefined;
}

/** Of equal keys a Map keeps the last item, where `find` gives the first. */
function answers(analysis: Analysis, { holdsItems }: Found, plan: IndexPlan): boolean {
  const { answer, list } = plan.search;
  if (answer === "presence") return true;
  // Each run of `rows.map(toView)` has items of its own.
  if (!holdsItems || !isPath(list)) return false;
  return answer === "last" || (answer === "first" && hasUniqueKeys(analysis, plan));
}

/** The plan with the index above it, if that is still right; else with a note that the new index has a twin. */
export function withExisting(analysis: Analysis, plan: IndexPlan): IndexPlan {
  const { search, anchor, pushes } = plan;
  const constants = constantsAbove(anchor).filter(({ value }) => ts.isNewExpression(value));
  const indexes = constants.flatMap((index) => {
    const found = indexIn(analysis, index.value, search);
    // A Set, or a Map of names, is no copy of a Map of the items.
    const isAlike = search.answer === "presence" || (found?.holdsItems && /^(?:first|last)$/.test(search.answer));
    return found && isAlike ? [{ index, found }] : [];
  });
  const isUsable = ({ index, found }: (typeof indexes)[number]): boolean => {
    const { checker } = analysis;
    const held = keyTypeOf(analysis, index, found);
    return (
      pushes.length === 0 &&
      held !== undefined &&
      answers(analysis, found, plan) &&
      checker.isAssignable(checker.typeBelievingCasts(search.lookup), held) &&
      checker.resolveName(index.name.text, search.call, ts.SymbolFlags.Value)?.valueDeclaration === index.variable &&
      isOnlyRead(analysis, index.value) &&
      isCertain(lastsUntil(analysis, index.statement, plan))
    );
  };
  const usable = indexes.find(isUsable);
  if (usable) return { ...plan, existing: usable.index.name };
  const [usual] = constants.length > 0 ? indexNames(analysis, search) : [];
  const isNamesake = ({ name, statement }: Above): boolean =>
    name.text === usual && hasNode(statement.parent, (node) => precedes(node, anchor) && sameSyntax(node, search.list));
  return { ...plan, isTwin: indexes.length > 0 || constants.some(isNamesake) };
}
