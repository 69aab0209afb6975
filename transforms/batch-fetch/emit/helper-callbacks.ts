// Spells the two callbacks that the helper takes: keys to rows, and a row to its entry in the Map.
import { camelCase, hanging, spellBlock, spellField, spellMember } from "../../../src/edit/index.js";
import type { Batch, Read } from "../../../src/libraries/databases/index.js";
import type { Source } from "../sources/model.js";
import type { Prefetch } from "./helpers.js";

interface Request {
  readonly read: Read;
  readonly batch: Batch;
  readonly identify: Source["identify"];
  /** The parameter that holds one query's keys. */
  readonly some: string;
  readonly query: string;
  /** The loop could tell that a row has columns which it did not ask for. */
  readonly showsAddedKeys?: boolean;
}

/** An arrow function, with a body of several lines on lines of its own. */
function arrow(head: string, body: string): string {
  return /\n/.test(body) && !/^[^\n]*[{([][^\w\n]*\n/.test(body)
    ? hanging(`${head} =>\n${body}`)
    : `${head} => ${body}`;
}

export function spellAnswer(request: Request): Pick<Prefetch, "query" | "entryOf"> {
  const { batch, some, query, identify = (values) => values.join() } = request;
  const { answer } = batch;
  if (answer.kind === "positional") {
    return {
      query: `async (${some}) => (await ${query}).map((value, i) => ({ key: ${some}[i], value }))`,
      entryOf: `({ key, value }) => [${identify(["key"])}, value]`,
    };
  }
  const fetch = arrow(`(${some})`, query);
  const isTest = request.read.result.kind === "exists";
  if (answer.kind === "widened" && answer.plain && !isTest) {
    const local = (name: string): string => (name === "row" ? "key" : camelCase(name));
    const taken = answer.added.map((name) => spellField(name, local(name)));
    const keys = answer.keys.map((name) => (answer.added.includes(name) ? local(name) : spellMember("row", name)));
    return { query: fetch, entryOf: `({ ${taken.join(", ")}, ...row }) => [${identify(keys)}, row]` };
  }
  const key = identify(answer.keys.map((name) => spellMember("row", name) + (batch.keySuffix ?? "")));
  if (answer.kind === "widened" && answer.strip && request.showsAddedKeys && !isTest) {
    const body = [`const key = ${key};`, `${answer.strip("row")};`, "return [key, row];"];
    return { query: fetch, entryOf: spellBlock("(row) =>", body) };
  }
  const value = answer.kind === "summary" ? answer.value("row") : isTest ? "true" : "row";
  return { query: fetch, entryOf: `(row) => [${key}, ${value}]` };
}
