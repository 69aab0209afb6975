// Where a per-item read stands: what takes its result, and which loops around it could be served by one batch.
import { ts } from "ts-morph";
import {
  type Analysis,
  builtinOf,
  contains,
  declarationOf,
  enclosingFunction,
  isAsync,
  isBinary,
  isShortCircuit,
  type Loop,
  methodCall,
  referencesTo,
  siblingsOf,
  unwrap,
  withWrappers,
} from "../../src/analysis/index.js";

export interface Site {
  readonly call: ts.CallExpression;
  /** The call with the `.catch(…)` that follows it, if any. */
  readonly promise: ts.Expression;
  /** What a lookup replaces: `promise` with its `await`, if it has one. */
  readonly value: ts.Expression;
}

export function siteOf(call: ts.CallExpression): Site {
  const promise = chainedCall(call, "catch") ?? call;
  const { parent } = withWrappers(promise);
  return { call, promise, value: ts.isAwaitExpression(parent) ? parent : promise };
}

/** The call in `expression.name(…)`. */
export function chainedCall(expression: ts.Expression, name: string): ts.CallExpression | undefined {
  const receiver = withWrappers(expression);
  const next = receiver.parent.parent && methodCall(receiver.parent.parent);
  return next?.receiver === receiver && next.name === name ? next.call : undefined;
}

/** A call's receiver and arguments. */
export function inputsOf(call: ts.CallExpression): ts.Expression[] {
  return [methodCall(call)?.receiver, ...call.arguments].filter((input) => input !== undefined);
}

export function isAwaited(site: Site): boolean {
  return site.value !== site.promise;
}

/** The function that gives this value as its result. */
export function returnerOf(expression: ts.Expression): ts.Node | undefined {
  const { parent } = outermostChoice(expression);
  if (ts.isReturnStatement(parent)) return enclosingFunction(parent);
  return ts.isArrowFunction(parent) ? parent : undefined;
}

/** The whole of `c ? expression : other` or `other ?? expression`, whose value may be the expression's. */
export function outermostChoice(expression: ts.Expression): ts.Expression {
  const outer = withWrappers(expression);
  const { parent } = outer;
  const isBranch = ts.isConditionalExpression(parent) && parent.condition !== outer;
  return isBranch || (isShortCircuit(parent) && parent.right === outer) ? outermostChoice(parent) : outer;
}

/** The `Promise.all` or `allSettled`, by syntax, that takes this expression as its argument. */
function joinOf(list: ts.Expression): ts.CallExpression | undefined {
  const { parent } = withWrappers(list);
  const join = methodCall(parent);
  return join && /^all(Settled)?$/.test(join.name) && join.receiver.getText() === "Promise" ? join.call : undefined;
}

/** The `Promise.all` or `allSettled` whose array literal holds this promise. */
export function joinOfElement(promise: ts.Expression): ts.CallExpression | undefined {
  const { parent } = outermostChoice(promise);
  const list = ts.isSpreadElement(parent) ? parent.parent : parent;
  return ts.isArrayLiteralExpression(list) ? joinOf(list) : undefined;
}

/** The `Promise.all` or `allSettled` that takes a `map`'s promises, at once or in the next statement. */
export function joinOfLoop(a: Analysis, loop: Loop): ts.CallExpression | undefined {
  if (loop.method !== "map" || !ts.isCallExpression(loop.node)) return undefined;
  const join = joinOf(loop.node) ?? joinOfElement(loop.node) ?? joinInNextStatement(a, loop.node);
  return join && builtinOf(a, join) ? join : undefined;
}

function joinInNextStatement(a: Analysis, promises: ts.Expression): ts.CallExpression | undefined {
  const declaration = withWrappers(promises).parent;
  if (!ts.isVariableDeclaration(declaration)) return undefined;
  const statement = declaration.parent.parent;
  const siblings: readonly ts.Node[] = siblingsOf(statement) ?? [];
  const next = siblings[siblings.indexOf(statement) + 1];
  const [use, ...others] = referencesTo(a, declaration);
  return use && next && others.length === 0 && contains(next, use) ? joinOf(use) : undefined;
}

/** Whether the code that makes this promise waits for it, or hands it to its caller, before it does anything else. */
export function isWaitedFor(promise: ts.Expression): boolean {
  const join = joinOfElement(promise);
  if (join) return isWaitedFor(join);
  return ts.isAwaitExpression(outermostChoice(promise).parent) || returnerOf(promise) !== undefined;
}

/** Whether `await` may stand just before the loop. */
export function canAwaitBefore(loop: Loop): boolean {
  const owner = enclosingFunction(loop.node);
  return owner ? isAsync(owner) : ts.isExternalModule(loop.node.getSourceFile());
}

/** Whether a failure of the read is dealt with item by item. */
export function isCaughtPerItem(a: Analysis, site: Site, loops: readonly Loop[]): boolean {
  const joins = [joinOfElement(site.promise), ...loops.map((loop) => joinOfLoop(a, loop))];
  if (site.promise !== site.call || joins.some((join) => join && methodCall(join)?.name === "allSettled")) return true;
  const attempt = ts.findAncestor(
    site.call,
    (node) => ts.isTryStatement(node) && node.catchClause !== undefined && contains(node.tryBlock, site.call),
  );
  return attempt !== undefined && loops.some((loop) => contains(loop.body, attempt));
}

/** Whether the call only runs where a Map that was filled beforehand has no answer. */
export function isFallback(a: Analysis, site: Site): boolean {
  const outer = withWrappers(site.value);
  const { parent } = outer;
  if (isShortCircuit(parent) && parent.right === outer) {
    return readsPrefilledMap(a, parent.left);
  }
  return ts.isConditionalExpression(parent) && parent.whenFalse === outer && readsPrefilledMap(a, parent.whenTrue);
}

function readsPrefilledMap(a: Analysis, expression: ts.Expression): boolean {
  const lookup = unwrap(expression);
  if (isShortCircuit(lookup)) return readsPrefilledMap(a, lookup.left);
  if (!ts.isCallExpression(lookup)) return false;
  const method = methodCall(lookup);
  const map = method && /^(get|has)$/.test(method.name) ? method.receiver : lookup.arguments[0];
  const declaration = map && ts.isIdentifier(map) ? declarationOf(a, map) : undefined;
  const made = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  // An empty `new Map()` is a cache, which still costs a read for each distinct key.
  const isFilled = made !== undefined && !(ts.isNewExpression(made) && !made.arguments?.length);
  return isFilled && a.checker.getTypeAtLocation(made).getSymbol()?.name === "Map";
}

/** The variable declaration that the result initialises, or that it is assigned to. */
export function resultDeclaration(a: Analysis, site: Site): ts.VariableDeclaration | undefined {
  const { parent } = outermostChoice(site.value);
  if (ts.isVariableDeclaration(parent)) return parent;
  if (!isBinary(parent, ts.SyntaxKind.EqualsToken) || !ts.isIdentifier(parent.left)) return undefined;
  const declaration = declarationOf(a, parent.left);
  return declaration && ts.isVariableDeclaration(declaration) ? declaration : undefined;
}
