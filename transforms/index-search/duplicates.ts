// `filter((item, i, all) => all.indexOf(item) === i)` keeps the first of each kind, by searching for every item.
import {
  allOf,
  type Analysis,
  anchorOf,
  assuming,
  declarationOf,
  effectsOf,
  elementTypeOf,
  explained,
  isBinary,
  isEquality,
  isFew,
  isPure,
  kindOf,
  kindOfType,
  mention,
  methodCall,
  nullabilityOf,
  type Proof,
  PROVEN,
  rate,
  referencesTo,
  refuse,
  refuseIfRefuted,
  sameValueSyntax,
  stating,
  supports,
  typeOf,
  unwrap,
  withWrappers,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { camelCase, type Editor, lostComments, plural } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";
import { isNameable, keySignature } from "./item-key.js";
import { keyName } from "./names.js";
import { predicateOf } from "./predicate.js";
import { worthOfIndex } from "./repetition.js";
import { arrayProof, type Search, searchesIn } from "./search.js";
import { keyType } from "./types.js";

interface Sieve {
  readonly filter: ts.CallExpression;
  readonly list: ts.Expression;
  readonly item: ts.ParameterDeclaration;
  readonly search: Search;
  readonly proof: Proof;
}

function sieveAround(analysis: Analysis, call: ts.CallExpression): Sieve | undefined {
  const test = call.parent;
  const filter = ts.findAncestor(test, ts.isCallExpression);
  const method = filter && methodCall(filter);
  if (!isBinary(test, ts.SyntaxKind.EqualsEqualsEqualsToken, ts.SyntaxKind.EqualsEqualsToken)) return undefined;
  if (!filter || method?.name !== "filter" || filter.arguments.length > 1) return undefined;
  const predicate = predicateOf(filter);
  const [item, position, all] = predicate?.callback.parameters ?? [];
  const [search] = predicate && unwrap(predicate.test) === test ? searchesIn(analysis, call) : [];
  if (!item || !position || !isNameable(item) || search?.answer !== "firstPosition") return undefined;

  const names = (node: ts.Expression, parameter?: ts.Node): boolean =>
    parameter !== undefined && ts.isIdentifier(node) && declarationOf(analysis, node) === parameter;
  const list = method.receiver;
  const isSameList =
    names(search.list, all) || (!ts.isCallExpression(list) && sameValueSyntax(analysis, search.list, list));
  const isOwnKey = search.key
    ? keySignature(analysis, search.key) === keySignature(analysis, { item, expression: search.lookup })
    : names(search.lookup, item);
  const isUsedOnce = [position, all].every((each) => !each || referencesTo(analysis, each).length <= 1);
  if (
    !isSameList ||
    !isOwnKey ||
    search.comparer?.lookup ||
    !isUsedOnce ||
    !names(test.left === call ? test.right : test.left, position)
  )
    return refuse(call, "the filter does more than drop duplicates");
  const isArray = arrayProof(analysis, filter);
  const isRepeatable = isPure(effectsOf(analysis, search.list));
  const own = search.proof.assumptions.filter((each) => each.kind !== "untyped" || each.subject !== search.list);
  return isArray && { filter, list, item, search, proof: allOf(isArray, isRepeatable, assuming(...own)) };
}

function spreadSet(analysis: Analysis, editor: Editor, { filter, list }: Sieve): void {
  const set = `new Set(${editor.copy(list)})`;
  // The compiler rejects a comparison with an array literal.
  const canSpread = supports(analysis, list, "iteration") && !isEquality(withWrappers(filter).parent);
  editor.replace(filter, canSpread ? `[...${set}]` : `Array.from(${set})`);
}

function keepUnseen(analysis: Analysis, editor: Editor, sieve: Sieve, anchor: ts.Statement | ts.ConciseBody): void {
  const { filter, item, search } = sieve;
  const seen = editor.freshName([camelCase("seen", search.key ? plural(keyName(analysis, search.key)) : "")], anchor);
  const key = editor.copy(search.lookup);
  editor.insertBefore(
    anchor,
    `const ${seen} = new Set${editor.typed(`<${keyType(analysis, [search], anchor).text}>`)}();`,
  );
  const body = `{\n\tif (${seen}.has(${key})) return false;\n\t${seen}.add(${key});\n\treturn true;\n}`;
  editor.replace(filter.arguments[0] ?? filter, `(${editor.copy(item)}) => ${body}`);
}

export function duplicatesFinding(analysis: Analysis, call: ts.CallExpression): Finding | undefined {
  const sieve = sieveAround(analysis, call);
  if (!sieve) return undefined;
  if (isFew(analysis, sieve.list)) return refuse(call, "the list is short");
  const { filter, list, search } = sieve;
  if (lostComments(filter, [list]).length > 0) return refuse(call, "a comment would be lost");
  const element = elementTypeOf(analysis, typeOf(analysis, list));
  const kind = element ? kindOfType(analysis, element) : "untyped";
  // `new Set(undefined)` is empty, where `filter` throws.
  const nullness = nullabilityOf(analysis, list);
  const isThere = nullness === "never" || (nullness === "undeclared" && kindOf(analysis, list) === "untyped");
  // A Set gives back 0 for -0.
  const canSpread = !search.key && isThere && !ts.isOptionalChain(filter) && !/^(?:number|primitive|mixed)$/.test(kind);
  const keepsZeros = canSpread && kind === "untyped" ? stating(`${mention(list)} holds no \`-0\``) : PROVEN;
  const rating = rate(refuseIfRefuted(call, allOf(sieve.proof, keepsZeros)));
  const anchor = anchorOf(filter);
  const rewrite = canSpread
    ? (editor: Editor): void => spreadSet(analysis, editor, sieve)
    : anchor && ((editor: Editor): void => keepUnseen(analysis, editor, sieve, anchor));
  const message = `${mention(list)} is searched for each of its own items; drop duplicates with a Set`;
  if (!rating || !rewrite) return undefined;
  const worth = worthOfIndex(analysis, list, [], canSpread ? "nothing" : "block");
  return { ...rating, node: call, ...explained(message, worth), rewrite };
}
