// A batch from a second function: one that the configuration declares, or a sibling that fits by name and type.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  assuming,
  calleesOf,
  contains,
  effectsOf,
  elementTypeOf,
  hasNode,
  isPrimitiveKind,
  isPure,
  type Kind,
  kindOf,
  kindOfType,
  mayBeNullish,
  mayRepeat,
  mention,
  methodCall,
  PROVEN,
  targetOf,
} from "../../../src/analysis/index.js";
import { camelCase, nameOf, plural, wordsOf } from "../../../src/edit/index.js";
import type { FunctionPair } from "../../../src/settings.js";
import { spellPrefetch } from "../helpers.js";
import { keysName } from "../keys.js";
import { mentionRead, nounIn, property, soundsLikeRead } from "../names.js";
import { type Scope, varies } from "../scope.js";
import { argumentTypeOf, inputsOf, returnTypeOf, signatureOf, type Site } from "../site.js";
import type { Refusal, Source } from "../source.js";
import { areNamedAlike, type Sibling, siblingsOfCallee } from "./siblings.js";

/** How a batch function gives its results. */
interface Fit {
  readonly isSync: boolean;
  /** The property that holds a result's key; absent where the results come as a Map. */
  readonly key?: string;
  readonly grouped: boolean;
  readonly hasGaps: boolean;
  /** The types show that it takes these arguments and gives these results. */
  readonly isTyped: boolean;
  /** The name of the parameter that takes the keys. */
  readonly parameter: string;
}

/** The one argument that changes from item to item. */
export function keyArgumentOf(scope: Scope): ts.Expression | undefined {
  const { site } = scope;
  const [key, ...others] = site.args.filter((arg) => varies(scope, arg));
  if (!key || others.length > 0 || ts.isSpreadElement(key) || varies(scope, site.callee)) return undefined;
  const kind = keyKindOf(scope, key);
  return isPrimitiveKind(kind) || kind === "untyped" ? key : undefined;
}

function keyKindOf({ a, site }: Scope, key: ts.Expression): Kind {
  return site.isPointFree ? kindOfType(a, argumentTypeOf(a, site, key)) : kindOf(a, key);
}

export function declaredSource(scope: Scope, pair: FunctionPair): Source | Refusal | undefined {
  const key = keyArgumentOf(scope);
  const sibling = siblingsOfCallee(scope).find(({ name }) => name === pair.batch);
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
  const key = isKnownRead || isNamedAsRead(scope) ? keyArgumentOf(scope) : undefined;
  if (!key) return undefined;
  const single = nameOf(scope.site.callee) ?? "";
  for (const sibling of siblingsOfCallee(scope).filter(({ name }) => areNamedAlike(single, name))) {
    const fit = isBuiltOnSingle(scope, sibling) ? undefined : fitOf(scope, key, sibling);
    const isFit = fit && takesSameKeys(scope, key, fit);
    if (isFit && isWorthBatching(scope, fit)) return pairSource(scope, key, sibling, fit);
  }
  return undefined;
}

