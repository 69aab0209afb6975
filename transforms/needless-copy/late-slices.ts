// `rows.map(render).slice(0, 10)` renders every row to keep ten.
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  canSkip,
  effectsOf,
  explained,
  isAsync,
  isFunctionValue,
  isPure,
  Load,
  mention,
  methodCall,
  type MethodCall,
  numberOf,
  rate,
  refuse,
  refuseIfRefuted,
  soleArgument,
  usesArguments,
  weightOf,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

/** The `map` of which a `slice` keeps a part. `slice(1)` drops too little. By syntax alone. */
export function slicedMap(node: ts.Node): MethodCall | undefined {
  const slice = methodCall(node);
  const map = slice?.name === "slice" && !ts.isOptionalChain(node) ? methodCall(slice.receiver) : undefined;
  const [start, end] = slice?.call.arguments ?? [];
  const keepsPart = end ? (numberOf(end) ?? 0) >= 0 : !!start && ts.isPrefixUnaryExpression(start);
  return map?.name === "map" && map.call === slice?.receiver && keepsPart ? map : undefined;
}

export function sliceFinding(analysis: Analysis, slice: ts.CallExpression, map: MethodCall): Finding | undefined {
  const [builtin, callback] = [builtinOf(analysis, map.call), soleArgument(map.call)];
  const access = map.call.expression;
  if (builtin?.id !== "Array#map" || !ts.isPropertyAccessExpression(access)) return refuse(slice, "it maps no array");
  if (!callback || !isFunctionValue(callback) || isAsync(callback) || usesArguments(callback))
    return refuse(slice, "its callback is not a plain one");
  if (callback.parameters.length > 1 || callback.parameters.some(({ dotDotDotToken }) => dotDotDotToken))
    return refuse(slice, "the positions of the items would change");
  if (lostComments(slice, [map.call, ...slice.arguments]).length > 0) return refuse(slice, "a comment would be lost");
  const isSlight = weightOf(analysis, callback.body).load === Load.trivial;
  const proof = allOf(
    assuming(...builtin.guesses),
    canSkip(effectsOf(analysis, [...callback.parameters, callback.body])),
    isPure(effectsOf(analysis, slice.arguments)),
  );
  const rating = rate(refuseIfRefuted(slice, proof));
  return (
    rating && {
      ...rating,
      node: slice,
      ...explained(
        `all of ${mention(map.receiver)} is mapped to keep a part; slice it first`,
        worthOf(analysis, isSlight ? { kind: "marginal" } : { kind: "skips", work: map.call }),
      ),
      rewrite(editor) {
        const bounds = slice.arguments.map((bound) => editor.copy(bound)).join(", ");
        editor.replace({ start: access.name.getStart(), end: access.name.end }, `slice(${bounds}).map`);
        editor.replace({ start: map.call.end, end: slice.end }, "");
      },
    }
  );
}
