// A loop over a Map's keys that looks up each value, which the Map's entries would have brought along.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  type Constant,
  constantHolding,
  effectsOf,
  elementTypeOf,
  freeReferences,
  isBlockScoped,
  isNullishType,
  isPure,
  isReassigned,
  type Loop,
  loopOf,
  mention,
  methodCall,
  ownerOf,
  partsOf,
  rate,
  referencesTo,
  sameValueSyntax,
  spanOf,
  statementsOf,
  typeOf,
  unchangedBy,
  type Variable,
} from "../../src/analysis/index.js";
import { declarationsAround, type Editor, hasLineDirective, nameOf, singular } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

/** By syntax alone. */
export function isLoopedKeys(call: ts.CallExpression): boolean {
  const { parent } = call;
  const isLooped = ts.isForOfStatement(parent) && !parent.awaitModifier && call.arguments.length === 0;
  return isLooped && methodCall(call)?.name === "keys" && parent.statement.getText().includes(".get(");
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
  readonly keys: ts.CallExpression;
  readonly map: ts.Expression;
  readonly key: Variable;
  readonly lookups: readonly ts.Expression[];
  readonly constant?: Constant;
}

function loopOverEntries(analysis: Analysis, editor: Editor, { keys, map, key, lookups, constant }: KeyLoop): void {
  const keyName = key.name.getText();
  const taken = [keyName, ...freeReferences(analysis, map).map(({ text }) => text)];
  const isSeenAtEveryLookup = ({ name }: Constant): boolean =>
    lookups.every(
      (lookup) => declarationsAround(name.text, lookup).length === declarationsAround(name.text, name).length,
    );
  const own = constant && !taken.includes(constant.name.text) && isSeenAtEveryLookup(constant) ? constant : undefined;
  // `rates` and `rateByCode` hold a `rate`; `cache` says nothing of its values.
  const mapName = nameOf(map) ?? "";
  const held = /^(.+)By[A-Z]/.exec(mapName)?.[1] ?? (mapName.endsWith("s") ? singular(mapName) : "value");
  const value = own?.name.text ?? editor.freshName([held, "value"], keys.parent);
  const needsKey = referencesTo(analysis, key).length > lookups.length;
  editor.replace(spanOf(key.name), needsKey ? `[${keyName}, ${value}]` : value);
  editor.replace(keys, needsKey ? editor.copy(map) : `${editor.operand(map)}.values()`);
  if (own) editor.remove(own.statement);
  for (const lookup of lookups.slice(own ? 1 : 0)) editor.replace(lookup, value);
}

export function entriesFinding(analysis: Analysis, keys: ts.CallExpression): Finding | undefined {
  const loop = loopOf(analysis, keys.parent);
  const map = methodCall(keys)?.receiver;
  const key = loop?.item;
  if (!loop || !map || !key || !ts.isIdentifier(key.name) || !isBlockScoped(key) || isReassigned(analysis, key))
    return undefined;
  const uses = referencesTo(analysis, key);
  const lookups = uses
    .filter((use) => ownerOf(analysis, use) === ownerOf(analysis, loop.node))
    .flatMap((use) => lookupAt(analysis, use, map) ?? []);
  const [first] = lookups;
  if (!first || ts.isOptionalChain(keys) || builtinOf(analysis, keys)?.id !== "Map#keys") return undefined;

  const constant = leadingConstant(loop, first);
  const isReadAtOnce = constant !== undefined && lookups.length === 1;
  const stays = unchangedBy(analysis, effectsOf(analysis, isReadAtOnce ? map : first), effectsOf(analysis, loop.body));
  const rating = rate(
    allOf(stays, isPure(analysis, effectsOf(analysis, map)), assuming(...(builtinOf(analysis, keys)?.guesses ?? []))),
  );
  const rewrite = (editor: Editor): void => loopOverEntries(analysis, editor, { keys, map, key, lookups, constant });
  const message = `each key of ${mention(map)} is looked up again; loop over its entries`;
  return rating && { ...rating, node: keys, message, impact: "low", region: spanOf(loop.node), rewrite };
}
