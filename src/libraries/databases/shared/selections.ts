// What SQL builders select: columns named as text, fragments of SQL, aggregates.
import {
  type Analysis,
  constantValue,
  functionOf,
  hasNode,
  isMemberAccess,
  isReference,
  methodCall,
  returnedValues,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { camelCase, singular } from "../../../edit/index.js";
import type { Answer, Equality } from "../model.js";
import type { Callee } from "./callee.js";
import { rowsAnswer } from "./operations.js";

const AGGREGATE_NAME = /^(count|countAll|sum|avg|min|max|agg|jsonAgg)(Distinct)?$/;
const AGGREGATE_SQL = /\b(count|sum|avg|min|max|\w+_agg|group_concat)\s*\(/i;

export function isAggregateName(name: string): boolean {
  return AGGREGATE_NAME.test(name);
}

/** What a selected fragment of SQL gives: a value for each row, one for all rows, or what cannot be told. */
export function fragmentKind(sql: string): "perRow" | "aggregate" | "unknown" {
  if (/\b(over|select|distinct)\b/i.test(sql)) return "unknown";
  if (AGGREGATE_SQL.test(sql)) return "aggregate";
  const calls = sql.match(/\w+(?=\s*\()/g) ?? [];
  return calls.every((name) => /^(lower|upper|length|coalesce|concat|cast|trim|abs|round)$/i.test(name))
    ? "perRow"
    : "unknown";
}

export const SELECTION_OBSTACLE = "The query selects an expression that may depend on which other rows it finds.";

/** The SQL that `` sql`…` `` or `raw("…")` stands for; `or` where that is out of sight. */
function sqlTextOf(node: ts.Node): string | undefined {
  if (ts.isTaggedTemplateExpression(node)) return node.template.getText();
  if (!ts.isCallExpression(node) || methodCall(node)?.name !== "raw") return undefined;
  const [text] = node.arguments;
  return text && (ts.isStringLiteralLike(text) || ts.isTemplateExpression(text)) ? text.getText() : "or";
}

/** The fragments that a constant holds, or that a function of the project's returns. */
function fragmentsBehind(analysis: Analysis, node: ts.Node): ts.Expression[] {
  if (!isReference(node) && !isMemberAccess(node) && !ts.isCallExpression(node)) return [];
  const value = constantValue(analysis, node);
  const maker = ts.isCallExpression(value) ? functionOf(analysis, value.expression) : undefined;
  return maker ? returnedValues(maker) : [value];
}

/** Builders put no parentheses round a fragment, so `id = 1 and a or b` finds rows of other keys. */
export function rawOrObstacle(analysis: Analysis, conditions: readonly ts.Node[]): string | undefined {
  const hasOr = (node: ts.Node): boolean => /\bor\b/i.test(sqlTextOf(node) ?? "");
  const leadsToOr = (node: ts.Node): boolean => hasOr(node) || fragmentsBehind(analysis, node).some(hasOr);
  return conditions.some((node) => hasNode(node, leadsToOr)) ? "The filter has SQL text with an OR." : undefined;
}

/** An equality of Knex or Kysely, which name columns as text. */
export interface Comparison extends Equality {
  readonly link: Callee;
  /** The column as the query spells it: `books.id`. */
  readonly reference: string;
}

export function bareName(reference: string): string {
  return reference.slice(reference.lastIndexOf(".") + 1);
}

/** The property that `books.id` or `title as name` gives a row. */
function outputName(selection: string): string {
  return bareName(selection.split(/\s+as\s+/i).at(-1) ?? selection);
}

interface KeySelection {
  /** The property of a row that holds the key. */
  readonly property: string;
  /** What to select for it, where the query does not already. */
  readonly addition?: string;
}

/** `selected` are the query's columns, with `*` for all. In a join, another table's `id` may hide this one's. */
export function selectKey(reference: string, selected: readonly string[], joined: boolean): KeySelection {
  const name = bareName(reference);
  const stars = selected.filter((selection) => bareName(selection) === "*");
  const sameNamed = selected.filter((selection) => outputName(selection) === name);
  const isThisColumn = (selection: string): boolean =>
    joined ? selection === reference || selection === reference.replace(/[^.]+$/, "*") : !/\s/.test(selection);
  const sources = [...stars, ...sameNamed];
  if (sources.length === 0) return { property: name, addition: reference };
  if (sources.every(isThisColumn)) return { property: name };
  const property = camelCase(...reference.split(".").map(singular), "key");
  return { property, addition: `${reference} as ${property}` };
}

/** A name for each compared column: its own, unless two tables of a join have the same. */
export function columnName(reference: string, all: readonly string[]): string {
  const isShared = all.some((other) => other !== reference && bareName(other) === bareName(reference));
  return isShared ? camelCase(reference) : bareName(reference);
}

export function answerOf(selections: readonly KeySelection[]): Answer {
  const properties = selections.map(({ property }) => property);
  return rowsAnswer(
    properties,
    selections.flatMap(({ property, addition }) => (addition ? property : [])),
  );
}
