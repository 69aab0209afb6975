// A batch from a second function: one that the configuration declares, or a sibling that fits by name and type.
import {
  allOf,
  calleesOf,
  contains,
  effectsOf,
  hasNode,
  isPrimitiveKind,
  isPure,
  mayRepeat,
  mention,
  methodCall,
  PROVEN,
  stating,
  targetOf,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { camelCase, nameOf, plural, spellMember, wordsOf } from "../../../src/edit/index.js";
import type { FunctionPair } from "../../../src/settings.js";
import { type BatchContext, varies } from "../context.js";
import { MAX_KEYS, spellPrefetch } from "../emit/helpers.js";
import { keysName, plainKey } from "../emit/key-syntax.js";
import { isNamedAsLookup, mentionRead, nounIn } from "../emit/names.js";
import { inputsOf, resultTypeOf } from "../match/site.js";
import type { Refusal, Source } from "./model.js";
import { type Fit, fitOf, keyKindOf, keyParameterOf } from "./sibling-types.js";
import { sameNamedAs, type Sibling, siblingNamed } from "./siblings.js";

/** The one argument that changes from item to item. */
export function keyArgumentOf(context: BatchContext): ts.Expression | undefined {
  const { site } = context;
  const [key, ...others] = site.args.filter((arg) => varies(context, arg));
  if (!key || others.length > 0 || ts.isSpreadElement(key) || varies(context, site.callee)) return undefined;
  const kind = keyKindOf(context, key);
  return isPrimitiveKind(kind) || kind === "untyped" ? key : undefined;
}

export function declaredSource(context: BatchContext, pair: FunctionPair): Source | Refusal | undefined {
  const key = keyArgumentOf(context);
  const sibling = siblingNamed(context, pair.batch);
  if (sibling && isBuiltOnSingle(context, sibling)) return undefined;
  if (!key)
    return {
      reason: `A pair takes one string or number that changes from item to item, and this call has another shape. Call \`${pair.batch}()\` yourself, before the loop.`,
    };
  const fit = sibling && fitOf(context, key, sibling, pair);
  if (sibling && fit) return pairSource(context, key, sibling, fit, pair);
  const fault = sibling
    ? `does not take an array in place of ${mention(key)} and give the same rows, ${pair.key ? `each with \`${pair.key}\`` : "in a Map by that key"}`
    : "is not to be found beside it";
  return {
    reason: `The configuration pairs it with \`${pair.batch}()\`, which ${fault}. Correct the entry in \`batchPairs\`.`,
  };
}

export function siblingSource(context: BatchContext): Source | undefined {
  const sameNamed = sameNamedAs(context.analysis, context.site, context.anchor);
  const key = sameNamed.length > 0 && isNamedAsRead(context) ? keyArgumentOf(context) : undefined;
  if (!key) return undefined;
  for (const sibling of sameNamed) {
    const fit = isBuiltOnSingle(context, sibling) ? undefined : fitOf(context, key, sibling);
    const isFit = fit && takesSameKeys(context, key, fit);
    if (isFit && isWorthBatching(context, fit)) return pairSource(context, key, sibling, fit);
  }
  return undefined;
}

/** `getUser` or plain `user`. Paired with `chargeAll`, a `charge` would run before its turn, and on a miss twice. */
function isNamedAsRead({ analysis, site }: BatchContext): boolean {
  const name = nameOf(site.callee) ?? "";
  if (isNamedAsLookup(name)) return true;
  const row = resultTypeOf(analysis, site).getNonNullableType();
  return camelCase((row.aliasSymbol ?? row.getSymbol())?.name ?? "") === name;
}

/** A function that only computes, or looks into memory, has no round trip to save. */
function isWorthBatching({ analysis, site }: BatchContext, { isSync }: Fit): boolean {
  const { opaque, queries, writes } = effectsOf(analysis, site.call);
  if (queries.some((query) => query.kind === "write")) return false;
  return !isSync || opaque.length + queries.length + writes.length > 0;
}

/** `getUsers(roles: string[])` fits `getUser(id: string)` by type alone. Without types, the name is all there is. */
function takesSameKeys(context: BatchContext, key: ts.Expression, { parameter, isTyped }: Fit): boolean {
  const [many, one] = [parameter, keyParameterOf(context, key)?.name ?? ""].map((name) =>
    wordsOf(name).at(-1)?.toLowerCase(),
  );
  if (many === plural(one ?? "") || many === "ids" || many === "keys") return true;
  return isTyped && (/^(id|list|values|items|batch|.s?)$/.test(many ?? "") || one?.length === 1);
}

/** A batch function that loops over the single one saves nothing, and within itself would call itself for ever. */
function isBuiltOnSingle({ analysis, site }: BatchContext, { symbol }: Sibling): boolean {
  const single = targetOf(analysis, site.callee);
  const isSingle = (node: ts.Node): boolean =>
    ts.isExpression(node) &&
    nameOf(node) === nameOf(site.callee) &&
    targetOf(analysis, node) === single &&
    (mayRepeat(node) || methodCall(node.parent)?.name === "map");
  const callers = calleesOf(analysis, site.callee).functions;
  return (symbol.declarations ?? []).some(
    (batch) => contains(batch, site.call) || (hasNode(batch, isSingle) && !callers.some((it) => contains(batch, it))),
  );
}

function pairSource(
  context: BatchContext,
  key: ts.Expression,
  sibling: Sibling,
  fit: Fit,
  pair?: FunctionPair,
): Source {
  const { analysis, site } = context;
  const name = fit.key ?? keyParameterOf(context, key)?.name ?? "key";
  const keys = [plainKey(analysis, key, name)];
  const text = `\`${sibling.name}()\` returns what ${mentionRead(site)} does for each ${name}`;
  const noun = nounIn(nameOf(site.callee) ?? "") ?? fit.rowName ?? "row";
  return {
    keys,
    noun: fit.grouped ? plural(noun) : noun,
    via: `with \`${sibling.name}()\``,
    proof: allOf(pair ? PROVEN : stating(text), isPure(effectsOf(analysis, site.isPointFree ? [] : inputsOf(site)))),
    mayReject: true,
    sharing: "ifOnlyRead",
    isSync: fit.isSync,
    prefetch(list, writer) {
      const some = writer.parameter(keysName(keys), "batch");
      const request = `${sibling.spell(writer)}(${site.args.map((arg) => (arg === key ? some : writer.copy(arg))).join(", ")})`;
      const entries = fit.isSync
        ? `(${some}) => Array.from(${request})`
        : `async (${some}) => Array.from(await ${request})`;
      const rowKey = fit.key && spellMember("row", fit.key);
      return spellPrefetch(writer.editor, {
        keys: list,
        query: rowKey ? `(${some}) => ${request}` : entries,
        entryOf: rowKey ? `(row) => [${fit.hasGaps ? `row && ${rowKey}` : rowKey}, row]` : "(entry) => entry",
        grouped: fit.grouped,
        isSync: fit.isSync,
        chunk: Math.min(pair?.chunk ?? MAX_KEYS, MAX_KEYS),
      });
    },
  };
}
