// A counted loop that removes one item per turn from the same place.
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  canRunBefore,
  constantValue,
  contains,
  countedLoop,
  countersOf,
  effectsOf,
  explained,
  type Gain,
  isBinary,
  isBlockScoped,
  isPure,
  kindOf,
  loopOf,
  mayComeFrom,
  mention,
  methodCall,
  type MethodCall,
  nullabilityOf,
  numberOf,
  type Proof,
  PROVEN,
  rate,
  refuse,
  refuseIfRefuted,
  refuted,
  sameSyntax,
  statementsOf,
  unchangedIn,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

const { SyntaxKind } = ts;

type CountedLoop = ts.ForStatement | ts.WhileStatement;

/** The loop's only statement, if that is `list.splice(start, 1)` or `list.shift()`. */
export function removalIn(loop: CountedLoop): MethodCall | undefined {
  const [only, ...others] = statementsOf(loop.statement);
  const method =
    only && ts.isExpressionStatement(only) && others.length === 0 ? methodCall(only.expression) : undefined;
  if (!method || ts.isOptionalChain(method.call)) return undefined;
  const [, count, ...inserted] = method.call.arguments;
  if (method.name === "shift") return method.call.arguments.length === 0 ? method : undefined;
  return method.name === "splice" && count && numberOf(count) === 1 && inserted.length === 0 ? method : undefined;
}

/** The loop runs once for each of `low`, `low + 1`, … that is below `high`, or with `inclusive` not above it. */
interface Range {
  readonly low: ts.Expression;
  readonly high: ts.Expression;
  readonly inclusive: boolean;
  /** A counter that counts down to `low` itself. */
  readonly descending?: ts.VariableDeclaration;
}

function rangeOf(analysis: Analysis, loop: ts.ForStatement): Range | undefined {
  const counted = countedLoop(analysis, loop);
  if (!counted?.isSteady || !isBlockScoped(counted.counter) || countersOf(loop).length > 1) return undefined;
  const { counter, start, bound, inclusive, step } = counted;
  if (step === 1) return { low: start, high: bound, inclusive };
  return { low: bound, high: start, inclusive, descending: inclusive ? counter : undefined };
}

/** `while (list.length > limit) list.shift()` counts with the list's own length. */
function excessOf({ expression: test }: ts.WhileStatement, { receiver, call }: MethodCall): Range | undefined {
  const [start] = call.arguments;
  if (!isBinary(test, SyntaxKind.GreaterThanToken) || (start && numberOf(start) !== 0)) return undefined;
  const { left: high, right: low } = test;
  const isOwnLength =
    ts.isPropertyAccessExpression(high) && high.name.text === "length" && sameSyntax(high.expression, receiver);
  return isOwnLength ? { low, high, inclusive: false } : undefined;
}

function isLength(analysis: Analysis, node: ts.Expression): boolean {
  if (!ts.isPropertyAccessExpression(node) || !/^(?:length|size)$/.test(node.name.text)) return false;
  return /^(?:array|string|set|map)$/.test(kindOf(analysis, node.expression));
}

function isWhole(analysis: Analysis, expression: ts.Expression): boolean {
  const node = constantValue(analysis, expression);
  if (isBinary(node, SyntaxKind.PlusToken, SyntaxKind.MinusToken))
    return isWhole(analysis, node.left) && isWhole(analysis, node.right);
  const id = ts.isCallExpression(node) ? (builtinOf(analysis, node)?.id ?? "") : "";
  return (
    Number.isInteger(numberOf(node)) ||
    isLength(analysis, node) ||
    /^Math\.(?:floor|ceil|round|trunc)$|ndex(?:Of)?$/.test(id)
  );
}

function isNeverNegative(analysis: Analysis, expression: ts.Expression): boolean {
  const node = constantValue(analysis, expression);
  return (numberOf(node) ?? -1) >= 0 || isLength(analysis, node);
}

/** A count of 1.5 runs the loop twice, where `splice` would remove one item. It takes a negative count for 0. */
function countCode(analysis: Analysis, editor: Editor, { low, high, inclusive }: Range): string {
  // From `end - 1` down to `start` is from `start` up to `end`.
  if (inclusive && isBinary(high, SyntaxKind.MinusToken) && numberOf(high.right) === 1 && isWhole(analysis, high))
    return countCode(analysis, editor, { low, high: high.left, inclusive: false });
  const areWhole = isWhole(analysis, low) && isWhole(analysis, high);
  if (numberOf(low) === (inclusive ? 1 : 0))
    return areWhole ? editor.copy(high) : `Math.${inclusive ? "floor" : "ceil"}(${editor.copy(high)})`;
  const term = (node: ts.Expression): string => (ts.isNumericLiteral(node) ? editor.copy(node) : editor.operand(node));
  const isSum = isBinary(high, SyntaxKind.PlusToken, SyntaxKind.MinusToken);
  const difference = `${isSum ? editor.copy(high) : term(high)} - ${term(low)}`;
  if (inclusive) return `${areWhole ? difference : `Math.floor(${difference})`} + 1`;
  return areWhole ? difference : `Math.ceil(${difference})`;
}

