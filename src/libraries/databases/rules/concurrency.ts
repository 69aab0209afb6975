// What keeps two queries from being under way at once: one connection, or one builder. Names count, since all that
// comes of a wrong guess is a change that is not made.
import {
  type Analysis,
  cached,
  callsTo,
  declarationOf,
  enclosingFunction,
  type FunctionNode,
  hasNode,
  isFunctionValue,
  isPath,
  isReference,
  partsOf,
  rootOf,
  typeOf,
  walkCode,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { nameOf } from "../../../edit/index.js";
import { operationOf } from "../operations.js";
import type { Query } from "../query.js";
import { literalText, propertyType } from "../shared/types.js";
import type { ReachedQuery } from "../summaries.js";

const OPENER = /transaction(?:al)?$|Tx$/i;
const HANDLE = /^(?:tx|trx|txn|transaction|queryRunner|transactionManager|transactionalEntityManager)$/;
const MANUAL_START = /^(?:start|begin)Transaction$/;
const HANDLE_TYPE = /Transaction$|^(?:QueryRunner|ClientSession)$/;
const MAX_CALLERS = 3;

function namesOpener(node: ts.Expression): boolean {
  // Kysely's is `db.transaction().execute(…)`.
  const callee = ts.isCallExpression(node) ? node.expression : undefined;
  const isChained = callee && ts.isPropertyAccessExpression(callee) && ts.isCallExpression(callee.expression);
  return OPENER.test(nameOf(node) ?? "") || (!!isChained && namesOpener(callee.expression));
}

/** It is the callback of a transaction, has a decorator that opens one, or a middleware before it that does. */
function opensTransaction(source: FunctionNode): boolean {
  const { parent } = source;
  if (ts.isCallExpression(parent))
    return namesOpener(parent) || parent.arguments.some((each) => ts.isCallExpression(each) && namesOpener(each));
  return ts.canHaveDecorators(source) && !!ts.getDecorators(source)?.some(({ expression }) => namesOpener(expression));
}

function startsTransactionBefore(node: ts.Node, { body }: FunctionNode): boolean {
  const starts = (each: ts.Node): boolean =>
    ts.isCallExpression(each) &&
    (MANUAL_START.test(nameOf(each) ?? "") ||
      (nameOf(each) === "transaction" && !each.arguments.some(isFunctionValue)));
  return hasNode(body, (each) => each.end <= node.pos && starts(each));
}

function runsInTransaction(analysis: Analysis, node: ts.Node, callersLeft: number): boolean {
  const source = enclosingFunction(node);
  if (!source) return false;
  if (opensTransaction(source) || startsTransactionBefore(node, source)) return true;
  if (ts.isCallExpression(source.parent)) return runsInTransaction(analysis, source, callersLeft);
  return (
    callersLeft > 0 && callsTo(analysis, source).some((call) => runsInTransaction(analysis, call, callersLeft - 1))
  );
}

const isHandleType = cached((analysis: Analysis, type: ts.Type): boolean =>
  partsOf(analysis, type).some(
    (part) =>
      (HANDLE_TYPE.test(part.getSymbol()?.name ?? "") && part.getProperties().some(({ name }) => ENDING.test(name))) ||
      (!!part.getProperty("$queryRaw") && !part.getProperty("$connect")),
  ),
);
const ENDING = /^(?:commit|rollback|isTransaction$)/;

/** `ctx.transaction`, or Koa's `ctx.state.transaction`. */
function holdsHandle(analysis: Analysis, type: ts.Type): boolean {
  const holders = [type.getNonNullableType(), propertyType(analysis, type, "state")];
  // A client's `transaction` method opens one, and is none.
  const isValue = (member: ts.Symbol): boolean =>
    analysis.checker.typeOfSymbol(member).getNonNullableType().getCallSignatures().length === 0 ||
    isHandleType(analysis, analysis.checker.typeOfSymbol(member));
  const isContext = (holder: ts.Type): boolean => !holder.getProperty("createQueryBuilder");
  return holders.some(
    (holder) => holder && isContext(holder) && holder.getProperties().some((it) => HANDLE.test(it.name) && isValue(it)),
  );
}

function passesHandle(analysis: Analysis, code: ts.Node): boolean {
  let isPassed = false;
  walkCode(code, (node) => {
    if (ts.isIdentifier(node) && HANDLE.test(node.text)) isPassed = true;
    if (isPassed || !isReference(node) || !isPath(node)) return;
    const declaration = declarationOf(analysis, node);
    const parameter = declaration && ts.findAncestor(declaration, (each) => ts.isParameter(each) || ts.isBlock(each));
    if (!parameter || !ts.isParameter(parameter)) return;
    const type = typeOf(analysis, node);
    // The context of a route's own handler holds a transaction only if a middleware beside it opens one.
    isPassed =
      isHandleType(analysis, type) || (!ts.isCallExpression(parameter.parent.parent) && holdsHandle(analysis, type));
  });
  return isPassed;
}

function hasOneConnection({ query, calls }: ReachedQuery): boolean {
  const { isOneConnection = false, transaction } = query?.client ?? {};
  // A function that takes an optional transaction has one only if its caller passes it.
  const isPassed = transaction && (calls?.length === 0 || rootOf(transaction).kind === ts.SyntaxKind.ThisKeyword);
  return isOneConnection || isPassed === true;
}

/** Whether the queries of this code may go through a transaction, or through a client that is one connection. */
export function mayShareConnection(analysis: Analysis, code: ts.Node, queries: readonly ReachedQuery[]): boolean {
  return queries.some(hasOneConnection) || passesHandle(analysis, code);
}

/** Whether a transaction may be open around this code, which its queries would join unseen. */
export function mayRunInTransaction(analysis: Analysis, node: ts.Node, { callers }: { callers: boolean }): boolean {
  return runsInTransaction(analysis, node, callers ? MAX_CALLERS : 0);
}

/** The call that made the builder of a query that is put together in steps; `unseen` if that is out of sight. */
function builderOf(analysis: Analysis, { chain, client }: Query): ts.Node | "unseen" | undefined {
  if (!chain.indirect || client.hasImmutableBuilders) return undefined;
  const start = operationOf(analysis, chain.start.call);
  const isStep = start?.kind === "local" && start.behaviour.receiver === "mutates";
  return chain.links.length === 1 || isStep ? "unseen" : chain.start.call;
}

/** Builders are lazy and change in place: `Promise.all([query.limit(5), query.count()])` counts twice. */
export function mayShareBuilder(analysis: Analysis, a: readonly ReachedQuery[], b: readonly ReachedQuery[]): boolean {
  const [first = [], second = []] = [a, b].map((reached) =>
    reached.flatMap(({ query }) => (query && builderOf(analysis, query)) ?? []),
  );
  return first.some((one) => second.some((other) => one === other || one === "unseen" || other === "unseen"));
}

/** Drizzle on better-sqlite3 or sql.js: the query is over when the call returns, so there is no wait to share. */
export function answersAtOnce(analysis: Analysis, { client }: Query): boolean {
  return literalText(propertyType(analysis, typeOf(analysis, client.node), "resultKind")) === "sync";
}
