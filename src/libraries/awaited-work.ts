// What awaited code goes out for, as far as its source and its names show. This chooses what to report, and finds the
// conflicts that stand behind a wrapper such as `cache(async () => …)`. Only the code's effects prove anything.
import {
  type Access,
  allOf,
  alwaysExits,
  type Analysis,
  assuming,
  behaviourOf,
  cached,
  calleesOf,
  constantValue,
  effectsOf,
  type FunctionNode,
  isFunctionValue,
  isWaitedFor,
  mentionActor,
  methodCall,
  methodCallOn,
  partsOf,
  type Proof,
  refuted,
  stating,
  typeOf,
  unwrap,
  walkCode,
} from "../analysis/index.js";
import { ts } from "../compiler/ts.js";
import { nameOf, wordsOf } from "../edit/index.js";
import { queriesBehind, queryOf, transactionOf } from "./databases/index.js";
import { presumablyOnlySelects } from "./databases/shared/sql-text.js";
import { requestOf } from "./http/index.js";
import { likelyFunctionsOf } from "./wrapped-functions.js";

export interface AwaitedWork {
  /** A query, a GET, or a call without source that is named like a read. */
  readonly read?: ts.Node;
  /** The same, where it is a query or a GET. */
  readonly request?: ts.Node;
  /** A write, a mail or a job. */
  readonly sideEffect?: ts.Node;
  /** A log line that is not on the way out with an error. */
  readonly log?: ts.Node;
  /** A `throw` that does more than pass an error on. */
  readonly throws?: ts.Node;
  /** Something that is named like a refusal of access. */
  readonly denial?: ts.Node;
}

const READS = /^(?:get|find|fetch|load|list|read|count|search|query|lookup|retrieve|select|has|is|exists|stat)$/;
const MESSAGES = /^(?:send|notify|enqueue|publish|emit|dispatch|trigger|track|record|schedule|broadcast|post|log)$/;
const WRITES =
  /^(?:create|insert|update|upsert|delete|remove|destroy|save|set|add|put|patch|write|upload|store|mark|increment|incr|decrement|expire|del|lock|acquire|release|cancel|revoke|refresh|sync|reset|commit|limit|consume)$/;
const ACCESS =
  /^(?:auth|authori[sz]e|authenticate|authenticated|assert|require|ensure|verify|validate|check|guard|access|permissions?|session|forbidden|unauthori[sz]ed|unauthenticated|denied)$/;

function wordsOfCall(call: ts.Expression): string[] {
  return wordsOf(nameOf(call) ?? "").map((word) => word.toLowerCase());
}

export function isNamedLikeMessage(call: ts.Expression): boolean {
  return MESSAGES.test(wordsOfCall(call)[0] ?? "");
}

export function isNamedLikeRead(call: ts.Expression): boolean {
  return READS.test(wordsOfCall(call)[0] ?? "");
}

export function isNamedLikeWrite(call: ts.Expression): boolean {
  return WRITES.test(wordsOfCall(call)[0] ?? "");
}

export function isNamedLikeCheck(call: ts.Expression): boolean {
  return wordsOfCall(call).some((word) => ACCESS.test(word));
}

export function mayBeThenable(analysis: Analysis, value: ts.Expression): boolean {
  return partsOf(analysis, typeOf(analysis, value)).some(
    (type) => type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown) || type.getProperty("then"),
  );
}

function merged(all: readonly AwaitedWork[]): AwaitedWork {
  const first = (key: keyof AwaitedWork): ts.Node | undefined => all.find((work) => work[key])?.[key];
  return {
    read: first("read"),
    request: first("request"),
    sideEffect: first("sideEffect"),
    log: first("log"),
    throws: first("throws"),
    denial: first("denial"),
  };
}

const PROMISE_METHOD = /^(?:then|catch|finally)$/;

/** The functions that a call is handed, by name or as literals. */
function callbacksOf(analysis: Analysis, call: ts.CallExpression): FunctionNode[] {
  return call.arguments
    .map((argument) => (ts.isIdentifier(argument) ? constantValue(analysis, argument) : unwrap(argument)))
    .filter(isFunctionValue);
}

/** A memoised function runs at its first call, and its writes are a conflict all the same. */
function possibleCallees(analysis: Analysis, callee: ts.Expression): readonly FunctionNode[] {
  const { functions } = calleesOf(analysis, callee);
  return functions.length > 0 ? functions : likelyFunctionsOf(analysis, callee, { intoMemoisers: true });
}

function workOfCall(analysis: Analysis, call: ts.CallExpression): AwaitedWork {
  const within = (functions: readonly FunctionNode[]): AwaitedWork[] => functions.map((each) => workIn(analysis, each));
  const method = methodCall(call);
  if (method && PROMISE_METHOD.test(method.name))
    return merged([awaitedWorkOf(analysis, method.receiver), ...within(callbacksOf(analysis, call))]);
  const query = queryOf(analysis, call);
  if (query?.presumablyOnlyReads) return { read: call, request: call };
  if (query && (query.action !== "read" || query.lock || query.unknownFunction)) return { sideEffect: call };
  if (query)
    return {
      read: call,
      request: call,
      throws: behaviourOf(analysis, call)?.throws === "onPurpose" ? call : undefined,
    };
  const request = requestOf(analysis, call);
  if (request) return request.method === "get" ? { read: call, request: call } : { sideEffect: call };
  if (behaviourOf(analysis, call) && !transactionOf(analysis, call)) {
    const listed = call.arguments.flatMap((each) => (ts.isArrayLiteralExpression(each) ? [...each.elements] : []));
    return merged(listed.map((each) => awaitedWorkOf(analysis, each)));
  }
  const functions = [...possibleCallees(analysis, call.expression), ...callbacksOf(analysis, call)];
  if (functions.length > 0) return merged(within(functions));
  if (!mayBeThenable(analysis, call)) return {};
  if (isNamedLikeWrite(call) || isNamedLikeMessage(call)) return { sideEffect: call };
  return isNamedLikeRead(call) ? { read: call } : {};
}

