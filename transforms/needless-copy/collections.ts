// A collection that is copied into an array only to be searched, counted or looped over.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  anchorOf,
  assuming,
  type Assumption,
  builtinOf,
  copiedSource,
  declarationOf,
  effectsOf,
  elementTypeOf,
  existenceTestOf,
  isAsync,
  isBinary,
  isFunctionValue,
  kindOf,
  mention,
  type MethodCall,
  methodCall,
  type Proof,
  PROVEN,
  rate,
  readingOf,
  referencesTo,
  sameSyntax,
  spanOf,
  supports,
  unchangedBy,
  unwrap,
  withWrappers,
  writerOf,
} from "../../src/analysis/index.js";
import { type Editor, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

interface Copy {
  readonly node: ts.Expression;
  /** What is spread: `rates.keys()`. */
  readonly source: ts.Expression;
  readonly collection: ts.Expression;
  readonly kind: "set" | "map" | "array";
  /** What the copy holds. A Set's items count as keys. */
  readonly view: string;
  readonly guesses: readonly Assumption[];
}

/** By syntax alone. */
export function isCopyWithUse(node: ts.CallExpression | ts.ArrayLiteralExpression): boolean {
  const isCopy = ts.isCallExpression(node)
    ? methodCall(node)?.name === "from"
    : node.elements.length === 1 && node.elements.every(ts.isSpreadElement);
  const { parent } = withWrappers(node);
  const isAsked =
    ts.isPropertyAccessExpression(parent) && /^(?:includes|indexOf|some|length|forEach)$/.test(parent.name.text);
  return isCopy && (isAsked || (ts.isForOfStatement(parent) && !parent.awaitModifier));
}

/** The kind of a collection; for an untyped variable, the one that its other methods suggest. */
function collectionKind(analysis: Analysis, value: ts.Expression): Pick<Copy, "kind" | "guesses"> | undefined {
  const kind = kindOf(analysis, value);
  if (kind === "set" || kind === "map" || kind === "array") return { kind, guesses: [] };
  const variable = kind === "untyped" && ts.isIdentifier(value) ? declarationOf(analysis, value) : undefined;
  const guess = (variable ? referencesTo(analysis, variable) : [])
    .flatMap((use) => methodCall(use.parent.parent) ?? [])
    .map(({ call, receiver }) => (sameSyntax(receiver, value) ? builtinOf(analysis, call) : undefined))
    .find((builtin) => builtin && !builtin.ambiguous && /^(?:Set|Map)#/.test(builtin.id));
  return guess && { kind: guess.id.startsWith("Set") ? "set" : "map", guesses: guess.guesses };
}

function copyOf(analysis: Analysis, node: ts.Expression): Copy | undefined {
  const source = copiedSource(analysis, node);
  if (!source || ts.isOptionalChain(source)) return undefined;
  const method = methodCall(source);
  const iterator =
    method && /^(?:keys|values|entries)$/.test(method.name) && method.call.arguments.length === 0 ? method : undefined;
  const collection = iterator?.receiver ?? source;
  const found = collectionKind(analysis, collection);
  if (!found || (found.kind === "array" && iterator)) return undefined;
  const view = iterator?.name ?? (found.kind === "map" ? "entries" : "values");
  return { ...found, node, source, collection, view: found.kind === "set" && view === "values" ? "keys" : view };
}

/** Whether the collection stays as it is while the other code runs. */
function staysDuring(analysis: Analysis, { collection }: Copy, code: readonly ts.Node[]): Proof {
  return unchangedBy(analysis, readingOf(analysis, collection), effectsOf(analysis, code));
}

interface Replacement {
  readonly replaced: ts.Expression;
  readonly kept: readonly ts.Node[];
  readonly code: (editor: Editor) => string;
  readonly advice: string;
  readonly proof: Proof;
}

function asSize({ collection, kind }: Copy, access: ts.Expression): Replacement | undefined {
  if (kind === "array" || writerOf(access)) return undefined;
  const code = (editor: Editor): string => `${editor.operand(collection)}.size`;
  return {
    replaced: access,
    kept: [collection],
    code,
    advice: "counted; read its `size`",
    proof: PROVEN,
  };
}

/** The `wanted` of `(item) => item === wanted`, if it is a variable's value. */
function comparedWith(callback: ts.Expression): ts.Expression | undefined {
  const [item, ...others] = ts.isArrowFunction(callback) && !isAsync(callback) ? callback.parameters : [];
  const test = item && (callback as ts.ArrowFunction).body;
  if (!item || !test || others.length > 0 || item.dotDotDotToken || item.initializer) return undefined;
  if (!isBinary(test, ts.SyntaxKind.EqualsEqualsEqualsToken)) return undefined;
  const wanted = [test.left, test.right].filter((side) => side.getText() !== item.name.getText());
  return wanted.length === 1 ? wanted.find((side) => ts.isIdentifier(side) || ts.isLiteralExpression(side)) : undefined;
}

function asHas(analysis: Analysis, copy: Copy, { call, name }: MethodCall): Replacement | undefined {
  const { checker } = analysis;
  const { collection, view, node } = copy;
  const [argument, ...others] = call.arguments;
  const key = argument && name === "some" ? comparedWith(argument) : argument;
  const test = name === "indexOf" ? existenceTestOf(analysis, call, -1) : { node: call, negated: false };
  if (view !== "keys" || !test || !key || others.length > 0 || ts.isSpreadElement(key)) return undefined;
  // `([...roles] as string[]).includes(name)` takes more than `roles.has` does.
  const held = elementTypeOf(analysis, checker.getTypeAtLocation(node));
  if (held && !checker.isTypeAssignableTo(checker.getTypeAtLocation(key), held)) return undefined;
  return {
    replaced: test.node,
    kept: [collection, key],
    code: (editor) => `${test.negated ? "!" : ""}${editor.operand(collection)}.has(${editor.copy(key)})`,
    advice: "searched; use `has`",
    proof: staysDuring(analysis, copy, [key]),
  };
}

/** A copy in front of code that cannot be seen is likely there to protect the loop, so nothing is assumed of it. */
function asLoop(
  analysis: Analysis,
  copy: Copy,
  body: readonly ts.Node[],
  direct: ts.Expression,
): Replacement | undefined {
  const proof = staysDuring(analysis, copy, body);
  if (proof.assumptions.some(({ kind }) => kind !== "untyped")) return undefined;
  const code = (editor: Editor): string => editor.copy(direct);
  return {
    replaced: copy.node,
    kept: [direct],
    code,
    advice: "looped over; loop over it directly",
    proof,
  };
}

function asForEach(analysis: Analysis, copy: Copy, { call }: MethodCall): Replacement | undefined {
  const [callback, ...others] = call.arguments;
  const { kind, view, collection } = copy;
  if (!callback || others.length > 0 || !isFunctionValue(callback) || view !== (kind === "set" ? "keys" : "values"))
    return undefined;
  // A Set or Map passes the key where an array passes the position.
  const takesMore = callback.parameters.some((parameter, i) => i > 0 || parameter.dotDotDotToken);
  if (takesMore || /\barguments\b/.test(callback.getText())) return undefined;
  return asLoop(analysis, copy, [...callback.parameters, callback.body], collection);
}

function replacementOf(analysis: Analysis, copy: Copy): Replacement | undefined {
  const { parent } = withWrappers(copy.node);
  if (ts.isForOfStatement(parent)) {
    const isPossible = parent.expression === copy.node && supports(analysis, parent, "iteration");
    return isPossible ? asLoop(analysis, copy, [parent.initializer, parent.statement], copy.source) : undefined;
  }
  if (!ts.isPropertyAccessExpression(parent)) return undefined;
  if (parent.name.text === "length") return asSize(copy, parent);
  const method = methodCall(parent.parent);
  if (method?.call.expression !== parent) return undefined;
  if (method.name !== "forEach") return asHas(analysis, copy, method);
  return parent.expression === copy.node ? asForEach(analysis, copy, method) : undefined;
}

export function copyFinding(analysis: Analysis, node: ts.Expression): Finding | undefined {
  const copy = copyOf(analysis, node);
  const replacement = copy && replacementOf(analysis, copy);
  if (!copy || !replacement) return undefined;
  const { replaced, kept, code, advice, proof } = replacement;
  const rating = lostComments(replaced, kept).length === 0 ? rate(allOf(assuming(...copy.guesses), proof)) : undefined;
  // An array is copied in one go, and `[...new Set(ids)].length` spends its time on the Set.
  const isMadeHere = ts.isNewExpression(unwrap(copy.collection));
  return (
    rating && {
      ...rating,
      node,
      message: `${mention(copy.source)} is copied only to be ${advice}`,
      impact: copy.kind === "array" || isMadeHere ? "low" : "medium",
      region: spanOf(replaced === node ? (anchorOf(node) ?? node) : replaced),
      rewrite: (editor) => editor.replace(replaced, code(editor)),
    }
  );
}
