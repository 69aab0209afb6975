// Tells the analysis what a call to a database library does.
import { type Analysis, type Behaviour, cached, Cost, isPath, type Library, typeOf } from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import type { Operation } from "./driver.js";
import { isTableOrColumn } from "./drivers/drizzle/schema.js";
import { isDatabasePackage, operationOf } from "./operations.js";
import type { Read, Write } from "./query.js";
import { compareTables } from "./rules/conflicts.js";
import { isKnownTable, type Table } from "./schema.js";
import { declarerOf, packageOf } from "./shared/callee.js";
import { isFullyNamed, propertiesOf } from "./shared/literals.js";
import { argumentTreatments } from "./shared/operations.js";
import { firstWithEffect, selectIn, unknownFunctionsIn } from "./shared/sql-text.js";

function roundTrip(call: ts.CallExpression): Behaviour {
  const args = argumentTreatments(call);
  return { receiver: "compares", args, returns: "deepFresh", cost: Cost.roundTrip, throws: "byAccident" };
}

class TableEffect {
  constructor(readonly table: Table) {}

  isApartFrom(other: object): boolean {
    return other instanceof TableEffect && compareTables(this.table, other.table) === "different";
  }
}

const effectOn = cached((_: Analysis, table: Table) => (isKnownTable(table) ? new TableEffect(table) : undefined));

function readBehaviour(
  analysis: Analysis,
  { node, result, lock, unknownFunction, table, otherTables }: Read,
): Behaviour {
  return {
    ...roundTrip(node),
    ...(result.kind === "row" && result.miss === "throws" && { throws: "onPurpose" }),
    query: {
      kind: lock || unknownFunction ? "write" : "read",
      table: otherTables.length === 0 && !unknownFunction ? effectOn(analysis, table) : undefined,
    },
  };
}

function writeBehaviour(analysis: Analysis, { node, row, table, cascades }: Write): Behaviour {
  // Saving an entity fills in its generated columns, and gives the entity back.
  const isReceiver = row !== undefined && !node.arguments.includes(row);
  const changesRow: Partial<Behaviour> = isReceiver
    ? { receiver: "mutates" }
    : { args: node.arguments.map((argument) => (argument === row ? "mutates" : "readsDeep")) };
  return {
    ...roundTrip(node),
    ...(row && { ...changesRow, returns: "unknown" }),
    query: { kind: "write", table: cascades ? undefined : effectOn(analysis, table) },
  };
}

function operationBehaviour(analysis: Analysis, operation: Operation): Behaviour {
  if (operation.kind === "local") return operation.behaviour;
  // What a transaction writes is in the effects of its callback.
  if (operation.kind === "transaction")
    return { ...roundTrip(operation.transaction.node), returns: "unknown", query: { kind: "read" } };
  const { query } = operation;
  return query.action === "read" ? readBehaviour(analysis, query) : writeBehaviour(analysis, query);
}

/** An entity's class, or a Drizzle table or column, only says what a query is about: no write changes that. */
function isSchema(analysis: Analysis, argument: ts.Expression): boolean {
  if (isFullyNamed(argument)) return propertiesOf(argument).every(({ value }) => isSchema(analysis, value));
  if (!isPath(argument)) return false;
  return typeOf(analysis, argument).getConstructSignatures().length > 0 || isTableOrColumn(analysis, argument);
}

function callBehaviour(analysis: Analysis, call: ts.CallExpression, operation: Operation): Behaviour {
  const behaviour = operationBehaviour(analysis, operation);
  const { args = [] } = behaviour;
  const treatments = call.arguments.map((argument, i) => {
    const treatment = args[i] ?? args.at(-1) ?? "compares";
    return treatment === "readsDeep" && isSchema(analysis, argument) ? "compares" : treatment;
  });
  return { ...behaviour, args: treatments };
}

function tagBehaviour(node: ts.TaggedTemplateExpression, analysis: Analysis): Behaviour | undefined {
  const declarer = declarerOf(analysis, node.tag);
  if (!declarer || !isDatabasePackage(declarer.package)) return undefined;
  // `sql` on its own makes a fragment, and on a client it sends one.
  if (declarer.name === "sql" && declarer.owner === "")
    return { args: ["readsDeep"], returns: "oneShot", cost: Cost.trivial };
  if (!/^(sql|\$(query|execute)Raw)$/.test(declarer.name)) return undefined;
  const select = selectIn(analysis, node);
  const query = { kind: select && !firstWithEffect(unknownFunctionsIn(select)) ? "read" : "write" } as const;
  return { args: ["readsDeep"], returns: "deepFresh", cost: Cost.roundTrip, throws: "byAccident", query };
}

export const databases: Library = {
  /** `prisma.user`, `eb.fn` and the like only hand out a part of the client. */
  isPlainGetter: (accessor, analysis) => isDatabasePackage(packageOf(analysis, accessor)),
  behaviourOfTag: tagBehaviour,
  behaviourOf(call, _, analysis) {
    if (!ts.isCallExpression(call)) return undefined;
    const operation = operationOf(analysis, call);
    return operation && callBehaviour(analysis, call, operation);
  },
};
