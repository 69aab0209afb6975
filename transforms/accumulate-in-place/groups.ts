// Grouping that copies a group for each item that joins it: `groups[key] = [...(groups[key] ?? []), item]`.
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  contains,
  declarationOf,
  declaredName,
  effectsOf,
  explained,
  isBinary,
  isEmptyArray,
  isInTry,
  isJavaScript,
  isPure,
  isReassigned,
  isVariable,
  isVisibleOutside,
  type Loop,
  loopsAround,
  mention,
  methodCall,
  ownerOf,
  rate,
  referencesTo,
  refuse,
  refuseIfRefuted,
  returnedValues,
  sameSyntax,
  supports,
  unwrap,
  withWrappers,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Editor, hasLineDirective, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { comesLast } from "./ownership.js";

const { SyntaxKind } = ts;

interface Grouping {
  /** The assignment, or the call of `set`. */
  readonly node: ts.Expression;
  readonly groups: ts.Identifier;
  readonly key: ts.Expression;
  /** `groups[key]` or `groups.get(key)`, where it is copied. */
  readonly current: ts.Expression;
  readonly item: ts.Expression;
}

/** The container and key of `groups[key]`, `groups.key`, `groups.get(key)` or `groups.set(key, …)`. */
function slotOf(node: ts.Expression, method: string): readonly (ts.Expression | undefined)[] {
  if (ts.isElementAccessExpression(node)) return [node.expression, node.argumentExpression];
  if (ts.isPropertyAccessExpression(node)) return [node.expression, node.name];
  const call = methodCall(node);
  return call?.name === method ? [call.receiver, call.call.arguments[0]] : [];
}

/** The group in `group ?? []`. A named one, such as `parts.odd`, is there from the start. */
function groupIn(copied: ts.Expression): ts.Expression | undefined {
  if (ts.isPropertyAccessExpression(copied)) return copied;
  const hasDefault =
    isBinary(copied, SyntaxKind.QuestionQuestionToken, SyntaxKind.BarBarToken) && isEmptyArray(copied.right);
  return hasDefault && !ts.isPropertyAccessExpression(copied.left) ? copied.left : undefined;
}

/** By syntax alone. */
export function groupingOf(node: ts.Node): Grouping | undefined {
  if (!ts.isBinaryExpression(node) && !ts.isCallExpression(node)) return undefined;
  const isAssigned = isBinary(node, SyntaxKind.EqualsToken);
  const value = isAssigned ? node.right : ts.isCallExpression(node) ? node.arguments[1] : undefined;
  if (!value || !ts.isArrayLiteralExpression(value) || !ts.isExpressionStatement(node.parent)) return undefined;
  const [spread, item, ...others] = value.elements;
  const current = spread && ts.isSpreadElement(spread) ? groupIn(unwrap(spread.expression)) : undefined;
  if (!current || !item || ts.isSpreadElement(item) || others.length > 0) return undefined;
  const [groups, key] = slotOf(isAssigned ? node.left : node, "set");
  const [sameGroups, sameKey] = slotOf(current, "get");
  if (!groups || !ts.isIdentifier(groups) || !key || !sameGroups || !sameKey) return undefined;
  const isSameSlot =
    current.kind === (isAssigned ? node.left : node).kind && sameSyntax(groups, sameGroups) && sameSyntax(key, sameKey);
  return isSameSlot ? { node, groups, key, current, item } : undefined;
}

/** An empty object or Map; for a named group, a literal that gives it a literal. */
function startsWithOwnGroups(analysis: Analysis, start: ts.Expression | undefined, { current }: Grouping): boolean {
  const node = start && unwrap(start);
  if (node && ts.isNewExpression(node)) return !node.arguments?.length && builtinOf(analysis, node)?.id === "new Map";
  if (!node || !ts.isObjectLiteralExpression(node)) return false;
  if (!ts.isPropertyAccessExpression(current)) return node.properties.length === 0;
  const properties = [...node.properties];
  const group =
    properties.every(ts.isPropertyAssignment) &&
    properties.findLast((each) => declaredName(each) === current.name.text);
  return !!group && ts.isArrayLiteralExpression(unwrap(group.initializer));
}

