// What keeps two queries from being under way at once: one connection, or one builder. A name may show a transaction,
// which withholds a change. That no name shows one proves nothing: `survivesTransaction` has the proof.
import {
  type Analysis,
  cached,
  calleesOf,
  callsTo,
  contains,
  declarationOf,
  enclosingFunction,
  type FunctionNode,
  hasNode,
  isFunctionValue,
  isPath,
  isReference,
  isVariable,
  nodesOfKind,
  partsOf,
  type Proof,
  PROVEN,
  rootOf,
  stating,
  typeOf,
  walkCode,
} from "../../../analysis/index.js";
import { ts } from "../../../compiler/ts.js";
import { nameOf } from "../../../edit/index.js";
import { weaklyMemoised } from "../../../memo.js";
import { operationOf } from "../operations.js";
import type { Query } from "../query.js";
import { mentionsOf } from "../shared/project.js";
import { propertyType } from "../shared/types.js";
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
function opensTransaction(analysis: Analysis, source: FunctionNode): boolean {
  const { parent } = source;
  const opens = (node: ts.Node): boolean => ts.isCallExpression(node) && namesOpener(node);
  // `inUnitOfWork(async () => …)`, whatever the project calls it.
  const wrapsOpener = ({ expression }: ts.CallExpression): boolean =>
    ts.isIdentifier(expression) || rootOf(expression).kind === ts.SyntaxKind.ThisKeyword
      ? calleesOf(analysis, expression).functions.some(({ body }) => hasNode(body, opens))
      : false;
  if (ts.isCallExpression(parent)) return opens(parent) || parent.arguments.some(opens) || wrapsOpener(parent);
  return ts.canHaveDecorators(source) && !!ts.getDecorators(source)?.some(({ expression }) => namesOpener(expression));
}

const manualStartsIn = weaklyMemoised((file: ts.SourceFile) =>
  nodesOfKind<ts.CallExpression>(file, ts.SyntaxKind.CallExpression).filter(
    (call) =>
      MANUAL_START.test(nameOf(call) ?? "") ||
      (nameOf(call) === "transaction" && !call.arguments.some(isFunctionValue)),
  ),
);

function startsTransactionBefore(node: ts.Node, { body }: FunctionNode): boolean {
  return manualStartsIn(node.getSourceFile()).some((call) => call.end <= node.pos && contains(body, call));
}

function runsInTransaction(analysis: Analysis, node: ts.Node, callersLeft: number): boolean {
  const source = enclosingFunction(node);
  if (!source) return false;
  if (opensTransaction(analysis, source) || startsTransactionBefore(node, source)) return true;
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
    if (!declaration || !isVariable(declaration)) return;
    const parameter = ts.findAncestor(declaration, (each) => ts.isParameter(each) || ts.isBlock(each));
    // The context of a route's own handler holds a transaction only if a middleware beside it opens one.
    const isContext = parameter && ts.isParameter(parameter) && !ts.isCallExpression(parameter.parent.parent);
    const type = typeOf(analysis, node);
    isPassed = isHandleType(analysis, type) || (!!isContext && holdsHandle(analysis, type));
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

const AMBIENT = /useCLS|transactionAsyncLocalStorage|initializeTransactionalContext|ClsPluginTransactional/;

/**
 * Whether the queries could run at once even inside a transaction that nothing shows. The SQL drivers queue them, and
 * give the same answers. MongoDB's and SQL Server's fail.
 */
export function survivesTransaction(analysis: Analysis, queries: readonly ReachedQuery[]): Proof {
  const mayFail = ({ query }: ReachedQuery): boolean =>
    query?.client.engine === "mssql" || (query?.client.engine === "mongodb" && !!query.client.transaction);
  if (queries.some(mayFail)) return stating("the reads are not part of a transaction");
  const [setting] = mentionsOf(analysis, AMBIENT);
  return setting ? stating(`no caller has a transaction open that \`${setting.text}\` carries here`) : PROVEN;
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
  if (client.engine !== "sqlite") return false;
  const [run] = propertyType(analysis, typeOf(analysis, client.node), "run")?.getCallSignatures() ?? [];
  return run !== undefined && !run.getReturnType().getProperty("then");
}
