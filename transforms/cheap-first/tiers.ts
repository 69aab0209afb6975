// How dear a test is, in the steps that are worth reordering for.
import {
  type Analysis,
  builtinOf,
  Cost,
  effectsOf,
  hasNode,
  isEquality,
  isFew,
  isMemberAccess,
  isNegation,
  isShortCircuit,
  kindOf,
  memberName,
  methodCall,
  operatorOf,
  sameSyntax,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";

export const Tier = { number: 0, string: 1, stringScan: 2, scan: 3, roundTrip: 4 } as const;
export type Tier = (typeof Tier)[keyof typeof Tier];

/** `["a", "b"].includes(x)` is two comparisons, not a scan. */
function searchesShortList(analysis: Analysis, test: ts.Expression): boolean {
  const search = methodCall(ts.isBinaryExpression(test) ? unwrap(test.left) : test);
  if (!search || !/^Array#(?:includes|indexOf)$/.test(builtinOf(analysis, search.call)?.id ?? "")) return false;
  return isFew(analysis, search.receiver) && effectsOf(analysis, search.call.arguments).cost <= Cost.string;
}

function scansString(analysis: Analysis, node: ts.Node): boolean {
  const builtin = ts.isCallExpression(node) ? builtinOf(analysis, node) : undefined;
  return builtin !== undefined && builtin.id.startsWith("String#") && builtin.behaviour.cost >= Cost.lookup;
}

export function tierOf(analysis: Analysis, expression: ts.Expression): Tier {
  const test = unwrap(expression);
  if (ts.isPrefixUnaryExpression(test)) return tierOf(analysis, test.operand);
  if (isShortCircuit(test)) return Math.max(tierOf(analysis, test.left), tierOf(analysis, test.right)) as Tier;
  const { cost } = effectsOf(analysis, test);
  if (cost === Cost.roundTrip) return Tier.roundTrip;
  if (cost === Cost.scan) return searchesShortList(analysis, test) ? Tier.string : Tier.scan;
  if (cost === Cost.trivial) return Tier.number;
  return hasNode(test, (node) => scansString(analysis, node)) ? Tier.stringScan : Tier.string;
}

/** Whether a test is `a === b` on strings, with nothing computed. */
export function comparesStrings(expression: ts.Expression): boolean {
  const test = unwrap(expression);
  return isEquality(test) && !hasNode(test, ts.isCallExpression);
}

export function comparesNumbers(analysis: Analysis, test: ts.Expression): boolean {
  const isNumber = (side: ts.Expression): boolean => kindOf(analysis, side) === "number";
  return hasNode(test, (node) => ts.isBinaryExpression(node) && isNumber(node.left) && isNumber(node.right));
}

/** The two objects of `a.name === b.name`. */
function objectsComparedBy(expression: ts.Expression): [ts.Expression, ts.Expression] | undefined {
  const test = unwrap(expression);
  if (!isEquality(test)) return undefined;
  let [left, right] = [unwrap(test.left), unwrap(test.right)];
  const whole = left;
  while (isMemberAccess(left) && isMemberAccess(right) && memberName(left) === memberName(right)) {
    [left, right] = [unwrap(left.expression), unwrap(right.expression)];
  }
  return left === whole ? undefined : [left, right];
}

/** Whether two tests compare the same two objects, and in the same sense: `a.id !== b.id` asks for another object. */
export function isEqualityCheck(cheap: ts.Expression, costly: ts.Expression): boolean {
  const [first, second] = [unwrap(cheap), unwrap(costly)];
  const differs = (test: ts.Expression): boolean =>
    isNegation(test) || (isEquality(test) && operatorOf(test).startsWith("!"));
  const isMentioned = (object: ts.Node): boolean => hasNode(second, (node) => sameSyntax(node, object));
  return differs(first) === differs(second) && (objectsComparedBy(first)?.every(isMentioned) ?? false);
}
