// Mongoose's models, queries and documents.
import { type Analysis, constantValue, mention, sameSyntax } from "../../../../analysis/index.js";
import { ts } from "../../../../compiler/ts.js";
import type { Driver, Operation } from "../../driver.js";
import { mongoose as narrower } from "../../narrowing/documents.js";
import { blockedBy, type Obstacle } from "../../obstacles.js";
import type { Write } from "../../query.js";
import { type Callee, isMethod, libraryCall, type Method } from "../../shared/callee.js";
import { argumentsTo, type Chain, chainObstacle, chainOf, endsChain, linksNamed } from "../../shared/chain.js";
import { writtenOut } from "../../shared/constants.js";
import { filterObstacle } from "../../shared/filters.js";
import { isTrue, namesOf, option, optionsObstacle, stringOf, wordsIn } from "../../shared/literals.js";
import {
  builder,
  builderStep,
  columnField,
  hooksNamed,
  reading,
  transaction,
  writing,
} from "../../shared/operations.js";
import { mentionsOf } from "../../shared/project.js";
import { loadOf } from "../../shared/relations.js";
import {
  type Collection,
  columnsSetBy,
  sessionClient,
  DOCUMENT_INSERT,
  documentFilter,
  KEYED_WRITE,
  parseCountDocuments,
  parseDocumentWrite,
  projectionOf,
} from "./documents.js";
import { mongoPrinter } from "./print.js";
import { handlersFor, middlewareOf, type MongooseModel, mongooseModelOf } from "./schema.js";

const FINDS = /^(find(One|ById)?|exists)$/;
const LINKS = new Set(
  "find findOne findById exists select lean populate sort session limit skip orFail exec".split(" "),
);
const COUNT_LINKS = new Set(["countDocuments", "session", "exec"]);
const OPTIONS = new Set(["lean", "session", "sort", "limit", "skip"]);
const SANITISING = /sanitizeFilter/;

function sanitizerObstacle(analysis: Analysis): Obstacle | undefined {
  return mentionsOf(analysis, SANITISING).length > 0 ? blockedBy("sanitizer") : undefined;
}

/** One function may well be registered twice, once under each name. */
function treatsFindsAlike(analysis: Analysis, model: MongooseModel): boolean {
  const [one = [], many = []] = ["findOne", "find"].map((name) => handlersFor(analysis, model, name));
  return one.length === many.length && one.every((handler, i) => many[i] && sameSyntax(handler, many[i]));
}

function parseFind(analysis: Analysis, chain: Chain, model: MongooseModel, assumptions: readonly string[]): Operation {
  const { start } = chain;
  const [filter, projection, options] = start.args;
  const populated = wordsIn(argumentsTo(chain, "populate"));
  const table: Collection = {
    ...model,
    hiddenBy: (field) => (populated.has(field) ? "unselected" : model.hiddenBy?.(field)),
  };
  const where = documentFilter(analysis, table, start, writtenOut(filter));
  const projections = [...(projection ? [projection] : []), ...argumentsTo(chain, "select")];
  // `exists` is `findOne().select("_id").lean()`.
  const isTest = start.name === "exists";
  const selection = isTest ? { fields: [columnField("_id")] } : projectionOf(projections);
  const isLean =
    isTest || linksNamed(chain, "lean").some(({ args }) => args.length === 0) || isTrue(option(options, "lean"));
  const orFails = linksNamed(chain, "orFail").length > 0;
  return reading(chain, {
    client: sessionClient(chain, options),
    options,
    table: model,
    where,
    result: start.name === "find" ? { kind: "rows" } : { kind: "row", miss: orFails ? "throws" : "null" },
    selection: selection && { ...selection, givesInstances: !isLean },
    includes: linksNamed(chain, "populate").map(({ call, args: [path] }) =>
      loadOf(model, stringOf(option(path, "path") ?? path) ?? "", call),
    ),
    otherTables: linksNamed(chain, "populate").length > 0 ? "any" : [],
    sharedRelations: [...populated],
    hooks: hooksNamed(
      start.name === "find" || treatsFindsAlike(analysis, model)
        ? undefined
        : middlewareOf(analysis, model, ["findOne", "find"]),
    ),
    assumptions,
    unmodelled: [
      start.name === "find" && orFails && blockedBy("throwsOnEmpty"),
      chain.links.slice(1).some(({ name }) => FINDS.test(name)) && blockedBy("filterReplaced"),
      start.name !== "findById" && filterObstacle(where),
      chainObstacle(chain, LINKS),
      optionsObstacle(options, OPTIONS),
      sanitizerObstacle(analysis),
      populated.has("limit") && blockedBy("sharedLimit"),
      isTest && projections.length > 0 && blockedBy("method", start.name),
      !selection && blockedBy("notAtCall", "projection"),
    ],
  });
}

