import type { ts } from "ts-morph";
import { type Analysis, isJavaScript, mention } from "../../../analysis/index.js";
import type { Batch, Equality, Result, Speller } from "../model.js";
import type { Operation } from "../operation.js";
import { overrideOf } from "../shared/callee.js";
import { decoratorOption, hasDecoration } from "../shared/classes.js";
import { chunkFor, columnNames, equalitiesIn } from "../shared/filters.js";
import {
  elementsOf,
  finalPropertiesOf,
  isFullyNamed,
  isTrue,
  namesOf,
  objectLiteral,
  option,
  optionsObstacle,
  propertiesOf,
  stringsOf,
  wordsIn,
} from "../shared/literals.js";
import { FILTER_OBSTACLE, LOCK_OBSTACLE, optionLimit, reading, rowsAnswer } from "../shared/operations.js";
import {
  type Change,
  changeObject,
  prependStrings,
  rename,
  replaceLink,
  replaceValue,
  respell,
  spellMember,
} from "../shared/respell.js";
import { joinedTables } from "../shared/tables.js";
import { columnOf, decorationsOn, type Entity, hiddenKey, hookOf, mayAllBeNull, unselect } from "./entity.js";
import type { Target } from "./target.js";

const ROW: Result = { kind: "row", miss: "null" };
const ROW_OR_ERROR: Result = { kind: "row", miss: "throws" };

const RESULTS = new Map<string, Result>([
  ["findOne", ROW],
  ["findOneBy", ROW],
  ["findOneOrFail", ROW_OR_ERROR],
  ["findOneByOrFail", ROW_OR_ERROR],
  ["find", { kind: "rows" }],
  ["findBy", { kind: "rows" }],
  ["count", { kind: "count" }],
  ["countBy", { kind: "count" }],
  ["exist", { kind: "exists" }],
  ["exists", { kind: "exists" }],
  ["existsBy", { kind: "exists" }],
]);

const OPTIONS = new Set(
  "where select relations relationLoadStrategy order withDeleted loadEagerRelations take skip comment".split(" "),
);
const AFTER_LOAD = /afterLoad/;

interface Query {
  readonly target: Target;
  readonly options?: ts.Expression;
  readonly where: ts.Expression;
}

/** `{ author: { id } }` searches the column `authorId`, where the entity declares it and does not rename it. */
function relationEqualities(analysis: Analysis, entity: Entity, where: ts.Expression | undefined): Equality[] {
  return finalPropertiesOf(where).flatMap(({ name, value }) => {
    const [relation, foreignKey] = [decorationsOn(entity, name), decorationsOn(entity, `${name}Id`)];
    const [joinName, columnName] = [relation, foreignKey].map((on) =>
      decoratorOption(on, "name")?.getText().slice(1, -1),
    );
    const isSameColumn = joinName === columnName || (joinName === `${name}Id` && !columnName);
    const isToOne =
      hasDecoration(relation, /^ManyToOne$|^JoinColumn$/) && !decoratorOption(relation, "referencedColumnName");
    if (!isToOne || !isSameColumn || !hasDecoration(foreignKey, /Column$/) || namesOf(value)?.join() !== "id")
      return [];
    return equalitiesIn(analysis, value, () => columnOf(analysis, entity, `${name}Id`));
  });
}

export function equalitiesOf(analysis: Analysis, entity: Entity, where: ts.Expression | undefined): Equality[] {
  return equalitiesIn(analysis, where, (name) => columnOf(analysis, entity, name));
}

export function inList(key: Equality, list: string, speller: Speller): Change {
  return replaceValue(key.value, `${speller.importName("typeorm", "In")}(${list})`);
}

/** A list of filters is their OR. */
function manyKeys(where: ts.Expression, keys: readonly Equality[], list: string, speller: Speller): Change[] {
  const [first, ...others] = keys;
  if (first && others.length === 0) return [inList(first, list, speller)];
  const isOnlyKeys = namesOf(where)?.toSorted().join() === columnNames(keys).toSorted().join();
  if (isOnlyKeys) return [replaceValue(where, list)];
  const key = speller.parameter("key");
  const values = keys.map(({ column, value }) => replaceValue(value, spellMember(key, column.name, speller)));
  return [...values, [where, (own) => `${list}.map((${key}) => (${own()}))`]];
}

function selectedNames(select: ts.Expression): string[] | undefined {
  if (elementsOf(select)) return stringsOf([select]);
  if (!isFullyNamed(select)) return undefined;
  return propertiesOf(select).flatMap(({ name, value }) => (isTrue(value) ? name : []));
}

function stripOf(
  analysis: Analysis,
  { entity, call }: Target,
  added: readonly string[],
): ((row: string) => string) | undefined {
  const [name, ...others] = added;
  // A hook may have made something of the key.
  return name && others.length === 0 && !hookOf(analysis, entity, AFTER_LOAD, call)
    ? unselect(analysis, entity, name)
    : undefined;
}

