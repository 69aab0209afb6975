// MikroORM 6: entity managers and repositories.
import { type Analysis, mention } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import { spellField } from "../../../edit/snippets.js";
import type { Batch, Equality, Result, Speller } from "../model.js";
import type { Bulk, BulkByKey, Driver, Operation } from "../operation.js";
import { rawQuery } from "../raw-sql.js";
import { KEYS_PER_STATEMENT, rowsPerStatement, setsPlainValues } from "../shared/bulk.js";
import { isMethod, overrideOf } from "../shared/callee.js";
import { writtenOut } from "../shared/constants.js";
import { alternativesObstacle, chunkFor, columnNames, DOLLAR_SYNTAX, matchMany } from "../shared/filters.js";
import { namesOf, objectLiteral, option, optionsObstacle, stringsOf } from "../shared/literals.js";
import {
  HANDLE,
  LOCK_OBSTACLE,
  noBatchForm,
  optionLimit,
  reading,
  rowsAnswer,
  transaction,
  unbatchable,
  writing,
} from "../shared/operations.js";
import { deleteCascades } from "../shared/project.js";
import { changeObject, rename, replaceLink, type Replacement, respell } from "../shared/respell.js";
import { countRead } from "./counts.js";
import { equalitiesOf, type Target, targetOf } from "./target.js";

const RESULTS = new Map<string, Result>([
  ["findOne", { kind: "row", miss: "null" }],
  ["findOneOrFail", { kind: "row", miss: "throws" }],
  ["find", { kind: "rows" }],
]);
const OPTIONS = new Set("populate fields orderBy filters strategy schema limit offset refresh failHandler".split(" "));
const PACKAGES = "core knex sql postgresql mysql mariadb sqlite better-sqlite mssql mongodb".split(" ");
const UNIT_OF_WORK = /^(flush|persist\w*|remove\w*|create|upsert\w*|insertMany|clear|begin|commit|rollback|lock)$/;

function matchKeys(filter: ts.Expression, keys: readonly Equality[], list: string, speller: Speller): Replacement[] {
  if (objectLiteral(filter)) return matchMany(filter, keys, list, DOLLAR_SYNTAX);
  return keys.map(({ column }) => [filter, `{ ${spellField(column.name, DOLLAR_SYNTAX.oneOf(list), speller.quote)} }`]);
}

function batchOf(analysis: Analysis, target: Target, filter: ts.Expression, keys: readonly Equality[]): Batch | string {
  const options = target.rest[1];
  const fields = option(options, "fields");
  const loaded = fields && [...(stringsOf([fields]) ?? []), ...target.entity.primaryKey];
  // The key cannot be added for the Map alone: the identity map would hand it to everyone.
  if (loaded && !columnNames(keys).every((name) => loaded.includes(name)))
    return "Add the key to the query's `fields`.";
  const query: Batch["query"] = (list, speller) =>
    respell(speller, target.call, [
      ...matchKeys(filter, keys, list, speller),
      ...changeObject(options, { drop: ["limit", "failHandler"] }),
      options && namesOf(options)?.every((name) => /^(limit|failHandler)$/.test(name))
        ? replaceLink(target, "find", (copy) => target.args.slice(0, -1).map((argument) => copy(argument)))
        : rename(target, "find"),
    ]);
  const batch = { query, chunk: chunkFor(keys), answer: rowsAnswer(columnNames(keys)) };
  return overrideOf(analysis, target, ["find"]) ?? alternativesObstacle(filter, keys, "$or") ?? batch;
}

function readOf(analysis: Analysis, target: Target, result: Result): Operation {
  const { entity, call } = target;
  const [filter, options] = [writtenOut(target.rest[0]), target.rest[1]];
  const locks = option(options, "lockMode") !== undefined;
  return reading({
    node: call,
    table: entity.table,
    noun: entity.table,
    joins: entity.hasRelations ? "any" : [],
    equalities: equalitiesOf(analysis, entity, filter),
    uniqueKeys: entity.uniqueKeys,
    result,
    limit: optionLimit(options, "limit", "offset"),
    ordered: option(options, "orderBy") !== undefined,
    nullKeyMisses: false,
    sharesRows: true,
    locks,
    // A query refreshes the entities that it finds and flushes changed ones; a hit in the identity map does neither.
    assumptions: [`the entity manager holds no stale or unflushed ${mention(entity.name ?? "entity")}`],
    obstacle: locks ? LOCK_OBSTACLE : optionsObstacle(options, OPTIONS),
    batch: (keys) => (filter ? batchOf(analysis, target, filter, keys) : noBatchForm(target)),
  });
}

function insertOf(analysis: Analysis, target: Target): Operation {
  const { entity, call } = target;
  const [row] = target.rest;
  const plan = (one: ts.Expression): Bulk => ({
    statement: (list, speller) => respell(speller, call, [rename(target, "insertMany"), [one, list]]),
    chunk: rowsPerStatement(analysis, one, entity.members.length),
  });
  return writing(call, "insert", {
    table: entity.table,
    values: equalitiesOf(analysis, entity, objectLiteral(row)),
    columns: namesOf(row),
    bulk: row && entity.name ? { by: "row", row, plan: () => plan(row) } : undefined,
  });
}

function keyedWrite(analysis: Analysis, target: Target, kind: "update" | "delete"): Operation {
  const { entity, call } = target;
  const [filter, second] = target.rest;
  const changes = kind === "update" ? second : undefined;
  const plan: BulkByKey["plan"] = (key) => ({
    statement: (list, speller) => respell(speller, call, filter ? matchKeys(filter, [key], list, speller) : []),
    chunk: KEYS_PER_STATEMENT,
  });
  return writing(call, kind, {
    table: entity.table,
    cascades: kind === "delete" && deleteCascades(analysis, entity.table),
    where: equalitiesOf(analysis, entity, filter),
    values: equalitiesOf(analysis, entity, objectLiteral(changes)),
    columns: namesOf(changes),
    bulk: kind === "delete" || setsPlainValues(analysis, changes) ? { by: "key", plan } : undefined,
  });
}

export const mikroOrm: Driver = {
  packages: PACKAGES.map((name) => `@mikro-orm/${name}`),
  describe(callee, analysis) {
    const { call, name, owner } = callee;
    if (!isMethod(callee) || !/Entity(Manager|Repository)$/.test(owner)) return undefined;
    if (/^(getRepository|repo|getEntityManager)$/.test(name)) return HANDLE;
    if (name === "execute") return rawQuery(callee, analysis);
    if (name === "transactional")
      return transaction(callee, ["the entity manager has no changes waiting to be flushed"]);
    // What the unit of work will write, and when, is out of sight.
    if (UNIT_OF_WORK.test(name)) return writing(call, "save");
    const target = targetOf(analysis, callee);
    const result = RESULTS.get(name);
    if (result) return readOf(analysis, target, result);
    if (name === "count") return countRead(analysis, target);
    if (/^(findAndCount|findAll|findByCursor)$/.test(name))
      return unbatchable(call, noBatchForm(callee), { table: target.entity.table });
    if (name === "insert") return insertOf(analysis, target);
    if (name === "nativeUpdate") return keyedWrite(analysis, target, "update");
    return name === "nativeDelete" ? keyedWrite(analysis, target, "delete") : undefined;
  },
};
