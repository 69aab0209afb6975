import { type Analysis, hasNode, mention } from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { spellField } from "../../../edit/snippets.js";
import type { Batch, Equality, Result, Speller } from "../model.js";
import type { Operation } from "../operation.js";
import { type Method, overrideOf } from "../shared/callee.js";
import { isPlainValue } from "../shared/columns.js";
import { whereOf, writtenOut } from "../shared/constants.js";
import {
  alternativesObstacle,
  chunkFor,
  columnNames,
  equalitiesIn,
  type FilterSyntax,
  matchMany,
} from "../shared/filters.js";
import { groupingObstacle, PLAIN_FILTER_OBSTACLE } from "../shared/grouping.js";
import {
  elementsOf,
  isFalse,
  isTrue,
  namesOf,
  objectLiteral,
  option,
  optionsObstacle,
  propertyOf,
  stringsOf,
  wordsIn,
} from "../shared/literals.js";
import { FILTER_OBSTACLE, LOCK_OBSTACLE, optionLimit, reading, rowsAnswer } from "../shared/operations.js";
import type { Mention } from "../shared/project.js";
import {
  changeObject,
  prependStrings,
  rename,
  replaceLink,
  type Replacement,
  respell,
  spellNames,
  spellObject,
} from "../shared/respell.js";
import { SELECTION_OBSTACLE } from "../shared/selections.js";
import { columnOf, type Model } from "./definition.js";
import { hooksOf, isBlind } from "./hooks.js";

const OPTIONS = new Set(
  "where attributes include order limit offset transaction paranoid raw nest rejectOnEmpty useMaster".split(" "),
);
const FIND_HOOKS = /[bB]eforeFind\w*|[aA]fterFind/;
const COUNT_HOOKS = /[bB]eforeCount/;

export function syntaxFor(speller: Speller): FilterSyntax {
  return { oneOf: (list) => list, anyOf: () => `[${speller.importName("sequelize", "Op")}.or]` };
}

export function equalitiesOf(analysis: Analysis, model: Model, where: ts.Expression | undefined): Equality[] {
  // `$author.id$` is a column of an included model.
  return equalitiesIn(analysis, where, (name) => (/^\w+$/.test(name) ? columnOf(analysis, model, name) : undefined));
}

interface Query {
  readonly method: Method;
  readonly model: Model;
  readonly options?: ts.Expression;
}

/** The keys that `attributes` leaves out and that can be added to it, or a sentence. */
function missingKeys(attributes: ts.Expression | undefined, keys: readonly string[]): string[] | string {
  if (!attributes) return [];
  const exclude = namesOf(attributes)?.join() === "exclude" ? option(attributes, "exclude") : undefined;
  const listed = stringsOf([exclude ?? attributes]);
  if (!listed || !elementsOf(exclude ?? attributes)?.length) return SELECTION_OBSTACLE;
  if (!exclude) return keys.filter((key) => !listed.includes(key));
  return keys.some((key) => listed.includes(key))
    ? "The query leaves out the key, so its rows cannot be told apart."
    : [];
}

function scopeObstacle({ scopes }: Model, keys: readonly string[]): string | undefined {
  const isInTheWay = (node: ts.Node): boolean => {
    const property = ts.isObjectLiteralElementLike(node) ? propertyOf(node) : undefined;
    if (property?.name === "attributes") return missingKeys(property.value, keys).length > 0;
    return /^(limit|offset|group|lock)$/.test(property?.name ?? "");
  };
  // A query's own condition on a column, or its own `Op.or`, replaces the scope's.
  const words = wordsIn(scopes);
  if (keys.length > 1 && words.has("where") && ["or", ...keys].some((word) => words.has(word))) {
    return "A scope of the model filters by a column of the key or by `Op.or`, which the batch would not merge alike.";
  }
  return scopes.some((scope) => hasNode(scope, isInTheWay))
    ? "A scope of the model limits its rows or their attributes, and would do so for the whole batch."
    : undefined;
}

function findAllChanges(
  { method, options }: Query,
  keys: readonly Equality[],
  list: string,
  speller: Speller,
): Replacement[] {
  const drop = ["limit", "rejectOnEmpty"];
  const where = whereOf(options);
  if (method.name !== "findByPk" && where) {
    return [
      rename(method, "findAll"),
      ...matchMany(where, keys, list, syntaxFor(speller)),
      ...changeObject(options, { drop }),
    ];
  }
  // `findByPk` ignores the `where` of its options.
  const filter = `where: ${spellObject(columnNames(keys).map((name) => spellField(name, list, speller.quote)))}`;
  return [
    ...changeObject(options, { drop: [...drop, "where"], prepend: [filter] }),
    replaceLink(method, "findAll", (copy) => [options ? copy(options) : `{ ${filter} }`]),
  ];
}

