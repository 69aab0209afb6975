// `unshift` moves every item along. Pushing, and reversing once after the loop, does not.
import { ts } from "ts-morph";
import {
  type Analysis,
  anchorOf,
  assuming,
  contains,
  exitsOf,
  isInTry,
  isShortList,
  loopsAround,
  mention,
  methodCall,
  ownerOf,
  rate,
  repeatersOf,
  scopeOf,
  siblingsOf,
  spanOf,
  unwrap,
} from "../../src/analysis/index.js";
import type { Editor } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { discardedCall, isLengthRead, localListOf } from "./local-list.js";

/** An empty list, or one of a single item, is its own reverse. */
function isSymmetric(initializer: ts.Expression): boolean {
  const node = unwrap(initializer);
  return ts.isArrayLiteralExpression(node) && node.elements.length <= 1 && !node.elements.some(ts.isSpreadElement);
}

function addsOne({ arguments: [value, ...others] }: ts.CallExpression): boolean {
  return value !== undefined && !ts.isSpreadElement(value) && others.length === 0;
}

function reverseAfter(editor: Editor, statement: ts.Statement, name: string): void {
  const siblings = siblingsOf(statement) ?? [];
  const next = siblings[siblings.indexOf(statement) + 1];
  const returned = next && ts.isReturnStatement(next) ? next.expression : undefined;
  if (returned?.getText() === name) editor.replace(returned, `${name}.reverse()`);
  else editor.insertAfter(statement, `${name}.reverse();`);
}

export function unshiftFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const receiver = methodCall(call)?.receiver;
  const list = receiver && localListOf(analysis, receiver);
  if (!list || !isSymmetric(list.initializer)) return undefined;
  const { variable, uses } = list;
  const repeaters = [...repeatersOf(call)].filter((each) => !contains(each, variable));
  const loops = loopsAround(analysis, call).slice(0, repeaters.length);
  const loop = loops.length === repeaters.length ? loops.at(-1) : undefined;
  const statement = loop && anchorOf(loop.node);
  if (!loop || !statement || (statement !== loop.node && !ts.isExpressionStatement(statement))) return undefined;

  // Nobody may see the list before it is reversed: not in the loop, not after a jump or a throw out of it.
  const owner = ownerOf(analysis, variable);
  const isLater = (use: ts.Node): boolean =>
    use.pos >= statement.end &&
    !ts.findAncestor(use, (node) => (contains(node, variable) ? "quit" : ts.isFunctionDeclaration(node)));
  const unshifts = uses
    .filter((use) => !isLater(use) && !isLengthRead(use))
    .map((use) => discardedCall(analysis, use, "unshift"));
  const isOwn = (each?: ts.CallExpression): each is ts.CallExpression =>
    each !== undefined &&
    addsOne(each) &&
    contains(loop.body, each) &&
    ownerOf(analysis, each) === owner &&
    ts.isPropertyAccessExpression(each.expression);
  if (!unshifts.every(isOwn) || unshifts[0] !== call) return undefined;
  if (exitsOf(statement).some(ts.isBreakOrContinueStatement) || isInTry(statement, scopeOf(variable))) return undefined;

  const name = variable.name.getText();
  const rating = rate(assuming(...loops.flatMap(({ guesses }) => guesses)));
  return (
    rating && {
      ...rating,
      node: call,
      message: `each \`unshift\` moves all of ${mention(name)}; push, and reverse once after the loop`,
      impact: loops.every(({ source }) => source && isShortList(analysis, source)) ? "low" : "medium",
      region: spanOf(statement),
      rewrite(editor) {
        for (const each of unshifts)
          editor.replace(spanOf((each.expression as ts.PropertyAccessExpression).name), "push");
        reverseAfter(editor, statement as ts.Statement, name);
      },
    }
  );
}
