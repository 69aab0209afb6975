// `Object.keys(object).includes(key)` lists every key to ask about one.
import {
  allOf,
  type Analysis,
  assuming,
  builtinOf,
  constantValue,
  effectsOf,
  explained,
  kindOf,
  loopsAround,
  mention,
  methodCall,
  methodCallOn,
  nullabilityOf,
  presenceTestOf,
  type Proof,
  PROVEN,
  rate,
  readingOf,
  refuse,
  refuseIfRefuted,
  refuted,
  restsOnCast,
  soleArgument,
  supports,
  typeOf,
  unchangedBy,
  type Use,
  usesOf,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { lostComments } from "../../src/edit/index.js";
import type { Finding } from "../../src/transform.js";

/** By syntax alone. */
export function isSearchedKeys(call: ts.CallExpression): boolean {
  return methodCall(call)?.name === "keys" && /^(?:includes|indexOf)$/.test(methodCallOn(call)?.name ?? "");
}

/** `Object.hasOwn` also finds what `Object.keys` leaves out, such as an array's `length` or an error's `message`. */
function hasOnlyListedKeys(analysis: Analysis, object: ts.Expression): boolean {
  if ((typeOf(analysis, object).getSymbol()?.flags ?? 0) & ts.SymbolFlags.Enum) return true;
  const made = constantValue(analysis, object);
  // `Object.defineProperty` adds a key that is not listed.
  const mayHideKey = ({ kind, node }: Use): boolean =>
    kind === "escape" || (kind === "mutate" && ts.isCallExpression(node));
  return ts.isObjectLiteralExpression(made) && !usesOf(analysis, made).some(mayHideKey);
}

/** `includes(1)` does not find the key "1", nor `includes(undefined)` the key "undefined". */
function isText(analysis: Analysis, key: ts.Expression): Proof {
  const [kind, nullness] = [kindOf(analysis, key), nullabilityOf(analysis, key)];
  if (nullness === "possible" || (kind !== "string" && kind !== "untyped"))
    return refuted(`${mention(key)} is no string`);
  return nullness === "never" && kind === "string" && !restsOnCast(analysis, key)
    ? PROVEN
    : assuming({ kind: "untyped", subject: key, guess: "a string" });
}

export function keysFinding(analysis: Analysis, keys: ts.CallExpression): Finding | undefined {
  const search = methodCallOn(keys);
  const [object, key] = [soleArgument(keys), search && soleArgument(search.call)];
  if (!search || !object || !key) return refuse(keys, "it is no plain search of an object's keys");
  const test = presenceTestOf(analysis, search);
  if (!test || builtinOf(analysis, keys)?.id !== "Object.keys")
    return refuse(keys, "it is no test for a key of an object");
  if (lostComments(test.node, [object, key]).length > 0) return refuse(keys, "a comment would be lost");
  if (typeOf(analysis, object).getSymbol()?.name === "ProcessEnv")
    return refuse(keys, "on Windows, `process.env` finds a name in any case");
  const stays = unchangedBy(analysis, readingOf(analysis, object), effectsOf(analysis, key));
  const rating = rate(refuseIfRefuted(keys, allOf(isText(analysis, key), stays)));
  const canUseHasOwn = supports(analysis, keys, "Object.hasOwn") && hasOnlyListedKeys(analysis, object);
  // The exact form is so wordy that it takes a loop to be worth reading.
  if (!canUseHasOwn && loopsAround(analysis, keys).length === 0)
    return refuse(keys, "`Object.hasOwn` will not do, and it is in no loop");
  const ask = canUseHasOwn ? "Object.hasOwn" : "Object.prototype.propertyIsEnumerable.call";
  return (
    rating && {
      ...rating,
      node: keys,
      ...explained(
        `all the keys of ${mention(object)} are listed to look for one; ask the object`,
        worthOf(analysis, { kind: "simplifies" }, canUseHasOwn ? "nothing" : "obscurity"),
      ),
      rewrite: (editor) =>
        editor.replace(test.node, `${test.negated ? "!" : ""}${ask}(${editor.copy(object)}, ${editor.copy(key)})`),
    }
  );
}
