import { type Analysis, hasNode } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Batch, Equality, Result, Speller } from "../model.js";
import type { Operation } from "../operation.js";
import { overrideOf } from "../shared/callee.js";
import { rowTypeOf } from "../shared/columns.js";
import { whereOf, writtenOut } from "../shared/constants.js";
import { alternativesObstacle, chunkFor, columnNames } from "../shared/filters.js";
import { isFullyNamed, isTrue, namesOf, objectLiteral, option, optionsObstacle } from "../shared/literals.js";
import { FILTER_OBSTACLE, optionLimit, reading, rowsAnswer } from "../shared/operations.js";
import { changeObject, rename, type Replacement, respell, spellNames } from "../shared/respell.js";
import { joinedTables, named } from "../shared/tables.js";
import { compoundKeysIn, type Delegate, equalitiesOf, hookAssumptions, hooksOn } from "./delegate.js";

const RESULTS = new Map<string, Result>([
  ["findUnique", { kind: "row", miss: "null" }],
  ["findFirst", { kind: "row", miss: "null" }],
  ["findUniqueOrThrow", { kind: "row", miss: "throws" }],
  ["findFirstOrThrow", { kind: "row", miss: "throws" }],
  ["findMany", { kind: "rows" }],
  ["count", { kind: "count" }],
]);

const OPTIONS = new Set(["where", "select", "include", "omit", "orderBy", "take", "skip", "relationLoadStrategy"]);

/** Beyond 999 parameters on SQLite, Prisma splits a list itself, and then throws if there is an `orderBy`. */
const SQLITE_PARAMETERS = 900;

export function chunkOf({ provider }: Delegate, keys: readonly Equality[]): number | undefined {
  if (provider && provider !== "sqlite") return chunkFor(keys);
  return Math.min(chunkFor(keys) ?? Infinity, Math.floor(SQLITE_PARAMETERS / keys.length));
}

/** The property of the filter, or of a compound key in it, that holds a key. */
function propertyHolding({ value }: Equality): ts.Node {
  const property = value.parent;
  return ts.isPropertyAssignment(property) && property.name.getText() === "equals" ? property.parent.parent : property;
}

/** Makes a filter match every key of the list. Only the `…Unique` methods take a compound key, so that is spread out. */
export function matchMany(
  delegate: Delegate,
  where: ts.Expression,
  keys: readonly Equality[],
  list: string,
): Replacement[] {
  const compounds = compoundKeysIn(delegate, where);
  const flat = (objectLiteral(where)?.properties ?? []).flatMap(
    (property) => compounds.find((compound) => compound.parent === property)?.properties ?? [property],
  );
  const [key, ...others] = keys;
  if (!key) return [];
  const holder = propertyHolding(key);
  const inList: Replacement = [ts.isPropertyAssignment(holder) ? holder.initializer : key.value, `{ in: ${list} }`];
  if (others.length === 0 && compounds.length === 0) return [inList];
  const kept = others.length === 0 ? flat : flat.filter((property) => !keys.map(propertyHolding).includes(property));
  const alternatives = others.length === 0 ? [] : [`OR: ${list}`];
  return [
    inList,
    [where, (_, copy) => `{ ${[...alternatives, ...kept.map((property) => copy(property))].join(", ")} }`],
  ];
}

function rowBatch(
  analysis: Analysis,
  delegate: Delegate,
  where: ts.Expression,
  keys: readonly Equality[],
): Batch | string {
  const options = writtenOut(delegate.args[0]);
  const select = option(options, "select");
  const row = rowTypeOf(analysis, delegate.call);
  const added = columnNames(keys).filter((name) => (select ? !isTrue(option(select, name)) : !row.getProperty(name)));
  const isAddable = isFullyNamed(select) && !added.some((name) => option(select, name));
  if (added.some((name) => !row.getProperty(name) || option(select, name)) && !isAddable) {
    return `The rows may not hold \`${added.join("`, `")}\`. Select it, so that they can be told apart.`;
  }
  const missing = added.filter((name) => !row.getProperty(name));
  const query: Batch["query"] = (list, speller) =>
    respell(speller, delegate.call, [
      rename(delegate, "findMany"),
      ...matchMany(delegate, where, keys, list),
      ...changeObject(select, { prepend: missing.map((name) => `${name}: true`) }),
      ...changeObject(options, { drop: ["take"] }),
    ]);
  return { query, chunk: chunkOf(delegate, keys), answer: rowsAnswer(columnNames(keys), missing) };
}

function countBatch(delegate: Delegate, where: ts.Expression, keys: readonly Equality[]): Batch | string {
  const options = writtenOut(delegate.args[0]);
  if (namesOf(options)?.join() !== "where") return "Only a count with nothing but a filter can be grouped by key.";
  const names = columnNames(keys);
  const query = (list: string, speller: Speller): string =>
    respell(speller, delegate.call, [
      rename(delegate, "groupBy"),
      ...matchMany(delegate, where, keys, list),
      ...changeObject(options, { prepend: [`by: ${spellNames(names, speller)}`], append: ["_count: true"] }),
    ]);
  return {
    query,
    chunk: chunkOf(delegate, keys),
    answer: { kind: "summary", keys: names, value: (row) => `${row}._count` },
  };
}

/** `_count: true` reads every relation, and names none. */
function countsAllRelations(options: ts.Expression): boolean {
  return hasNode(options, (node) => ts.isObjectLiteralExpression(node) && isTrue(option(node, "_count")));
}

export function readOf(analysis: Analysis, delegate: Delegate): Operation | undefined {
  const { name, model, args } = delegate;
  const result = RESULTS.get(name);
  if (!result) return undefined;
  const options = writtenOut(args[0]);
  const where = objectLiteral(whereOf(options));
  const many = result.kind === "count" ? "groupBy" : "findMany";
  const hooks = hooksOn(analysis, delegate, [name, many]);
  const equalities = equalitiesOf(analysis, delegate, where);
  const isUnique = name.startsWith("findUnique");
  return reading({
    node: delegate.call,
    table: model?.table,
    noun: named(delegate.modelName).noun,
    joins: model && !model.isView && !args.some(countsAllRelations) ? joinedTables(analysis, model, args) : "any",
    equalities,
    uniqueKeys: model?.uniqueKeys ?? (isUnique ? [columnNames(equalities)] : undefined),
    result,
    limit: optionLimit(options, "take", "skip"),
    ordered: option(options, "orderBy") !== undefined,
    nullKeyMisses: false,
    mergesConcurrentCalls: isUnique,
    assumptions: hookAssumptions(hooks, name, many),
    obstacle:
      (hooks.named && `An extension hooks into \`${hooks.named}\`, and would not see the same calls.`) ??
      optionsObstacle(options, OPTIONS) ??
      (where ? overrideOf(analysis, delegate, [many]) : FILTER_OBSTACLE),
    batch(keys) {
      if (!where) return FILTER_OBSTACLE;
      const batch =
        result.kind === "count" ? countBatch(delegate, where, keys) : rowBatch(analysis, delegate, where, keys);
      return alternativesObstacle(where, keys, "OR") ?? batch;
    },
  });
}