/** `getUser` or plain `user`. Paired with `chargeAll`, a `charge` would run before its turn, and on a miss twice. */
function isNamedAsRead({ a, site }: Scope): boolean {
  const name = nameOf(site.callee) ?? "";
  if (soundsLikeRead(name)) return true;
  const row = a.checker.getAwaitedType(returnTypeOf(a, site))?.getNonNullableType();
  return camelCase((row?.aliasSymbol ?? row?.getSymbol())?.name ?? "") === name;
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

function fitOf(scope: Scope, key: ts.Expression, sibling: Sibling, declaredKey?: string): Fit | undefined {
  const { a, site } = scope;
  const { checker } = a;
  const signatures = checker.getTypeOfSymbol(sibling.symbol).getCallSignatures();
  const signature = signatures.find((it) => takesKeys(a, it, site, key));
  if (!signature) return undefined;
  const parameter = signature.parameters[site.args.indexOf(key)]?.name ?? "";
  const returned = signature.getReturnType();
  const many = checker.getAwaitedType(returned) ?? returned;
  const given = returnTypeOf(a, site);
  const one = (checker.getAwaitedType(given) ?? given).getNonNullableType();
  const isSync = many === returned && kindOfType(a, many) !== "untyped";
  if (!isSync && kindOfType(a, given) !== "promise" && kindOfType(a, given) !== "untyped") return undefined;
  const kind = kindOfType(a, many);
  const element = kind === "untyped" ? many : kind === "array" || kind === "map" ? elementTypeOf(a, many) : undefined;
  if (!element) return undefined;
  const row = element.getNonNullableType();
  const grouped = kind !== "map" && kindOfType(a, one) === "array" && kindOfType(a, row) !== "array";
  const wanted = grouped ? one.getNumberIndexType() : one;
  const isSame =
    wanted && checker.isTypeAssignableTo(row, wanted) && (!!declaredKey || checker.isTypeAssignableTo(wanted, row));
  const isTyped = kindOfType(a, row) !== "untyped";
  const name = kind === "map" ? undefined : keyPropertyOf(scope, key, row, declaredKey, grouped);
  if (!isSame || (kind !== "map" && !name)) return undefined;
  return { isSync, key: name, grouped, hasGaps: row !== element, isTyped, parameter };
}

function takesKeys(a: Analysis, signature: ts.Signature, site: Site, key: ts.Expression): boolean {
  const { checker } = a;
  const declared = signature.parameters
    .map((it) => it.valueDeclaration)
    .filter((it) => it !== undefined)
    .filter(ts.isParameter);
  const required = declared.filter((it) => !checker.isOptionalParameter(it));
  if (declared.some((it) => it.dotDotDotToken) || site.args.length < required.length) return false;
  return site.args.every((arg, i) => {
    const parameter = signature.parameters[i];
    const type = parameter && checker.getTypeOfSymbol(parameter);
    const given = argumentTypeOf(a, site, arg);
    if (!type || arg !== key) return type !== undefined && checker.isTypeAssignableTo(given, type);
    const element = kindOfType(a, type) === "untyped" ? type : keyTypeIn(a, type.getNonNullableType());
    return (
      !!element && kindOfType(a, type) !== "string" && checker.isTypeAssignableTo(given.getNonNullableType(), element)
    );
  });
}

/** What an array or an `Iterable` holds. */
function keyTypeIn({ checker }: Analysis, list: ts.Type): ts.Type | undefined {
  const isIterable = list.getSymbol()?.name === "Iterable";
  return isIterable ? checker.getTypeArguments(list as ts.TypeReference)[0] : list.getNumberIndexType();
}

/** The name of the parameter that takes the key. */
export function keyParameterOf({ a, site }: Scope, key: ts.Expression): ts.Symbol | undefined {
  return signatureOf(a, site)?.parameters[site.args.indexOf(key)];
}

/** The property of a row that holds the key: as declared, or from `ByEmail`, the parameter's name, or `id`. */
export function keyPropertyOf(
  scope: Scope,
  key: ts.Expression,
  row: ts.Type,
  declared?: string,
  grouped = false,
): string | undefined {
  const { a, site } = scope;
  const single = nameOf(site.callee) ?? "";
  const parameter = keyParameterOf(scope, key)?.name ?? "id";
  const by = /(?:^by|By)([A-Z]\w*?)(?:OrThrow|OrFail)?$/.exec(single)?.[1];
  const ownId = camelCase(nounIn(single) ?? row.getSymbol()?.name ?? "", "id");
  const isOwnId = !grouped && (by === "Id" || ["id", "key", ownId].includes(parameter));
  // A row may have both: `getUser(userId)` means its `id`.
  const guesses = [...(by ? [camelCase(by), camelCase(by, "id")] : []), ...(isOwnId ? ["id", "_id"] : []), parameter];
  const names = declared ? [declared] : guesses.filter((name) => !grouped || name !== "id");
  if (kindOfType(a, row) === "untyped") return names[0];
  return names.find((name) => {
    const member = row.getProperty(name);
    const kind = member && kindOfType(a, a.checker.getTypeOfSymbol(member));
    const wanted = keyKindOf(scope, key);
    return (
      kind !== undefined && (declared !== undefined || kind === wanted || kind === "untyped" || wanted === "untyped")
    );
  });
}

function pairSource(scope: Scope, key: ts.Expression, sibling: Sibling, fit: Fit, pair?: FunctionPair): Source {
  const { a, site } = scope;
  const name = fit.key ?? keyParameterOf(scope, key)?.name ?? "key";
  const keys = [{ node: key, path: "", name, type: a.checker.getTypeAtLocation(key), nullable: mayBeNullish(a, key) }];
  const text = `\`${sibling.name}()\` returns what ${mentionRead(site)} does for each ${name}`;
  const noun = nounIn(nameOf(site.callee) ?? "") ?? "row";
  return {
    keys,
    noun: fit.grouped ? plural(noun) : noun,
    via: `with \`${sibling.name}()\``,
    proof: allOf(
      pair ? PROVEN : assuming({ kind: "stated", text }),
      isPure(a, effectsOf(a, site.isPointFree ? [] : inputsOf(site))),
    ),
    mayReject: true,
    sharing: "ifOnlyRead",
    isSync: fit.isSync,
    prefetch(list, writer) {
      const some = writer.parameter(keysName(keys), "batch");
      const request = `${sibling.spell(writer)}(${site.args.map((arg) => (arg === key ? some : writer.copy(arg))).join(", ")})`;
      const entries = fit.isSync
        ? `(${some}) => Array.from(${request})`
        : `async (${some}) => Array.from(await ${request})`;
      const rowKey = fit.key && property("row", fit.key);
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
