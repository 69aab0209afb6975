// `[...rows].sort((a, b) => a.cents - b.cents)[0]` sorts a copy to find what one pass does.
import {
  allOf,
  type Analysis,
  builtinOf,
  canRunBefore,
  copiedSource,
  declarationOf,
  effectsOf,
  elementTypeOf,
  explained,
  fingerprintOf,
  freeReferences,
  hasNode,
  isAsync,
  isBinary,
  isFunctionValue,
  isNullishType,
  isPath,
  isPure,
  kindOf,
  Load,
  mention,
  methodCall,
  type MethodCall,
  neverNaN,
  nullabilityOf,
  numberOf,
  partsOf,
  rate,
  refuse,
  refuseIfRefuted,
  soleArgument,
  soleResult,
  typeOf,
  unwrap,
  weightOf,
  type Worth,
  worthOf,
  writerOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { identifiersWithin, lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

/** A sort of which only `[0]` is read. By syntax alone. */
export function sortForFirst(node: ts.Node): MethodCall | undefined {
  const [sort, { parent }] = [methodCall(node), node];
  if (!sort || !/^(?:sort|toSorted)$/.test(sort.name) || !ts.isElementAccessExpression(parent)) return undefined;
  const isCopy = sort.name === "toSorted" || !isPath(sort.receiver);
  return isCopy && numberOf(parent.argumentExpression) === 0 && !ts.isOptionalChain(parent) && !writerOf(parent)
    ? sort
    : undefined;
}

/** `rows.filter(isOpen).sort(byDate)[0]`: one pass would need a name for the list, or another type for an empty one. */
function madeListFinding(analysis: Analysis, call: ts.CallExpression, list: ts.Expression): Finding {
  return {
    node: call,
    ...explained(`${mention(list)} is sorted only for its first item`, worthOfOnePass(analysis, call)),
    safety: "manual",
    reason: "Find that item with one `reduce`, which keeps the earlier of two equal items, and mind an empty list.",
  };
}

function worthOfOnePass(analysis: Analysis, call: ts.CallExpression): Worth {
  const isLong = weightOf(analysis, call).load >= Load.heavy;
  return worthOf(analysis, isLong ? { kind: "skips", work: call } : { kind: "marginal" });
}

export function firstOfSortedFinding(analysis: Analysis, { call, name, receiver }: MethodCall): Finding | undefined {
  const list = name === "sort" ? copiedSource(analysis, receiver) : receiver;
  const element = list && elementTypeOf(analysis, typeOf(analysis, list));
  const isMade = /^Array#(?:filter|map|flatMap|concat)$|^Object\.(?:values|entries)$/.test(
    (ts.isCallExpression(receiver) && builtinOf(analysis, receiver)?.id) || "",
  );
  if (isMade && soleArgument(call)) return madeListFinding(analysis, call, receiver);
  // A sort puts `undefined` last without asking the comparator.
  const isFull = element && !partsOf(analysis, element).some(isNullishType);
  if (
    !list ||
    !isPath(list) ||
    !isFull ||
    kindOf(analysis, list) !== "array" ||
    builtinOf(analysis, call)?.id !== `Array#${name}`
  )
    return refuse(call, "it sorts no copy of a named array");
  const comparator = soleArgument(call);
  const isPlain = comparator && isFunctionValue(comparator) && ts.isArrowFunction(comparator) && !isAsync(comparator);
  const result = isPlain ? soleResult(comparator) : undefined;
  const difference = result && unwrap(result);
  const [a, b] = isPlain ? comparator.parameters : [];
  if (
    !a ||
    !b ||
    !difference ||
    !isBinary(difference, ts.SyntaxKind.MinusToken) ||
    !ts.isIdentifier(a.name) ||
    !ts.isIdentifier(b.name)
  )
    return refuse(call, "its comparator is no difference of two keys");
  const sides = [difference.left, difference.right];
  const mentionsOf = (side: ts.Node, parameter: ts.Node): ts.Identifier[] =>
    freeReferences(analysis, side).filter((each) => declarationOf(analysis, each) === parameter);
  const keyOf = (side: ts.Node, own: ts.Node, other: ts.Node): string | undefined =>
    mentionsOf(side, own).length > 0 && mentionsOf(side, other).length === 0
      ? fingerprintOf(side, (node) => (mentionsOf(side, own).some((each) => each === node) ? "item" : undefined))
      : undefined;
  const isAscending = keyOf(difference.left, a, b) !== undefined;
  const [first, second] = isAscending ? [a, b] : [b, a];
  const key = keyOf(difference.left, first, second);
  const isNumber = (side: ts.Expression): boolean =>
    kindOf(analysis, side) === "number" && nullabilityOf(analysis, side) === "never";
  if (
    !key ||
    key !== keyOf(difference.right, second, first) ||
    !sides.every(isNumber) ||
    hasNode(difference, ts.isFunctionLike)
  )
    return refuse(call, "its comparator is no difference of two keys");
  if (lostComments(call.parent, [list]).length > 0) return refuse(call, "a comment would be lost");
  const effects = effectsOf(analysis, [list, difference]);
  if (effects.opaque.length > 0) return refuse(call, "its key cannot be seen");
  // A sort of one item reads no key.
  const proof = allOf(
    isPure(effects),
    neverNaN(analysis, difference.left),
    canRunBefore(analysis, difference, difference).cannotThrow,
  );
  const rating = rate(refuseIfRefuted(call, proof));
  return (
    rating && {
      ...rating,
      node: call,
      ...explained(
        `${mention(list)} is sorted only for its first item; find that in one pass`,
        worthOfOnePass(analysis, call),
      ),
      rewrite(editor) {
        const local = (wanted: string): string =>
          identifiersWithin(difference, wanted).length > 0 ? local(`${wanted}Item`) : wanted;
        const [best, next] = [local(isAscending ? "least" : "greatest"), local("next")];
        const keyFor = (item: string): string =>
          editor.copy(difference.left, new Map(mentionsOf(difference.left, first).map((each) => [each, item])));
        const step = `(${best}, ${next}) => (${keyFor(next)} ${isAscending ? "<" : ">"} ${keyFor(best)} ? ${next} : ${best})`;
        const items = editor.operand(list);
        const pass = analysis.options.noUncheckedIndexedAccess
          ? `${items}.length > 0 ? ${items}.reduce(${step}) : undefined`
          : `${items}.reduce(${step}, ${items}[0])`;
        editor.replace(call.parent, pass);
      },
    }
  );
}
