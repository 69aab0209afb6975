// Assertions, which build their message although they nearly always pass.
import {
  type Analysis,
  apiOf,
  canSkip,
  contains,
  Cost,
  declarationOf,
  effectsOf,
  explained,
  frameOf,
  functionOf,
  guardsBetween,
  hasNode,
  isBinary,
  isCertain,
  isMemberAccess,
  isNegation,
  isNullishLiteral,
  isPath,
  isPure,
  isStrictlyBoolean,
  isTestFile,
  kindOf,
  mayNotCompileUnder,
  nullabilityOf,
  numberOf,
  partsOf,
  rate,
  referencesTo,
  refuse,
  sameSyntax,
  typeOf,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Editor } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { placeOf } from "./calls.js";
import { wasteOf } from "./message-cost.js";
import { readFunction } from "./source.js";

interface Assertion {
  readonly message: readonly ts.Expression[];
  /** Code that is true when the assertion may fail. */
  readonly writeFailure: (editor: Editor) => string;
  readonly replacements?: ReadonlyMap<ts.Node, string>;
}

/** The `it` of `it.each(rows)(…)`. */
function firstNameOf(node: ts.Expression): string | undefined {
  if (isMemberAccess(node) || ts.isCallExpression(node)) return firstNameOf(node.expression);
  return ts.isIdentifier(node) ? node.text : undefined;
}

/** A test's assertions run a few times, and are there to be read. */
function isInTest(node: ts.Node): boolean {
  const isTestCall = (outer: ts.Node): boolean =>
    ts.isCallExpression(outer) && /^(?:it|test|describe|suite)$/.test(firstNameOf(outer) ?? "");
  return isTestFile(node.getSourceFile()) || ts.findAncestor(node.parent, isTestCall) !== undefined;
}

/** `function invariant(condition, message) { if (!condition) throw … }` */
function doesNothingIfTrue(analysis: Analysis, call: ts.CallExpression): boolean {
  const own = functionOf(analysis, call.expression);
  const reading = own && readFunction(analysis, frameOf(analysis, own));
  if (!own || reading?.kind !== "test" || reading.holds || !ts.isIdentifier(reading.test)) return false;
  return (
    declarationOf(analysis, reading.test) === own.parameters[0] &&
    referencesTo(analysis, own.parameters[0] as ts.Declaration).length === 1
  );
}

function kindOfAssertion(analysis: Analysis, call: ts.CallExpression): "truthy" | "equal" | undefined {
  const api = apiOf(analysis, call);
  if (api?.owner === "Console" && api.name === "assert") return "truthy";
  if (api?.package !== "node" || !api.module?.startsWith("assert"))
    return doesNothingIfTrue(analysis, call) ? "truthy" : undefined;
  if (["assert", "ok", "strict"].includes(api.name)) return "truthy";
  return ["equal", "strictEqual"].includes(api.name) ? "equal" : undefined;
}

/** A failure evaluates it a second time. */
function canRepeat(analysis: Analysis, value: ts.Expression): boolean {
  const effects = effectsOf(analysis, value);
  return effects.cost <= Cost.lookup && isCertain(isPure(effects));
}

function truthAssertion(analysis: Analysis, [condition, ...message]: readonly ts.Expression[]): Assertion | undefined {
  if (!condition) return undefined;
  if (message.some((part) => mayNotCompileUnder(analysis, condition, part)))
    return refuse(condition, "the message would not compile under the test");
  const bare = unwrap(condition);
  if (bare.kind === ts.SyntaxKind.FalseKeyword || isNullishLiteral(bare) || numberOf(bare) === 0)
    return refuse(condition, "the assertion always fails");
  // Without a message, Node quotes the call's source.
  if (message[0] && nullabilityOf(analysis, message[0]) === "possible")
    return refuse(condition, "the message may be missing");
  const writeFailure = (editor: Editor): string => editor.negation(condition);
  // The error records the value that failed, so `false` stands in only for a boolean.
  if (isStrictlyBoolean(analysis, condition))
    return { message, writeFailure, replacements: new Map([[condition, "false"]]) };
  const isRepeatable =
    canRepeat(analysis, condition) && (isPath(condition) || !mayNotCompileUnder(analysis, condition, condition));
  return isRepeatable ? { message, writeFailure } : refuse(condition, "the condition cannot be evaluated twice");
}

function equalityAssertion(
  analysis: Analysis,
  [actual, expected, ...message]: readonly ts.Expression[],
): Assertion | undefined {
  if (!actual || !expected) return undefined;
  if (![actual, expected].every((value) => canRepeat(analysis, value)))
    return refuse(actual, "the values cannot be evaluated twice");
  const kind = kindOf(analysis, actual);
  const isWide = partsOf(analysis, typeOf(analysis, actual)).every((part) => !(part.flags & ts.TypeFlags.Unit));
  if (kind !== kindOf(analysis, expected) || (kind !== "string" && kind !== "number") || !isWide)
    return refuse(actual, "no operator compares as the assertion does");
  // `0 !== -0` is false, and `strictEqual` fails on them.
  const writeFailure = (editor: Editor): string =>
    kind === "number"
      ? `!Object.is(${editor.copy(actual)}, ${editor.copy(expected)})`
      : `${editor.operand(actual)} !== ${editor.operand(expected)}`;
  return { message, writeFailure };
}

/** `if (!user) assert(user, …)` */
function isGuarded(analysis: Analysis, call: ts.CallExpression): boolean {
  const [first] = call.arguments;
  const tested = first && isNegation(first) ? first.operand : first;
  const guard = guardsBetween(analysis, call, call.getSourceFile()).at(-1);
  if (!tested || !guard?.test || !contains(guard.node, call)) return false;
  const isDenial = (node: ts.Node): boolean =>
    isNegation(node) || isBinary(node, ts.SyntaxKind.ExclamationEqualsEqualsToken);
  return hasNode(guard.test, isDenial) && hasNode(guard.test, (node) => sameSyntax(node, tested));
}

function assertionOf(analysis: Analysis, call: ts.CallExpression): Assertion | undefined {
  if (call.arguments.slice(0, 2).some(ts.isSpreadElement)) return refuse(call, "its arguments are spread");
  // In `wizard.step("cart").ensure(…)` and `checks?.ensure(…)`, more than the message would run another number of times.
  if (ts.isOptionalChain(call) || !isCertain(canSkip(effectsOf(analysis, call.expression))))
    return refuse(call, "getting at the assertion does something too");
  if (isInTest(call)) return refuse(call, "it is in a test");
  if (isGuarded(analysis, call)) return refuse(call, "it is guarded already");
  const kind = kindOfAssertion(analysis, call);
  if (!kind) return refuse(call, "it is not known to do nothing when it passes");
  return (kind === "truthy" ? truthAssertion : equalityAssertion)(analysis, call.arguments);
}

export function assertionFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const place =
    ts.isBinaryExpression(call.parent) || ts.isReturnStatement(call.parent) ? undefined : placeOf(analysis, call, true);
  const assertion = place && assertionOf(analysis, call);
  const waste = assertion && wasteOf(analysis, assertion.message);
  const rating = waste && rate(waste.proof);
  if (!waste || !rating) return undefined;
  const { writeFailure, replacements } = assertion;
  return {
    ...rating,
    node: waste.node,
    alsoMoves: assertion.message,
    ...explained(`${waste.description} even when the assertion passes; build the message only on failure`, waste.worth),
    rewrite: (editor) => editor.enclose(place, `if (${writeFailure(editor)})`, { replacements }),
  };
}