/** Whether a mention of the container only adds to a group, or goes to a property beside the named one. */
function leavesGroup(use: ts.Identifier, { current }: Grouping): boolean {
  const { parent } = use;
  const isBeside =
    ts.isPropertyAccessExpression(current) &&
    ts.isPropertyAccessExpression(parent) &&
    parent.name.text !== current.name.text;
  if (isBeside) {
    const { parent: outer } = withWrappers(parent);
    return !ts.isCallExpression(outer) || outer.expression !== withWrappers(parent);
  }
  const other = ts.findAncestor(use, (node) => groupingOf(node) !== undefined);
  const grouping = other && groupingOf(other);
  return grouping !== undefined && !contains(grouping.item, use) && !contains(grouping.key, use);
}

/** Whether the groups are made here and, until the loop is over, nothing else can get hold of one. */
function ownsGroups(analysis: Analysis, grouping: Grouping, loops: readonly Loop[]): boolean {
  const { node, groups } = grouping;
  const variable = declarationOf(analysis, groups);
  if (!variable || !isVariable(variable) || isReassigned(analysis, variable) || isVisibleOutside(variable))
    return false;
  const others = referencesTo(analysis, variable).filter((use) => !leavesGroup(use, grouping));
  const { callback, node: call } =
    loops.find((loop) => loop.method === "reduce" && loop.callback?.parameters[0] === variable) ?? {};
  if (callback && call && ts.isCallExpression(call)) {
    const results = returnedValues(callback);
    const isOnlyReturned = results.length === others.length && others.every((use) => results.includes(use));
    return isOnlyReturned && startsWithOwnGroups(analysis, call.arguments[1], grouping);
  }
  return (
    ts.isVariableDeclaration(variable) &&
    startsWithOwnGroups(analysis, variable.initializer, grouping) &&
    ownerOf(analysis, node) === ownerOf(analysis, variable) &&
    loops.some((loop) => !contains(loop.node, variable)) &&
    others.every((use) => comesLast(analysis, use, variable, [node]))
  );
}

function canPushTo(analysis: Analysis, { current }: Grouping): boolean {
  const group = analysis.checker.typeBelievingCasts(current).getNonNullableType();
  return isJavaScript(current) || (analysis.checker.isArrayType(group) && group.getProperty("push") !== undefined);
}

function rewrite(editor: Editor, { node, groups, key, current, item }: Grouping): void {
  const [slot, added] = [editor.copy(current), editor.copy(item)];
  if (ts.isPropertyAccessExpression(current)) return editor.replace(node, `${slot}.push(${added})`);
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
    : ts.isPropertyAccessExpression(current) || supports(analysis, node, "??=");
  if (!canWrite || !canPushTo(analysis, grouping)) return refuse(node, "a `push` cannot be written here");
  if (!ownsGroups(analysis, grouping, loops)) return refuse(node, "other code may hold a group");
  // If the item fails, its group has been started already.
  if (isInTry(node, ownerOf(analysis, node))) return refuse(node, "a `catch` would see a group half made");
  if (hasLineDirective(node) || lostComments(node, [current, item]).length > 0)
    return refuse(node, "a comment would be lost");
  const proof = allOf(assuming(...loops.flatMap(({ guesses }) => guesses)), isPure(effectsOf(analysis, key)));
  const rating = rate(refuseIfRefuted(node, proof));
  return (
    rating && {
      ...rating,
      node,
      ...explained(
        `${mention(current)} is copied for each item that joins it; push onto it`,
        worthOf(analysis, { kind: "linear", loops, bounded: true }, "line"),
      ),
      rewrite: (editor) => rewrite(editor, grouping),
    }
  );
}
