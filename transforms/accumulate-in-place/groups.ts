// Grouping that copies a group for each item that joins it: `groups[key] = [...(groups[key] ?? []), item]`.
// A group may also be an object: `groups[key] = { ...groups[key], [name]: item }`.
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
  kindOfType,
  partsOf,
  type Proof,
  PROVEN,
  stating,
  typeOf,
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
import { type Property, propertyAddition } from "./extension.js";
import { comesLast } from "./ownership.js";
import { keepsPrototype } from "./proof.js";
import { canAssign } from "./typing.js";

const { SyntaxKind } = ts;

interface Grouping {
  /** The assignment, or the call of `set`. */
  readonly node: ts.Expression;
  readonly groups: ts.Identifier;
  readonly key: ts.Expression;
  /** `groups[key]` or `groups.get(key)`, where it is copied. */
  readonly current: ts.Expression;
  readonly item: ts.Expression;
  /** Set where the group is an object. */
  readonly property?: Property;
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

type Joining = Pick<Grouping, "current" | "item" | "property">;

function listJoining({ elements: [spread, item, ...others] }: ts.ArrayLiteralExpression): Joining | undefined {
  const current = spread && ts.isSpreadElement(spread) ? groupIn(unwrap(spread.expression)) : undefined;
  return current && item && !ts.isSpreadElement(item) && others.length === 0 ? { current, item } : undefined;
}

/** Spreading a missing group adds nothing, so `?? {}` may be left out. */
function objectJoining({ properties: [spread, added, ...others] }: ts.ObjectLiteralExpression): Joining | undefined {
  const property = added && others.length === 0 ? propertyAddition(added) : undefined;
  if (!spread || !ts.isSpreadAssignment(spread) || property?.kind !== "property") return undefined;
  const copied = unwrap(spread.expression);
  const hasDefault =
    isBinary(copied, SyntaxKind.QuestionQuestionToken, SyntaxKind.BarBarToken) &&
    ts.isObjectLiteralExpression(copied.right) &&
    copied.right.properties.length === 0;
  const current = hasDefault ? copied.left : copied;
  return ts.isElementAccessExpression(current) ? { current, item: property.value, property } : undefined;
}

/** By syntax alone. */
export function groupingOf(node: ts.Node): Grouping | undefined {
  if (!ts.isBinaryExpression(node) && !ts.isCallExpression(node)) return undefined;
  const isAssigned = isBinary(node, SyntaxKind.EqualsToken);
  const value = isAssigned ? node.right : ts.isCallExpression(node) ? node.arguments[1] : undefined;
  if (!value || !ts.isExpressionStatement(node.parent)) return undefined;
  const joining = ts.isArrayLiteralExpression(value)
    ? listJoining(value)
    : ts.isObjectLiteralExpression(value) && objectJoining(value);
  if (!joining) return undefined;
  const { current } = joining;
  const [groups, key] = slotOf(isAssigned ? node.left : node, "set");
  const [sameGroups, sameKey] = slotOf(current, "get");
  if (!groups || !ts.isIdentifier(groups) || !key || !sameGroups || !sameKey) return undefined;
  const isSameSlot =
    current.kind === (isAssigned ? node.left : node).kind && sameSyntax(groups, sameGroups) && sameSyntax(key, sameKey);
  return isSameSlot ? { node, groups, key, ...joining } : undefined;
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
function leavesGroup(use: ts.Identifier, { current, property }: Grouping): boolean {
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
  // A list that an object's spread took apart would become an object.
  if (!grouping || !grouping.property !== !property) return false;
  return !contains(grouping.property?.source ?? grouping.item, use) && !contains(grouping.key, use);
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

/** Whether `(groups[key] ??= {})[name] = item` compiles. */
function canSetIn(analysis: Analysis, current: ts.Expression, property: Property): boolean {
  const group = analysis.checker.typeBelievingCasts(current).getNonNullableType();
  const mayBeEmpty = group.getProperties().every(({ flags }) => flags & ts.SymbolFlags.Optional);
  return mayBeEmpty && canAssign(analysis, current, property, group);
}

/** A copy of `groups.constructor` is a new object, where an assignment would write to `Object` itself. */
function writesToOwnGroup(analysis: Analysis, { key, property }: Grouping): Proof {
  if (!property) return PROVEN;
  const mayBeInherited = partsOf(analysis, typeOf(analysis, key)).some((type) =>
    type.isStringLiteral() ? type.value in Object.prototype : kindOfType(analysis, type) !== "number",
  );
  return allOf(
    mayBeInherited ? stating(`${mention(key)} is never an inherited name such as "constructor"`) : PROVEN,
    keepsPrototype(analysis, property),
  );
}

function memberCode(editor: Editor, { name }: Property): string {
  if (ts.isIdentifier(name)) return `.${editor.copy(name)}`;
  return `[${editor.copy(ts.isComputedPropertyName(name) ? name.expression : name)}]`;
}

function rewrite(editor: Editor, { node, groups, key, current, item, property }: Grouping): void {
  const [slot, added] = [editor.copy(current), editor.copy(item)];
  if (property) return editor.replace(node, `(${slot} ??= {})${memberCode(editor, property)} = ${added}`);
  if (ts.isPropertyAccessExpression(current)) return editor.replace(node, `${slot}.push(${added})`);
  if (!ts.isCallExpression(node)) return editor.replace(node, `(${slot} ??= []).push(${added})`);
  const group = editor.freshName(["group", "members"], node.parent);
  const start = `${groups.text}.set(${editor.copy(key)}, [${added}]);`;
  editor.replace(node.parent, `const ${group} = ${slot};\nif (${group}) ${group}.push(${added});\nelse ${start}`);
}

export function groupFinding(analysis: Analysis, grouping: Grouping): Finding | undefined {
  const { node, key, current, item, property } = grouping;
  const loops = loopsAround(analysis, node);
  // The Map form spells the item twice.
  const canWrite = ts.isCallExpression(node)
    ? ts.isIdentifier(item) || ts.isPropertyAccessExpression(item)
    : ts.isPropertyAccessExpression(current) || supports(analysis, node, "??=");
  if (property && !(canWrite && canSetIn(analysis, current, property)))
    return refuse(node, "an assignment cannot be written here");
  if (!property && !(canWrite && canPushTo(analysis, grouping))) return refuse(node, "a `push` cannot be written here");
  if (!ownsGroups(analysis, grouping, loops)) return refuse(node, "other code may hold a group");
  // If the item fails, its group has been started already.
  if (isInTry(node, ownerOf(analysis, node))) return refuse(node, "a `catch` would see a group half made");
  if (hasLineDirective(node) || lostComments(node, [current, item]).length > 0)
    return refuse(node, "a comment would be lost");
  const proof = allOf(
    assuming(...loops.flatMap(({ guesses }) => guesses)),
    isPure(effectsOf(analysis, key)),
    writesToOwnGroup(analysis, grouping),
  );
  const rating = rate(refuseIfRefuted(node, proof));
  return (
    rating && {
      ...rating,
      node,
      ...explained(
        `${mention(current)} is copied for each item that joins it; ${property ? "add to" : "push onto"} it`,
        worthOf(analysis, { kind: "linear", loops, bounded: true }, "line"),
      ),
      rewrite: (editor) => rewrite(editor, grouping),
    }
  );
}