function isNumber(analysis: Analysis, value: ts.Expression): Proof {
  const kind = kindOf(analysis, value);
  if (kind === "untyped") return assuming({ kind: "untyped", subject: value, guess: "a number" });
  return kind === "number" && nullabilityOf(analysis, value) !== "possible"
    ? PROVEN
    : refuted(`${mention(value)} is no number`);
}

/** `for (let i = last; i >= first; i--) list.splice(i, 1)` removes the range that starts at `first`. */
function removesBackwards({ call }: MethodCall, { descending }: Range): boolean {
  const [position] = call.arguments;
  return !!descending && !!position && sameSyntax(position, descending.name);
}

function rewrite(analysis: Analysis, editor: Editor, loop: CountedLoop, removal: MethodCall, range: Range): void {
  const isBackwards = removesBackwards(removal, range);
  const start = isBackwards ? range.low : removal.call.arguments[0];
  const splice = `${editor.operand(removal.receiver)}.splice`;
  const count = countCode(analysis, editor, range);
  const comments = lostComments(loop, [removal.receiver, range.low, range.high, ...(start ? [start] : [])]);
  if (!start || isBackwards || isNeverNegative(analysis, start))
    return editor.replace(loop, [...comments, `${splice}(${start ? editor.copy(start) : 0}, ${count});`].join("\n"));
  const [from, removed] = [editor.operand(start), editor.freshName(["removed", "removedCount"], loop)];
  const lines = [
    `const ${removed} = ${count};`,
    "// A negative start counts from the end, so the range ends there.",
    `${splice}(${from} <= -1 ? ${from} - ${removed} + 1 : ${from}, ${removed});`,
  ];
  editor.replace(loop, [...comments, ...lines].join("\n"));
}

function isFreezing(analysis: Analysis, node: ts.Expression): boolean {
  return ts.isCallExpression(node) && /^Object\.(?:freeze|seal)$/.test(builtinOf(analysis, node)?.id ?? "");
}

export function spliceFinding(analysis: Analysis, node: CountedLoop): Finding | undefined {
  const [removal, loop] = [removalIn(node), loopOf(analysis, node)];
  const isExcess = ts.isWhileStatement(node);
  const range = isExcess ? removal && excessOf(node, removal) : rangeOf(analysis, node);
  const builtin = removal && builtinOf(analysis, removal.call);
  if (!removal || !range || !loop || !builtin?.id.startsWith("Array#") || ts.isLabeledStatement(node.parent))
    return refuse(node, "it does not count through a range of an array");
  const { receiver: list, call } = removal;
  const isBackwards = removesBackwards(removal, range);
  const start = isBackwards ? [] : call.arguments.slice(0, 1);
  const isPlainStart =
    isExcess || (isWhole(analysis, range.low) && (!isBackwards || isNeverNegative(analysis, range.low)));
  const guess = isBackwards ? "a whole number that is not negative" : "a whole number";
  const numbers = [range.low, range.high, ...start];
  const bounds = isExcess ? [range.low] : numbers.filter((each) => loop.repeated.some((part) => contains(part, each)));
  const repeated = [list, ...start, ...bounds];
  const rating = rate(
    refuseIfRefuted(
      node,
      allOf(
        assuming(...builtin.guesses),
        ...numbers.map((each) => isNumber(analysis, each)),
        ...[list, ...numbers].map((each) => isPure(effectsOf(analysis, each))),
        ...repeated.map((each) => unchangedIn(analysis, each, loop)),
        // From 1.2 up to 2.2 the loop runs once, but 2.2 - 1.2 is just above 1.
        isPlainStart ? PROVEN : assuming({ kind: "untyped", subject: range.low, guess }),
        // The loop may not run at all, and a frozen array throws even when nothing is removed.
        mayComeFrom(analysis, list, (source) => isFreezing(analysis, source))
          ? refuted(`${mention(list)} may be frozen`)
          : PROVEN,
        canRunBefore(analysis, call, node).cannotThrow,
      ),
    ),
  );
  // A list that is trimmed to a limit is usually over it by one.
  const gain: Gain = isExcess ? { kind: "marginal" } : { kind: "linear", loops: [loop] };
  const message = `${mention(list)} closes up after each removal; remove the whole range with one \`splice\``;
  return (
    rating && {
      ...rating,
      node: call,
      ...explained(message, worthOf(analysis, gain)),
      rewrite: (editor) => rewrite(analysis, editor, node, removal, range),
    }
  );
}
