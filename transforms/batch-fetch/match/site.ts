// Where a per-item read stands: what takes its result, and which loops around it could be served by one batch.
import {
  type Analysis,
  builtinOf,
  type CallSite,
  callSiteOf,
  declarationOf,
  elementTypeOf,
  enclosingFunction,
  isAsync,
  isBinary,
  isFunctionValue,
  type Loop,
  methodCall,
  methodCallOn,
  outermostChoice,
  receiverAt,
  walk,
  withWrappers,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { weaklyMemoised } from "../../../src/memo.js";

export interface Site extends CallSite {
  /** The call is `ids.map(load)`. */
  readonly isPointFree?: boolean;
  /** The call with the `.catch(…)` that follows it, if any. */
  readonly promise: ts.Expression;
  /** What a lookup replaces: `promise` with its `await`, if it has one. */
  readonly value: ts.Expression;
  /** The whole chain of `then`, `catch` and `finally` that starts at the call. */
  readonly end: ts.Expression;
  /** The parameter of `.then((row) => …)`. */
  readonly handled?: ts.ParameterDeclaration;
}

export function siteOf(call: ts.CallExpression): Site {
  const map = methodCall(call);
  const [callee, ...others] = call.arguments;
  if (map?.name === "map" && callee && ts.isIdentifier(callee) && others.length === 0) {
    return { call, callee, args: [map.receiver], isPointFree: true, promise: call, value: call, end: call };
  }
  const end = endOfChain(call);
  const promise = chainedCall(call, "catch") === end ? end : call;
  const { parent } = withWrappers(promise);
  const handler = chainedCall(call, "then")?.arguments[0];
  const handled = handler && isFunctionValue(handler) ? handler.parameters[0] : undefined;
  return { ...callSiteOf(call), promise, end, handled, value: ts.isAwaitExpression(parent) ? parent : promise };
}

function endOfChain(promise: ts.Expression): ts.Expression {
  const next = chainedCall(promise, "then") ?? chainedCall(promise, "catch") ?? chainedCall(promise, "finally");
  return next ? endOfChain(next) : promise;
}

/** The call in `expression.name(…)`. */
function chainedCall(expression: ts.Expression, name: string): ts.CallExpression | undefined {
  const next = methodCallOn(withWrappers(expression));
  return next?.name === name ? next.call : undefined;
}

/** The receiver and the arguments. */
export function inputsOf(application: CallSite): ts.Expression[] {
  return [receiverAt(application), ...application.args].filter((input) => input !== undefined);
}

export function signatureOf({ checker }: Analysis, { call, callee, isPointFree }: Site): ts.Signature | undefined {
  return isPointFree
    ? checker.typeBelievingCasts(callee).getCallSignatures()[0]
    : checker.signatureBelievingCasts(call);
}

/** The type of what one read returns, promise and all. */
export function returnTypeOf(analysis: Analysis, site: Site): ts.Type {
  return (
    (site.isPointFree && signatureOf(analysis, site)?.getReturnType()) || analysis.checker.typeBelievingCasts(site.call)
  );
}

export function resultTypeOf(analysis: Analysis, site: Site): ts.Type {
  const type = returnTypeOf(analysis, site);
  return analysis.checker.awaitedType(type) ?? type;
}

export function argumentTypeOf(analysis: Analysis, site: Site, argument: ts.Expression): ts.Type {
  const type = analysis.checker.typeBelievingCasts(argument);
  return site.isPointFree ? (elementTypeOf(analysis, type) ?? analysis.checker.intrinsicType("any")) : type;
}

/** The loop that `ids.map(load)` is, if `load` takes the item alone: `map` also passes an index. */
export function pointFreeLoop(analysis: Analysis, site: Site): Loop | undefined {
  const builtin = signatureOf(analysis, site)?.parameters.length === 1 ? builtinOf(analysis, site.call) : undefined;
  if (builtin?.id !== "Array#map") return undefined;
  const { call: node, callee: body, args } = site;
  return { node, kind: "callback", method: "map", body, repeated: [], source: args[0], guesses: builtin.guesses };
}

const mentionsPromises = weaklyMemoised((statement: ts.Node): boolean => {
  let found = false;
  const isSign = (node: ts.Node): boolean =>
    node.kind === ts.SyntaxKind.AsyncKeyword ||
    node.kind === ts.SyntaxKind.AwaitKeyword ||
    ts.isAwaitExpression(node) ||
    (ts.isIdentifier(node) && node.text === "Promise");
  walk(statement, (node) => !(found ||= isSign(node)));
  return found;
});

/** Most callbacks return plain values, and asking for the type of each is slow. */
export function mayHavePromises(call: ts.CallExpression): boolean {
  const file = call.getSourceFile();
  return mentionsPromises(ts.findAncestor(call, (node) => node.parent === file) ?? file);
}

export function isAwaited(site: Site): boolean {
  return site.value !== site.promise;
}

/** Whether `await` may stand just before the loop. */
export function canAwaitBefore(loop: Loop): boolean {
  const owner = enclosingFunction(loop.node);
  return owner ? isAsync(owner) : ts.isExternalModule(loop.node.getSourceFile());
}

/** The variable declaration that the result initialises, or that it is assigned to. */
export function resultDeclaration(analysis: Analysis, site: Site): ts.VariableDeclaration | undefined {
  const { parent } = outermostChoice(site.value);
  if (ts.isVariableDeclaration(parent)) return parent;
  if (!isBinary(parent, ts.SyntaxKind.EqualsToken) || !ts.isIdentifier(parent.left)) return undefined;
  const declaration = declarationOf(analysis, parent.left);
  return declaration && ts.isVariableDeclaration(declaration) ? declaration : undefined;
}
