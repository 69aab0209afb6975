// Mongoose's models and queries.
import { type Analysis, mention } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Batch, Equality, Result } from "../model.js";
import type { Driver, Operation } from "../operation.js";
import { hookObstacle } from "../shared/bulk.js";
import { isMethod, type Method, overrideOf } from "../shared/callee.js";
import { type Chain, chainLimit, chainObstacle, endsChain, linksNamed } from "../shared/chain.js";
import { isList } from "../shared/columns.js";
import { writtenOut } from "../shared/constants.js";
import { alternativesObstacle, chunkFor, columnNames } from "../shared/filters.js";
import { isTrue, namesOf, objectLiteral, option, optionsObstacle, wordsIn } from "../shared/literals.js";
import {
  builder,
  builderStep,
  FILTER_OBSTACLE,
  noBatchForm,
  optionLimit,
  reading,
  rowsAnswer,
  transaction,
  unbatchable,
  writing,
} from "../shared/operations.js";
import { mentionsOf } from "../shared/project.js";
import { appendLink, changeObject, dropLink, rename, respell } from "../shared/respell.js";
import { countRead } from "./counts.js";
import { equalitiesOf, insertWrite, keyedWrite, matchKeys, uniqueKeysOf, unprojectedKeys } from "./documents.js";
import { documentWrite } from "./instances.js";
import { type Query, queryOf } from "./query.js";
import { middlewareCalls, middlewareOf } from "./schema.js";

const FINDS = /^(find(One|ById)?|exists)$/;
const KEYED_WRITES = /^((update|delete)(One|Many)|find(One|ById)And(Update|Delete|Remove))$/;
const LINKS = new Set(
  "find findOne findById exists select lean populate sort session limit skip orFail exec".split(" "),
);
const COUNT_LINKS = new Set(["countDocuments", "session", "exec"]);
const OPTIONS = new Set(["lean", "session", "sort", "limit", "skip"]);
const SANITISING = /sanitizeFilter/;

function populatedBy(chain: Chain): Set<string> {
  return wordsIn(linksNamed(chain, "populate").flatMap(({ args }) => args));
}

function batchOf(
  { chain, start, last, model }: Query,
  filter: ts.Expression,
  keys: readonly Equality[],
): Batch | string {
  const [, projection, options] = start.args;
  const names = columnNames(keys);
  const populated = populatedBy(chain);
  const hidden = names.find((name) => populated.has(name) || model.unselected.includes(name));
  if (hidden) return `The documents do not show \`${hidden}\` as it is stored, so they cannot be told apart.`;
  const computed = names.find((name) => model.computed.includes(name));
  if (computed) return `\`${computed}\` has a getter or a setter, so a document may not show the key that found it.`;
  if (populated.has("limit")) return "A `limit` in `populate` is shared between the documents of one query.";
  const projections = [...(projection ? [projection] : []), ...linksNamed(chain, "select").flatMap(({ args }) => args)];
  // `exists` is `findOne().select("_id").lean()`.
  const isTest = start.name === "exists";
  if (isTest && projections.length > 0) return noBatchForm(start);
  const added = isTest ? names.filter((name) => name !== "_id") : unprojectedKeys(projections, names);
  if (typeof added === "string") return added;
  const query: Batch["query"] = (list, speller) =>
    respell(speller, last.call, [
      rename(start, "find"),
      ...matchKeys(filter, keys, list),
      ...(isTest ? [["_id", ...added].join(" ")] : added).map((name) =>
        appendLink(start, `select(${speller.quote(name)})`),
      ),
      ...(isTest ? [appendLink(start, "lean()")] : []),
      ...changeObject(options, { drop: ["limit"] }),
      ...linksNamed(chain, "limit", "orFail").map(dropLink),
    ]);
  const isLean = linksNamed(chain, "lean").some(({ args }) => args.length === 0) || isTrue(option(options, "lean"));
  return (
    alternativesObstacle(filter, keys, "$or") ?? {
      query,
      chunk: chunkFor(keys),
      answer: rowsAnswer(names, added, isLean || isTest),
    }
  );
}

function obstacleTo(analysis: Analysis, { chain, start, model }: Query): string | undefined {
  // One function may well be registered twice, once under each name.
  const handlersOf = (operation: string): string =>
    middlewareCalls(analysis, model, operation)
      .map((call) => call.arguments.at(-1)?.getText())
      .join();
  if (start.name !== "find" && handlersOf("findOne") !== handlersOf("find"))
    return "The schema has different middleware for `findOne` and `find`.";
  if (start.name === "find" && linksNamed(chain, "orFail").length > 0)
    return "The query throws for a key without documents.";
  if (chain.links.slice(1).some(({ name }) => FINDS.test(name))) return "The query is given its filter twice.";
  if (start.name !== "findById" && !objectLiteral(writtenOut(start.args[0]))) return FILTER_OBSTACLE;
  return (
    chainObstacle(chain, LINKS) ??
    optionsObstacle(start.args[2], OPTIONS) ??
    overrideOf(analysis, start, ["find", "findOne"])
  );
}

