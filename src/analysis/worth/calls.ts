// The size of what a call returns.
import { ts } from "../../compiler/ts.js";
import { builtinOf } from "../builtins/index.js";
import { behaviourOf, calleesOf } from "../calls/callees.js";
import { argumentFor } from "../calls/frames.js";
import { type Analysis, ELEMENTS, type Invocation } from "../model.js";
import { constantValue, declarationOf } from "../symbols/bindings.js";
import { apiOf } from "../symbols/external.js";
import {
  declaredName,
  type FunctionNode,
  hasNode,
  isFunctionValue,
  mention,
  methodCall,
  unwrap,
  withWrappers,
} from "../syntax/nodes.js";
import { kindOf } from "../types/kinds.js";
import { sizeOfBuiltin, sizeOfParsed } from "./builtins.js";
import { capped, large, largestOf, type Size, small, unknown } from "./scale.js";
import { isSettings, lastName, ONE_RECORD, REQUEST, SETTING } from "./shapes.js";
import { type CallStack, frameOf, isItemKey, onward, type Question, type Tracer, whole, within } from "./tracer.js";

/** The properties under which a response or a page holds its list. */
const ENVELOPE = /^(?:data|body|rows|items|results?|records|entries|entities|nodes|edges|hits|docs|values?|list)$/i;
const LIMIT = /^(?:take|limit|first|pageSize|perPage|per_page)$/;
const REQUEST_PART = /^(?:req(?:uest)?|cookie(?:s|Store)|headers|searchParams|formData)$/;
/** A limit below this is that of a page or a batch. */
const BATCH_ROWS = 1000;
const READS_ONE = /First|One|Unique|ByPk|ById$|^first$/;

/** The project's functions that a call may run, also from behind a wrapper such as `cache(async (id) => …)`. */
export function functionsRunBy(analysis: Analysis, call: Invocation): readonly FunctionNode[] {
  const { functions } = calleesOf(analysis, call.expression);
  if (functions.length > 0) return functions;
  const made = constantValue(analysis, call.expression);
  return ts.isCallExpression(made) ? made.arguments.map(unwrap).filter(isFunctionValue).slice(0, 1) : [];
}

/** Whether a call's result is waited for, or can be. */
export function isAsynchronous({ checker }: Analysis, call: ts.Expression): boolean {
  if (ts.isAwaitExpression(withWrappers(call).parent)) return true;
  return checker.typeBelievingCasts(call).getNonNullableType().getProperty("then") !== undefined;
}

/** The `n` of `.limit(n)` or `{ take: n }`, anywhere in a chain of calls that no library describes. */
function limitOf(tracer: Tracer, call: ts.Expression, question: Question): Size | undefined {
  const node = unwrap(call);
  if (!ts.isCallExpression(node)) return undefined;
  const method = methodCall(node);
  const [first] = node.arguments;
  if (first && method && LIMIT.test(method.name)) return tracer.size(first, whole(question));
  for (const argument of node.arguments) {
    const options = constantValue(tracer.analysis, argument);
    const names = ts.isObjectLiteralExpression(options) ? options.properties.map(declaredName) : [];
    const name = names.find((each) => each !== undefined && LIMIT.test(each));
    if (name) return tracer.size(options, within(name, whole(question)));
  }
  return method && limitOf(tracer, method.receiver, question);
}

/** `where: { folderId }`, `where: { id: { in: ids } }` or `.where(eq(links.userId, id))` */
function asksByKey(query: ts.Node): boolean {
  const isKey = (node: ts.Node): boolean =>
    (ts.isIdentifier(node) || ts.isStringLiteral(node)) && /(?:^id|Id|[_.]id)$/.test(node.text);
  return hasNode(query, (node) => {
    const method = methodCall(node);
    if (method) return method.name === "where" && method.call.arguments.some((each) => hasNode(each, isKey));
    return ts.isPropertyAssignment(node) && declaredName(node) === "where" && hasNode(node, isKey);
  });
}

/** `LIMIT ${pageSize}`, in SQL that is written out. */
function isPagedSql(query: ts.Node): boolean {
  return hasNode(query, (node) => ts.isTemplateLiteralToken(node) && /\bLIMIT\s*$/i.test(node.text));
}

/** What a query, a request or a file gives. */
function sizeOfFetched(tracer: Tracer, call: Invocation | ts.TaggedTemplateExpression, question: Question): Size {
  const { path } = question;
  const name = lastName(ts.isTaggedTemplateExpression(call) ? call.tag : call);
  // `[rows, total]` is a pair, not a list of rows.
  const keys = path.length === 1 && path[0] !== ELEMENTS && isItemKey(path[0]) ? [] : path;
  const rows = ts.isTaggedTemplateExpression(call) ? undefined : behaviourOf(tracer.analysis, call)?.rows;
  if (rows === "one" && path.length === 0) return small("is one row at most", call);
  if (keys.some(isItemKey) || (rows ? rows === "one" : READS_ONE.test(name))) return small(ONE_RECORD, call);
  if (!keys.every((key) => ENVELOPE.test(key))) return unknown(call);
  const stated = typeof rows === "object" ? tracer.size(rows.limit, whole(question)) : undefined;
  const limit = rows ? stated : limitOf(tracer, call, question);
  // A limit that the code does not count is one that a request chose for its page.
  const isScoped = (limit ? (limit.most ?? 0) < BATCH_ROWS : isPagedSql(call)) || asksByKey(call);
  return capped(limit, () => ({ ...large(`comes from ${mention(`${name}()`)}`, call), isScoped }));
}

