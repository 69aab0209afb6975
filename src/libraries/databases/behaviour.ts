// Tells the analysis what a call to a database library does.
import {
  type Analysis,
  type Behaviour,
  cached,
  Cost,
  isPath,
  isPrimitive,
  type Library,
  rootOf,
  typeOf,
} from "../../analysis/index.js";
import { ts } from "../../compiler/ts.js";
import type { Operation } from "./driver.js";
import { isTableOrColumn } from "./drivers/drizzle/schema.js";
import { isDatabasePackage, operationOf } from "./operations.js";
import { equalitiesOf, type Read, selectsAggregates, type Write } from "./query.js";
import { compareTables } from "./rules/conflicts.js";
import { isPinnedBy } from "./rules/keys.js";
import { isKnownTable, type Table } from "./schema.js";
import { declarerOf, packageOf, symbolOf } from "./shared/callee.js";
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

function rowsOf(read: Read): Behaviour["rows"] {
  const { client, result, limit, unmodelled } = read;
  // What was not understood may be a `groupBy`, an `orWhere` or another kind of limit.
  if (unmodelled.length > 0 || (result.kind !== "row" && result.kind !== "rows")) return undefined;
  // One key of Redis may hold a list of any length.
  if (client.engine === "redis") return undefined;
  if (result.kind === "row" || selectsAggregates(read) || isPinnedBy(read, equalitiesOf(read))) return "one";
  return limit ? { limit } : "unlimited";
}

function readBehaviour(analysis: Analysis, read: Read): Behaviour {
  const { node, result, lock, unknownFunction, table, otherTables } = read;
  return {
    ...roundTrip(node),
    ...(result.kind === "row" && result.miss === "throws" && { throws: "onPurpose" }),
    rows: rowsOf(read),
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

/** `eq(books.id, id)`, written in place: its own arguments are all that it holds, and they are read where they stand. */
function isOperator(analysis: Analysis, argument: ts.Expression): boolean {
  if (!ts.isCallExpression(argument) || !ts.isIdentifier(argument.expression)) return false;
  const operation = operationOf(analysis, argument);
  return operation?.kind === "local" && operation.behaviour.returns === "oneShot";
}

/** An entity's class, or a Drizzle table or column, only says what a query is about: no write changes that. */
function namesSchema(analysis: Analysis, path: ts.Expression): boolean {
  return typeOf(analysis, path).getConstructSignatures().length > 0 || isTableOrColumn(analysis, path);
}

/** The same, or a library's export such as Sequelize's `Op`. An assumption need not say that nothing changes those. */
export function namesSchemaOrLibrary(analysis: Analysis, path: ts.Expression): boolean {
  const root = symbolOf(analysis, rootOf(path))?.valueDeclaration;
  return namesSchema(analysis, path) || (root !== undefined && isDatabasePackage(packageOf(analysis, root)));
}

function needsNoReading(analysis: Analysis, argument: ts.Expression): boolean {
  // Otherwise a `limit: 1` beside `where: eq(…)` would have the operator's object read, with whatever getters it has.
  if (isPrimitive(analysis, argument)) return true;
  if (ts.isConditionalExpression(argument))
    return [argument.whenTrue, argument.whenFalse].every((value) => needsNoReading(analysis, value));
  if (ts.isArrayLiteralExpression(argument))
    return argument.elements.every((value) => !ts.isSpreadElement(value) && needsNoReading(analysis, value));
  if (isFullyNamed(argument)) return propertiesOf(argument).every(({ value }) => needsNoReading(analysis, value));
  if (isOperator(analysis, argument)) return true;
  return isPath(argument) && namesSchema(analysis, argument);
}

function callBehaviour(analysis: Analysis, call: ts.CallExpression, operation: Operation): Behaviour {
  const behaviour = operationBehaviour(analysis, operation);
  const { args = [] } = behaviour;
  const treatments = call.arguments.map((argument, i) => {
    const treatment = args[i] ?? args.at(-1) ?? "compares";
    return treatment === "readsDeep" && needsNoReading(analysis, argument) ? "compares" : treatment;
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
