// A batch from a second function: one that the configuration declares, or a sibling that fits by name and type.
import { ts } from "ts-morph";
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
import { camelCase, nameOf, plural, spellMember, wordsOf } from "../../../src/edit/index.js";
import type { FunctionPair } from "../../../src/settings.js";
import { spellPrefetch } from "../emit/helpers.js";
import { keysName, plainKey } from "../emit/key-syntax.js";
import { mentionRead, nounIn, isNamedAsLookup } from "../emit/names.js";
import { type Scope, varies } from "../context.js";
import { inputsOf, resultTypeOf } from "../match/site.js";
import type { Refusal, Source } from "./model.js";
import { type Fit, fitOf, keyKindOf, keyParameterOf } from "./sibling-types.js";
import { namesakesOf, type Sibling, siblingNamed } from "./siblings.js";

/** The one argument that changes from item to item. */
export function keyArgumentOf(scope: Scope): ts.Expression | undefined {
  const { site } = scope;
  const [key, ...others] = site.args.filter((arg) => varies(scope, arg));
  if (!key || others.length > 0 || ts.isSpreadElement(key) || varies(scope, site.callee)) return undefined;
  const kind = keyKindOf(scope, key);
  return isPrimitiveKind(kind) || kind === "untyped" ? key : undefined;
}

export function declaredSource(scope: Scope, pair: FunctionPair): Source | Refusal | undefined {
  const key = keyArgumentOf(scope);
  const sibling = siblingNamed(scope, pair.batch);
  if (sibling && isBuiltOnSingle(scope, sibling)) return undefined;
  if (!key)
    return {
      reason: `A pair takes one string or number that changes from item to item, and this call has another shape. Call \`${pair.batch}()\` yourself, before the loop.`,
    };
  const fit = sibling && fitOf(scope, key, sibling, pair.key);
  if (sibling && fit) return pairSource(scope, key, sibling, fit, pair);
  const fault = sibling
    ? `does not take an array in place of ${mention(key)} and give the same rows, each with \`${pair.key}\``
    : "is not to be found beside it";
  return {
    reason: `The configuration pairs it with \`${pair.batch}()\`, which ${fault}. Correct the entry in \`batchPairs\`.`,
  };
}

/** `isKnownRead`: the callee's source shows that it reads, whatever it is called. */
export function siblingSource(scope: Scope, isKnownRead: boolean): Source | undefined {
  const namesakes = namesakesOf(scope.a, scope.site, scope.anchor);
  const key = namesakes.length > 0 && (isKnownRead || isNamedAsRead(scope)) ? keyArgumentOf(scope) : undefined;
  if (!key) return undefined;
  for (const sibling of namesakes) {
    const fit = isBuiltOnSingle(scope, sibling) ? undefined : fitOf(scope, key, sibling);
    const isFit = fit && takesSameKeys(scope, key, fit);
    if (isFit && isWorthBatching(scope, fit)) return pairSource(scope, key, sibling, fit);
  }
  return undefined;
}

/** `getUser` or plain `user`. Paired with `chargeAll`, a `charge` would run before its turn, and on a miss twice. */
function isNamedAsRead({ a, site }: Scope): boolean {
  const name = nameOf(site.callee) ?? "";
  if (isNamedAsLookup(name)) return true;
  const row = resultTypeOf(a, site).getNonNullableType();
  return camelCase((row.aliasSymbol ?? row.getSymbol())?.name ?? "") === name;
}

/** A function that only computes, or looks into memory, has no round trip to save. */
function isWorthBatching({ a, site }: Scope, { isSync }: Fit): boolean {
  const { opaque, queries, writes } = effectsOf(a, site.call);
  if (queries.some((query) => query.kind === "write")) return false;
  return !isSync || opaque.length + queries.length + writes.length > 0;
}

/** `getUsers(roles: string[])` fits `getUser(id: string)` by type alone. Without types, the name is all there is. */
function takesSameKeys(scope: Scope, key: ts.Expression, { parameter, isTyped }: Fit): boolean {
  const [many, one] = [parameter, keyParameterOf(scope, key)?.name ?? ""].map((name) =>
    wordsOf(name).at(-1)?.toLowerCase(),
  );
  if (many === plural(one ?? "") || many === "ids" || many === "keys") return true;
  return isTyped && (/^(id|list|values|items|batch|.s?)$/.test(many ?? "") || one?.length === 1);
}

/** A batch function that loops over the single one saves nothing, and within itself would call itself for ever. */
function isBuiltOnSingle({ a, site }: Scope, { symbol }: Sibling): boolean {
  const single = targetOf(a, site.callee);
  const isSingle = (node: ts.Node): boolean =>
    ts.isExpression(node) &&
    nameOf(node) === nameOf(site.callee) &&
    targetOf(a, node) === single &&
    (mayRepeat(node) || methodCall(node.parent)?.name === "map");
  const callers = calleesOf(a, site.callee).functions;
  return (symbol.declarations ?? []).some(
    (batch) => contains(batch, site.call) || (hasNode(batch, isSingle) && !callers.some((it) => contains(batch, it))),
  );
}

function pairSource(scope: Scope, key: ts.Expression, sibling: Sibling, fit: Fit, pair?: FunctionPair): Source {
  const { a, site } = scope;
  const name = fit.key ?? keyParameterOf(scope, key)?.name ?? "key";
  const keys = [plainKey(a, key, name)];
  const text = `\`${sibling.name}()\` returns what ${mentionRead(site)} does for each ${name}`;
  const noun = nounIn(nameOf(site.callee) ?? "") ?? fit.rowName ?? "row";
  return {
    keys,
    noun: fit.grouped ? plural(noun) : noun,
    via: `with \`${sibling.name}()\``,
    proof: allOf(pair ? PROVEN : stating(text), isPure(effectsOf(a, site.isPointFree ? [] : inputsOf(site)))),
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
        chunk: pair?.chunk,
      });
    },
  };
}