/** A function that is not the project's and waits for nothing: lodash's `uniq`, a schema's `parse`, `useMemo`. */
function sizeOfUtility(tracer: Tracer, call: Invocation, question: Question): Size {
  const { analysis } = tracer;
  const [first, second] = call.arguments ?? [];
  const name = lastName(call);
  const [key] = question.path;
  if (!first) return unknown(call);
  if (name === "chunk" && second && question.path.length === 1) return tracer.size(second, whole(question));
  if (/^(?:group|key)By$/.test(name) && key !== undefined) return small("is one group of a list", call);
  const isList = /^(?:array|set)$/.test(kindOf(analysis, first));
  if (!isList || ts.isNewExpression(call) || (key !== undefined && !isItemKey(key))) return unknown(call);
  return tracer.size(first, name === "partition" ? onward(question) : question);
}

function sizeOfOpaque(tracer: Tracer, call: Invocation, question: Question): Size {
  const { analysis } = tracer;
  const [first] = call.arguments ?? [];
  const name = lastName(call);
  const method = methodCall(call);
  if (method && /^(?:catch|finally)$/.test(method.name)) return tracer.size(method.receiver, question);
  // It is no known built-in where a test replaces it.
  if (first && name === "all" && method && lastName(method.receiver) === "Promise") return tracer.size(first, question);
  if (method && isSettings(method.receiver)) return small(SETTING, call);
  if (method && REQUEST_PART.test(lastName(method.receiver))) return small(REQUEST, call);
  if (name === "json" && !first) return sizeOfParsed(tracer, call, undefined, question);
  if (first && /^(?:safeP|p)arse/.test(name)) {
    if (kindOf(analysis, first) === "string") return sizeOfParsed(tracer, call, first, question);
    return tracer.size(first, name.startsWith("safe") ? onward(question) : question);
  }
  // A transaction, a cache, a retry or a traced span gives back what its callback does.
  const callback = call.arguments?.map(unwrap).find(isFunctionValue);
  if (callback && /^(?:then|useMemo|\$?transaction|with[A-Z]\w*|\w*[rR]etry|\w*[cC]ache\w*|\w+Span)$/.test(name))
    return tracer.result(callback, question);
  if (first && name.endsWith("transaction")) return tracer.size(first, question);
  const isFetched =
    isAsynchronous(analysis, call) ||
    behaviourOf(analysis, call)?.query !== undefined ||
    apiOf(analysis, call)?.module === "fs";
  return isFetched ? sizeOfFetched(tracer, call, question) : sizeOfUtility(tracer, call, question);
}

/** For `work()` in `function timed(work) {…}`, the function that the call on the stack has passed. */
function callbackPassed(
  analysis: Analysis,
  { expression }: Invocation,
  stack: CallStack | undefined,
): { readonly callback: FunctionNode; readonly stack?: CallStack } | undefined {
  const parameter = stack && ts.isIdentifier(expression) ? declarationOf(analysis, expression) : undefined;
  if (!parameter || !ts.isParameter(parameter)) return undefined;
  const frame = frameOf(parameter.parent, stack);
  const given = frame && argumentFor(parameter, frame.call.arguments ?? [])?.value;
  const callback = given && unwrap(given);
  return callback && isFunctionValue(callback) ? { callback, stack: frame.caller } : undefined;
}

export function sizeOfCall(tracer: Tracer, call: Invocation | ts.TaggedTemplateExpression, question: Question): Size {
  const { analysis } = tracer;
  if (ts.isTaggedTemplateExpression(call))
    return isAsynchronous(analysis, call) ? sizeOfFetched(tracer, call, question) : unknown(call);
  const id = builtinOf(analysis, call)?.id;
  if (id && !id.startsWith("Promise#")) return sizeOfBuiltin(tracer, call, id, question);
  const { path, stack: caller } = question;
  const passed = callbackPassed(analysis, call, caller);
  if (passed) return tracer.result(passed.callback, { path, stack: passed.stack });
  const functions = id || ts.isNewExpression(call) ? [] : functionsRunBy(analysis, call);
  const size = largestOf(functions, (callee) => tracer.result(callee, { path, stack: { callee, call, caller } }));
  return size ?? sizeOfOpaque(tracer, call, question);
}
