// Makes the operations that every library has. What a parser leaves unsaid takes the cautious value.
import { type Analysis, type Behaviour, Cost, isFunctionValue, unwrap } from "../../../analysis/index.js";
import type { ts } from "../../../compiler/ts.js";
import type { Operation } from "../driver.js";
import { blockedBy, type Obstacle } from "../obstacles.js";
import {
  type Client,
  equalitiesOf,
  type Field,
  type Hook,
  type Query,
  type Read,
  type Transaction,
  type Write,
} from "../query.js";
import { ANY_TABLE } from "../schema.js";
import type { Callee } from "./callee.js";
import { type Chain, clausesOf } from "./chain.js";
import { constantsOf } from "./constants.js";
import { allTerms } from "./filters.js";
import { dependentsOf } from "./delete-rules.js";
import { firstWithEffect, isBuiltWithoutEffects, selectIn, unknownFunctionsIn } from "./sql-text.js";

function local(behaviour: Omit<Behaviour, "cost">): Operation {
  return { kind: "local", behaviour: { ...behaviour, cost: Cost.trivial } };
}

/** A callback that builds part of a query runs before the query is sent. */
export function argumentTreatments(call: ts.CallExpression): ("calls" | "readsDeep")[] {
  return call.arguments.map((argument) => (isFunctionValue(unwrap(argument)) ? "calls" : "readsDeep"));
}

/** An operator or the start of a query. It serves once: a builder is changed by what is chained to it. */
export function builder({ call }: Callee): Operation {
  return local({ receiver: "compares", args: argumentTreatments(call), returns: "oneShot" });
}

/** A link that adds to the builder before it. */
export function builderStep({ call }: Callee): Operation {
  return local({ receiver: "mutates", args: argumentTreatments(call), returns: "self" });
}

/** Gives a repository, a collection or another handle that the client keeps. */
export const HANDLE = local({ receiver: "compares", args: ["compares"], returns: "element" });

/** Makes an entity in memory. */
export const NEW_ENTITY = local({ receiver: "compares", args: ["stores"], returns: "fresh" });

/** `unmodelled` may have gaps, so that a parser can list its checks. */
export type Parsed<Whole extends Query> = Partial<Omit<Whole, "client" | "unmodelled">> & {
  readonly client?: Partial<Client>;
  readonly unmodelled?: readonly (Obstacle | false | undefined)[];
};

function queryFrom(source: Chain | Callee, parsed: Parsed<Query>): Query {
  const chain = "links" in source ? source : { links: [source], start: source, last: source, indirect: false };
  const { start, last } = chain;
  return {
    node: last.call,
    chain,
    options: parsed.options,
    client: { ...parsed.client, node: parsed.client?.node ?? start.receiver ?? start.call.expression },
    table: parsed.table ?? ANY_TABLE,
    where: parsed.where ?? allTerms([]),
    hooks: parsed.hooks ?? [],
    assumptions: parsed.assumptions ?? [],
    unmodelled: parsed.unmodelled?.flatMap((obstacle) => obstacle || []) ?? [],
  };
}

export const ALL_COLUMNS: Field = { property: "*", kind: "column" };

export function columnField(name: string): Field {
  return { property: name, kind: "column", reference: { name } };
}

export function reading(source: Chain | Callee, parsed: Parsed<Read>): Operation {
  const { result = { kind: "unknown" }, selection = { fields: [ALL_COLUMNS] }, includes = [] } = parsed;
  const { otherTables = "any", unmodelled = [] } = parsed;
  const { name } = "links" in source ? source.last : source;
  const isUnknown = result.kind === "unknown" && blockedBy("method", name);
  const query = queryFrom(source, { ...parsed, unmodelled: [...unmodelled, isUnknown] });
  const values = equalitiesOf(query).map(({ value }) => value);
  const constants = constantsOf(query.node, values).map(({ value }) => value);
  const read = { result, selection, includes, otherTables, constants };
  return {
    kind: "query",
    query: { ...clausesOf(query.chain, query.options), ...parsed, ...query, ...read, action: "read" },
  };
}

export function writing(
  analysis: Analysis,
  source: Chain | Callee,
  action: Write["action"] = "save",
  parsed: Parsed<Write> = {},
): Operation {
  const query = queryFrom(source, parsed);
  const cascades =
    parsed.cascades === true ||
    [query.hooks, parsed.alsoWrites, parsed.handlers].some((list) => list?.length) ||
    query.unmodelled.some(({ obstacle }) => obstacle === "nestedWrite") ||
    (action === "delete" && dependentsOf(analysis, query.table).length > 0);
  return { kind: "query", query: { ...parsed, ...query, action, values: parsed.values ?? [], cascades } };
}

export function transaction(
  analysis: Analysis,
  callee: Callee,
  facts?: Pick<Transaction, "assumptions" | "listener">,
): Operation {
  const callback = callee.args.find((argument) => isFunctionValue(unwrap(argument)));
  // Without a callback in sight, it may run anything.
  if (!callback) return writing(analysis, callee);
  return { kind: "transaction", transaction: { node: callee.call, callback, ...facts } };
}

interface RawCall {
  readonly sql?: ts.Expression;
  readonly client?: Partial<Client>;
  /** The library has another method for writes. */
  readonly isForReads?: boolean;
}

/** A call that sends SQL text. */
export function rawQuery(analysis: Analysis, callee: Callee, raw: RawCall = {}): Operation {
  const { sql = callee.args[0], client, isForReads } = raw;
  const select = selectIn(analysis, sql);
  const known = { client, presumablyOnlyReads: isForReads && sql && isBuiltWithoutEffects(analysis, sql) };
  if (!select) return writing(analysis, callee, "save", known);
  const unknownFunction = firstWithEffect(unknownFunctionsIn(select));
  return reading(callee, { ...known, unknownFunction, unmodelled: [blockedBy("sqlText")] });
}

export function hooksNamed(name: string | undefined, sees: Hook["sees"] = "call"): Hook[] {
  return name === undefined ? [] : [{ name, sees }];
}
