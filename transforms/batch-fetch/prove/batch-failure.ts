// Whether a batch could fail where the loop would not have.
import {
  type Analysis,
  contains,
  effectsOf,
  exitsOf,
  freeReferences,
  hasNode,
  isAllSettled,
  isCaughtPerItem,
  isNullishType,
  joinOfElement,
  jumpTarget,
  kindOf,
  mayBeNaN,
  mention,
  methodCall,
  partsOf,
  type Proof,
  PROVEN,
  refuted,
  stating,
  typeOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { quotation } from "../../../src/edit/index.js";
import { fitsColumn } from "../../../src/libraries/databases/rules/key-origins.js";
import { type BatchContext, otherEffects } from "../context.js";
import { isInKey } from "../emit/key-syntax.js";
import { joinOfPush } from "../match/collected-promises.js";
import type { Key, Source } from "../sources/model.js";
import { hazardsIn, type Slice } from "./key-slice.js";

/** One bad key fails a whole batch. That matters where the loop would have passed it by, or survived it. */
export function badKeyProof(context: BatchContext, source: Source, slice: Slice): Proof {
  const { analysis, site } = context;
  const suspects = source.keys.filter((key) => !isWellFormed(analysis, source, key));
  if (!source.mayReject || suspects.length === 0) return PROVEN;
  const checks = otherEffects(context).flatMap((effects) => effects.throws);
  const isChecked = checks.some(
    (check) => check.end <= site.call.pos && !ts.isThrowStatement(check) && hasKeyInput(context, source, check),
  );
  const result = source.read?.result;
  const mayThrow = checks.length > 0 || (result?.kind === "row" && result.miss === "throws") || wrapperThrows(context);
  // Any integer is as good as the next, but text may be no uuid at all, and a parsed number may be NaN.
  const stopsShort =
    !!source.read &&
    (hasEarlyExit(context) || slice.overreaches || mayThrow) &&
    suspects.some(({ node }) => kindOf(analysis, node) !== "number" || mayBeNaN(analysis, node));
  const isExposed = slice.skipped.length > 0 || isChecked || stopsShort || survivesFailure(context);
  const keys = suspects.map((key) => mention(quotation(key.node) + key.path)).join(" or ");
  return isExposed
    ? stating(`no value of ${keys} makes the batch fail, not even one that the loop would skip or survive`)
    : PROVEN;
}

function isWellFormed(analysis: Analysis, { equalities = [] }: Source, { node, name, path }: Key): boolean {
  const equality = equalities.find(({ column }) => column.name === name);
  // With a path, it is the wrapper that reads the key from a row.
  return equality !== undefined && fitsColumn(analysis, path ? equality.value : node, equality.column);
}

function wrapperThrows({ analysis, site }: BatchContext): boolean {
  return effectsOf(analysis, site.call).throws.length > 0;
}

/** The batch evaluates `shelf!.id` even where the loop would never have got to it, or would have caught the error. */
export function missingValueProof(
  context: BatchContext,
  source: Source,
  slice: Slice,
  code: readonly ts.Node[],
): Proof {
  if (slice.skipped.length === 0 && !survivesFailure(context)) return PROVEN;
  const { analysis } = context;
  const mayBeMissing = (node: ts.Node): boolean => partsOf(analysis, typeOf(analysis, node)).some(isNullishType);
  const hazards = code.flatMap((node) => hazardsIn(context, node));
  const hazard = hazards.find(
    (node) => !ts.isCallExpression(node) && !isInKey(source.keys, node) && mayBeMissing(node),
  );
  return hazard ? refuted(`the batch could throw at ${mention(hazard)}, where the loop would have gone on`) : PROVEN;
}

/** Whether the loops may go on to other items after the read has failed. */
function survivesFailure(context: BatchContext): boolean {
  const { analysis, site, loops } = context;
  const isHandler = (node: ts.Node): boolean => {
    const link = methodCall(node);
    return link?.name === "catch" || (link?.name === "then" && link.call.arguments.length > 1);
  };
  return (
    ts.findAncestor(site.call, (node) => (contains(site.end, node) ? isHandler(node) : "quit")) !== undefined ||
    isAllSettled(joinOfElement(site.end) ?? joinOfPush(context)) ||
    loops.some((loop) => isCaughtPerItem(analysis, site.call, loop))
  );
}

function hasKeyInput({ analysis }: BatchContext, { keys }: Source, check: ts.Node): boolean {
  const names = keys.flatMap((key) => freeReferences(analysis, key.node)).map((name) => name.text);
  return (
    freeReferences(analysis, check).some((name) => names.includes(name.text)) &&
    !hasNode(check, ts.isAwaitExpression) &&
    !ts.isAwaitExpression(check.parent)
  );
}

/** Whether a `break` or `return` after the read may end the loop with most of the batch unused. */
export function hasEarlyExit({ outer, site }: BatchContext): boolean {
  if (outer.kind === "callback") return /^(some|every|find)/.test(outer.method ?? "");
  const leaves = (exit: ts.Node): boolean =>
    ts.isReturnStatement(exit) ||
    ts.isBreakStatement(exit) ||
    (ts.isContinueStatement(exit) && jumpTarget(exit) !== outer.node);
  return exitsOf(outer.body).some((exit) => exit.end >= site.call.end && leaves(exit));
}