function sanitiserObstacle(analysis: Analysis): string | undefined {
  return mentionsOf(analysis, SANITISING).length > 0
    ? "With `sanitizeFilter`, a list of keys must be wrapped in `trusted()`."
    : undefined;
}

function resultOf({ chain, start }: Query): Result {
  return start.name === "find"
    ? { kind: "rows" }
    : { kind: "row", miss: linksNamed(chain, "orFail").length > 0 ? "throws" : "null" };
}

function assumptionsAbout({ receiver }: Method): string[] {
  return [`no plugin or middleware of ${mention(receiver)} needs a query of its own for each key`];
}

function countOf(analysis: Analysis, { chain, start, last, model }: Query): Operation {
  const hook = middlewareOf(analysis, model, ["countDocuments", "aggregate"]);
  const filtered = namesOf(writtenOut(start.args[0])) ?? [];
  const set = filtered.find((name) => model.computed.includes(name) || model.respelled.includes(name));
  const obstacle =
    (hook && `The schema has middleware for \`${hook}\`.`) ??
    (set && `The schema may change a value of \`${set}\` in a filter, but not in an aggregation.`) ??
    chainObstacle(chain, COUNT_LINKS);
  return countRead(analysis, { start, last, collection: model, obstacle, assumptions: assumptionsAbout(start) });
}

function readOf(analysis: Analysis, query: Query): Operation {
  const { chain, start, last, model } = query;
  const [filter, options] = [writtenOut(start.args[0]), start.args[2]];
  const equalities = equalitiesOf(analysis, model, filter, start.name === "findById");
  return reading({
    node: last.call,
    table: model.table,
    noun: model.table,
    joins: linksNamed(chain, "populate").length > 0 ? "any" : [],
    sharedRelations: [...populatedBy(chain)],
    equalities,
    uniqueKeys: uniqueKeysOf(model, equalities),
    result: resultOf(query),
    limit: chainLimit(chain) ?? optionLimit(options, "limit", "skip"),
    ordered: linksNamed(chain, "sort").length > 0 || option(options, "sort") !== undefined,
    nullKeyMisses: false,
    assumptions: assumptionsAbout(start),
    obstacle: obstacleTo(analysis, query) ?? sanitiserObstacle(analysis),
    batch: (keys) => (filter ? batchOf(query, filter, keys) : FILTER_OBSTACLE),
  });
}

function writeOf(analysis: Analysis, { chain, start, last, model }: Query): Operation | undefined {
  const inserts = /^(create|insertOne|insertMany)$/.test(start.name);
  if (!inserts && !KEYED_WRITES.test(start.name)) return undefined;
  const single = start.name.replace("ById", "One");
  const hook = middlewareOf(analysis, model, inserts ? ["save", "insertMany"] : [single, "updateMany", "deleteMany"]);
  const assumptions = [
    `no plugin of ${mention(start.receiver)} has middleware for ${inserts ? "`save`" : `\`${single}\``}`,
  ];
  const obstacle = hook && hookObstacle(hook, "one statement");
  const write = { start, last, collection: model, obstacle, assumptions };
  const [row] = start.args;
  // `create(a, b)` inserts both.
  const takesOne = start.name === "insertOne" || (start.name === "create" && start.args.length === 1);
  if (inserts) return insertWrite(analysis, write, takesOne && row !== undefined && !isList(analysis, row));
  const other = chainObstacle(chain, new Set([start.name, "session", "exec"])) ?? sanitiserObstacle(analysis);
  return keyedWrite(analysis, { ...write, obstacle: obstacle ?? other });
}

function chainOperation(analysis: Analysis, last: Method): Operation | undefined {
  const query = queryOf(analysis, last);
  // A query that was started out of sight may be a write.
  if (!query) return undefined;
  const { chain, start } = query;
  const { table } = query.model;
  if (chain.links.slice(1).some(({ name }) => KEYED_WRITES.test(name))) return writing(last.call, "save", { table });
  if (FINDS.test(start.name)) return readOf(analysis, query);
  if (start.name === "countDocuments") return countOf(analysis, query);
  if (/^(distinct|where)$/.test(start.name)) return unbatchable(last.call, noBatchForm(start), { table, joins: [] });
  if (/^(bulkWrite|bulkSave|replaceOne|findOneAndReplace)$/.test(start.name))
    return writing(last.call, "save", { table });
  return writeOf(analysis, query);
}

export const mongoose: Driver = {
  packages: ["mongoose"],
  describe(callee, analysis) {
    if (!isMethod(callee)) return undefined;
    const { call, name, owner } = callee;
    if (owner === "Connection" && name === "transaction")
      return transaction(callee, ["`transaction` gives back what its callback does"]);
    if (owner === "Document") return documentWrite(analysis, callee);
    if (owner !== "Model" && owner !== "Query") return undefined;
    if (endsChain(call)) return chainOperation(analysis, callee);
    if (owner === "Query") return builderStep(callee);
    return name === "aggregate" ? undefined : builder(callee);
  },
};
