// The MongoDB driver's collections.
import { type Analysis, constantValue, mention } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Batch, Equality } from "../model.js";
import type { Driver, Operation } from "../operation.js";
import { type Callee, isMethod, libraryCall, type Method } from "../shared/callee.js";
import { type Chain, chainLimit, chainObstacle, chainOf, linksNamed } from "../shared/chain.js";
import { typeArgumentsOf } from "../shared/columns.js";
import { writtenOut } from "../shared/constants.js";
import { alternativesObstacle, chunkFor, columnNames } from "../shared/filters.js";
import { constantString, objectLiteral, option, optionsObstacle } from "../shared/literals.js";
import {
  builder,
  builderStep,
  FILTER_OBSTACLE,
  HANDLE,
  noBatchForm,
  optionLimit,
  reading,
  rowsAnswer,
  transaction,
  unbatchable,
  writing,
} from "../shared/operations.js";
import { appendLink, changeObject, dropLink, rename, respell } from "../shared/respell.js";
import { named } from "../shared/tables.js";
import { countRead } from "./counts.js";
import {
  type Collection,
  equalitiesOf,
  insertWrite,
  keyedWrite,
  matchKeys,
  uniqueKeysOf,
  unprojectedKeys,
} from "./documents.js";

const OPTIONS = new Set(["projection", "sort", "session", "limit", "skip"]);
const LINKS = new Set(["find", "findOne", "project", "sort", "limit", "skip", "toArray"]);

function collectionOf(analysis: Analysis, { receiver }: Method): Collection {
  const [document] = typeArgumentsOf(analysis, analysis.checker.typeBelievingCasts(receiver));
  const opened = libraryCall(analysis, constantValue(analysis, receiver), "mongodb");
  const typeName = (document?.aliasSymbol ?? document?.getSymbol())?.name.replace(/Document$|^__type$/, "");
  return { document, table: named(typeName || constantString(analysis, opened?.args[0])).table };
}

function assumptionsAbout({ receiver }: Method): string[] {
  return [`the documents of ${mention(receiver)} hold each key as one value of its declared type`];
}

function batchOf(
  chain: Chain,
  start: Method,
  last: Callee,
  filter: ts.Expression,
  keys: readonly Equality[],
): Batch | string {
  const options = start.args[1];
  const projection = linksNamed(chain, "project").at(-1)?.args[0] ?? option(options, "projection");
  const added = unprojectedKeys(projection ? [projection] : [], columnNames(keys));
  if (typeof added === "string") return added;
  const query: Batch["query"] = (list, speller) =>
    respell(speller, last.call, [
      rename(start, "find"),
      ...matchKeys(filter, keys, list),
      ...changeObject(projection, { prepend: added.map((name) => `${name}: 1`) }),
      ...changeObject(options, { drop: ["limit"] }),
      ...linksNamed(chain, "limit").map(dropLink),
      ...(start === last ? [appendLink(last, "toArray()")] : []),
    ]);
  return (
    alternativesObstacle(filter, keys, "$or") ?? {
      query,
      chunk: chunkFor(keys),
      answer: rowsAnswer(columnNames(keys), added),
    }
  );
}

function readOf(analysis: Analysis, last: Method): Operation {
  const chain = chainOf(analysis, last, (link) => link.owner === "Collection");
  const [start] = chain.links;
  if (!start || !isMethod(start) || !/^find(One)?$/.test(start.name))
    return unbatchable(last.call, noBatchForm(start ?? last));
  const collection = collectionOf(analysis, start);
  const [filter, options] = [objectLiteral(writtenOut(start.args[0])), start.args[1]];
  const equalities = equalitiesOf(analysis, collection, filter);
  return reading({
    node: last.call,
    table: collection.table,
    noun: collection.table,
    joins: [],
    equalities,
    uniqueKeys: uniqueKeysOf(collection, equalities),
    result: start.name === "findOne" ? { kind: "row", miss: "null" } : { kind: "rows" },
    limit: chainLimit(chain) ?? optionLimit(options, "limit", "skip"),
    ordered: linksNamed(chain, "sort").length > 0 || option(options, "sort") !== undefined,
    nullKeyMisses: false,
    assumptions: assumptionsAbout(start),
    obstacle:
      chainObstacle(chain, LINKS) ?? optionsObstacle(options, OPTIONS) ?? (filter ? undefined : FILTER_OBSTACLE),
    batch: (keys) => (filter ? batchOf(chain, start, last, filter, keys) : FILTER_OBSTACLE),
  });
}

function collectionOperation(analysis: Analysis, method: Method): Operation | undefined {
  const { call, name } = method;
  const collection = collectionOf(analysis, method);
  const chain = { start: method, last: method, collection };
  const write = { ...chain, assumptions: [] };
  if (name === "find") return builder(method);
  if (name === "findOne") return readOf(analysis, method);
  if (name === "countDocuments") return countRead(analysis, { ...chain, assumptions: assumptionsAbout(method) });
  if (/^(count|distinct)$/.test(name))
    return unbatchable(call, noBatchForm(method), { table: collection.table, joins: [] });
  if (/^insert(One|Many)$/.test(name)) return insertWrite(analysis, write, name === "insertOne");
  if (/^((update|delete)(One|Many)|findOneAnd(Update|Delete))$/.test(name)) return keyedWrite(analysis, write);
  return /^(bulkWrite|replaceOne|findOneAndReplace|drop)$/.test(name)
    ? writing(call, "save", { table: collection.table })
    : undefined;
}

export const mongodb: Driver = {
  packages: ["mongodb"],
  describe(callee, analysis) {
    if (!isMethod(callee)) return undefined;
    const { name, owner } = callee;
    if (owner === "Collection") return collectionOperation(analysis, callee);
    if (name === "collection" || name === "db") return HANDLE;
    if (name === "withTransaction") return transaction(callee, ["`withTransaction` gives back what its callback does"]);
    if (owner === "FindCursor" && LINKS.has(name)) return builderStep(callee);
    // An aggregation may write, with `$out` or `$merge`.
    const isFind = analysis.checker.typeBelievingCasts(callee.receiver).getSymbol()?.name === "FindCursor";
    return name === "toArray" && isFind ? readOf(analysis, callee) : undefined;
  },
};
