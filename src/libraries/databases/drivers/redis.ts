// ioredis and node-redis. All of a server's keys count as one table.
import { type Analysis, mention, partsOf } from "../../../analysis/index.js";
import type { Driver, Operation, Printed } from "../driver.js";
import { blockedBy, type Obstacle } from "../obstacles.js";
import type { Equality, Filter, Group, Query } from "../query.js";
import { tableFrom } from "../schema.js";
import { type Callee, isMethod, type Method, overrideOf } from "../shared/callee.js";
import { allTerms, equality } from "../shared/filters.js";
import { builder, reading, writing } from "../shared/operations.js";
import { rename, respell } from "../shared/respell.js";
import { isPlainValue, listsUndefined, replyTypeOf, typedColumn } from "../shared/types.js";

const table = tableFrom("redis", { name: "redis", labels: ["value"], dependents: () => [] });
const client = { engine: "redis" } as const;

const OTHER_READS =
  /^(exists|hexists|hgetall|hmget|mget|hlen|llen|lrange|scard|sismember|smembers|p?ttl|type|zcard|zscore|zrange)$/;
const KEY_WRITES =
  /^(set|setex|psetex|setnx|getdel|getset|append|(in|de)cr(by)?|p?expire(at)?|persist|hset|hsetnx|hmset|hincrby|zadd|[lr]pop)$/;
const WIDE_WRITES = /^(mset|msetnx|rename|flushdb|flushall|eval|evalsha|exec|execaspipeline|select|watch)$/;
/** The commands whose last argument may be a list. */
const LIST_WRITES = /^(del|unlink|hdel|[sz]rem|sadd|[lr]push)$/;

function filterOf(analysis: Analysis, { args }: Method, names: readonly string[]): Group {
  const terms = args.slice(0, names.length).map((value, i): Filter => {
    const column = typedColumn(analysis, names[i] ?? "", analysis.checker.typeBelievingCasts(value));
    return isPlainValue(analysis, value) ? equality(column, value) : { kind: "other", node: value };
  });
  return allTerms(terms);
}

function parseGet(analysis: Analysis, method: Method, names: readonly string[]): Operation {
  return reading(method, {
    client,
    table: { ...table, uniqueKeys: [names] },
    otherTables: [],
    where: filterOf(analysis, method, names),
    // node-redis 4 gives undefined for a field that is not there, and null for it in a list.
    result: { kind: "row", miss: listsUndefined(analysis, replyTypeOf(analysis, method.call)) ? "undefined" : "null" },
    sharesRows: true,
    assumptions:
      names.length > 1 ? [] : [`no key that ${mention(method.receiver)} is asked for holds a list, set or hash`],
  });
}

function parse(analysis: Analysis, callee: Callee): Operation | undefined {
  if (!isMethod(callee)) return undefined;
  const { call, args } = callee;
  const { checker } = analysis;
  const command = callee.name.toLowerCase();
  if (/^(multi|pipeline)$/.test(command)) return builder(callee);
  // A command on a pipeline is only queued, and one with a callback runs the project's code later.
  const isSent = checker.typeBelievingCasts(call).getNonNullableType().getProperty("then") !== undefined;
  if (!isSent || args.some((it) => checker.typeBelievingCasts(it).getCallSignatures().length > 0)) return undefined;
  if (command === "get" && args.length === 1) return parseGet(analysis, callee, ["key"]);
  if (command === "hget" && args.length === 2) return parseGet(analysis, callee, ["key", "field"]);
  if (OTHER_READS.test(command))
    return reading(callee, { client, table, otherTables: [], unmodelled: [blockedBy("command", callee.name)] });
  if (LIST_WRITES.test(command)) {
    const names = /^(del|unlink)$/.test(command) ? ["key"] : ["key", command === "hdel" ? "field" : "member"];
    const where = filterOf(analysis, callee, args.length === names.length ? names : []);
    // A list takes its members in order and with their repeats, so one push does what many would.
    return writing(analysis, callee, /add|push/.test(command) ? "save" : "delete", {
      client,
      table,
      where,
      isIdempotent: true,
    });
  }
  if (KEY_WRITES.test(command)) {
    const where = filterOf(
      analysis,
      callee,
      /^h(set|incr)/.test(command) && args.length === 3 ? ["key", "field"] : ["key"],
    );
    return writing(analysis, callee, "save", { client, table, where, columns: ["value"] });
  }
  return WIDE_WRITES.test(command) ? writing(analysis, callee, "save", { client, table }) : undefined;
}

/** Only a command's last argument can be a list, and in a cluster not one of keys. */
function withList(analysis: Analysis, query: Query, anyOf: readonly Equality[], many?: string): Printed | Obstacle {
  const { last } = query.chain;
  const [key, ...others] = anyOf;
  if (!key || others.length > 0 || key.value !== last.args.at(-1)) return blockedBy("command", last.name);
  const type = analysis.checker.typeBelievingCasts(query.client.node).getNonNullableType();
  const isKeys = last.args.length === 1;
  if (isKeys && partsOf(analysis, type).some((member) => member.getProperty("slots"))) return blockedBy("cluster");
  // ioredis has a list overload for only some commands; spreading suits them all, at the size of a chunk.
  const spread = last.package === "ioredis" && many !== "mget" ? "..." : "";
  return {
    spell: (list, speller) =>
      respell(speller, last.call, [...(many ? [rename(last, many)] : []), [key.value, spread + list]]),
    answer: { kind: "positional" },
    // A plain client can be pointed at one node of a cluster.
    assumptions: isKeys ? [`the server of ${mention(query.client.node)} is not in cluster mode`] : [],
  };
}

export const redis: Driver = {
  packages: ["ioredis", "@redis/client"],
  parse,
  printer: {
    read(analysis, read, { anyOf }) {
      const { last } = read.chain;
      const name = last.args.length > 1 ? "hmGet" : "mGet";
      const many = last.package === "ioredis" ? name.toLowerCase() : name;
      return overrideOf(analysis, last, [many]) ?? withList(analysis, read, anyOf, many);
    },
    writeKeys: (analysis, write, key) => withList(analysis, write, [key]),
  },
};
