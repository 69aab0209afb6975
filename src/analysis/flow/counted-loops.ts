// Tells a loop over a collection from one over pages or attempts.
import { ts } from "../../compiler/ts.js";
import { isIncrement } from "../syntax/nodes.js";
import type { Loop } from "./loops.js";

export function countersOf({ initializer }: ts.ForStatement): readonly ts.VariableDeclaration[] {
  return initializer && ts.isVariableDeclarationList(initializer) ? initializer.declarations : [];
}

/** Whether the loop visits the items of a collection, as opposed to pages, attempts or a chain of rows. */
export function isOverList(loop: Loop): boolean {
  if (!ts.isForStatement(loop.node)) return loop.source !== undefined;
  const { condition, incrementor } = loop.node;
  const bounds = [condition, ...countersOf(loop.node)];
  const isByOne = incrementor !== undefined && (isIncrement(incrementor) || /[+-]= *1$/.test(incrementor.getText()));
  return isByOne && bounds.some((bound) => bound && /\.length\b/.test(bound.getText()));
}
