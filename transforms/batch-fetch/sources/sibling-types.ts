// Whether a function's types make it the batch form of the one that a loop calls, and where a result holds its key.
import { type Analysis, elementTypeOf, type Kind, kindOf, kindOfType } from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import { camelCase, nameOf } from "../../../src/edit/index.js";
import type { BatchContext } from "../context.js";
import { nounIn } from "../emit/names.js";
import { argumentTypeOf, resultTypeOf, returnTypeOf, signatureOf, type Site } from "../match/site.js";
import type { Sibling } from "./siblings.js";

/** How a batch function gives its results. */
export interface Fit {
  readonly isSync: boolean;
  /** The property that holds a result's key; absent where the results come as a Map. */
  readonly key?: string;
  readonly rowName?: string;
  readonly grouped: boolean;
  readonly hasGaps: boolean;
  /** The types show that it takes these arguments and gives these results. */
  readonly isTyped: boolean;
  /** The name of the parameter that takes the keys. */
  readonly parameter: string;
}

export function keyKindOf({ analysis, site }: BatchContext, key: ts.Expression): Kind {
  return site.isPointFree ? kindOfType(analysis, argumentTypeOf(analysis, site, key)) : kindOf(analysis, key);
}

export function fitOf(
  context: BatchContext,
  key: ts.Expression,
  sibling: Sibling,
  pair?: { readonly key?: string },
): Fit | undefined {
  const { analysis, site } = context;
  const { checker } = analysis;
  const signatures = checker.typeOfSymbol(sibling.symbol).getCallSignatures();
  const signature = signatures.find((it) => takesKeys(analysis, it, site, key));
  if (!signature) return undefined;
  const parameter = signature.parameters[site.args.indexOf(key)]?.name ?? "";
  const returned = signature.getReturnType();
  const many = checker.awaitedType(returned) ?? returned;
  const given = returnTypeOf(analysis, site);
  const one = resultTypeOf(analysis, site).getNonNullableType();
  const isSync = many === returned && kindOfType(analysis, many) !== "untyped";
  if (!isSync && kindOfType(analysis, given) !== "promise" && kindOfType(analysis, given) !== "untyped")
    return undefined;
  const kind = kindOfType(analysis, many);
  const element =
    kind === "untyped" ? many : kind === "array" || kind === "map" ? elementTypeOf(analysis, many) : undefined;
  if (!element) return undefined;
  const row = element.getNonNullableType();
  const grouped = kind !== "map" && kindOfType(analysis, one) === "array" && kindOfType(analysis, row) !== "array";
  const wanted = grouped ? one.getNumberIndexType() : one;
  const isSame = wanted && checker.isAssignable(row, wanted) && (!!pair || checker.isAssignable(wanted, row));
  const rowName = /^\w{3,}$/.exec((row.aliasSymbol ?? row.getSymbol())?.name.replace(/^__.*|^Array$/, "") ?? "")?.[0];
  const isTyped = kindOfType(analysis, row) !== "untyped";
  const name = kind === "map" || (pair && !pair.key) ? undefined : keyPropertyOf(context, key, row, pair?.key, grouped);
  if (!isSame || (kind !== "map" && !name)) return undefined;
  return { isSync, key: name, grouped, hasGaps: row !== element, isTyped, parameter, rowName };
}

function takesKeys(analysis: Analysis, signature: ts.Signature, site: Site, key: ts.Expression): boolean {
  const { checker } = analysis;
  const declared = signature.parameters
    .map((it) => it.valueDeclaration)
    .filter((it) => it !== undefined)
    .filter(ts.isParameter);
  const required = declared.filter((it) => !checker.isOptionalParameter(it));
  if (declared.some((it) => it.dotDotDotToken) || site.args.length < required.length) return false;
  return site.args.every((arg, i) => {
    const parameter = signature.parameters[i];
    const type = parameter && checker.typeOfSymbol(parameter);
    const given = argumentTypeOf(analysis, site, arg);
    if (!type || arg !== key) return type !== undefined && checker.isAssignable(given, type);
    const element = kindOfType(analysis, type) === "untyped" ? type : keyTypeIn(analysis, type.getNonNullableType());
    return (
      !!element && kindOfType(analysis, type) !== "string" && checker.isAssignable(given.getNonNullableType(), element)
    );
  });
}

/** What an array or an `Iterable` holds. */
function keyTypeIn({ checker }: Analysis, list: ts.Type): ts.Type | undefined {
  const isIterable = list.getSymbol()?.name === "Iterable";
  return isIterable ? checker.typeArgumentsOf(list as ts.TypeReference)[0] : list.getNumberIndexType();
}

/** The name of the parameter that takes the key. */
export function keyParameterOf({ analysis, site }: BatchContext, key: ts.Expression): ts.Symbol | undefined {
  return signatureOf(analysis, site)?.parameters[site.args.indexOf(key)];
}

/** The property of a row that holds the key: as declared, or from `ByEmail`, the parameter's name, or `id`. */
function keyPropertyOf(
  context: BatchContext,
  key: ts.Expression,
  row: ts.Type,
  declared?: string,
  grouped = false,
): string | undefined {
  const { analysis, site } = context;
  const single = nameOf(site.callee) ?? "";
  const parameter = keyParameterOf(context, key)?.name ?? "id";
  const by = /(?:^by|By)([A-Z]\w*?)(?:OrThrow|OrFail)?$/.exec(single)?.[1];
  const ownId = camelCase(nounIn(single) ?? row.getSymbol()?.name ?? "", "id");
  const isOwnId = !grouped && (by === "Id" || ["id", "key", ownId].includes(parameter));
  // A row may have both: `getUser(userId)` means its `id`.
  const guesses = [...(by ? [camelCase(by), camelCase(by, "id")] : []), ...(isOwnId ? ["id", "_id"] : []), parameter];
  const names = declared ? [declared] : guesses.filter((name) => !grouped || name !== "id");
  if (kindOfType(analysis, row) === "untyped") return names[0];
  return names.find((name) => {
    const member = row.getProperty(name);
    const kind = member && kindOfType(analysis, analysis.checker.typeOfSymbol(member));
    const wanted = keyKindOf(context, key);
    return (
      kind !== undefined && (declared !== undefined || kind === wanted || kind === "untyped" || wanted === "untyped")
    );
  });
}