function rowBatch(query: Query, keys: readonly Equality[]): Batch | string {
  const attributes = option(query.options, "attributes");
  const added = missingKeys(attributes, columnNames(keys));
  if (typeof added === "string") return added;

  const spell: Batch["query"] = (list, speller) =>
    respell(speller, query.method.call, [
      ...findAllChanges(query, keys, list, speller),
      ...prependStrings(attributes, added, speller),
    ]);
  return {
    query: spell,
    chunk: chunkFor(keys),
    answer: rowsAnswer(columnNames(keys), added, isTrue(option(query.options, "raw"))),
  };
}

function countBatch({ method, model, options }: Query, keys: readonly Equality[]): Batch | string {
  const where = whereOf(options);
  const isPlain =
    namesOf(options)?.every((name) => /^(where|transaction|paranoid)$/.test(name)) &&
    !wordsIn(model.scopes).has("include");
  if (!where || !isPlain) return PLAIN_FILTER_OBSTACLE;
  const names = columnNames(keys);
  const query: Batch["query"] = (list, speller) =>
    respell(speller, method.call, [
      ...matchMany(where, keys, list, syntaxFor(speller)),
      ...changeObject(options, {
        append: ["attributes", "group"].map((name) => `${name}: ${spellNames(names, speller)}`),
      }),
    ]);
  const answer: Batch["answer"] = { kind: "summary", keys: names, value: (row) => `${row}.count` };
  return groupingObstacle(keys) ?? { query, chunk: chunkFor(keys), answer };
}

function resultOf(name: string, options: ts.Expression | undefined): Result {
  const rejects = option(options, "rejectOnEmpty");
  if (name === "count") return { kind: "count" };
  return name === "findAll"
    ? { kind: "rows" }
    : { kind: "row", miss: rejects && !isFalse(rejects) ? "throws" : "null" };
}

function primaryEquality(analysis: Analysis, model: Model, value: ts.Expression | undefined): Equality[] {
  const [name, ...others] = model.primaryKey;
  return name && others.length === 0 && value && isPlainValue(analysis, value)
    ? [{ column: columnOf(analysis, model, name), value }]
    : [];
}

function hooksFor(analysis: Analysis, { name }: Method, model: Model): Mention[] {
  return hooksOf(analysis, model, name === "count" ? COUNT_HOOKS : FIND_HOOKS);
}

function assumptionsOf(analysis: Analysis, method: Method, model: Model): string[] {
  const hooks = hooksFor(analysis, method, model).map(({ text }) => `the hook \`${text}\` may run once for a batch`);
  const isVisible = model.attributes.length > 0;
  return isVisible ? hooks : [...hooks, `no scope or hook of ${mention(method.receiver)} limits its rows`];
}

function obstacleTo(analysis: Analysis, { method, model, options }: Query): string | undefined {
  const counts = method.name === "count";
  const hook = hooksFor(analysis, method, model).find((each) => !isBlind(analysis, each))?.text;
  if (hook) return `The hook \`${hook}\` would run once for the whole batch, with other arguments.`;
  if (method.name === "findAll" && option(options, "rejectOnEmpty")) return "The query throws for a key without rows.";
  if (method.name === "findByPk" && model.primaryKey.length !== 1) return "The model's primary key is out of sight.";
  if (method.name !== "findByPk" && !objectLiteral(whereOf(options))) return FILTER_OBSTACLE;
  // `findByPk` calls `findOne`, which calls `findAll`.
  return (
    optionsObstacle(options, OPTIONS) ?? overrideOf(analysis, method, counts ? ["aggregate"] : ["findOne", "findAll"])
  );
}

export function readOf(analysis: Analysis, method: Method, model: Model): Operation {
  const byKey = method.name === "findByPk";
  const options = byKey ? method.args[1] : writtenOut(method.args[0]);
  const where = whereOf(options);
  const query = { method, model, options };
  const locks = option(options, "lock") !== undefined;
  const words = wordsIn([options, where, ...model.scopes].filter((part) => part !== undefined));
  const obstacle = locks ? LOCK_OBSTACLE : obstacleTo(analysis, query);
  // Unnested, each included row is a row of its own.
  const flattens = isTrue(option(options, "raw")) && words.has("include");
  return reading({
    node: method.call,
    table: model.table,
    noun: model.noun,
    joins: obstacle || words.has("include") || words.has("literal") ? "any" : [],
    equalities: byKey ? primaryEquality(analysis, model, method.args[0]) : equalitiesOf(analysis, model, where),
    uniqueKeys: flattens ? [] : model.uniqueKeys,
    result: resultOf(method.name, options),
    limit: optionLimit(options, "limit", "offset"),
    ordered: words.has("order"),
    nullKeyMisses: byKey && !words.has("rejectOnEmpty"),
    locks,
    assumptions: assumptionsOf(analysis, method, model),
    obstacle,
    batch(keys) {
      const computed = model.attributes.find(({ name, computed }) => computed && columnNames(keys).includes(name));
      if (computed) return `\`${computed.name}\` has a getter, so rows may not show the key as it was sent.`;
      const batch = method.name === "count" ? countBatch(query, keys) : rowBatch(query, keys);
      return scopeObstacle(model, columnNames(keys)) ?? (where && alternativesObstacle(where, keys)) ?? batch;
    },
  });
}
