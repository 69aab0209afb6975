// Parses a call, and prints a query, with the driver of the library that declares it.
import { type Analysis, apiOf, cached } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import { installedPackageOf } from "../installed.js";
import type { Driver, Operation, Printed, Printer } from "./driver.js";
import { bullmq } from "./drivers/bullmq.js";
import { drizzle } from "./drivers/drizzle/parse.js";
import { firestore } from "./drivers/firestore.js";
import { knex } from "./drivers/knex/parse.js";
import { kysely } from "./drivers/kysely/parse.js";
import { mikroOrm } from "./drivers/mikro-orm/parse.js";
import { mongodb } from "./drivers/mongo/parse-driver.js";
import { mongoose } from "./drivers/mongo/parse-mongoose.js";
import { prisma } from "./drivers/prisma/parse.js";
import { rawSql } from "./drivers/raw-sql.js";
import { redis } from "./drivers/redis.js";
import { sequelize } from "./drivers/sequelize/parse.js";
import { supabase } from "./drivers/supabase.js";
import { typeorm } from "./drivers/typeorm/parse.js";
import { blockedBy, blockedIf, type Obstacle } from "./obstacles.js";
import type { Query, Read, Transaction, Write } from "./query.js";
import type { Column } from "./schema.js";
import { calleeOf } from "./shared/callee.js";
import { isPromiseMethod } from "./shared/chain.js";
import { mayWriteInCommonTable } from "./shared/common-tables.js";
import { writing } from "./shared/operations.js";
import { firstWithEffect, functionObstacle, unknownFunctionsOf } from "./shared/sql-text.js";
import { versionsMissed } from "./versions.js";

const drivers = [
  typeorm,
  drizzle,
  prisma,
  sequelize,
  knex,
  kysely,
  mikroOrm,
  mongoose,
  mongodb,
  redis,
  supabase,
  firestore,
  bullmq,
  rawSql,
];
const driverByPackage = new Map(drivers.flatMap((driver) => driver.packages.map((name) => [name, driver] as const)));

export function isDatabasePackage(name: string | undefined): boolean {
  return driverByPackage.has(name ?? "");
}

export const operationOf = cached((analysis: Analysis, call: ts.CallExpression): Operation | undefined => {
  const callee = calleeOf(analysis, call);
  if (!callee || isPromiseMethod(callee.name)) return undefined;
  const operation = driverByPackage.get(callee.package)?.parse(analysis, callee);
  const query = operation?.kind === "query" ? operation.query : undefined;
  if (!query) return operation;
  if (query.action === "read" && mayWriteInCommonTable(analysis, query.chain)) return writing(analysis, callee);
  const assumptions = [...versionAssumption(analysis, call), ...query.assumptions];
  return {
    kind: "query",
    query: query.action === "read" ? withFunctions(analysis, { ...query, assumptions }) : { ...query, assumptions },
  };
});

function versionAssumption(analysis: Analysis, call: ts.CallExpression): string[] {
  const file = apiOf(analysis, call)?.declaration.getSourceFile();
  const { name, version } = file ? installedPackageOf(analysis, file) : {};
  const supported = versionsMissed(name, version);
  return supported ? [`${name} ${version} behaves like the supported versions (${supported})`] : [];
}

/** Any builder takes SQL text, in which a function may give another answer each time, or write. */
function withFunctions(analysis: Analysis, read: Read): Read {
  if (/^(redis|mongodb|firestore|postgrest)$/.test(read.client.engine ?? "")) return read;
  const parts = [...read.chain.links.flatMap(({ args }) => args), ...read.order];
  // A link may take SQL as a plain string: `orderBy("RANDOM()")`.
  const names = unknownFunctionsOf(
    analysis,
    parts,
    read.chain.links.map(({ call }) => call),
  );
  const obstacle = functionObstacle(names);
  const unknownFunction = read.unknownFunction ?? firstWithEffect(names);
  const assumptions = unknownFunction ? [`the database's \`${unknownFunction}()\` has no effect`] : [];
  return {
    ...read,
    unknownFunction,
    assumptions: [...assumptions, ...read.assumptions],
    unmodelled: obstacle ? [obstacle, ...read.unmodelled] : read.unmodelled,
  };
}

/** `call` is the last call of a chain: what the user awaits. */
export function queryOf(analysis: Analysis, call: ts.Node): Read | Write | undefined {
  const operation = ts.isCallExpression(call) ? operationOf(analysis, call) : undefined;
  return operation?.kind === "query" ? operation.query : undefined;
}

export function readOf(analysis: Analysis, call: ts.Node): Read | undefined {
  const query = queryOf(analysis, call);
  return query?.action === "read" ? query : undefined;
}

export function writeOf(analysis: Analysis, call: ts.Node): Write | undefined {
  const query = queryOf(analysis, call);
  return query?.action === "read" ? undefined : query;
}

export function transactionOf(analysis: Analysis, call: ts.CallExpression): Transaction | undefined {
  const operation = operationOf(analysis, call);
  return operation?.kind === "transaction" ? operation.transaction : undefined;
}

export function columnBehind(analysis: Analysis, property: ts.Declaration): Column | undefined {
  return drivers.reduce<Column | undefined>(
    (found, driver) => found ?? driver.columnBehind?.(analysis, property),
    undefined,
  );
}

/** Why no form of the query for many keys can be trusted to keep its meaning. */
export function obstacleTo(query: Read | Write): Obstacle | undefined {
  if (query.action === "read" && query.lock) return blockedBy("lock");
  const hook = blockedIf("hook", query.hooks.find(({ sees }) => sees === "call")?.name);
  return hook ?? query.unmodelled.find(({ obstacle }) => obstacle !== "reshaped");
}

export function driverOf({ chain }: Query): Driver | undefined {
  return driverByPackage.get(chain.last.package);
}

/** What `print` makes of the query with its library's printer, unless something stands in the way. */
export function printQuery(
  query: Read | Write,
  print: (printer: Printer) => Printed | Obstacle | undefined,
): Printed | Obstacle {
  return obstacleTo(query) ?? print(driverOf(query)?.printer ?? {}) ?? blockedBy("unprintable");
}
