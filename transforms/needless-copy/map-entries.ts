// A loop over a Map's keys that looks up each value, which the Map's entries would have brought along.
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  type Constant,
  constantHolding,
  copiedSource,
  declaredName,
  effectsOf,
  elementTypeOf,
  explained,
  freeReferences,
  hasNode,
  isBlockScoped,
  isNullishType,
  isPure,
  isReassigned,
  type Loop,
  loopOf,
  mention,
  methodCall,
  methodCallOn,
  ownerOf,
  partsOf,
  rate,
  referencesTo,
  refuse,
  refuseIfRefuted,
  sameValueSyntax,
  spanOf,
  statementsOf,
  typeOf,
  unchangedBy,
  type Variable,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { declarationsAround, type Editor, hasLineDirective, nameOf, singular } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

/** These give back nothing of the list itself, so it can hold values in place of keys. */
const HIDES_ITEMS = /^(?:map|flatMap|forEach|some|every|reduce)$/;

function callsGet(code: ts.Node): boolean {
  return hasNode(code, (node) => methodCall(node)?.name === "get");
}

/** The `for…of` over the keys, or the method that visits a copy of them. By syntax alone. */
export function loopOverKeys(keys: ts.CallExpression): ts.ForOfStatement | ts.CallExpression | undefined {
  const { parent } = keys;
  if (methodCall(keys)?.name !== "keys" || keys.arguments.length > 0) return undefined;
  if (ts.isForOfStatement(parent)) return !parent.awaitModifier && callsGet(parent) ? parent : undefined;
  const copy = ts.isSpreadElement(parent) ? parent.parent : parent;
  const visit = ts.isExpression(copy) ? methodCallOn(copy) : undefined;
  return visit && HIDES_ITEMS.test(visit.name) && callsGet(visit.call) ? visit.call : undefined;
}

/** Whether a loop's keys reach nothing but a variable that can take the values instead. */
function hasPlainKey(analysis: Analysis, keys: ts.CallExpression, { node, source, item, method }: Loop): boolean {
  if (!item || !ts.isIdentifier(item.name) || isReassigned(analysis, item)) return false;
  if (!ts.isParameter(item)) return isBlockScoped(item);
  const isSeeded = (node as ts.CallExpression).arguments.length === (method === "reduce" ? 2 : 1);
  const isOnlyItem =
    !(item.type ?? item.initializer ?? item.dotDotDotToken ?? item.questionToken) &&
    item.parent.parameters.at(-1) === item;
  return (
    isSeeded &&
    isOnlyItem &&
    ts.isArrowFunction(item.parent) &&
    source !== undefined &&
    copiedSource(analysis, source) === keys
  );
}

/** `rates.get(code)`, with a `!` that the value no longer needs. */
function lookupAt(analysis: Analysis, use: ts.Identifier, map: ts.Expression): ts.Expression | undefined {
  const method = methodCall(use.parent);
  if (method?.name !== "get" || ts.isOptionalChain(method.call) || !sameValueSyntax(analysis, method.receiver, map))
    return undefined;
  const { call } = method;
  if (call.arguments.length !== 1 || builtinOf(analysis, call)?.id !== "Map#get" || hasLineDirective(call))
    return undefined;
  const value = elementTypeOf(analysis, typeOf(analysis, map));
  const mayBeMissing = value && partsOf(analysis, value).some(isNullishType);
  return ts.isNonNullExpression(call.parent) && !mayBeMissing ? call.parent : call;
}

/** `const rate = rates.get(code)` as the body's first statement, whose name can move into the loop's head. */
function leadingConstant({ body }: Loop, lookup: ts.Expression): Constant | undefined {
  const constant = constantHolding(lookup);
  return constant?.statement === statementsOf(body as ts.Statement)[0] ? constant : undefined;
}

interface KeyLoop {
  readonly node: ts.Node;
  readonly keys: ts.CallExpression;
  readonly needsKey: boolean;
  readonly map: ts.Expression;
  readonly key: Variable;
  readonly lookups: readonly ts.Expression[];
  readonly constant?: Constant;
}

function loopOverEntries(analysis: Analysis, editor: Editor, loop: KeyLoop): void {
  const { node, keys, needsKey, map, key, lookups, constant } = loop;
  const keyName = declaredName(key) ?? "";
  const taken = [keyName, ...freeReferences(analysis, map).map(({ text }) => text)];
  const isSeenAtEveryLookup = ({ name }: Constant): boolean =>
    lookups.every(
      (lookup) => declarationsAround(name.text, lookup).length === declarationsAround(name.text, name).length,
    );
  const own = constant && !taken.includes(constant.name.text) && isSeenAtEveryLookup(constant) ? constant : undefined;
  // `rates` and `rateByCode` hold a `rate`; `cache` says nothing of its values.
  const mapName = nameOf(map) ?? "";
  const held = /^(.+)By[A-Z]/.exec(mapName)?.[1] ?? (mapName.endsWith("s") ? singular(mapName) : "value");
  const value = own?.name.text ?? editor.freshName([held, "value"], node);
  editor.replace(spanOf(key.name), needsKey ? `[${keyName}, ${value}]` : value);
  editor.replace(keys, needsKey ? editor.copy(map) : `${editor.operand(map)}.values()`);
  if (own) editor.remove(own.statement);
  for (const lookup of lookups.slice(own ? 1 : 0)) editor.replace(lookup, value);
}

export function entriesFinding(analysis: Analysis, keys: ts.CallExpression): Finding | undefined {
  const [node, map] = [loopOverKeys(keys), methodCall(keys)?.receiver];
  const loop = node && loopOf(analysis, node);
  const key = loop?.item;
  if (!loop || !map || !key || !hasPlainKey(analysis, keys, loop))
    return refuse(keys, "the keys reach more than a plain variable");
  const uses = referencesTo(analysis, key);
  const lookups = uses
    .filter((use) => ownerOf(analysis, use) === ownerOf(analysis, node))
    .flatMap((use) => lookupAt(analysis, use, map) ?? []);
  const [first] = lookups;
  const builtin = builtinOf(analysis, keys);
  const [needsKey, isCopy] = [uses.length > lookups.length, loop.kind === "callback"];
  if (!first || ts.isOptionalChain(keys) || builtin?.id !== "Map#keys")
    return refuse(keys, "no turn looks its own key up in the same Map");
  if (isCopy && needsKey) return refuse(keys, "a copy of the entries costs more than the lookups do");
  const constant = leadingConstant(loop, first);
  const isReadAtOnce = !isCopy && constant !== undefined && lookups.length === 1;
  const during = effectsOf(analysis, isCopy ? node : loop.body);
  const stays = unchangedBy(analysis, effectsOf(analysis, isReadAtOnce ? map : first), during);
  const rating = rate(
    refuseIfRefuted(keys, allOf(stays, isPure(effectsOf(analysis, map)), assuming(...builtin.guesses))),
  );
  return (
    rating && {
      ...rating,
      node: keys,
      ...explained(
        `each key of ${mention(map)} is looked up again; loop over its ${needsKey ? "entries" : "values"}`,
        worthOf(analysis, { kind: isCopy ? "simplifies" : "marginal" }),
      ),
      region: spanOf(node),
      rewrite: (editor) => loopOverEntries(analysis, editor, { node, keys, needsKey, map, key, lookups, constant }),
    }
  );
}