/** `promise` is what gets awaited. */
export function awaitedWorkOf(analysis: Analysis, promise: ts.Expression): AwaitedWork {
  const node = unwrap(promise);
  if (ts.isCallExpression(node)) return workOfCall(analysis, node);
  if (ts.isConditionalExpression(node))
    return merged([awaitedWorkOf(analysis, node.whenTrue), awaitedWorkOf(analysis, node.whenFalse)]);
  const [query] = ts.isTaggedTemplateExpression(node) ? effectsOf(analysis, node).queries : [];
  return query?.kind === "write" && !presumablyOnlySelects(analysis, node)
    ? { sideEffect: node }
    : { read: query?.node, request: query?.node };
}

function isOnErrorPath(node: ts.Node, source: FunctionNode): boolean {
  const logLevel = methodCall(node)?.name ?? "";
  const isWayOut = (outer: ts.Node): boolean =>
    ts.isCatchClause(outer) ||
    methodCall(outer)?.name === "catch" ||
    (ts.isBlock(outer) && ts.isIfStatement(outer.parent) && alwaysExits(outer) && /^(?:error|warn)$/.test(logLevel));
  return !!ts.findAncestor(node.parent, (outer) => (outer === source ? "quit" : isWayOut(outer)));
}

/** A call that stands alone and is not waited for. */
function workOfStatement(analysis: Analysis, call: ts.CallExpression, source: FunctionNode): AwaitedWork {
  if (isOnErrorPath(call, source)) return {};
  if (behaviourOf(analysis, call)?.output || wordsOfCall(call)[0] === "log") return { log: call };
  if (isNamedLikeMessage(call)) return { sideEffect: call };
  return isNamedLikeWrite(call) && mayBeThenable(analysis, call) ? { sideEffect: call } : {};
}

function namesDenial(thrown: ts.Node): boolean {
  let isNamed = false;
  walkCode(thrown, (node) => {
    if (!ts.isIdentifier(node) && !ts.isStringLiteralLike(node)) return;
    isNamed ||= /forbidden|auth(?:ori|enti)|permission|access|denied|not allowed/i.test(node.text);
  });
  return isNamed;
}

const workIn = cached(
  (analysis: Analysis, source: FunctionNode): AwaitedWork => {
    const found: AwaitedWork[] = [];
    walkCode(source.body, (node) => {
      if (ts.isThrowStatement(node) && !isOnErrorPath(node, source))
        found.push({ throws: node, denial: namesDenial(node) ? node : undefined });
      if (!ts.isCallExpression(node) && !ts.isTaggedTemplateExpression(node)) return;
      const standsAlone = ts.isExpressionStatement(node.parent) || ts.isVoidExpression(node.parent);
      const isLeftRunning = standsAlone && PROMISE_METHOD.test(methodCall(node)?.name ?? "");
      if (isLeftRunning || (isWaitedFor(node) && !methodCallOn(node))) found.push(awaitedWorkOf(analysis, node));
      else if (standsAlone && ts.isCallExpression(node)) found.push(workOfStatement(analysis, node, source));
    });
    return merged(found);
  },
  () => ({}),
);

/** Whether the promise's code changes nothing, however it ends. What it logs and throws is for the caller to judge. */
export function changesNothing(analysis: Analysis, promise: ts.Expression): Proof {
  const actor = mentionActor(unwrap(promise));
  if (awaitedWorkOf(analysis, promise).sideEffect) return refuted(`${actor} writes or sends something`);
  const { queries, writes, opaque, guesses } = effectsOf(analysis, promise);
  const reached = queriesBehind(analysis, queries);
  const doubtful = reached.filter(({ kind }) => kind === "write");
  if (!doubtful.every(({ query, sender }) => query?.presumablyOnlyReads ?? presumablyOnlySelects(analysis, sender)))
    return refuted(`${actor} writes to the database`);
  // Changing a row that it has just loaded is harmless, unless it keeps the row somewhere.
  const isToOwnRow = (write: Access): boolean =>
    write.kind === "object" &&
    write.place.origin === "fresh" &&
    reached.some(({ query }) => query?.node === write.place.root);
  if (!writes.every(isToOwnRow)) return refuted(`${actor} changes something, such as a cache`);
  if (opaque.length + doubtful.length + writes.length > 0) return assuming({ kind: "call", actor: unwrap(promise) });
  const reads = reached.flatMap(({ query }) => query ?? []);
  const hooks = reads.flatMap((read) => read.hooks.map(({ name }) => `the hook \`${name}\` has no side effects`));
  const flushes = reads.some(({ client }) => client.flushesFirst);
  return allOf(
    assuming(...guesses),
    stating(...hooks, ...(flushes ? ["the entity manager has no changes waiting to be flushed"] : [])),
  );
}
