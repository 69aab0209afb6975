// Assertions, which build their message although they nearly always pass.
import {
  type Analysis,
  apiOf,
  contains,
  Cost,
  declarationOf,
  effectsOf,
  frameOf,
  functionOf,
  guardsBetween,
  isCertain,
  isPath,
  isPure,
  isStrictlyBoolean,
  kindOf,
  mayNotCompileUnder,
  nullabilityOf,
  partsOf,
  rate,
  referencesTo,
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

/** A test's assertions run a few times, and are there to be read. */
function isInTest(node: ts.Node): boolean {
  const isTestCall = (outer: ts.Node): boolean =>
    ts.isCallExpression(outer) && /^(?:it|test|describe|suite)\b/.test(outer.expression.getText());
  return (
    /\.(?:test|spec)\.\w+$/.test(node.getSourceFile().fileName) ||
    ts.findAncestor(node.parent, isTestCall) !== undefined
  );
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
  if (!condition || message.some((part) => mayNotCompileUnder(analysis, condition, part))) return undefined;
  if (/^(?:false|0|null|undefined)$/.test(unwrap(condition).getText())) return undefined;
  // Without a message, Node quotes the call's source.
  if (message[0] && nullabilityOf(analysis, message[0]) === "possible") return undefined;
  const writeFailure = (editor: Editor): string => editor.negation(condition);
  // The error records the value that failed, so `false` stands in only for a boolean.
  if (isStrictlyBoolean(analysis, condition))
    return { message, writeFailure, replacements: new Map([[condition, "false"]]) };
  const isRepeatable =
    canRepeat(analysis, condition) && (isPath(condition) || !mayNotCompileUnder(analysis, condition, condition));
  return isRepeatable ? { message, writeFailure } : undefined;
}

function equalityAssertion(
  analysis: Analysis,
  [actual, expected, ...message]: readonly ts.Expression[],
): Assertion | undefined {
  if (!actual || !expected || ![actual, expected].every((value) => canRepeat(analysis, value))) return undefined;
  const kind = kindOf(analysis, actual);
  const isWide = partsOf(analysis, typeOf(analysis, actual)).every((part) => !(part.flags & ts.TypeFlags.Unit));
  if (kind !== kindOf(analysis, expected) || (kind !== "string" && kind !== "number") || !isWide) return undefined;
  // `0 !== -0` is false, and `strictEqual` fails on them.
  const writeFailure = (editor: Editor): string =>
    kind === "number"
      ? `!Object.is(${editor.copy(actual)}, ${editor.copy(expected)})`
      : `${editor.operand(actual)} !== ${editor.operand(expected)}`;
  return { message, writeFailure };
}

/** `if (!user) assert(user, …)` */
function isGuarded(analysis: Analysis, call: ts.CallExpression): boolean {
  const tested = call.arguments[0]?.getText().replace(/^!/, "") ?? "";
  const guard = guardsBetween(analysis, call, call.getSourceFile()).at(-1);
  return (
    guard?.test !== undefined &&
    contains(guard.node, call) &&
    /^!|!==/.test(guard.test.getText()) &&
    guard.test.getText().includes(tested)
  );
}

function assertionOf(analysis: Analysis, call: ts.CallExpression): Assertion | undefined {
  if (call.arguments.slice(0, 2).some(ts.isSpreadElement) || isInTest(call) || isGuarded(analysis, call))
    return undefined;
  const kind = kindOfAssertion(analysis, call);
  return kind && (kind === "truthy" ? truthAssertion : equalityAssertion)(analysis, call.arguments);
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
    impact: waste.impact,
    message: `${waste.description} even when the assertion passes; build the message only on failure`,
    rewrite: (editor) => editor.enclose(place, `if (${writeFailure(editor)})`, { replacements }),
  };
}
