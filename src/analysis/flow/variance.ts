// What differs from one turn of a loop to the next, going by variables. For what objects hold, ask `unchangedIn`.
import { ts } from "../../compiler/ts.js";
import { weaklyMemoised } from "../../memo.js";
import { isOnlyRead } from "../alias/escape.js";
import { freshnessOf } from "../alias/freshness.js";
import { effectsOf } from "../effects/index.js";
import { isPure } from "../effects/purity.js";
import type { Analysis } from "../model.js";
import {
  assignmentsTo,
  declarationOf,
  freeReferences,
  isReassigned,
  isReference,
  isVariable,
} from "../symbols/bindings.js";
import { contains, hasNode, walkCode, writerOf } from "../syntax/nodes.js";
import { anchorOf, type Loop, repeatersOf } from "./loops.js";
import { precedes } from "./order.js";
/** The names that a loop declares or assigns. */
const bindingsIn = weaklyMemoised((loop: ts.IterationStatement | ts.CallExpression): ReadonlySet<string> => {
  const names = new Set<string>();
  const note = (node: ts.Node): void => {
    if (ts.isIdentifier(node) && ((isVariable(node.parent) && node.parent.name === node) || writerOf(node)))
      names.add(node.text);
  };
  for (const part of ts.isCallExpression(loop) ? loop.arguments : [loop]) walkCode(part, note);
  return names;
});

/** Whether an expression mentions nothing that differs from turn to turn, the name `except` aside. By syntax alone. */
export function looksInvariant(node: ts.Node, except?: string): boolean {
  const [loop] = repeatersOf(node);
  if (!loop) return false;
  const bindings = bindingsIn(loop);
  const varies = (part: ts.Node): boolean =>
    isReference(part) && part.text !== except && bindings.has(part.text) && !isOwnName(part, node);
  return !hasNode(node, (part) => varies(part) || ts.isAwaitExpression(part) || ts.isYieldExpression(part));
}

/** The `p` of `plans.find((p) => p.code === code)`. */
function isOwnName(name: ts.Identifier, expression: ts.Node): boolean {
  const declares = (node: ts.Node): boolean =>
    isVariable(node) && ts.isIdentifier(node.name) && node.name.text === name.text;
  const outermost = ts.findAncestor(
    name,
    (node) => node === expression || (ts.isFunctionLike(node) && hasNode(node, declares)),
  );
  return outermost !== expression;
}

/** The declaration that a name refers to, if code before the loop cannot reach it. */
export function declarationInside(analysis: Analysis, name: ts.Identifier, { node }: Loop): ts.Declaration | undefined {
  const declaration = declarationOf(analysis, name);
  return declaration && contains(anchorOf(node) ?? node, declaration) ? declaration : undefined;
}

/** Whether the code names a variable that has another value on another turn. */
export function variesIn(analysis: Analysis, code: ts.Node, loop: Loop): boolean {
  return freeReferences(analysis, code).some((name) => {
    if (declarationInside(analysis, name, loop)) return !steadyValueIn(analysis, name, loop);
    const declaration = declarationOf(analysis, name);
    return !!declaration && assignmentsTo(analysis, declaration).some((write) => contains(loop.node, write));
  });
}

/** The initialiser of a variable that is declared in the loop, yet has the same value on every turn. */
export function steadyValueIn(analysis: Analysis, name: ts.Identifier, loop: Loop): ts.Expression | undefined {
  const declaration = declarationInside(analysis, name, loop);
  if (!declaration || !ts.isVariableDeclaration(declaration) || !ts.isIdentifier(declaration.name)) return undefined;
  const value = declaration.initializer;
  if (!value || !precedes(declaration, name) || !keepsItsValue(analysis, declaration, value)) return undefined;
  return variesIn(analysis, value, loop) || isPure(effectsOf(analysis, value)).conflict ? undefined : value;
}

/** Whether a variable stays as `value` made it: `const parts = line.split(","); parts.shift()` does not. */
export function keepsItsValue(analysis: Analysis, declaration: ts.Declaration, value: ts.Expression): boolean {
  if (isReassigned(analysis, declaration)) return false;
  const freshness = freshnessOf(analysis, value);
  return (
    freshness === "primitive" || freshness === "shared" || (freshness !== "oneShot" && isOnlyRead(analysis, value))
  );
}
