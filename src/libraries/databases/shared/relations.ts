// Finds the other tables that a query's options reach through the relations of its own.
import { type Analysis, hasNode, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Include, Read } from "../query.js";
import { ANY_TABLE, isKnownTable, type Table } from "../schema.js";
import { propertyOf, wordsIn } from "./literals.js";
import { isPlainValue } from "./types.js";

/** Whether a filter or a selection has parts that are written elsewhere, and may name relations. */
function hidesRelations(analysis: Analysis, options: ts.Expression): boolean {
  const isHidden = (value: ts.Expression): boolean => {
    const inner = unwrap(value);
    return (ts.isIdentifier(inner) || ts.isPropertyAccessExpression(inner)) && !isPlainValue(analysis, inner);
  };
  return (
    isHidden(options) ||
    hasNode(options, (node) => {
      if (ts.isSpreadAssignment(node) || ts.isSpreadElement(node)) return true;
      const property = ts.isObjectLiteralElementLike(node) ? propertyOf(node) : undefined;
      return (
        property !== undefined && !/^(in|notIn|\$n?in|transaction)$/.test(property.name) && isHidden(property.value)
      );
    })
  );
}

/** The tables behind eager relations, and behind any whose name is in the options. */
export function reachedTables(
  analysis: Analysis,
  start: Table,
  options: readonly ts.Expression[],
): Read["otherTables"] {
  if (start.relations().length === 0) return [];
  if (options.some((node) => hidesRelations(analysis, node))) return "any";
  const words = wordsIn(options);
  const reached = new Set<Table>();
  const pending = [start];
  for (const holder of pending) {
    for (const { name, eager, target } of holder.relations()) {
      if (!eager && !words.has(name)) continue;
      if (!reached.has(target)) pending.push(target);
      reached.add(target);
    }
  }
  return knownTables([...reached]);
}

export function knownTables(tables: readonly Table[]): Read["otherTables"] {
  return tables.every(isKnownTable) ? tables : "any";
}

export function loadOf(table: Table, name: string, node?: ts.Node): Include {
  const relation = table.relations().find((each) => each.name === name);
  return { kind: "load", name, node, table: relation?.target ?? ANY_TABLE, many: relation?.many };
}
