// Which loops run over a list that can be walked twice.
import {
  type Analysis,
  assuming,
  builtinOf,
  constantValue,
  contains,
  countersOf,
  effectsOf,
  elementTypeOf,
  freeReferences,
  guardsBetween,
  isBoundedIndex,
  isCollectionKind,
  isIncrement,
  isPath,
  isPure,
  kindOf,
  type Loop,
  mention,
  methodCall,
  type Proof,
  PROVEN,
  referencesTo,
  refuted,
  typeOf,
  unwrap,
  writerOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { type BatchContext, evaluatedEarlier, innerDeclaration } from "../context.js";

const viewIds = /^((Array|Map|Set)#|Object\.)(keys|values|entries)$/;

/** Whether this is `map.values()`, `Object.entries(object)` or the like, which gives the same items each time. */
function isView(analysis: Analysis, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return ts.isCallExpression(node) && viewIds.test(builtinOf(analysis, node)?.id ?? "");
}

/** The outer loop's list, where it is computed and should get a variable, so that it is not computed twice. */
export function listToName(context: BatchContext): ts.Expression | undefined {
  const { analysis, outer, anchor } = context;
  const { source } = outer;
  if (!source || outer.kind === "for" || isPath(source)) return undefined;
  const view = isView(analysis, source) ? methodCall(unwrap(source)) : undefined;
  if (view && [view.receiver, ...view.call.arguments].every(isPath)) return undefined;
  const comesFirst =
    guardsBetween(analysis, outer.node, anchor).length === 0 &&
    !isPure(effectsOf(analysis, evaluatedEarlier(context))).conflict &&
    !freeReferences(analysis, source).some((reference) => innerDeclaration(context, reference));
  return comesFirst && ["array", "set", "map", "untyped"].includes(kindOf(analysis, source)) ? source : undefined;
}

/** The code of a loop's header that runs again to collect the keys. */
export function headerParts(context: BatchContext, loop: Loop): ts.Node[] {
  if (!ts.isForStatement(loop.node)) return loop.source && loop.source !== listToName(context) ? [loop.source] : [];
  const { condition, incrementor } = loop.node;
  const step = incrementor && ts.isBinaryExpression(incrementor) ? incrementor.right : undefined;
  const starts = countersOf(loop.node).map((counter) => counter.initializer);
  return [...starts, condition, step].filter((part) => part !== undefined);
}

/** That the loop can be run twice over the same items. */
export function listProof(context: BatchContext, loop: Loop): Proof {
  const { analysis } = context;
  if (ts.isForStatement(loop.node)) {
    return countsSteadily(analysis, loop.node) ? PROVEN : refuted("the loop does not simply count through a list");
  }
  const { source } = loop;
  if (!source || !(loop.item ?? context.site.isPointFree))
    return refuted("the loop's items have no variable of their own");
  const kind = kindOf(analysis, source);
  if (loop.kind === "forIn" || isCollectionKind(kind) || isView(analysis, source)) return PROVEN;
  if (kind === "untyped") return assuming({ kind: "untyped", subject: source, guess: "an array" });
  return refuted(`${mention(source)} may be an iterator, which collecting the keys would use up`);
}

function countsSteadily(analysis: Analysis, loop: ts.ForStatement): boolean {
  const counters = countersOf(loop);
  const { incrementor } = loop;
  if (counters.length === 0 || !incrementor) return false;
  const writers = counters.flatMap((counter) => referencesTo(analysis, counter).flatMap((use) => writerOf(use) ?? []));
  const isStep = isIncrement(incrementor) || ts.isBinaryExpression(incrementor);
  return isStep && writers.includes(incrementor) && writers.every((writer) => !contains(loop.statement, writer));
}

/** `list[i]` under `let i = 0, n = list.length; i < n`, or counting down from the end, while the list stays as it is. */
export function isWithinBounds({ analysis }: Pick<BatchContext, "analysis">, value: ts.Node): boolean {
  const access = ts.isExpression(value) ? constantValue(analysis, value) : undefined;
  if (!access || !ts.isElementAccessExpression(access)) return false;
  const element = elementTypeOf(analysis, typeOf(analysis, access.expression));
  if (!element || element !== element.getNonNullableType()) return false;
  return isBoundedIndex(analysis, access);
}
