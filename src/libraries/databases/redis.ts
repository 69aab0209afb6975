// ioredis and node-redis. All of a server's keys count as one table.
import { type Analysis, mention, partsOf } from "../../analysis/index.js";
import type { ts } from "../../compiler/ts.js";
import type { Batch, Equality } from "./model.js";
import type { Bulk, BulkByKey, Driver, Operation } from "./operation.js";
import { KEYS_PER_STATEMENT } from "./shared/bulk.js";
import { isMethod, type Method, overrideOf } from "./shared/callee.js";
import { isPlainValue, listsUndefined, replyTypeOf, typedColumn } from "./shared/columns.js";
import { columnNames } from "./shared/filters.js";
import { builder, noBatchForm, reading, unbatchable, writing } from "./shared/operations.js";
import { rename, respell } from "./shared/respell.js";

const table = "redis";
const OTHER_READS =
  /^(exists|hexists|hgetall|hmget|mget|hlen|llen|lrange|scard|sismember|smembers|p?ttl|type|zcard|zscore|zrange)$/;
const KEY_WRITES =
  /^(set|setex|psetex|setnx|getdel|getset|append|(in|de)cr(by)?|p?expire(at)?|persist|hset|hsetnx|hmset|hincrby|zadd|[lr]pop)$/;
const WIDE_WRITES = /^(mset|msetnx|rename|flushdb|flushall|eval|evalsha|exec|execaspipeline|select|watch)$/;

/** The commands whose last argument may be a list, with the names of their arguments. */
const LIST_COMMANDS = new Map([
  ["del", ["key"]],
  ["unlink", ["key"]],
  ["hdel", ["key", "field"]],
  ["srem", ["key", "member"]],
  ["zrem", ["key", "member"]],
  ["sadd", ["key", "member"]],
  ["rpush", ["key", "member"]],
  ["lpush", ["key", "member"]],
]);

function equalitiesOf(analysis: Analysis, { args }: Method, names: readonly string[]): Equality[] {
  return names.flatMap((name, i) => {
    const value = args[i];
    if (!value || !isPlainValue(analysis, value)) return [];
    const column = typedColumn(analysis, name, analysis.checker.typeBelievingCasts(value));
    return [{ column: { ...column, loose: false, mayReject: column.holds !== "string" }, value }];
  });
}

function isCluster(analysis: Analysis, { receiver }: Method): boolean {
  const type = analysis.checker.typeBelievingCasts(receiver).getNonNullableType();
  return partsOf(analysis, type).some((member) => member.getProperty("slots"));
}

const CLUSTER_OBSTACLE = "In a cluster, one command cannot take keys of different slots. Use a pipeline.";

/** ioredis has a list overload for only some commands; spreading suits them all, at the size of a chunk. */
function listArgument(method: Method, list: string): string {
  return method.package === "ioredis" ? `...${list}` : list;
}

function readOf(analysis: Analysis, method: Method, names: readonly string[]): Operation {
  const { call, args, receiver } = method;
  const isHash = names.length > 1;
  const many = (method.package === "ioredis" ? ["mget", "hmget"] : ["mGet", "hmGet"])[Number(isHash)] ?? "";
  const last = args.at(-1) as ts.Expression;
  const batch: Batch = {
    query: (list, speller) =>
      respell(speller, call, [rename(method, many), [last, isHash ? listArgument(method, list) : list]]),
    answer: { kind: "positional" },
  };
  return reading({
    node: call,
    table,
    noun: "value",
    joins: [],
    equalities: equalitiesOf(analysis, method, names),
    uniqueKeys: [names],
    // node-redis 4 gives undefined for a field that is not there, and null for it in a list.
    result: { kind: "row", miss: listsUndefined(analysis, replyTypeOf(analysis, call)) ? "undefined" : "null" },
    ordered: false,
    nullKeyMisses: false,
    sharesRows: true,
    assumptions: isHash ? [] : [`no key that ${mention(receiver)} is asked for holds a list, set or hash`],
    obstacle: !isHash && isCluster(analysis, method) ? CLUSTER_OBSTACLE : overrideOf(analysis, method, [many]),
    batch: (keys) =>
      columnNames(keys).join() === names.at(-1) ? batch : "No command reads from many hashes. Use a pipeline.",
  });
}

function listWrite(analysis: Analysis, method: Method, command: string, names: readonly string[]): Operation {
  const { call, args } = method;
  const where = args.length === names.length ? equalitiesOf(analysis, method, names) : [];
  const plan: BulkByKey["plan"] = ({ column, value }) => {
    if (column.name !== names.at(-1)) return "No command writes to many keys in that way. Use a pipeline.";
    if (names.length === 1 && isCluster(analysis, method)) return CLUSTER_OBSTACLE;
    const statement: Bulk["statement"] = (list, speller) =>
      respell(speller, call, [[value, listArgument(method, list)]]);
    return { statement, chunk: KEYS_PER_STATEMENT };
  };
  return writing(call, /add|push/.test(command) ? "save" : "delete", { table, where, bulk: { by: "key", plan } });
}

export const redis: Driver = {
  packages: ["ioredis", "@redis/client"],
  describe(callee, analysis) {
    if (!isMethod(callee)) return undefined;
    const { call, args } = callee;
    const command = callee.name.toLowerCase();
    if (/^(multi|pipeline)$/.test(command)) return builder(callee);
    // A command on a pipeline is only queued, and one with a callback runs the project's code later.
    const isSent = analysis.checker.typeBelievingCasts(call).getNonNullableType().getProperty("then") !== undefined;
    if (
      !isSent ||
      args.some((argument) => analysis.checker.typeBelievingCasts(argument).getCallSignatures().length > 0)
    )
      return undefined;
    if (command === "get" && args.length === 1) return readOf(analysis, callee, ["key"]);
    if (command === "hget" && args.length === 2) return readOf(analysis, callee, ["key", "field"]);
    if (OTHER_READS.test(command))
      return unbatchable(call, `${noBatchForm(callee)} Use a pipeline.`, { table, joins: [] });
    const names = LIST_COMMANDS.get(command);
    if (names) return listWrite(analysis, callee, command, names);
    if (KEY_WRITES.test(command)) {
      const namesField = /^h(set|incr)/.test(command) && args.length === 3;
      const where = equalitiesOf(analysis, callee, namesField ? ["key", "field"] : ["key"]);
      return writing(call, "save", { table, where, columns: ["value"] });
    }
    return WIDE_WRITES.test(command) ? writing(call, "save", { table }) : undefined;
  },
};
