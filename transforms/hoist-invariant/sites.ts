// Picks, by syntax alone, the expressions in loops that mention nothing which the loop declares or assigns.
import {
  contains,
  isBinary,
  isMemberAccess,
  isWrapper,
  looksInvariant,
  nodesOfKind,
  repeatedParts,
  repeatersOf,
  runsOnce,
  unwrap,
  walkCode,
  withWrappers,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { weaklyMemoised } from "../../src/memo.js";

const { SyntaxKind } = ts;

function isEnvironmentRead(node: ts.Node): boolean {
  return isMemberAccess(node) && ts.isPropertyAccessExpression(node.expression) && node.expression.name.text === "env";
}

function mayRunGetter(node: ts.Node): boolean {
  if (!ts.isPropertyAccessExpression(node)) return false;
  const getters = nodesOfKind<ts.GetAccessorDeclaration>(node.getSourceFile(), SyntaxKind.GetAccessor);
  return getters.some(({ name }) => ts.isIdentifier(name) && name.text === node.name.text);
}

/** Where work is done, as opposed to passed along. */
export function doesWork(node: ts.Node): boolean {
  if (ts.isArrayLiteralExpression(node)) return node.elements.some(ts.isSpreadElement);
  if (ts.isObjectLiteralExpression(node)) return node.properties.some(ts.isSpreadAssignment);
  return ts.isCallExpression(node) || ts.isNewExpression(node) || isEnvironmentRead(node) || mayRunGetter(node);
}

export function isPropertyChain(node: ts.Node): boolean {
  if (!ts.isPropertyAccessExpression(node) || node.name.text === "length" || node.name.text === "size") return false;
  let [object, links] = [unwrap(node.expression), 1];
  for (; ts.isPropertyAccessExpression(object); links++) object = unwrap(object.expression);
  return links > 1 && (ts.isIdentifier(object) || object.kind === SyntaxKind.ThisKeyword);
}

/** The `const` statement that consists of this value and nothing else. */
export function constStatementOf(value: ts.Node): ts.VariableStatement | undefined {
  const { parent } = value;
  if (!ts.isVariableDeclaration(parent) || parent.initializer !== value || !ts.isVariableDeclarationList(parent.parent))
    return undefined;
  const list = parent.parent;
  const isSoleConst = (list.flags & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const && list.declarations.length === 1;
  return isSoleConst && ts.isVariableStatement(list.parent) ? list.parent : undefined;
}

/** Whether a variable could stand in for the expression. */
export function isReplaceable(node: ts.Expression): boolean {
  const whole = withWrappers(node);
  const { parent } = whole;
  if (writerOf(node) || ts.isExpressionStatement(parent) || ts.isVoidExpression(parent) || ts.isAwaitExpression(parent))
    return false;
  // A method needs its object, and `a?.b().c` must skip `.c` together with `b()`.
  if (ts.isCallOrNewExpression(parent) && parent.expression === whole) return false;
  const continuesChain = ts.isOptionalChain(node) && ts.isOptionalChain(parent) && parent.expression === whole;
  if (continuesChain && !(isMemberAccess(parent) && parent.questionDotToken)) return false;
  return (
    !ts.isTaggedTemplateExpression(parent) && !ts.isJsxOpeningLikeElement(parent) && !ts.isJsxClosingElement(parent)
  );
}

/** The next larger expression that only takes this one's result further: a property, a method, a default. */
function extensionOf(node: ts.Expression): ts.Expression | undefined {
  const { parent } = node;
  if (isWrapper(parent)) return parent;
  if ((isMemberAccess(parent) || ts.isCallExpression(parent)) && parent.expression === node) return parent;
  const isDefault = isBinary(parent, SyntaxKind.QuestionQuestionToken, SyntaxKind.BarBarToken) && parent.left === node;
  if (isDefault && (isBinary(parent, SyntaxKind.QuestionQuestionToken) || ts.isLiteralExpression(parent.right)))
    return parent;
  return undefined;
}

export function largestInvariant(start: ts.Expression, except?: string): ts.Expression {
  let largest = start;
  for (let next = extensionOf(start); next && looksInvariant(next, except); next = extensionOf(next)) {
    if (!ts.isParenthesizedExpression(next)) largest = next;
  }
  return largest;
}

function isWorthAConstant(value: ts.Expression): boolean {
  const inner = unwrap(value);
  return !ts.isFunctionLike(inner) && !ts.isClassExpression(inner) && constStatementOf(value) !== undefined;
}

export const possibleInvariants = weaklyMemoised((file: ts.SourceFile): readonly ts.Expression[] => {
  const found = new Set<ts.Expression>();
  const visit =
    (loop: ts.Node) =>
    (node: ts.Node): boolean => {
      if (!ts.isExpression(node)) return !ts.isFunctionLike(node) && !ts.isClassLike(node);
      if (ts.isFunctionLike(node) || repeatersOf(node).next().value !== loop) return false;
      const isStart = isWorthAConstant(node) || doesWork(node) || isPropertyChain(node);
      if (!isStart || !looksInvariant(node)) return true;
      if (!runsOnce(node) && !ts.isExpressionStatement(node.parent)) found.add(largestInvariant(node));
      return ts.isExpressionStatement(node.parent);
    };
  for (const { loop, parts } of loopsIn(file)) for (const part of parts) walkCode(part, visit(loop));
  const all = [...found].sort((a, b) => a.pos - b.pos || b.end - a.end);
  return all.filter((node, i) => !isPartOf(node, all[i - 1]));
});

/** An operand that its neighbour's extension took in, unless a callback in there is a loop of its own. */
function isPartOf(node: ts.Node, previous: ts.Node | undefined): boolean {
  return (
    previous !== undefined &&
    contains(previous, node) &&
    repeatersOf(previous).next().value === repeatersOf(node).next().value
  );
}

const LOOP_KINDS = [
  SyntaxKind.ForStatement,
  SyntaxKind.ForOfStatement,
  SyntaxKind.ForInStatement,
  SyntaxKind.WhileStatement,
  SyntaxKind.DoStatement,
] as const;

function* loopsIn(file: ts.SourceFile): Generator<{ loop: ts.Node; parts: readonly ts.Node[] }> {
  for (const kind of LOOP_KINDS) {
    for (const loop of nodesOfKind<ts.IterationStatement>(file, kind)) yield { loop, parts: repeatedParts(loop) };
  }
  for (const kind of [SyntaxKind.ArrowFunction, SyntaxKind.FunctionExpression] as const) {
    for (const { body } of nodesOfKind<ts.ArrowFunction | ts.FunctionExpression>(file, kind)) {
      const [loop] = repeatersOf(body);
      if (loop) yield { loop, parts: [body] };
    }
  }
}
