// Decides whether a call with no batch form is a read worth reporting, and says what to add.
import { ts } from "ts-morph";
import {
  apiOf,
  effectsOf,
  functionOf,
  kindOf,
  kindOfType,
  methodCall,
  targetOf,
  unwrap,
} from "../../src/analysis/index.js";
import { nameOf, plural } from "../../src/edit/index.js";
import { batchNameOf, soundsLikeRead } from "./names.js";
import { type Scope, varies } from "./scope.js";
import { keyArgumentOf, keyParameterOf, keyPropertyOf } from "./sources/pair.js";
import { siblingsOfCallee } from "./sources/siblings.js";

const keyLike = /(?:id|key|email|slug|name|sku|token|code|handle|pk)$/i;

function resultTypeOf({ a: { checker }, site }: Scope): ts.Type {
  const type = checker.getTypeAtLocation(site.call);
  return checker.getAwaitedType(type) ?? type;
}

/** A call of the project's own that queries and writes nothing, or that is named like a lookup and takes a key. */
export function isOwnRead(scope: Scope): boolean {
  const { a, site } = scope;
  const { call } = site;
  if (apiOf(a, call) || kindOf(a, call) !== "promise" || resultTypeOf(scope).flags & ts.TypeFlags.Void) return false;
  if (!varies(scope, call) || call.arguments.some((arg) => kindOf(a, arg) === "array" && varies(scope, arg)))
    return false;
  const { queries } = effectsOf(a, call);
  if (queries.length > 0) return queries.every((query) => query.kind === "read") && !isRecursive(scope);
  const key = keyArgumentOf(scope);
  if (!key || !soundsLikeRead(nameOf(call) ?? "") || isRecursive(scope)) return false;
  return [keyParameterOf(scope, key)?.name, nameOf(key)].some((name) => name && keyLike.test(name));
}

function isRecursive({ a, site }: Scope): boolean {
  const callee = functionOf(a, site.call.expression);
  return ts.findAncestor(site.call, (node) => node === callee) !== undefined;
}

/** The signature to add, and the configuration entry that would have the loop rewritten to use it. */
export function pairAdvice(scope: Scope): string {
  const { a, site } = scope;
  const { checker } = a;
  const single = nameOf(site.call) ?? "read";
  const wanted = batchNameOf(single);
  const batch = siblingsOfCallee(scope).some(({ name }) => name === wanted) ? `${single}Batch` : wanted;
  const key = keyArgumentOf(scope);
  const result = resultTypeOf(scope).getNonNullableType();
  const grouped = kindOfType(a, result) === "array";
  const row = (grouped && result.getNumberIndexType()) || result;
  const show = (type: ts.Type): string => {
    const text = checker.typeToString(checker.getBaseTypeOfLiteralType(type));
    return text.length > 40 ? "Row" : text;
  };
  if (!key)
    return `Add a \`${batch}()\` that does the same for many items with one query, and call it before the loop.`;

  const parameters = (checker.getResolvedSignature(site.call)?.parameters ?? []).slice(0, site.call.arguments.length);
  const keyType = show(checker.getTypeAtLocation(key).getNonNullableType());
  const list = parameters.map((it) =>
    it === keyParameterOf(scope, key)
      ? `${plural(it.name)}: ${keyType}[]`
      : `${it.name}: ${show(checker.getTypeOfSymbol(it))}`,
  );
  const property = keyPropertyOf(scope, key, row, undefined, grouped);
  const returned = property ? `${show(row)}[]` : `Map<${keyType}, ${show(result)}>`;
  const owner = methodCall(site.call) && targetOf(a, unwrap(site.call.expression))?.parent;
  const type = owner && (ts.isClassLike(owner) || ts.isInterfaceDeclaration(owner)) ? owner.name?.text : undefined;
  const entry = JSON.stringify({ type, single, batch, key: property ?? "id" }, null, " ").replace(/\s*\n\s*/g, " ");
  return [
    "Add its batch form beside it, doing for many keys all that it does for one:",
    `  ${batch}(${list.join(", ")}): Promise<${returned}>`,
    "Then name the two in the configuration, and run again:",
    `  "batchPairs": [${entry}]`,
  ].join("\n");
}
