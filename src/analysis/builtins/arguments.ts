// Narrows a built-in's behaviour by what its arguments show: a valid pattern, a regex without state.
import { ts } from "../../compiler/ts.js";
import { isWaitedFor } from "../flow/promises.js";
import { isBounded } from "../flow/termination.js";
import { type Analysis, type Behaviour, Cost, type Invocation } from "../model.js";
import { constantValue, targetOf } from "../symbols/bindings.js";
import { apiOf } from "../symbols/external.js";
import { referencesInProject } from "../symbols/references.js";
import { isFunctionValue, methodCall, unwrap } from "../syntax/nodes.js";
import { isPlainData, isPrimitive, kindOf, typeOf } from "../types/kinds.js";
import { nullabilityOf } from "../types/nullability.js";
import { builtinOf } from "./index.js";

/** A value that is known before the program runs. */
function literalValue(analysis: Analysis, expression: ts.Expression): { value: unknown } | undefined {
  const node = constantValue(analysis, expression);
  if (ts.isStringLiteralLike(node)) return { value: node.text };
  if (ts.isNumericLiteral(node)) return { value: Number(node.text) };
  if (node.kind === ts.SyntaxKind.TrueKeyword) return { value: true };
  if (node.kind === ts.SyntaxKind.FalseKeyword) return { value: false };
  if (ts.isIdentifier(node) && node.text === "undefined") return { value: undefined };
  if (ts.isTemplateExpression(node)) return templateValue(analysis, node);
  const member = targetOf(analysis, node);
  const constant = member && ts.isEnumMember(member) ? analysis.checker.enumValueOf(member) : undefined;
  if (constant !== undefined) return { value: constant };
  // An object behind a name may have been changed since it was made.
  if (node !== unwrap(expression)) return undefined;
  if (ts.isArrayLiteralExpression(node)) return literalValues(analysis, node.elements);
  if (!ts.isObjectLiteralExpression(node)) return undefined;
  const entries: [string, unknown][] = [];
  for (const property of node.properties) {
    if (!ts.isPropertyAssignment(property) || ts.isComputedPropertyName(property.name)) return undefined;
    const literal = literalValue(analysis, property.initializer);
    if (!literal) return undefined;
    entries.push([property.name.text, literal.value]);
  }
  return { value: Object.fromEntries(entries) };
}

function templateValue(
  analysis: Analysis,
  { head, templateSpans }: ts.TemplateExpression,
): { value: string } | undefined {
  const values = literalValues(
    analysis,
    templateSpans.map((span) => span.expression),
  )?.value;
  return values && { value: head.text + templateSpans.map((span, i) => `${values[i]}${span.literal.text}`).join("") };
}

function literalValues(analysis: Analysis, list: readonly ts.Expression[]): { value: unknown[] } | undefined {
  const literals = list.map((each) => literalValue(analysis, each));
  return literals.every((literal) => literal !== undefined) ? { value: literals.map(({ value }) => value) } : undefined;
}

/** Whether these arguments are literals that the function takes without throwing. */
export function acceptsLiterals(
  analysis: Analysis,
  args: readonly ts.Expression[],
  attempt: (...values: never[]) => unknown,
): boolean {
  const literals = literalValues(analysis, args);
  if (!literals) return false;
  try {
    attempt(...(literals.value as never[]));
    return true;
  } catch {
    return false;
  }
}

function regexFlags(analysis: Analysis, expression: ts.Expression): string | undefined {
  const node = constantValue(analysis, expression);
  if (ts.isRegularExpressionLiteral(node)) return node.text.slice(node.text.lastIndexOf("/") + 1);
  if (!ts.isNewExpression(node) && !ts.isCallExpression(node)) return undefined;
  const api = apiOf(analysis, node);
  if (api?.package !== "lib" || api.name !== "RegExp") return undefined;
  const [pattern, flags] = node.arguments ?? [];
  if (flags) return literalValue(analysis, flags)?.value as string | undefined;
  // `new RegExp(other)` takes the other's flags.
  return pattern && !isPrimitive(analysis, pattern) ? regexFlags(analysis, pattern) : "";
}

function mayHaveFlag(analysis: Analysis, regex: ts.Expression, flag: RegExp): boolean {
  const flags = regexFlags(analysis, regex);
  return flags === undefined || flag.test(flags);
}

/** Whether any code may look at the regex's `lastIndex`. It does not if all that is done with it is to replace or match. */
function keepsItsPlace(analysis: Analysis, regex: ts.Expression): boolean {
  const node = unwrap(regex);
  if (ts.isRegularExpressionLiteral(node) || ts.isNewExpression(node)) return false;
  const holder = targetOf(analysis, node);
  const mayLook = (use: ts.Expression): boolean =>
    !/^(?:replace|replaceAll|match|search|split)$/.test(methodCall(use.parent)?.name ?? "");
  return !holder || ts.isParameter(holder) || referencesInProject(analysis, holder, mayLook).length > 0;
}

