// Grouping that copies a group for each item that joins it: `groups[key] = [...(groups[key] ?? []), item]`.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  contains,
  declarationOf,
  effectsOf,
  isBinary,
  isEmptyArray,
  isInTry,
  isJavaScript,
  isPure,
  isReassigned,
  isShortList,
  isVariable,
  isVisibleOutside,
  type Loop,
  loopsAround,
  mention,
  methodCall,
  ownerOf,
  rate,
  referencesTo,
  returnedValues,
  sameSyntax,
  supports,
  unwrap,
} from "../../src/analysis/index.js";
import { type Editor, hasLineDirective, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { comesLast } from "./ownership.js";

const { SyntaxKind } = ts;

export interface Grouping {
  /** The assignment, or the call of `set`. */
  readonly node: ts.Expression;
  readonly groups: ts.Identifier;
  readonly key: ts.Expression;
  /** `groups[key]` or `groups.get(key)`, where it is copied. */
  readonly current: ts.Expression;
  readonly item: ts.Expression;
}

/** The container and key of `groups[key]`, `groups.get(key)` or `groups.set(key, …)`. */
function slotOf(node: ts.Expression, method: string): readonly (ts.Expression | undefined)[] {
  if (ts.isElementAccessExpression(node)) return [node.expression, node.argumentExpression];
  const call = methodCall(node);
  return call?.name === method ? [call.receiver, call.call.arguments[0]] : [];
}

/** By syntax alone. */
export function groupingOf(node: ts.Expression): Grouping | undefined {
  const isAssigned = isBinary(node, SyntaxKind.EqualsToken);
  const value = isAssigned ? node.right : ts.isCallExpression(node) ? node.arguments[1] : undefined;
  if (!value || !ts.isArrayLiteralExpression(value) || !ts.isExpressionStatement(node.parent)) return undefined;
  const [spread, item, ...others] = value.elements;
  if (!spread || !ts.isSpreadElement(spread) || !item || ts.isSpreadElement(item) || others.length > 0)
    return undefined;
  const old = unwrap(spread.expression);
  if (!isBinary(old, SyntaxKind.QuestionQuestionToken, SyntaxKind.BarBarToken) || !isEmptyArray(old.right))
    return undefined;
  const [groups, key] = slotOf(isAssigned ? node.left : node, "set");
  const [sameGroups, sameKey] = slotOf(old.left, "get");
  if (!groups || !ts.isIdentifier(groups) || !key || !sameGroups || !sameKey) return undefined;
  const isSameSlot =
    ts.isCallExpression(old.left) !== isAssigned && sameSyntax(groups, sameGroups) && sameSyntax(key, sameKey);
  return isSameSlot ? { node, groups, key, current: old.left, item } : undefined;
}

function isEmptyContainer(analysis: Analysis, start: ts.Expression | undefined): boolean {
  const node = start && unwrap(start);
  if (node && ts.isNewExpression(node)) return !node.arguments?.length && builtinOf(analysis, node)?.id === "new Map";
  return node !== undefined && ts.isObjectLiteralExpression(node) && node.properties.length === 0;
}

/** Whether the container starts empty and, until the loop is over, nothing else can get hold of a group. */
function ownsGroups(analysis: Analysis, { node, groups, key, item }: Grouping, loops: readonly Loop[]): boolean {
  const variable = declarationOf(analysis, groups);
  if (!variable || !isVariable(variable) || isReassigned(analysis, variable) || isVisibleOutside(variable))
    return false;
  const isOwn = (use: ts.Node): boolean => contains(node, use) && !contains(item, use) && !contains(key, use);
  const others = referencesTo(analysis, variable).filter((use) => !isOwn(use));
  const { callback, node: call } =
    loops.find((loop) => loop.method === "reduce" && loop.callback?.parameters[0] === variable) ?? {};
  if (callback && call && ts.isCallExpression(call)) {
    const results = returnedValues(callback);
    const isOnlyReturned = results.length === others.length && others.every((use) => results.includes(use));
    return isOnlyReturned && isEmptyContainer(analysis, call.arguments[1]);
  }
  return (
    ts.isVariableDeclaration(variable) &&
    isEmptyContainer(analysis, variable.initializer) &&
    ownerOf(analysis, node) === ownerOf(analysis, variable) &&
    loops.some((loop) => !contains(loop.node, variable)) &&
    others.every((use) => comesLast(analysis, use, variable, [node]))
  );
}

function canPushTo(analysis: Analysis, { current }: Grouping): boolean {
  const group = analysis.checker.getTypeAtLocation(current).getNonNullableType();
  return isJavaScript(current) || (analysis.checker.isArrayType(group) && group.getProperty("push") !== undefined);
}

function rewrite(editor: Editor, { node, groups, key, current, item }: Grouping): void {
  const [slot, added] = [editor.copy(current), editor.copy(item)];
  if (!ts.isCallExpression(node)) return editor.replace(node, `(${slot} ??= []).push(${added})`);
  const group = editor.freshName(["group", "members"], node.parent);
  const start = `${groups.text}.set(${editor.copy(key)}, [${added}]);`;
  editor.replace(node.parent, `const ${group} = ${slot};\nif (${group}) ${group}.push(${added});\nelse ${start}`);
}

export function groupFinding(analysis: Analysis, grouping: Grouping): Finding | undefined {
  const { node, key, current, item } = grouping;
  const loops = loopsAround(analysis, node);
  // The Map form spells the item twice.
  const canWrite = ts.isCallExpression(node)
    ? ts.isIdentifier(item) || ts.isPropertyAccessExpression(item)
    : supports(analysis, node, "??=");
  if (!canWrite || !ownsGroups(analysis, grouping, loops) || !canPushTo(analysis, grouping)) return undefined;
  // If the item fails, its group has been started already.
  if (
    isInTry(node, ownerOf(analysis, node)) ||
    hasLineDirective(node) ||
    lostComments(node, [current, item]).length > 0
  )
    return undefined;
  const rating = rate(
    allOf(assuming(...loops.flatMap(({ guesses }) => guesses)), isPure(analysis, effectsOf(analysis, key))),
  );
  return (
    rating && {
      ...rating,
      node,
      message: `${mention(current)} is copied for each item that joins it; push onto it`,
      impact: loops.every(({ source }) => source && isShortList(analysis, source)) ? "low" : "medium",
      rewrite: (editor) => rewrite(editor, grouping),
    }
  );
}
