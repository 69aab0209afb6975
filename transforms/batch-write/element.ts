// The part of a write that differs from item to item, and the proof that all its other parts do not.
import {
  allOf,
  type Analysis,
  assuming,
  canRunBefore,
  contains,
  declarationInside,
  effectsOf,
  freeReferences,
  isPureButForClocks,
  kindOf,
  type Loop,
  mention,
  nullabilityOf,
  type Proof,
  PROVEN,
  refuted,
  unchangedIn,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import {
  type Bulk,
  bulkFormOf,
  bulkOf,
  equalitiesOf,
  type Obstacle,
  type Write,
} from "../../src/libraries/databases/index.js";

export interface Element {
  /** The row to insert, or the key to delete or update by. */
  readonly node: ts.Expression;
  readonly isKey: boolean;
  /** The statement for many, or why it takes a person. */
  readonly bulk: Bulk | Obstacle;
}

export function dependsOnTurn(analysis: Analysis, code: ts.Node, loop: Loop): boolean {
  return freeReferences(analysis, code).some((name) => declarationInside(analysis, name, loop));
}

export function elementOf(analysis: Analysis, write: Write, loop: Loop): Element | undefined {
  const { item } = write;
  if (item) {
    // An untyped value may be a list of rows already.
    const mayBeList = !ts.isObjectLiteralExpression(unwrap(item)) && kindOf(analysis, item) === "untyped";
    return mayBeList ? undefined : { node: item, isKey: false, bulk: bulkOf(analysis, write) };
  }
  const [key, ...others] = equalitiesOf(write).filter(({ value }) => dependsOnTurn(analysis, value, loop));
  return bulkFormOf(write) && key && others.length === 0
    ? { node: key.value, isKey: true, bulk: bulkOf(analysis, write, key) }
    : undefined;
}

/** The largest expressions of the call that do not hold the element. */
function fixedParts(call: ts.CallExpression, element: ts.Expression): ts.Node[] {
  const parts: ts.Node[] = [];
  const collect = (node: ts.Node): void => {
    if (node === element || ts.isTypeNode(node)) return;
    if (ts.isShorthandPropertyAssignment(node)) return collect(node.name);
    if (ts.isPropertyAssignment(node))
      return [node.initializer, ...(ts.isComputedPropertyName(node.name) ? [node.name.expression] : [])].forEach(
        collect,
      );
    if (ts.isPropertyAccessExpression(node) && ts.isCallExpression(node.parent) && node.parent.expression === node)
      return collect(node.expression);
    if (contains(node, element) || ts.isSpreadAssignment(node)) ts.forEachChild(node, collect);
    else parts.push(node);
  };
  collect(call);
  return parts;
}

/** Another task that changes the client or a filter in the middle of the loop would be a race as it stands. */
function withoutTasks(proof: Proof): Proof {
  return { ...proof, assumptions: proof.assumptions.filter(({ kind }) => kind !== "task") };
}

/** That the client, the table, the filters and the new values can be evaluated once, after the loop. */
export function restIsFixed(
  analysis: Analysis,
  call: ts.CallExpression,
  element: ts.Expression,
  loop: Loop,
  anchor: ts.Node,
): Proof {
  return allOf(
    ...fixedParts(call, element).flatMap((part) => {
      const effects = effectsOf(analysis, part);
      const keepsType = canRunBefore(analysis, part, anchor).keepsNarrowing
        ? PROVEN
        : refuted(`${mention(part)} relies on a test`);
      return [isPureButForClocks(effects), withoutTasks(unchangedIn(analysis, part, loop)), keepsType];
    }),
  );
}

/** The first fixed part that reads a clock or the like, and so gives each row another value. */
export function volatilePart(analysis: Analysis, call: ts.CallExpression, element: ts.Expression): ts.Node | undefined {
  return effectsOf(analysis, fixedParts(call, element)).volatile[0];
}

/** Alone, a null key throws, means IS NULL or drops the filter. In a list it matches nothing. */
export function keyIsPresent(analysis: Analysis, key: ts.Expression): Proof {
  if (kindOf(analysis, key) === "untyped")
    return assuming({ kind: "untyped", subject: key, guess: "a plain value, never null" });
  const nullness = nullabilityOf(analysis, key);
  if (nullness === "possible") return refuted(`${mention(key)} may be null or undefined`);
  return nullness === "never" ? PROVEN : assuming({ kind: "untyped", subject: key, guess: "never null" });
}
