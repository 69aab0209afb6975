// A local queue that is drained with `shift`. `for…of` visits the same items, those pushed meanwhile included.
import { ts } from "ts-morph";
import { type Analysis, assuming, builtinOf, contains, effectsOf, elementTypeOf, existenceTestOf, isBlockScoped, isConst, mention, type MethodCall, methodCall, ownerOf, rate, repeatersOf, spanOf, supports, typeOf, unwrap } from "../../src/analysis/index.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { discardedCall, isLengthRead, localListOf } from "./local-list.js";

/** The `const next = queue.shift()` that opens a loop's body. */
export function takerIn({
  statement,
}: ts.WhileStatement): { item: ts.VariableDeclaration; shift: MethodCall } | undefined {
  const [first] = ts.isBlock(statement) ? statement.statements : [];
  const [item, ...others] = first && ts.isVariableStatement(first) ? first.declarationList.declarations : [];
  const shift = item?.initializer && methodCall(unwrap(item.initializer));
  return item && shift?.name === "shift" && others.length === 0 && isBlockScoped(item) ? { item, shift } : undefined;
}

/** A cast or an annotation may say more than the queue's type does, and `for…of` has no place for it. */
function keepsType(analysis: Analysis, item: ts.VariableDeclaration, queue: ts.Expression): boolean {
  const { checker } = analysis;
  if (!item.type && !ts.isAssertionExpression(item.initializer ?? item)) return true;
  const element = elementTypeOf(analysis, typeOf(analysis, queue));
  return element !== undefined && element === checker.getTypeAtLocation(item.name).getNonNullableType();
}

export function queueFinding(analysis: Analysis, loop: ts.WhileStatement): Finding | undefined {
  const taker = takerIn(loop);
  const queue = taker && localListOf(analysis, taker.shift.receiver);
  if (!taker || !queue || !supports(analysis, loop, "for-of")) return undefined;
  const { item, shift } = taker;
  const builtin = builtinOf(analysis, shift.call);
  const tested = queue.uses.find((use) => contains(loop.expression, use) && isLengthRead(use));
  const test = tested && existenceTestOf(analysis, tested.parent as ts.Expression, 0);
  if (builtin?.id !== "Array#shift" || test?.node !== unwrap(loop.expression) || test.negated) return undefined;

  // The items now stay in the queue, so nothing else may look at it.
  const isHarmless = (use: ts.Identifier): boolean =>
    use === tested ||
    use === shift.receiver ||
    discardedCall(analysis, use, "push") !== undefined ||
    (use.end <= loop.pos && isLengthRead(use) && ownerOf(analysis, use) === ownerOf(analysis, loop));
  const runsOncePerQueue = [...repeatersOf(loop)].every((outer) => contains(outer, queue.variable));
  if (!queue.uses.every(isHarmless) || !runsOncePerQueue || !keepsType(analysis, item, shift.receiver))
    return undefined;
  // A loop that waits may run for ever, and would then hold on to every item.
  if (effectsOf(analysis, loop).suspends.length > 0 || lostComments(item).length > 0) return undefined;
  if (lostComments(loop, [loop.statement]).length > 0) return undefined;

  const rating = rate(assuming(...builtin.guesses));
  const rewrite = (editor: Editor): void => {
    const head = `for (${isConst(item) ? "const" : "let"} ${editor.copy(item.name)} of ${editor.copy(shift.receiver)}`;
    editor.replace({ start: loop.getStart(), end: loop.expression.end }, head);
    editor.remove(item.parent.parent as ts.Statement);
  };
  const message = `each \`shift\` may move all of ${mention(shift.receiver)}; loop over it instead`;
  return rating && { ...rating, node: shift.call, message, impact: "low", region: spanOf(loop), rewrite };
}
