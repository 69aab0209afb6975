// What makes a call run once for each item: a loop, a library's callback, a GraphQL server, or recursion. Names and
// shapes decide, since this only chooses what to report.
import {
  type Analysis,
  constantValue,
  contains,
  countedLoop,
  declarationOf,
  declaredName,
  exitsOf,
  freeReferences,
  type FunctionNode,
  isFew,
  isFunction,
  sizeOf,
  isOverList,
  isReassigned,
  kindOf,
  loopOf,
  mention,
  methodCall,
  namesIn,
  numberOf,
  repeatedParts,
  runsOnce,
  siblingsOf,
  unwrap,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { nameOf } from "../../../src/edit/index.js";
import { isPlumbing, isSent, takerOf } from "../match/sent-calls.js";
import { siteOf } from "../match/site.js";

export interface Repetition {
  readonly kind: "loop" | "callback" | "resolver" | "recursion";
  /** The statement, the call that takes the callback, or the function. */
  readonly node: ts.Node;
  /** What runs for one item. */
  readonly body: ts.Node;
  readonly list?: ts.Expression;
  readonly item?: ts.VariableDeclaration | ts.ParameterDeclaration;
}

const HANDFUL = 5;
const VISITS = /^(p|async)?(map|flatMap|each|forEach|filter|reduce|times|from|eachOf)(Series|Limit|Values|Async)?$/i;
const NO_ITEMS = /attempt|retr(y|ies)|tries|page(?!Ids?$|s$)|cursor|offset|chunk|batch|poll/i;
const ROOT_TYPES = /^(Query|Mutation|Subscription)$/;

function callbackRepetition(callback: FunctionNode): Repetition | undefined {
  const node = takerOf(callback);
  const name = (node && nameOf(node)) ?? "";
  if (!node || !VISITS.test(name)) return undefined;
  const [first] = node.arguments;
  const list = first && unwrap(first) !== callback ? first : methodCall(node)?.receiver;
  return { kind: "callback", node, body: callback.body, list, item: callback.parameters[/reduce/i.test(name) ? 1 : 0] };
}

/** `@ResolveField()`, `@FieldResolver()`, or a field of a type other than the roots in a map of resolvers. */
function isFieldResolver(source: FunctionNode): boolean {
  const decorators = (ts.canHaveDecorators(source) && ts.getDecorators(source)) || [];
  if (decorators.some(({ expression }) => /^(ResolveField|FieldResolver)$/.test(nameOf(expression) ?? ""))) return true;
  const fields = (ts.isPropertyAssignment(source.parent) ? source.parent : source).parent;
  if (!ts.isObjectLiteralExpression(fields) || source.parameters.length === 0) return false;
  const type = declaredName(fields.parent) ?? "";
  if (!ts.isPropertyAssignment(fields.parent) || !/^[A-Z]/.test(type) || ROOT_TYPES.test(type)) return false;
  const map = fields.parent.parent;
  const hasRoot = map.properties.some((member) => ROOT_TYPES.test(declaredName(member) ?? ""));
  return hasRoot || /resolvers?$/i.test(declaredName(map.parent) ?? "");
}

function parentParameterOf({ parameters }: FunctionNode): ts.ParameterDeclaration | undefined {
  const isParent = ({ expression }: ts.Decorator): boolean => /^(Parent|Root)$/.test(nameOf(expression) ?? "");
  return parameters.find((it) => ts.getDecorators(it)?.some(isParent)) ?? parameters[0];
}

/** `ancestorsOf(row.parentId)` within `ancestorsOf`. */
function followsLink(call: ts.CallExpression, source: FunctionNode): boolean {
  const name = declaredName(source) ?? declaredName(source.parent);
  const receiver = methodCall(call)?.receiver;
  const isLink = (argument: ts.Expression): boolean =>
    ts.isPropertyAccessExpression(unwrap(argument)) && /parent|ancestor|.Id$/.test(nameOf(argument) ?? "");
  const isOwn = receiver ? receiver.kind === ts.SyntaxKind.ThisKeyword : !ts.isMethodDeclaration(source);
  return isOwn && name === nameOf(call) && call.arguments.some(isLink);
}

/** All that may repeat a call, innermost first. By syntax alone. */
export function repetitionsOf(call: ts.CallExpression): Repetition[] {
  const site = siteOf(call);
  const found: Repetition[] = site.isPointFree
    ? [{ kind: "callback", node: call, body: call, list: site.args[0] }]
    : [];
  for (let child: ts.Node = call; child.parent && !ts.isClassLike(child); child = child.parent) {
    const node = child.parent;
    if (ts.isIterationStatement(node, false) && repeatedParts(node).includes(child))
      found.push({ kind: "loop", node, body: node.statement });
    if (!isFunction(node)) continue;
    const visit = callbackRepetition(node);
    if (visit) found.push(visit);
    const taker = takerOf(node);
    // A closure that is only kept for later, as in `loaders.push(() => …)`, may never run.
    if (taker && (visit || isPlumbing(taker) || isSent(taker))) continue;
    const kind = isFieldResolver(node) ? "resolver" : followsLink(call, node) ? "recursion" : undefined;
    return kind ? [...found, { kind, node, body: node.body, item: parentParameterOf(node) }] : found;
  }
  return found;
}

function isHandful(analysis: Analysis, list: ts.Expression): boolean {
  const isLiteral = ts.isArrayLiteralExpression(constantValue(analysis, list));
  return isLiteral && isFew(analysis, list) && (sizeOf(analysis, list).most ?? Infinity) <= HANDFUL;
}

/** Whether the loop is over once the call's statement has run. */
function isLastTurn(call: ts.CallExpression, { kind, body }: Repetition): boolean {
  if (kind !== "loop") return false;
  const statement = ts.findAncestor(call, (node) => siblingsOf(node) !== undefined);
  const following = (statement && siblingsOf(statement)?.filter(({ pos }) => pos >= statement.pos)) ?? [];
  const last = following.at(-1);
  const leaves = !!last && (ts.isReturnStatement(last) || (ts.isBreakStatement(last) && exitsOf(body).includes(last)));
  const goesOn = following.flatMap(exitsOf).some(ts.isContinueStatement);
  const isTried = ts.findAncestor(call, (node) => (contains(body, node) ? ts.isTryStatement(node) : "quit"));
  return leaves && !goesOn && !isTried && !!statement && contains(body, statement);
}

/** Why a call that is repeated is fine as it stands, whatever it sends. */
export function whyHarmless(analysis: Analysis, call: ts.CallExpression, repetition: Repetition): string | undefined {
  const list = listOf(analysis, repetition);
  if (list && isHandful(analysis, list)) return "the loop names a handful of items";
  return isLastTurn(call, repetition) ? "the loop ends after the call" : undefined;
}

export function listOf(analysis: Analysis, { kind, node, list }: Repetition): ts.Expression | undefined {
  return kind === "loop" ? loopOf(analysis, node)?.source : list;
}

/** `while (id) { row = await find(id); id = row.parentId; }` */
function walksRows(analysis: Analysis, call: ts.CallExpression, loop: ts.Node): boolean {
  const test = ts.isWhileStatement(loop) ? unwrap(loop.expression) : undefined;
  const isShared = (name: ts.Identifier): boolean => {
    const declaration = declarationOf(analysis, name);
    return !!declaration && isReassigned(analysis, declaration) && !!test && namesIn(test).has(name.text);
  };
  const isLink = (name: ts.Identifier): boolean => isShared(name) && !NO_ITEMS.test(name.text);
  const givesPage = kindOf(analysis, siteOf(call).value) === "array";
  return !givesPage && freeReferences(analysis, call).some(isLink);
}

function countsItems(analysis: Analysis, loop: ts.Node): boolean {
  const counted = countedLoop(analysis, loop);
  if (!counted || [counted.counter, counted.bound].some((it) => [...namesIn(it)].some((name) => NO_ITEMS.test(name))))
    return false;
  const [start, bound] = [counted.start, counted.bound].map((it) => numberOf(constantValue(analysis, it)));
  return start === undefined || bound === undefined || Math.abs(bound - start) > HANDFUL;
}

/** Why the turns are not items that could share a round trip. */
export function whyNotPerItem(analysis: Analysis, call: ts.CallExpression, repetition: Repetition): string | undefined {
  const { kind, node } = repetition;
  const harmless = whyHarmless(analysis, call, repetition);
  if (harmless || kind === "resolver" || kind === "recursion") return harmless;
  const loop = kind === "loop" ? loopOf(analysis, node) : undefined;
  const isListed = !loop || (loop.kind !== "for" && isOverList(loop));
  if (!isListed && !countsItems(analysis, node) && !walksRows(analysis, call, node))
    return "the loop retries, polls or takes a page at a time";
  if (ts.findAncestor(call, (it) => (it === node ? "quit" : ts.isCatchClause(it))) && loop && runsOnce(call))
    return "the call only follows a failure";
  const { name } = loop?.item ?? repetition.item ?? {};
  const isChunk = name && ts.isIdentifier(name) && kindOf(analysis, name) === "array";
  const inputs = [
    call,
    ...freeReferences(analysis, call)
      .map((it) => constantValue(analysis, it))
      .filter(ts.isObjectLiteralExpression),
  ];
  const takesChunk = isChunk && inputs.some((it) => namesIn(it).has(name.text));
  return takesChunk ? "the loop takes a chunk at a time" : undefined;
}

/** Reads on from "for". */
export function mentionItem(analysis: Analysis, repetition: Repetition): string {
  if (repetition.kind === "resolver") return "each parent that has this field resolved";
  if (repetition.kind === "recursion") return "each level of the recursion";
  const list = listOf(analysis, repetition);
  return list ? `each item of ${mention(list, 32)}` : "each turn of the loop";
}
