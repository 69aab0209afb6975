// A loop that does nothing but join one list for each item to an empty array is a `flatMap`.
import {
  type Analysis,
  contains,
  declarationOf,
  effectsOf,
  freeReferences,
  hasNode,
  invocationOf,
  isCertain,
  isEmptyArray,
  isInHoistedFunction,
  isJavaScript,
  isMemberAccess,
  isPrimitive,
  isReassigned,
  isVariable,
  type Loop,
  precedes,
  readingOf,
  referencesTo,
  refuse,
  statementAfter,
  statementsOf,
  supports,
  unchangedBy,
  withoutParentheses,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, hasCommentAfter, hasCommentBefore, lostComments } from "../../src/edit/index.js";
import { type Extension, mentionsBase } from "./extension.js";
import { isSurelyArray } from "./mapping.js";

function isAllOf({ body }: Loop, assignment: ts.Node): boolean {
  if (ts.isExpression(body)) return withoutParentheses(body) === assignment;
  const [only, ...others] = statementsOf(body);
  return others.length === 0 && only === assignment.parent;
}

/** In a callback, `await` is an error, and what a test has shown of a `let` or of `options.tags` is forgotten. */
function fitsInCallback(analysis: Analysis, value: ts.Expression, item: ts.Node): boolean {
  const isBoundToPlace = (node: ts.Node): boolean =>
    ts.isAwaitExpression(node) ||
    ts.isYieldExpression(node) ||
    (node.kind === ts.SyntaxKind.ThisKeyword && !invocationOf(node.parent as ts.Expression));
  const keepsType = (name: ts.Identifier): boolean => {
    const declaration = declarationOf(analysis, name);
    if (!declaration || !isVariable(declaration)) return true;
    const isOwner = isMemberAccess(name.parent) && !invocationOf(name.parent);
    return (
      !isReassigned(analysis, declaration) && (contains(item, declaration) || !isOwner || isPrimitive(analysis, name))
    );
  };
  return !hasNode(value, isBoundToPlace) && freeReferences(analysis, value).every(keepsType);
}

/** The head of the callback, where the loop's own can serve as one. */
function itemOf(
  analysis: Analysis,
  { kind, method, callback, item, node }: Loop,
  value: ts.Expression,
): ts.Node | undefined {
  if (!item || item.type || item.initializer) return undefined;
  if (kind === "forOf")
    return item.parent.flags & ts.NodeFlags.Const && fitsInCallback(analysis, value, item) ? item.name : undefined;
  const isPlain =
    method === "forEach" &&
    callback !== undefined &&
    ts.isArrowFunction(callback) &&
    !callback.modifiers &&
    callback.parameters.length === 1 &&
    !callback.parameters[0]?.dotDotDotToken &&
    (node as ts.CallExpression).arguments.length === 1;
  return isPlain ? item.name : undefined;
}

/** The rewrite of `let all = []; for (const shelf of shelves) all = all.concat(shelf.books);`. */
export function flatteningOf(
  analysis: Analysis,
  variable: ts.VariableDeclaration,
  loop: Loop,
  extension: Extension,
): ((editor: Editor) => void) | undefined {
  const { initializer, parent: list } = variable;
  const { source, node } = loop;
  const [addition, ...others] = extension.additions;
  const statement = statementAfter(list.parent);
  const isWhole =
    statement === node || (!!statement && ts.isExpressionStatement(statement) && statement.expression === node);
  if (!statement || !isWhole || !source || !initializer || addition?.kind !== "items" || others.length > 0)
    return undefined;
  const { value } = addition;
  const isDeclaredAlone =
    ts.isVariableDeclarationList(list) && list.declarations.length === 1 && list.flags & ts.NodeFlags.Let;
  // Without a type, `let all = []` takes its own from what it is given.
  const isTyped = ts.isArrayLiteralExpression(initializer) && (variable.type !== undefined || isJavaScript(variable));
  const item = isAllOf(loop, extension.node.parent) ? itemOf(analysis, loop, value) : undefined;
  if (!item || !isDeclaredAlone || !isTyped || !isEmptyArray(initializer) || extension.container !== "array")
    return undefined;
  // The variable used to be there while the loop ran.
  const isUsedEarly = (use: ts.Identifier): boolean =>
    contains(source, use) || precedes(use, statement) || isInHoistedFunction(use, variable);
  const isPossible =
    supports(analysis, node, "Array#flatMap") &&
    [source, value].every((each) => isSurelyArray(analysis, each)) &&
    !mentionsBase(analysis, addition, extension) &&
    !referencesTo(analysis, variable).some(isUsedEarly) &&
    // `for…of` goes on to the items that are pushed meanwhile.
    isCertain(unchangedBy(analysis, readingOf(analysis, source), effectsOf(analysis, [item, value])));
  const hasComments =
    hasCommentBefore(statement) ||
    hasCommentAfter(statement) ||
    [lostComments(statement, [source, item, value]), lostComments(initializer)].some((lost) => lost.length > 0);
  if (!isPossible) return undefined;
  if (hasComments) return refuse(statement, "a comment would be lost in a `flatMap`");
  return (editor) => {
    editor.replace(initializer, `${editor.operand(source)}.flatMap((${editor.copy(item)}) => ${editor.copy(value)})`);
    editor.remove(statement);
  };
}
