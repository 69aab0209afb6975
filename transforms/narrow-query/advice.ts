// The queries that load more than is used, where it takes a person to write the narrower one.
import {
  type Analysis,
  constantHolding,
  functionOf,
  hasNode,
  isEquality,
  isFunctionValue,
  listOf,
  mayRepeat,
  mention,
  methodCall,
  methodCallOn,
  parametersOf,
  referencesTo,
  soleArgument,
  soleResult,
  unwrap,
  type Variable,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { narrow, selectionNarrowsType } from "../../src/libraries/databases/narrowing/index.js";
import type { Demand } from "../../src/libraries/databases/narrowing/model.js";
import { equalitiesOf, type Read } from "../../src/libraries/databases/query.js";
import { isPinnedBy } from "../../src/libraries/databases/rules/keys.js";
import type { Finding } from "../../src/transform.js";
import { demandOn } from "./demand.js";
import { all, type Listing } from "./listing.js";
import { runsOnceAfter } from "./motion.js";

const SEARCHES = /^(?:filter|find|findLast|some)$/;
/** A helper's parameter, and a constant in it. */
const MAX_STEPS = 3;

/** The fields of a callback's row that it compares with something, or looks for in a list. */
function fieldsTestedBy(analysis: Analysis, callback: ts.Expression | undefined): string[] {
  const [row] = callback && isFunctionValue(callback) ? callback.parameters : [];
  const isTested = ({ parent }: ts.Node): boolean =>
    isEquality(parent) || /^(?:includes|has)$/.test(methodCall(parent)?.name ?? "");
  return (row ? referencesTo(analysis, row) : []).flatMap(({ parent }) =>
    ts.isPropertyAccessExpression(parent) && isTested(parent) ? parent.name.text : [],
  );
}

/** The key of `new Map(rows.map((row) => [row.id, row]))`, if that Map is only asked for keys. */
function keyLookedUp(analysis: Analysis, map: ts.CallExpression): string[] {
  const callback = soleArgument(map);
  const entry = callback && isFunctionValue(callback) ? soleResult(callback) : undefined;
  const pair = entry && unwrap(entry);
  const [key] = pair && ts.isArrayLiteralExpression(pair) ? pair.elements : [];
  const index = ts.isNewExpression(map.parent) ? constantHolding(map.parent) : undefined;
  const isAsked = (use: ts.Expression): boolean => /^(?:get|has)$/.test(methodCallOn(use)?.name ?? "");
  const isIndex = index && referencesTo(analysis, index.variable).every(isAsked);
  return isIndex && key && ts.isPropertyAccessExpression(key) ? [key.name.text] : [];
}

/** The fields by which the code picks from a list. Undefined if any use needs all of its rows. */
function fieldsPickedBy(analysis: Analysis, uses: readonly ts.Node[], stepsLeft = MAX_STEPS): string[] | undefined {
  const through = (variable: Variable | undefined): string[] | undefined =>
    variable && stepsLeft > 0 && ts.isIdentifier(variable.name)
      ? fieldsPickedBy(analysis, referencesTo(analysis, variable), stepsLeft - 1)
      : undefined;
  const picks = uses.map((use): string[] | undefined => {
    if (!ts.isExpression(use)) return ts.isBindingElement(use) ? through(use) : undefined;
    const [{ parent }, method] = [use, methodCallOn(use)];
    if (ts.isVariableDeclaration(parent)) return through(parent);
    if (ts.isCallExpression(parent)) {
      const helper = functionOf(analysis, parent.expression);
      return through(helper && parametersOf(helper)[parent.arguments.indexOf(use)]);
    }
    if (method?.name === "map") return all(keyLookedUp(analysis, method.call));
    return method && SEARCHES.test(method.name) ? all(fieldsTestedBy(analysis, method.call.arguments[0])) : undefined;
  });
  return all(picks)?.flat();
}

function mentionAll(names: readonly string[]): string {
  return listOf(
    names.map((name) => mention(name)),
    "and",
  );
}

/** A query that names the field already has most likely been given the keys that the code then looks for. */
function isNamedIn(query: ts.Node, field: string): boolean {
  const isSelected = ({ parent }: ts.Node): boolean =>
    ts.isPropertyAssignment(parent) && parent.initializer.kind === ts.SyntaxKind.TrueKeyword;
  return hasNode(
    query,
    (node) => (ts.isIdentifier(node) || ts.isStringLiteral(node)) && node.text.endsWith(field) && !isSelected(node),
  );
}

function pickingAdvice(analysis: Analysis, query: ts.Node, rows: string, uses: readonly ts.Node[]): Advice | undefined {
  const fields = fieldsPickedBy(analysis, uses);
  if (!fields || fields.some((field) => isNamedIn(query, field))) return undefined;
  return {
    message: `all ${rows} are loaded, and the code only picks some by ${mentionAll(fields)}`,
    reason:
      "Put the test, or the keys that are looked for, in the query. Where the rows are only counted, let the database count.\n" +
      "SQL drops NULL from a comparison, and a collation may ignore letter case.",
  };
}

function relationAdvice(analysis: Analysis, loads: Read["includes"], { isWhole, fields }: Demand): Advice[] {
  return loads.flatMap(({ name = "", node, many, includes = [] }) => {
    const demand = isWhole ? undefined : fields.get(name);
    if (!demand || !node) return [];
    const own = many ? pickingAdvice(analysis, node, `of ${mention(name)}`, demand.takers) : undefined;
    return own ?? relationAdvice(analysis, includes, demand);
  });
}

/** `describe(book: Book)` reads one field, and its annotation asks for all. */
function annotationAdvice(analysis: Analysis, read: Read, demand: Demand): Advice | undefined {
  if (demand.isWhole || !selectionNarrowsType(read)) return undefined;
  const narrowed = narrow(analysis, read, {
    kind: "columns",
    demand,
    isWanted: ({ kept, width }) => 2 * kept.length <= width,
  });
  if (typeof narrowed === "string" || (read.result.kind === "row" && mayRepeat(read.node))) return undefined;
  return {
    message: `the rows are loaded whole for ${mentionAll(narrowed.names ?? [])}`,
    reason: "A type on their way asks for every column. Narrow it, with `Pick` for one, and select the columns.",
  };
}

interface Advice {
  readonly message: string;
  readonly reason: string;
}

/** For a query that no rewrite can narrow. */
export function adviceOn(analysis: Analysis, read: Read, listing: Listing | undefined): Finding | undefined {
  const isUnderstood = read.unmodelled.every(({ name }) => name === "filter" && !read.where.node);
  const isOpenList =
    read.result.kind === "rows" && !read.limit && isUnderstood && !isPinnedBy(read, equalitiesOf(read));
  // One plain search that was not rewritten has a reason to be in JavaScript.
  const [use, ...others] = listing?.uses ?? [];
  const isSearchedOnce =
    use && others.length === 0 && SEARCHES.test(methodCallOn(use)?.name ?? "") && runsOnceAfter(read.node, use);
  const demand = demandOn(analysis, read, false);
  const advice =
    (isOpenList && listing && !isSearchedOnce ? pickingAdvice(analysis, read.node, "rows", listing.uses) : undefined) ??
    relationAdvice(analysis, read.includes, demand)[0] ??
    annotationAdvice(analysis, read, demand);
  return advice && { node: read.node, safety: "manual", impact: "low", ...advice };
}
