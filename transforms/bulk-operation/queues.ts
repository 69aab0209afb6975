// A local queue that is drained with `shift`. `for…of` visits the same items, those pushed meanwhile included.
import {
  type Analysis,
  assuming,
  builtinOf,
  contains,
  effectsOf,
  elementTypeOf,
  existenceTestOf,
  explained,
  isBlockScoped,
  isConditional,
  isConst,
  isJavaScript,
  isReassigned,
  mention,
  methodCall,
  type MethodCall,
  ownerOf,
  precedes,
  rate,
  refuse,
  repeatersOf,
  spanOf,
  statementsOf,
  supports,
  typeOf,
  unwrap,
  walkCode,
  withWrappers,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { discardedCall, isLengthRead, localListOf } from "./local-list.js";

interface Taker {
  readonly shift: MethodCall;
  /** The `const next = queue.shift()` that it stands in, if any. */
  readonly item?: ts.VariableDeclaration;
}

/** The `shift` in the first statement of a loop's body. */
export function takerIn({ statement }: ts.WhileStatement): Taker | undefined {
  const [first] = statementsOf(statement);
  let shift: MethodCall | undefined;
  if (!first || (!ts.isVariableStatement(first) && !ts.isExpressionStatement(first))) return undefined;
  walkCode(first, (node) => {
    if (methodCall(node)?.name === "shift") shift ??= methodCall(node);
    return !ts.isFunctionLike(node) && !ts.isClassLike(node);
  });
  if (!shift || withWrappers(shift.call).parent === first) return undefined;
  const { parent } = withWrappers(shift.call);
  const isSole = ts.isVariableStatement(first) && first.declarationList.declarations.length === 1;
  return { shift, item: isSole && ts.isVariableDeclaration(parent) && isBlockScoped(parent) ? parent : undefined };
}

function rewrite(editor: Editor, loop: ts.WhileStatement, { shift: { call, receiver }, item }: Taker): void {
  const name = item ? editor.copy(item.name) : editor.freshName(["next", "item"], loop);
  const head = `for (${item && !isConst(item) ? "let" : "const"} ${name} of ${editor.copy(receiver)}`;
  editor.replace({ start: loop.getStart(), end: loop.expression.end }, head);
  if (item) editor.remove(item.parent.parent as ts.Statement);
  else editor.replace(ts.isNonNullExpression(call.parent) ? call.parent : call, name);
}

/** A cast or an annotation may say more than the queue's type does, and `for…of` has no place for it. */
function keepsType(analysis: Analysis, item: ts.VariableDeclaration, queue: ts.Expression): boolean {
  const { checker } = analysis;
  const declared = checker.typeBelievingCasts(item.name);
  // `let next = queue.shift()` can be given `undefined` later.
  if (isReassigned(analysis, item) && declared !== declared.getNonNullableType() && !isJavaScript(item)) return false;
  if (!item.type && !ts.isAssertionExpression(item.initializer ?? item)) return true;
  const element = elementTypeOf(analysis, typeOf(analysis, queue));
  return element !== undefined && element === declared.getNonNullableType();
}

export function queueFinding(analysis: Analysis, loop: ts.WhileStatement): Finding | undefined {
  const taker = takerIn(loop);
  const queue = taker && localListOf(analysis, taker.shift.receiver);
  if (!taker || !queue || !supports(analysis, loop, "for-of")) return refuse(loop, "the queue is no local list");
  const { item, shift } = taker;
  const builtin = builtinOf(analysis, shift.call);
  const tested = queue.uses.find((use) => contains(loop.expression, use) && isLengthRead(use));
  const test = tested && existenceTestOf(analysis, tested.parent as ts.Expression, 0);
  if (builtin?.id !== "Array#shift" || test?.node !== unwrap(loop.expression) || test.negated)
    return refuse(loop, "the loop does not run until the queue is empty");

  // The items now stay in the queue, so nothing else may look at it.
  const isHarmless = (use: ts.Identifier): boolean =>
    use === tested ||
    use === shift.receiver ||
    discardedCall(analysis, use, "push") !== undefined ||
    (precedes(use, loop) && isLengthRead(use) && ownerOf(analysis, use) === ownerOf(analysis, loop));
  const runsOncePerQueue = [...repeatersOf(loop)].every((outer) => contains(outer, queue.variable));
  if (!queue.uses.every(isHarmless)) return refuse(loop, "other code looks at the queue");
  if (!runsOncePerQueue) return refuse(loop, "the queue is drained more than once");
  if (item && !keepsType(analysis, item, shift.receiver)) return refuse(loop, "the item would get another type");
  if (isConditional(analysis, shift.call, loop.statement)) return refuse(loop, "a turn may take no item");
  // A loop that waits may run for ever, and would then hold on to every item.
  if (effectsOf(analysis, loop).suspends.length > 0) return refuse(loop, "the loop waits");
  if (lostComments(item ?? shift.call).length + lostComments(loop, [loop.statement]).length > 0)
    return refuse(loop, "a comment would be lost");
  const rating = rate(assuming(...builtin.guesses));
  const message = `each \`shift\` may move all of ${mention(shift.receiver)}; loop over it instead`;
  return (
    rating && {
      ...rating,
      node: shift.call,
      ...explained(message, worthOf(analysis, { kind: "marginal" })),
      region: spanOf(loop),
      rewrite: (editor) => rewrite(editor, loop, taker),
    }
  );
}