const TRIALS = new Map<string, (...values: never[]) => unknown>([
  ["RegExp", (pattern, flags) => new RegExp(pattern, flags)],
  ["URL", (url, base) => new URL(url, base)],
  ["BigInt", (value) => BigInt(value)],
  ["JSON.parse", (text) => JSON.parse(text)],
  ["Number#toFixed", (digits) => (1).toFixed(digits)],
  ["Number#toPrecision", (digits) => (1).toPrecision(digits)],
  ["Number#toString", (radix) => (1).toString(radix)],
  ["Number#toLocaleString", (locale, options) => (1).toLocaleString(locale, options)],
  ["String#repeat", (count) => "".repeat(count)],
  ["String#normalize", (form) => "".normalize(form)],
  ["String#toLocaleLowerCase", (locale) => "a".toLocaleLowerCase(locale)],
  ["String#toLocaleUpperCase", (locale) => "a".toLocaleUpperCase(locale)],
  ["Date#toLocaleString", (locale, options) => new Date(0).toLocaleString(locale, options)],
  ["Date#toLocaleDateString", (locale, options) => new Date(0).toLocaleDateString(locale, options)],
  ["Date#toLocaleTimeString", (locale, options) => new Date(0).toLocaleTimeString(locale, options)],
]);

function cannotFail(analysis: Analysis, id: string, args: readonly ts.Expression[]): boolean {
  const [first] = args;
  if (id === "JSON.stringify") return first !== undefined && isPlainData(analysis, typeOf(analysis, first));
  if (id.startsWith("crypto."))
    return /^(?:md5|sha1|sha256|sha512)$/.test(String(first && literalValue(analysis, first)?.value));
  if (id.startsWith("Array#reduce")) return args.length > 1;
  if (id === "String#localeCompare") return acceptsLiterals(analysis, args.slice(1), Intl.Collator);
  if (id === "String#replaceAll") return first !== undefined && kindOf(analysis, first) === "string";
  if (id.startsWith("Intl.")) {
    const construct = Intl[id.slice("Intl.".length) as "Collator"];
    return acceptsLiterals(analysis, args, (locale, options) => new construct(locale, options));
  }
  const trial = TRIALS.get(id);
  return trial !== undefined && acceptsLiterals(analysis, args, trial);
}

/** `JSON.parse(JSON.stringify(row))` is a copy, and `BigInt(flag)` a conversion. */
function validatesNothing(analysis: Analysis, id: string, input: ts.Expression): boolean {
  if (id === "BigInt") return ["boolean", "bigint"].includes(kindOf(analysis, input));
  const source = constantValue(analysis, input);
  return id === "JSON.parse" && ts.isCallExpression(source) && builtinOf(analysis, source)?.id === "JSON.stringify";
}

/** None where the arguments make it do more than the table can say. */
export function refine(analysis: Analysis, call: Invocation, id: string, behaviour: Behaviour): Behaviour | undefined {
  const args = call.arguments ?? [];
  const [first] = args;
  if (behaviour.throws && cannotFail(analysis, id, args)) behaviour = { ...behaviour, throws: undefined };
  if (behaviour.throws === "onPurpose" && first && validatesNothing(analysis, id, first))
    behaviour = { ...behaviour, throws: "byAccident" };
  // These handle their promises' rejections, and start a query that waits for its `then`.
  const mayStart = id.startsWith("Promise.") && id !== "Promise.reject" && first && !isPrimitive(analysis, first);
  const isHandedBack = isWaitedFor(call) && !isFunctionValue(call.parent);
  if (mayStart && !isHandedBack) return { ...behaviour, output: true };
  // What is transferred is left empty.
  if (id === "structuredClone" && args.length > 1) return undefined;
  if (id.startsWith("String#pad") && first && !isBounded(analysis, first))
    return { ...behaviour, throws: "byAccident" };
  // Of an ArrayBuffer it makes a view, and of a string a copy.
  if (id === "Buffer.from" && first && kindOf(analysis, first) === "string")
    return { ...behaviour, returns: "fresh", throws: undefined };
  // An object with a prototype shows what is written to that.
  if (id === "Object.create" && first?.kind === ts.SyntaxKind.NullKeyword) return { ...behaviour, returns: "fresh" };
  if (id.startsWith("RegExp#")) {
    // Only a global or sticky regex keeps its place in `lastIndex`.
    const receiver = methodCall(call)?.receiver;
    return !receiver || mayHaveFlag(analysis, receiver, /[gy]/) ? behaviour : { ...behaviour, receiver: "reads" };
  }
  if (/^String#(?:replace|match|search)/.test(id) && first && !isPrimitive(analysis, first)) {
    // A global regex is rewound, which shows only where its place is used too.
    const stateful = keepsItsPlace(analysis, first) ? /[gy]/ : /y/;
    const isChanged = kindOf(analysis, first) !== "untyped" && mayHaveFlag(analysis, first, stateful);
    return isChanged ? { ...behaviour, args: ["mutates", "calls"] } : behaviour;
  }
  // A string given to `match` or `search` is compiled as a pattern.
  if (/^String#(?:match|matchAll|search)$/.test(id) && !acceptsLiterals(analysis, args, RegExp))
    return { ...behaviour, throws: "onPurpose" };
  const readsClock =
    id === "Date"
      ? ts.isCallExpression(call) || !first || ts.isSpreadElement(first)
      : id.startsWith("DateTimeFormat#format") && (!first || nullabilityOf(analysis, first) === "possible");
  if (readsClock) return { ...behaviour, volatile: true };
  const isEmptyCollection = !first && /^(?:Weak)?(?:Map|Set)$/.test(id);
  return isEmptyCollection ? { ...behaviour, cost: Cost.trivial } : behaviour;
}
