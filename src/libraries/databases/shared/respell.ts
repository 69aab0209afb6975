// Writes a batched query as the user's own query with a few parts changed, so that it keeps their layout.
import { contains, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { commentedLines, isMultiline, lostComments, startsLineAtDot } from "../../../edit/index.js";
import type { Change, Printed, Speller } from "../driver.js";
import { blockedIf, type Obstacle } from "../obstacles.js";
import type { Query, Read, Write } from "../query.js";
import type { Callee } from "./callee.js";
import { constantsOf } from "./constants.js";
import { elementsOf, objectLiteral, propertiesOf } from "./literals.js";

type Copy = (node: ts.Node) => string;

/** `own` gives the node's text so far, and `copy` that of a node inside it, both with the other changes made. */
export type Replacement = readonly [node: ts.Node, text: string | ((own: () => string, copy: Copy) => string)];

export function respell(speller: Speller, root: ts.Node, wanted: readonly Replacement[]): string {
  const targets = wanted.map(([node]) => node);
  const writtenOut = constantsOf(root, targets).map(({ use, value }): Replacement => [use, (_, copy) => copy(value)]);
  const changes = [...writtenOut, ...wanted].map(expandingShorthand);
  function replacementsIn(outer: ts.Node): Map<ts.Node, string> {
    const inside = changes.map(([node]) => node).filter((node) => isInside(node, outer));
    const outermost = inside.filter((node) => !inside.some((other) => isInside(node, other)));
    return new Map(outermost.map((node) => [node, copy(node)]));
  }
  function copy(node: ts.Node): string {
    let spell = (): string => speller.copy(node, replacementsIn(node));
    for (const [target, text] of changes) {
      const own = spell;
      if (target === node) spell = () => (typeof text === "string" ? text : text(own, copy));
    }
    return spell();
  }
  return copy(root);
}

/** A new value for `{ id }` makes it `{ id: value }`. */
function expandingShorthand(change: Replacement): Replacement {
  const [{ parent }, text] = change;
  if (!ts.isShorthandPropertyAssignment(parent)) return change;
  return [parent, (own, copy) => `${parent.name.text}: ${typeof text === "string" ? text : text(own, copy)}`];
}

function isInside(node: ts.Node, outer: ts.Node): boolean {
  return contains(outer, node) && ts.findAncestor(node.parent, (ancestor) => ancestor === outer) !== undefined;
}

export function rename(callee: Callee, name: string): Replacement {
  const { nameNode, receiver } = callee;
  return [
    nameNode,
    (_, copy) => (ts.isElementAccessExpression(nameNode) && receiver ? `${copy(receiver)}.${name}` : name),
  ];
}

export function dropLink(link: Callee): Replacement {
  return [link.call, (own, copy) => (link.receiver ? copy(link.receiver) : own())];
}

/** A chain that has a line for each link keeps that layout. */
function lineBreakBefore({ receiver, nameNode }: Callee): string {
  return receiver && ts.isPropertyAccessExpression(nameNode.parent) && startsLineAtDot(nameNode.parent) ? "\n\t" : "";
}

/** Chains `text`, a call without its dot, to a link. */
export function appendLink(link: Callee, text: string | ((copy: Copy) => string), onOwnLine = false): Replacement {
  const gap = onOwnLine ? "\n\t" : lineBreakBefore(link);
  return [link.call, (own, copy) => `${own()}${gap}.${typeof text === "string" ? text : text(copy)}`];
}

/** Writes a method call anew. Its type arguments are kept only if the name is. */
export function replaceLink(link: Callee, name: string, args: (copy: Copy) => readonly string[]): Replacement {
  return [
    link.call,
    (_, copy) => {
      const types = name === link.name ? link.call.typeArguments?.map((type) => copy(type)).join(", ") : undefined;
      const dot = ts.isOptionalChain(link.call) ? "?." : ".";
      const receiver = link.receiver ? copy(link.receiver) + lineBreakBefore(link) + dot : "";
      return `${receiver}${name}${types ? `<${types}>` : ""}(${args(copy).join(", ")})`;
    },
  ];
}

interface ObjectChange {
  readonly drop?: readonly string[];
  /** Properties to put first. */
  readonly prepend?: readonly string[];
  readonly append?: readonly string[];
}

/** Writes a literal anew, with the comments of the elements that it keeps. */
export function relisted(
  literal: ts.ObjectLiteralExpression | ts.ArrayLiteralExpression,
  isKept: (element: ts.Node) => boolean,
  { prepend = [], append = [] }: ObjectChange = {},
): Replacement {
  const isObject = ts.isObjectLiteralExpression(literal);
  const all: readonly ts.Node[] = isObject ? literal.properties : literal.elements;
  const isTall = isMultiline(literal) || lostComments(literal, all).length > 0;
  return [
    literal,
    (_, copy) => {
      const parts = [...prepend, ...all.filter(isKept).map(copy), ...append];
      if (!isTall || parts.length === 0) return isObject ? spellObject(parts) : `[${parts.join(", ")}]`;
      const { elements, closing } = commentedLines(literal, (each) => (isKept(each) ? copy(each) : undefined));
      const added = (texts: readonly string[]): string[] => texts.map((text) => `${text},`);
      const lines = [...added(prepend), ...elements, ...added(append), ...closing].map((line) => `\t${line}\n`);
      return isObject ? `{\n${lines.join("")}}` : `[\n${lines.join("")}]`;
    },
  ];
}

/** Takes properties out of an object literal and puts others in. */
export function changeObject(expression: ts.Expression | undefined, change: ObjectChange): Replacement[] {
  const object = objectLiteral(expression);
  const gone: ts.Node[] = propertiesOf(object).flatMap(({ name, node }) => (change.drop?.includes(name) ? node : []));
  const isChanged = gone.length > 0 || change.prepend?.length || change.append?.length;
  return object && isChanged ? [relisted(object, (element) => !gone.includes(element), change)] : [];
}

/** Puts strings at the start of an array literal. */
export function prependStrings(
  expression: ts.Expression | undefined,
  texts: readonly string[],
  speller: Speller,
): Replacement[] {
  const elements = elementsOf(expression);
  if (!expression || !elements || texts.length === 0) return [];
  const added = texts.map((text) => speller.quote(text));
  return [[unwrap(expression), (_, copy) => `[${[...added, ...elements.map((element) => copy(element))].join(", ")}]`]];
}

export function spellObject(properties: readonly string[], tall = false): string {
  if (properties.length === 0) return "{}";
  return tall ? `{\n${properties.map((property) => `\t${property},\n`).join("")}}` : `{ ${properties.join(", ")} }`;
}

export function spellNames(names: readonly string[], speller: Speller): string {
  return `[${names.map((name) => speller.quote(name)).join(", ")}]`;
}

/** The query as the user wrote it, with these replacements made. */
export function printedWith(
  { node }: Query,
  replacements: (list: string, speller: Speller) => readonly Replacement[],
): Printed {
  return { spell: (list, speller) => respell(speller, node, replacements(list, speller)) };
}

/** A write that takes a list in place of its one item. */
export function withItems(write: Write, ...others: readonly Replacement[]): Printed {
  return printedWith(write, (list) => [...others, ...(write.item ? [[write.item, list] as const] : [])]);
}

export function addedNames({ select }: Change): string[] {
  return select.map(({ property }) => property);
}

/** For the libraries that can only add a column under its own name, and not one that the query leaves out. */
export function additionObstacle({ selection }: Read, { select }: Change): Obstacle | undefined {
  const stuck = select.find(
    ({ key, property }) => property !== key.column.name || selection.omitted?.includes(property),
  );
  return blockedIf("keyLeftOut", stuck?.key.column.name);
}
