// Prints a changed Sequelize query.
import { type Analysis, hasNode } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import { spellField } from "../../../../edit/index.js";
import { type Change, type Printed, type Printer, type Speller } from "../../driver.js";
import { blockedBy, type Obstacle } from "../../obstacles.js";
import { columnNames, type Equality, type Query, type Read } from "../../query.js";
import { moduleOf, overrideOf } from "../../shared/callee.js";
import { alternativesObstacle, matchAny } from "../../shared/filters.js";
import { countsBy, groupingObstacle } from "../../shared/grouping.js";
import { namesOf, propertyOf, wordsIn } from "../../shared/literals.js";
import {
  addedNames,
  additionObstacle,
  changeObject,
  prependStrings,
  printedWith,
  rename,
  replaceLink,
  type Replacement,
  spellNames,
  spellObject,
} from "../../shared/respell.js";
import { attributesOf, type SequelizeModel, sequelizeModelOf } from "./schema.js";

function matchKeys(
  analysis: Analysis,
  { where, chain }: Query,
  keys: readonly Equality[],
  list: string,
  speller: Speller,
): Replacement[] {
  return matchAny(where, keys, list, list, () => `[${speller.importName(moduleOf(analysis, chain.start), "Op")}.or]`);
}

function scopeObstacle({ scopes }: SequelizeModel, keys: readonly string[]): Obstacle | undefined {
  const isInTheWay = (node: ts.Node): boolean => {
    const property = ts.isObjectLiteralElementLike(node) ? propertyOf(node) : undefined;
    if (property?.name !== "attributes") return /^(limit|offset|group|lock)$/.test(property?.name ?? "");
    const { fields = [], omitted = [] } = attributesOf(property.value) ?? {};
    return keys.some(
      (key) => omitted.includes(key) || !fields.some((it) => it.property === key || it.property === "*"),
    );
  };
  // A query's own condition on a column, or its own `Op.or`, replaces the scope's.
  const words = wordsIn(scopes);
  if (keys.length > 1 && words.has("where") && ["or", ...keys].some((word) => words.has(word)))
    return blockedBy("scopeFilter");
  return scopes.some((scope) => hasNode(scope, isInTheWay)) ? blockedBy("scopeLimit") : undefined;
}

function printRows(analysis: Analysis, read: Read, change: Change): Printed {
  const { options, chain } = read;
  const { anyOf } = change;
  const drop = ["limit", "rejectOnEmpty"];
  return printedWith(read, (list, speller) => {
    const selected = prependStrings(read.selection.node, addedNames(change), speller);
    if (chain.start.name !== "findByPk") {
      const keys = matchKeys(analysis, read, anyOf, list, speller);
      return [rename(chain.start, "findAll"), ...keys, ...changeObject(options, { drop }), ...selected];
    }
    const filter = `where: ${spellObject(columnNames(anyOf).map((name) => spellField(name, list, speller.quote)))}`;
    return [
      ...changeObject(options, { drop: [...drop, "where"], prepend: [filter] }),
      replaceLink(chain.start, "findAll", (copy) => [options ? copy(options) : `{ ${filter} }`]),
      ...selected,
    ];
  });
}

function printCounts(
  analysis: Analysis,
  read: Read,
  model: SequelizeModel,
  keys: readonly Equality[],
): Printed | Obstacle {
  const isPlain = namesOf(read.options)?.every((name) => /^(where|transaction|paranoid)$/.test(name));
  if (!isPlain || wordsIn(model.scopes).has("include")) return blockedBy("plainFilter");
  const { spell } = printedWith(read, (list, speller) => [
    ...matchKeys(analysis, read, keys, list, speller),
    ...changeObject(read.options, {
      append: ["attributes", "group"].map((name) => `${name}: ${spellNames(columnNames(keys), speller)}`),
    }),
  ]);
  return groupingObstacle(keys) ?? { spell, answer: countsBy(keys, (row) => `${row}.count`) };
}

export const sequelizePrinter: Printer = {
  read(analysis, read, change) {
    const { anyOf, groupBy } = change;
    const model = sequelizeModelOf(analysis, read.client.node);
    return (
      // `findByPk` calls `findOne`, which calls `findAll`.
      overrideOf(analysis, read.chain.start, groupBy ? ["aggregate"] : ["findOne", "findAll"]) ??
      scopeObstacle(model, columnNames(anyOf)) ??
      alternativesObstacle(read.where, anyOf) ??
      additionObstacle(read, change) ??
      (groupBy ? printCounts(analysis, read, model, groupBy) : printRows(analysis, read, change))
    );
  },
  writeKeys: (analysis, write, key) =>
    printedWith(write, (list, speller) => matchKeys(analysis, write, [key], list, speller)),
  writeItems(analysis, write) {
    const { options, chain } = write;
    // Unlike `create`, it validates only when told to.
    const { spell } = printedWith(write, (list) => [
      ...changeObject(options, { append: ["validate: true"] }),
      replaceLink(chain.start, "bulkCreate", (copy) => [list, options ? copy(options) : "{ validate: true }"]),
    ]);
    return overrideOf(analysis, chain.start, ["bulkCreate", "build"]) ?? { spell, fillsWithNull: true };
  },
};
