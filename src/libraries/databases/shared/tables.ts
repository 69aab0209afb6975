// Names tables, and finds those that a query reaches.
import { type Analysis, hasNode, unwrap } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { singular } from "../../../edit/index.js";
import { isPlainValue } from "./columns.js";
import { propertyOf, wordsIn } from "./literals.js";

/** One name for `OrderLine`, `order_lines` and `shop.order_lines as l`, so that two libraries agree on a table. */
export function tableName(spelling: string): string {
  return singular(spelling.trim().split(/\s/)[0]?.split(".").at(-1) ?? "");
}

/** The `table` and `noun` of a query on a table that is known by its name alone. */
export function named(spelling: string | undefined): { table?: string; noun?: string } {
  return spelling ? { table: tableName(spelling), noun: tableName(spelling) } : {};
}

export interface Related {
  readonly table?: string;
  relations(): readonly Relation[];
}

export interface Relation {
  readonly name: string;
  /** Loaded whether or not a query names it. */
  readonly eager?: boolean;
  readonly target?: Related;
}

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

/** The tables behind the relations that the options name, and behind eager ones. */
export function joinedTables(analysis: Analysis, start: Related, options: readonly ts.Expression[]): string[] | "any" {
  if (start.relations().length === 0) return [];
  if (options.some((node) => hidesRelations(analysis, node))) return "any";
  const words = wordsIn(options);
  const reached = new Set<Related>();
  const pending = [start];
  for (const holder of pending) {
    for (const { name, eager, target } of holder.relations()) {
      if (!eager && !words.has(name)) continue;
      if (!target?.table) return "any";
      if (!reached.has(target)) pending.push(target);
      reached.add(target);
    }
  }
  return [...reached].flatMap(({ table }) => table ?? []);
}
