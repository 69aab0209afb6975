// What is known of database libraries: which calls read, write or open a transaction, and how to batch them.
import { type Analysis, type Behaviour, cached, Cost, type Library } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import { drizzle } from "./drizzle/index.js";
import { knex } from "./knex/index.js";
import { kysely } from "./kysely/index.js";
import { mikroOrm } from "./mikro-orm/index.js";
import type { Read } from "./model.js";
import { mongodb } from "./mongo/driver.js";
import { mongoose } from "./mongo/mongoose.js";
import type { BatchableWrite, Operation, Transaction } from "./operation.js";
import { prisma } from "./prisma/index.js";
import { onlyReads, rawSql } from "./raw-sql.js";
import { redis } from "./redis.js";
import { withFixedSchema } from "./schema-arguments.js";
import { sequelize } from "./sequelize/index.js";
import { calleeOf, declarerOf, packageOf } from "./shared/callee.js";
import { isPromiseMethod } from "./shared/chain.js";
import { argumentTreatments } from "./shared/operations.js";
import { typeorm } from "./typeorm/index.js";

const drivers = [typeorm, drizzle, prisma, sequelize, knex, kysely, mikroOrm, mongoose, mongodb, redis, rawSql];
const driverByPackage = new Map(drivers.flatMap((driver) => driver.packages.map((name) => [name, driver] as const)));

const operationOf = cached((analysis: Analysis, call: ts.CallExpression): Operation | undefined => {
  const callee = calleeOf(analysis, call);
  if (!callee || isPromiseMethod(callee.name)) return undefined;
  return driverByPackage.get(callee.package)?.describe(callee, analysis);
});

/** `call` is the last call of a chain: what the user awaits. */
export function readOf(analysis: Analysis, call: ts.CallExpression): Read | undefined {
  const operation = operationOf(analysis, call);
  return operation?.kind === "read" ? operation.read : undefined;
}

export function writeOf(analysis: Analysis, call: ts.CallExpression): BatchableWrite | undefined {
  const operation = operationOf(analysis, call);
  return operation?.kind === "write" ? operation.write : undefined;
}

export function transactionOf(analysis: Analysis, call: ts.CallExpression): Transaction | undefined {
  const operation = operationOf(analysis, call);
  return operation?.kind === "transaction" ? operation.transaction : undefined;
}

function queryBehaviour(call: ts.CallExpression): Behaviour {
  const args = argumentTreatments(call);
  return { receiver: "compares", args, returns: "deepFresh", cost: Cost.roundTrip, throws: "byAccident" };
}

function readBehaviour(read: Read): Behaviour {
  const table = read.joins.length === 0 ? read.table : undefined;
  return {
    ...queryBehaviour(read.node),
    ...(read.result.kind === "row" && read.result.miss === "throws" && { throws: "onPurpose" }),
    query: { kind: read.locks ? "write" : "read", table },
  };
}

function writeBehaviour({ node, row, table, cascades }: BatchableWrite): Behaviour {
  const usual = queryBehaviour(node);
  // Saving an entity fills in its generated columns, and gives the entity back.
  const isReceiver = row !== undefined && !node.arguments.includes(row);
  const changesRow: Partial<Behaviour> = isReceiver
    ? { receiver: "mutates" }
    : { args: node.arguments.map((argument) => (argument === row ? "mutates" : "readsDeep")) };
  return {
    ...usual,
    ...(row && { ...changesRow, returns: "unknown" }),
    query: { kind: "write", table: cascades ? undefined : table },
  };
}

function behaviourOf(operation: Operation): Behaviour {
  switch (operation.kind) {
    case "local":
      return operation.behaviour;
    case "read":
      return readBehaviour(operation.read);
    case "write":
      return writeBehaviour(operation.write);
    case "transaction":
      // What it writes is in the effects of its callback.
      return { ...queryBehaviour(operation.transaction.node), returns: "unknown", query: { kind: "read" } };
  }
}

function tagBehaviour(node: ts.TaggedTemplateExpression, analysis: Analysis): Behaviour | undefined {
  const declarer = declarerOf(analysis, node.tag);
  if (!declarer || !driverByPackage.has(declarer.package)) return undefined;
  // `sql` on its own makes a fragment, and on a client it sends one.
  if (declarer.name === "sql" && declarer.owner === "")
    return { args: ["readsDeep"], returns: "oneShot", cost: Cost.trivial };
  if (!/^(sql|\$(query|execute)Raw)$/.test(declarer.name)) return undefined;
  const query = { kind: onlyReads(analysis, node) ? "read" : "write" } as const;
  return { args: ["readsDeep"], returns: "deepFresh", cost: Cost.roundTrip, throws: "byAccident", query };
}

export const databases: Library = {
  /** `prisma.user`, `eb.fn` and the like only hand out a part of the client. */
  isPlainGetter: (accessor, analysis) => driverByPackage.has(packageOf(analysis, accessor) ?? ""),
  behaviourOfTag: tagBehaviour,
  behaviourOf(call, _, analysis) {
    if (!ts.isCallExpression(call)) return undefined;
    const operation = operationOf(analysis, call);
    return operation && withFixedSchema(analysis, call, behaviourOf(operation));
  },
};
