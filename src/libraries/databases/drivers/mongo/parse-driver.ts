// The MongoDB driver's collections.
import { type Analysis, constantValue, mention } from "../../../../analysis/index.js";
import type { ts } from "../../../../compiler/ts.js";
import type { Driver, Operation } from "../../driver.js";
import { mongodb as narrower } from "../../narrowing/documents.js";
import { blockedBy } from "../../obstacles.js";
import { isMethod, libraryCall } from "../../shared/callee.js";
import { argumentsTo, type Chain, chainObstacle, chainOf } from "../../shared/chain.js";
import { writtenOut } from "../../shared/constants.js";
import { filterObstacle } from "../../shared/filters.js";
import { constantString, optionsNamed, optionsObstacle } from "../../shared/literals.js";
import { builder, builderStep, HANDLE, reading, transaction, writing } from "../../shared/operations.js";
import { typeArgumentsAt } from "../../shared/types.js";
import {
  type Collection,
  collectionFrom,
  DOCUMENT_INSERT,
  documentFilter,
  KEYED_WRITE,
  parseCountDocuments,
  parseDocumentWrite,
  projectionOf,
  sessionClient,
} from "./documents.js";
import { mongoPrinter } from "./print.js";

const OPTIONS = new Set(["projection", "sort", "session", "limit", "skip"]);
const LINKS = new Set(["find", "findOne", "project", "sort", "limit", "skip", "toArray"]);

function collectionOf(analysis: Analysis, receiver: ts.Expression): Collection {
  const [document] = typeArgumentsAt(analysis, receiver);
  const opened = libraryCall(analysis, constantValue(analysis, receiver), "mongodb");
  return { ...collectionFrom("mongodb", document, { name: constantString(analysis, opened?.args[0]) }), document };
}

function parseCollectionCall(analysis: Analysis, chain: Chain): Operation | undefined {
  const { start } = chain;
  const { name, args, receiver } = start;
  if (!receiver || start.owner !== "Collection") return reading(chain, { unmodelled: [blockedBy("builtApart")] });
  const table = collectionOf(analysis, receiver);
  const assumptions = [`the documents of ${mention(receiver)} hold each key as one value of its declared type`];
  if (name === "countDocuments") return parseCountDocuments(analysis, chain, table, { assumptions });
  if (/^(count|distinct)$/.test(name)) return reading(chain, { table, otherTables: [] });
  if (DOCUMENT_INSERT.test(name) || KEYED_WRITE.test(name)) return parseDocumentWrite(analysis, chain, table);
  if (/^(bulkWrite|replaceOne|findOneAndReplace|drop)$/.test(name)) return writing(analysis, chain, "save", { table });
  if (name !== "find" && name !== "findOne") return undefined;
  const where = documentFilter(analysis, table, start, writtenOut(args[0]));
  const selection = projectionOf([...optionsNamed(args[1], "projection"), ...argumentsTo(chain, "project")].slice(-1));
  return reading(chain, {
    client: sessionClient(chain, args[1]),
    options: args[1],
    table,
    where,
    result: name === "findOne" ? { kind: "row", miss: "null" } : { kind: "rows" },
    selection,
    otherTables: [],
    assumptions,
    unmodelled: [
      chainObstacle(chain, LINKS),
      optionsObstacle(args[1], OPTIONS),
      filterObstacle(where),
      !selection && blockedBy("notAtCall", "projection"),
    ],
  });
}

export const mongodb: Driver = {
  packages: ["mongodb"],
  printer: mongoPrinter,
  narrower,
  parse(analysis, callee) {
    if (!isMethod(callee)) return undefined;
    const { name, owner } = callee;
    if (owner === "Collection" && name === "find") return builder(callee);
    if (name === "collection" || name === "db") return HANDLE;
    if (name === "withTransaction")
      return transaction(analysis, callee, { assumptions: ["`withTransaction` gives back what its callback does"] });
    if (owner === "FindCursor" && LINKS.has(name)) return builderStep(callee);
    // An aggregation may write, with `$out` or `$merge`.
    const isFind =
      name === "toArray" && analysis.checker.typeBelievingCasts(callee.receiver).getSymbol()?.name === "FindCursor";
    if (!isFind && owner !== "Collection") return undefined;
    return parseCollectionCall(
      analysis,
      chainOf(analysis, callee, (link) => link.owner === "Collection"),
    );
  },
};