function rowBatch(analysis: Analysis, { target, options, where }: Query, keys: readonly Equality[]): Batch | string {
  const select = option(options, "select");
  const selected = select ? selectedNames(select) : [];
  if (!selected) return "The query's `select` is not written at the call.";
  // A selection of no column of its own selects them all.
  const added = selected.length > 0 ? columnNames(keys).filter((name) => !selected.includes(name)) : [];
  if (added.length > 0 && mayAllBeNull(target.entity, selected)) {
    return "TypeORM finds nothing where all the selected columns are NULL, and would with the key. Select the key.";
  }
  const method = options ? "find" : "findBy";
  const query: Batch["query"] = (list, speller) =>
    respell(speller, target.call, [
      rename(target, method),
      ...manyKeys(where, keys, list, speller),
      ...prependStrings(select, added, speller),
      ...changeObject(select, { drop: added, prepend: added.map((name) => `${name}: true`) }),
      ...changeObject(options, { drop: ["take"] }),
    ]);
  const answer = { ...rowsAnswer(columnNames(keys), added, false), strip: stripOf(analysis, target, added) };
  return overrideOf(analysis, target, [target.name, method]) ?? { query, chunk: chunkFor(keys), answer };
}

/** Counts and existence tests group by the keys, so that no more than one row comes back for each. */
function groupedBatch(analysis: Analysis, query: Query, keys: readonly Equality[], counts: boolean): Batch | string {
  const { target, options, where } = query;
  const isRelation = (name: string): boolean => target.entity.relations().some((relation) => relation.name === name);
  if ((options && namesOf(options)?.join() !== "where") || (namesOf(where)?.some(isRelation) ?? true)) {
    return "Only a plain filter on the table's own columns can be grouped by key.";
  }
  if (keys.some(({ column }) => column.holds === "boolean" || column.holds === "object")) {
    return "A grouped query gives such a key in the driver's form, not the entity's.";
  }
  const alias = target.entity.noun ?? "row";
  const types = keys.map(
    ({ column }) => `${column.name}: ${column.holds === "unknown" ? "string | number" : column.holds}`,
  );
  const rowType = isJavaScript(where) ? "" : `<{ ${[...types, ...(counts ? ["count: string"] : [])].join("; ")} }>`;
  const spell: Batch["query"] = (list, speller) => {
    const quote = (text: string): string => speller.quote(text);
    const paths = columnNames(keys).map((name) => [quote(`${alias}.${name}`), quote(name)]);
    const selections = counts ? [...paths, [quote("COUNT(*)"), quote("count")]] : paths;
    const start = replaceLink(target, "createQueryBuilder", (copy) => [
      ...(target.entityArgument ? [copy(target.entityArgument)] : []),
      quote(alias),
    ]);
    return [
      respell(speller, target.call, [start]),
      ...selections.map((selection, i) => `${i === 0 ? "select" : "addSelect"}(${selection.join(", ")})`),
      `where(${respell(speller, where, manyKeys(where, keys, list, speller))})`,
      ...paths.map(([path], i) => `${i === 0 ? "groupBy" : "addGroupBy"}(${path})`),
      `getRawMany${rowType}()`,
    ].join("\n\t.");
  };
  const names = columnNames(keys);
  const answer: Batch["answer"] = counts
    ? { kind: "summary", keys: names, value: (row) => `Number(${row}.count)` }
    : rowsAnswer(names);
  return (
    overrideOf(analysis, target, [target.name, "createQueryBuilder"]) ?? { query: spell, chunk: chunkFor(keys), answer }
  );
}

export function readOf(analysis: Analysis, target: Target): Operation | undefined {
  const result = RESULTS.get(target.name);
  if (!result) return undefined;
  const { entity, rest, call } = target;
  const options = /By(OrFail)?$/.test(target.name) ? undefined : rest[0];
  const where = objectLiteral(options ? option(options, "where") : rest[0]);
  const locks = option(options, "lock") !== undefined;
  const loadsRows = result.kind === "row" || result.kind === "rows";
  const hook = loadsRows ? hookOf(analysis, entity, AFTER_LOAD, call) : undefined;
  // Before 0.3, `findOne` gave undefined for a miss and took other arguments.
  const isOld = !analysis.checker.getTypeAtLocation(target.receiver).getNonNullableType().getProperty("findOneBy");
  return reading({
    node: call,
    table: entity.table,
    noun: entity.noun,
    joins: entity.derived || wordsIn(rest).has("Raw") ? "any" : joinedTables(analysis, entity, rest),
    equalities: [...equalitiesOf(analysis, entity, where), ...relationEqualities(analysis, entity, where)],
    uniqueKeys: entity.uniqueKeys,
    result,
    limit: optionLimit(options, "take", "skip"),
    ordered: option(options, "order") !== undefined,
    nullKeyMisses: false,
    locks,
    assumptions: hook ? [`the hook ${mention(hook)} only fills in the row that was loaded`] : [],
    obstacle:
      (locks ? LOCK_OBSTACLE : optionsObstacle(options, OPTIONS)) ??
      (isOld ? "Only TypeORM 0.3 and later can be rewritten." : undefined) ??
      (where ? undefined : FILTER_OBSTACLE),
    batch(keys) {
      const hidden = keys.map(({ column }) => hiddenKey(entity, column.name)).find(Boolean);
      if (hidden || !where) return hidden ?? FILTER_OBSTACLE;
      const query = { target, options, where };
      return loadsRows ? rowBatch(analysis, query, keys) : groupedBatch(analysis, query, keys, result.kind === "count");
    },
  });
}
