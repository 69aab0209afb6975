// Which loops run over a list that can be walked twice.
import { ts } from "ts-morph";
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
import { evaluatedEarlier, innerDeclaration, type Scope } from "../context.js";

const viewIds = /^((Array|Map|Set)#|Object\.)(keys|values|entries)$/;

/** Whether this is `map.values()`, `Object.entries(object)` or the like, which gives the same items each time. */
function isView(a: Analysis, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return ts.isCallExpression(node) && viewIds.test(builtinOf(a, node)?.id ?? "");
}

/** The outer loop's list, where it is computed and should get a variable, so that it is not computed twice. */
export function listToName(scope: Scope): ts.Expression | undefined {
  const { a, outer, anchor } = scope;
  const { source } = outer;
  if (!source || outer.kind === "for" || isPath(source)) return undefined;
  const view = isView(a, source) ? methodCall(unwrap(source)) : undefined;
  if (view && [view.receiver, ...view.call.arguments].every(isPath)) return undefined;
  const comesFirst =
    guardsBetween(a, outer.node, anchor).length === 0 &&
    !isPure(effectsOf(a, evaluatedEarlier(scope))).conflict &&
    !freeReferences(a, source).some((reference) => innerDeclaration(scope, reference));
  return comesFirst && ["array", "set", "map", "untyped"].includes(kindOf(a, source)) ? source : undefined;
}

/** The code of a loop's header that runs again to collect the keys. */
export function headerParts(scope: Scope, loop: Loop): ts.Node[] {
  if (!ts.isForStatement(loop.node)) return loop.source && loop.source !== listToName(scope) ? [loop.source] : [];
  const { condition, incrementor } = loop.node;
  const step = incrementor && ts.isBinaryExpression(incrementor) ? incrementor.right : undefined;
  const starts = countersOf(loop.node).map((counter) => counter.initializer);
  return [...starts, condition, step].filter((part) => part !== undefined);
}

/** That the loop can be run twice over the same items. */
export function listProof(scope: Scope, loop: Loop): Proof {
  const { a } = scope;
  if (ts.isForStatement(loop.node)) {
    return countsSteadily(a, loop.node) ? PROVEN : refuted("the loop does not simply count through a list");
  }
  const { source } = loop;
  if (!source || !(loop.item ?? scope.site.isPointFree))
    return refuted("the loop's items have no variable of their own");
  const kind = kindOf(a, source);
  if (loop.kind === "forIn" || isCollectionKind(kind) || isView(a, source)) return PROVEN;
  if (kind === "untyped") return assuming({ kind: "untyped", subject: source, guess: "an array" });
  return refuted(`${mention(source)} may be an iterator, which collecting the keys would use up`);
}

function countsSteadily(a: Analysis, loop: ts.ForStatement): boolean {
  const counters = countersOf(loop);
  const { incrementor } = loop;
  if (counters.length === 0 || !incrementor) return false;
  const writers = counters.flatMap((counter) => referencesTo(a, counter).flatMap((use) => writerOf(use) ?? []));
  const isStep = isIncrement(incrementor) || ts.isBinaryExpression(incrementor);
  return isStep && writers.includes(incrementor) && writers.every((writer) => !contains(loop.statement, writer));
}

/** `list[i]` under `let i = 0, n = list.length; i < n`, or counting down from the end, while the list stays as it is. */
export function isWithinBounds({ a, loops }: Scope, value: ts.Node): boolean {
  const access = ts.isExpression(value) ? constantValue(a, value) : undefined;
  if (!access || !ts.isElementAccessExpression(access)) return false;
  const element = elementTypeOf(a, typeOf(a, access.expression));
  if (!element || element !== element.getNonNullableType()) return false;
  const [list, i] = [access.expression.getText(), access.argumentExpression.getText()];
  return loops.some(({ node }) => {
    if (!ts.isForStatement(node)) return false;
    const counters = countersOf(node);
    const n = counters[1]?.name.getText();
    const header = [...counters, node.condition, node.incrementor].map((part) => part?.getText().replace(/\s/g, ""));
    const upwards = [`${i}=0`, `${n}=${list}.length`, `${i}<${n}`, `${i}++`];
    const downwards = [`${i}=${list}.length-1`, `${i}>=0`, `${i}--`];
    return [upwards, downwards].some((form) => form.join(";") === header.join(";"));
  });
}
