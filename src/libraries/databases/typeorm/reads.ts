import type { Analysis } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import type { Batch, Equality, Result } from "../model.js";
import type { Operation } from "../operation.js";
import { overrideOf } from "../shared/callee.js";
import { whereOf, writtenOut } from "../shared/constants.js";
import { chunkFor, columnNames } from "../shared/filters.js";
import {
  elementsOf,
  isFalse,
  isFullyNamed,
  isTrue,
  namesOf,
  objectLiteral,
  option,
  optionsObstacle,
  propertiesOf,
  stringOf,
  stringsOf,
  wordsIn,
} from "../shared/literals.js";
import { FILTER_OBSTACLE, LOCK_OBSTACLE, optionLimit, reading, rowsAnswer } from "../shared/operations.js";
import { mentionsOf } from "../shared/project.js";
import {
  changeObject,
  prependStrings,
  rename,
  type Replacement,
  respell,
  spellNames,
  spellObject,
} from "../shared/respell.js";
import { joinedTables } from "../shared/tables.js";
import { groupedBatch } from "./counts.js";
import { hiddenKey, isRelation, loadAssumptions, mayAllBeNull, unselect } from "./entity.js";
import { equalitiesOf, inList, manyKeys, relationEqualities } from "./filters.js";
import type { Query, Target } from "./target.js";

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

const LOAD_STRATEGY = /relationLoadStrategy/;

/** Whether relations come from queries of their own, by this call's option or by a data source's. */
function queriesRelations(analysis: Analysis, options: ts.Expression | undefined): boolean {
  const own = option(options, "relationLoadStrategy");
  if (own) return stringOf(own) !== "join";
  return mentionsOf(analysis, LOAD_STRATEGY).some(({ parent: { parent: holder } }) => {
    if (!ts.isObjectLiteralExpression(holder)) return true;
    const isForOneCall = option(holder, "where") ?? option(holder, "relations");
    return !isForOneCall && stringOf(option(holder, "relationLoadStrategy")) !== "join";
  });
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
  return name && others.length === 0 && loadAssumptions(analysis, entity, call).length === 0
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

/** For `{ author: { id } }` where a row has no `authorId`: its `author` tells, loaded as a bare `{ id }` if need be. */
function relationBatch(analysis: Analysis, query: Query, key: Equality): Batch | string {
  const { target, options, where } = query;
  const { name } = key.column;
  if (option(options, "select") || option(options, "loadEagerRelations"))
    return `The rows may not hold \`${name}\`. Declare a column for its id.`;
  const relations = option(options, "relations");
  if (relations && !isFullyNamed(relations) && !stringsOf([relations]))
    return "The query's `relations` are not written at the call.";
  const named =
    relations && (namesOf(relations)?.filter((each) => !isFalse(option(relations, each))) ?? stringsOf([relations]));
  const isLoaded = named?.includes(name) || target.entity.relations().some((each) => each.name === name && each.eager);
  const spell: Batch["query"] = (list, speller) => {
    const append = isLoaded
      ? []
      : [`loadRelationIds: { relations: ${spellNames([name], speller)}, disableMixedMap: true }`];
    const asOptions: Replacement = [where, (own) => spellObject([`where: ${own()}`, ...append])];
    const rest = options ? changeObject(options, { drop: ["take"], append }) : [asOptions];
    return respell(speller, target.call, [rename(target, "find"), inList(key, list, speller), ...rest]);
  };
  const added = isLoaded ? [] : [name];
  const answer = { ...rowsAnswer([name], added, false), strip: stripOf(analysis, target, added) };
  return overrideOf(analysis, target, [target.name, "find"]) ?? { query: spell, answer, keySuffix: "?.id" };
}

export function readOf(analysis: Analysis, target: Target): Operation | undefined {
  const result = RESULTS.get(target.name);
  if (!result) return undefined;
  const { entity, rest, call } = target;
  const options = /By(OrFail)?$/.test(target.name) ? undefined : writtenOut(rest[0]);
  const where = objectLiteral(options ? whereOf(options) : writtenOut(rest[0]));
  const locks = option(options, "lock") !== undefined;
  const loadsRows = result.kind === "row" || result.kind === "rows";

  // Before 0.3, `findOne` gave undefined for a miss and took other arguments.
  const isOld = !analysis.checker.typeBelievingCasts(target.receiver).getNonNullableType().getProperty("findOneBy");
  const joins =
    entity.derived || wordsIn(where ? [where] : rest).has("Raw") ? "any" : joinedTables(analysis, entity, rest);
  const sharesRelations = (joins === "any" || joins.length > 0) && queriesRelations(analysis, options);
  return reading({
    node: call,
    table: entity.table,
    noun: entity.noun,
    joins,
    sharedRelations: sharesRelations ? entity.relations().map(({ name }) => name) : [],
    equalities: [...equalitiesOf(analysis, entity, where), ...relationEqualities(analysis, entity, where)],
    uniqueKeys: entity.uniqueKeys,
    result,
    limit: optionLimit(options, "take", "skip"),
    ordered: option(options, "order") !== undefined,
    nullKeyMisses: false,
    locks,
    assumptions: loadsRows ? loadAssumptions(analysis, entity, call) : [],
    obstacle:
      (locks ? LOCK_OBSTACLE : optionsObstacle(options, OPTIONS)) ??
      (isOld ? "Only TypeORM 0.3 and later can be rewritten." : undefined) ??
      (where ? undefined : FILTER_OBSTACLE),
    batch(keys) {
      const hidden = keys.map(({ column }) => hiddenKey(entity, column.name)).find(Boolean);
      if (hidden || !where) return hidden ?? FILTER_OBSTACLE;
      const query = { target, options, where };
      const related = keys.find(({ column }) => isRelation(entity, column.name));
      if (related && loadsRows) {
        return keys.length === 1
          ? relationBatch(analysis, query, related)
          : `Declare a column for the id of \`${related.column.name}\`.`;
      }
      return loadsRows ? rowBatch(analysis, query, keys) : groupedBatch(analysis, query, keys, result.kind === "count");
    },
  });
}