function parseWrite(analysis: Analysis, chain: Chain, model: MongooseModel, receiver: ts.Expression): Operation {
  const { name } = chain.start;
  const inserts = DOCUMENT_INSERT.test(name);
  const single = inserts ? "save" : name.replace("ById", "One");
  const obstacle = inserts
    ? undefined
    : (chainObstacle(chain, new Set([name, "session", "exec"])) ?? sanitizerObstacle(analysis));
  const unseen = model.isSchemaSeen ? "plugin" : "plugin or schema";
  return parseDocumentWrite(analysis, chain, model, {
    hooks: hooksNamed(
      middlewareOf(analysis, model, [single, ...(inserts ? ["insertMany"] : ["updateMany", "deleteMany"])]),
    ),
    handlers: handlersFor(analysis, model, single),
    assumptions: [`no ${unseen} of ${mention(receiver)} has middleware for \`${single}\``],
    cascades: obstacle !== undefined,
    unmodelled: [obstacle],
  });
}

/** Undefined where the query was started out of sight. */
function modelChain(analysis: Analysis, last: Callee): [Chain, ts.Expression] | undefined {
  const chain = chainOf(analysis, last, (link) => link.owner === "Model");
  return chain.start.owner === "Model" && chain.start.receiver ? [chain, chain.start.receiver] : undefined;
}

function parseChain(analysis: Analysis, chain: Chain, receiver: ts.Expression): Operation | undefined {
  const table = mongooseModelOf(analysis, receiver);
  const { name, args } = chain.start;
  const assumptions = [`no plugin or middleware of ${mention(receiver)} needs a query of its own for each key`];
  const isOtherWrite = /^(bulkWrite|bulkSave|replaceOne|findOneAndReplace)$/.test(name);
  if (isOtherWrite || chain.links.slice(1).some((link) => KEYED_WRITE.test(link.name)))
    return writing(analysis, chain, "save", { table });
  if (FINDS.test(name)) return parseFind(analysis, chain, table, assumptions);
  if (name === "countDocuments") {
    const isSet = namesOf(writtenOut(args[0]))?.some((field) => table.respelled.includes(field));
    return parseCountDocuments(analysis, chain, table, {
      hooks: hooksNamed(middlewareOf(analysis, table, ["countDocuments", "aggregate"])),
      assumptions,
      unmodelled: [isSet && blockedBy("cast"), chainObstacle(chain, COUNT_LINKS)],
    });
  }
  if (/^(distinct|where)$/.test(name))
    return reading(chain, { table, otherTables: [], unmodelled: [blockedBy("method", name)] });
  return DOCUMENT_INSERT.test(name) || KEYED_WRITE.test(name)
    ? parseWrite(analysis, chain, table, receiver)
    : undefined;
}

const DOCUMENT_WRITES = new Map<string, Write["action"]>([
  ["save", "save"],
  ["updateOne", "update"],
  ["replaceOne", "update"],
  ["deleteOne", "delete"],
]);

function parseOwnWrite(analysis: Analysis, method: Method, action: Write["action"]): Operation {
  const { name, receiver: row, args } = method;
  // The document's variable may show the model that made or found it.
  const value = constantValue(analysis, row);
  const last = ts.isAwaitExpression(value) ? libraryCall(analysis, value.expression, "mongoose") : undefined;
  const maker = ts.isNewExpression(value) ? value.expression : last && modelChain(analysis, last)?.[1];
  const table = maker && mongooseModelOf(analysis, maker);
  const isPlain = table?.isSchemaSeen && !table.hasPlugins && !middlewareOf(analysis, table, [name, "validate"]);
  return writing(analysis, method, action, {
    row,
    table,
    handlers: table && handlersFor(analysis, table, name),
    columns: name === "updateOne" ? columnsSetBy(args[0]) : undefined,
    cascades: !isPlain,
  });
}

export const mongoose: Driver = {
  packages: ["mongoose"],
  printer: mongoPrinter,
  narrower,
  parse(analysis, callee) {
    if (!isMethod(callee)) return undefined;
    const { call, name, owner } = callee;
    if (owner === "Connection" && name === "transaction")
      return transaction(analysis, callee, { assumptions: ["`transaction` gives back what its callback does"] });
    const action = owner === "Document" ? DOCUMENT_WRITES.get(name) : undefined;
    if (action) return parseOwnWrite(analysis, callee, action);
    if (owner !== "Model" && owner !== "Query") return undefined;
    if (!endsChain(call))
      return owner === "Query" ? builderStep(callee) : name === "aggregate" ? undefined : builder(callee);
    // A query that was started out of sight may be a write.
    const started = modelChain(analysis, callee);
    return started && parseChain(analysis, ...started);
  },
};
