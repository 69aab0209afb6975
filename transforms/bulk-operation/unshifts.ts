// `unshift` moves every item along. Pushing, and reversing once after the loop, does not.
import {
  type Analysis,
  anchorOf,
  assuming,
  contains,
  declarationOf,
  exitsOf,
  explained,
  isAsync,
  isInHoistedFunction,
  isInTry,
  type Loop,
  loopsAround,
  mayReturnNothing,
  mention,
  type MethodCall,
  ownerOf,
  precedes,
  rate,
  referencesTo,
  refuse,
  repeatersOf,
  returnedValues,
  scopeOf,
  soleArgument,
  spanOf,
  statementAfter,
  unwrap,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Editor } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { discardedCall, isLengthRead, localListOf } from "./local-list.js";

/** An empty list, or one of a single item, is its own reverse. */
function isSymmetric(initializer: ts.Expression): boolean {
  const node = unwrap(initializer);
  return ts.isArrayLiteralExpression(node) && node.elements.length <= 1 && !node.elements.some(ts.isSpreadElement);
}

function reverseAfter(editor: Editor, statement: ts.Statement, name: string): void {
  const next = statementAfter(statement);
  const returned = next && ts.isReturnStatement(next) ? next.expression : undefined;
  if (returned && ts.isIdentifier(returned) && returned.text === name) editor.replace(returned, `${name}.reverse()`);
  else editor.insertAfter(statement, `${name}.reverse();`);
}

/** A list that a loop builds, and that can be reversed before anything else sees it. */
interface Building {
  readonly loops: readonly Loop[];
  /** The uses that run before the list is reversed. */
  readonly uses: readonly ts.Identifier[];
  readonly code: ts.Node;
  readonly reverse: (editor: Editor) => void;
}

function inVariable(analysis: Analysis, { call, receiver }: MethodCall): Building | undefined {
  const list = localListOf(analysis, receiver);
  if (!list || !isSymmetric(list.initializer)) return undefined;
  const { variable, uses } = list;
  const repeaters = [...repeatersOf(call)].filter((each) => !contains(each, variable));
  const loops = loopsAround(analysis, call).slice(0, repeaters.length);
  const loop = loops.length === repeaters.length ? loops.at(-1) : undefined;
  const statement = loop && (anchorOf(loop.node) as ts.Statement | undefined);
  if (!loop || !statement || (statement !== loop.node && !ts.isExpressionStatement(statement))) return undefined;
  if (exitsOf(statement).some(ts.isBreakOrContinueStatement) || isInTry(statement, scopeOf(variable)))
    return refuse(call, "a jump or a throw would skip the `reverse`");
  return {
    loops,
    uses: uses.filter((use) => !precedes(statement, use) || isInHoistedFunction(use, variable)),
    code: statement,
    reverse: (editor) => reverseAfter(editor, statement, editor.copy(variable.name)),
  };
}

function inReduce(analysis: Analysis, { call, receiver }: MethodCall): Building | undefined {
  const accumulator = ts.isIdentifier(receiver) ? declarationOf(analysis, receiver) : undefined;
  const loops = loopsAround(analysis, call);
  const depth = loops.findIndex(
    ({ method, callback }) => method?.startsWith("reduce") && callback?.parameters[0] === accumulator,
  );
  const { node, callback } = loops[depth] ?? {};
  if (!accumulator || !callback || !node || !ts.isCallExpression(node) || ts.isOptionalChain(node)) return undefined;
  const [, seed] = node.arguments;
  const uses = referencesTo(analysis, accumulator);
  const results = returnedValues(callback);
  const isAlwaysReturned = !mayReturnNothing(callback) && results.every((result) => uses.some((use) => use === result));
  if (!seed || !isSymmetric(seed) || !isAlwaysReturned || isAsync(callback)) return undefined;
  return {
    loops: loops.slice(0, depth + 1),
    uses: uses.filter((use) => !results.includes(use)),
    code: node,
    reverse: (editor) => editor.replace({ start: node.end - 1, end: node.end }, ").reverse()"),
  };
}

export function unshiftFinding(analysis: Analysis, method: MethodCall): Finding | undefined {
  const { call, receiver } = method;
  const building = inVariable(analysis, method) ?? inReduce(analysis, method);
  const loop = building?.loops.at(-1);
  if (!building || !loop) return refuse(call, "it is no new local list that can be reversed after the loop");
  const { loops, uses, code, reverse } = building;
  const unshifts = uses.filter((use) => !isLengthRead(use)).map((use) => discardedCall(analysis, use, "unshift"));
  const isOwn = (each?: ts.CallExpression): each is ts.CallExpression =>
    each !== undefined &&
    soleArgument(each) !== undefined &&
    contains(loop.body, each) &&
    ownerOf(analysis, each) === ownerOf(analysis, loop.node) &&
    ts.isPropertyAccessExpression(each.expression);
  if (!unshifts.every(isOwn) || unshifts[0] !== call)
    return refuse(call, "other code uses the list before it is reversed");

  const rating = rate(assuming(...loops.flatMap(({ guesses }) => guesses)));
  return (
    rating && {
      ...rating,
      node: call,
      ...explained(
        `each \`unshift\` moves all of ${mention(receiver)}; push, and reverse once after the loop`,
        worthOf(analysis, { kind: "linear", loops }, "line"),
      ),
      region: spanOf(code),
      rewrite(editor) {
        for (const each of unshifts)
          editor.replace(spanOf((each.expression as ts.PropertyAccessExpression).name), "push");
        reverse(editor);
      },
    }
  );
}
