// Recognises a call to a built-in by its declaration.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import type { Analysis, Api, Assumption, Behaviour, Invocation } from "../model.js";
import { constantValue } from "../symbols/bindings.js";
import { apiOf, apiOfDeclaration, declarationsOf } from "../symbols/external.js";
import { isPatchedMethod, patchedBuiltins } from "../symbols/property-writes.js";
import { methodCall, type MethodCall, unwrap } from "../syntax/nodes.js";
import { holdsOnlyPrimitives, isPrimitive, kindOf, typeOf } from "../types/kinds.js";
import { isLibraryArray } from "../types/library-objects.js";
import { mayComeFrom } from "../types/origins.js";
import { refine } from "./arguments.js";
import { behaviours } from "./table.js";
import { guessReceiver } from "./untyped.js";

export interface Builtin {
  /** `Array#includes`, `Object.keys`, `parseInt`, `new RegExp`, `new Intl.Collator`, `util.inspect`. */
  readonly id: string;
  readonly behaviour: Behaviour;
  /** Set where the receiver is untyped. */
  readonly guesses: readonly Assumption[];
  /** The untyped receiver could be another built-in as well, such as a string for `Array#includes`. */
  readonly ambiguous?: boolean;
}

function idOf({ package: packageName, module, owner, name }: Api): string | undefined {
  if (packageName !== "lib" && packageName !== "node") return undefined;
  const type = owner
    ?.replace(/^Readonly|Constructor$/g, "")
    .replace(/^(?:Big)?(?:Int|Uint|Float)\d+\w*Array$/, "TypedArray");
  const isStatic = /Constructor$|^(?:Math|JSON|Intl|Reflect)$/.test(owner ?? "");
  const ids = [type && `${type}${isStatic ? "." : "#"}${name}`, module && `${module}.${name}`, !owner && name];
  return ids.find((id): id is string => typeof id === "string" && behaviours.has(id));
}

/** A `Pick<Map<K, V>, "get">` is asked for so that something other than a Map can be passed. */
function isOnlyShape(analysis: Analysis, receiver: ts.Expression): boolean {
  if (kindOf(analysis, receiver) !== "object") return false;
  const type = typeOf(analysis, receiver).getNonNullableType() as ts.ObjectType;
  return (type.objectFlags & ts.ObjectFlags.Mapped) !== 0 && type.aliasSymbol?.name !== "Readonly";
}

/** A parameter of the type `Math`, `JSON` or `Intl.Collator` is there to take a seeded, counting or fake one. */
function mayBeImitation(analysis: Analysis, id: string, receiver: ts.Expression): boolean {
  if (/^(?:Math|JSON)\./.test(id)) return apiOf(analysis, constantValue(analysis, receiver))?.package !== "lib";
  return (
    /^(?:Collator|\w+Format|PluralRules)#/.test(id) && mayComeFrom(analysis, receiver, ts.isObjectLiteralExpression)
  );
}

function declaredId(analysis: Analysis, call: Invocation): string | undefined {
  const api = apiOf(analysis, call);
  const id = api && idOf(api);
  const receiver = methodCall(call)?.receiver;
  if (id && receiver && !id.startsWith("Object#") && isOnlyShape(analysis, receiver)) return undefined;
  if (id && receiver && mayBeImitation(analysis, id, receiver)) return undefined;
  if (!id || !receiver || kindOf(analysis, receiver) !== "mixed") return id;
  // On `string | string[]`, `includes` is two different methods.
  const others = declarationsOf(analysis, call.expression).map((each) => apiOfDeclaration(analysis, each));
  return others.every((other) => other && idOf(other) === id) ? id : undefined;
}

/** `Object.prototype.hasOwnProperty.call(row, key)` and `Array.prototype.push.apply(all, more)`. */
function borrowedMethod(analysis: Analysis, { receiver, name }: MethodCall): Builtin | undefined {
  const borrowed = name === "call" || name === "apply" ? behaviourOfReference(analysis, receiver) : undefined;
  const { receiver: first, args = [] } = borrowed ?? {};
  if (!borrowed || !first || args.includes("calls")) return undefined;
  const behaviour: Behaviour = {
    ...borrowed,
    receiver: undefined,
    args: [first, ...(args.length > 0 ? args : ["compares" as const])],
  };
  return {
    id: `Function#${name}`,
    behaviour: name === "apply" ? { ...behaviour, unpacks: "arrays" } : behaviour,
    guesses: [],
  };
}

export const builtinOf: (analysis: Analysis, call: Invocation) => Builtin | undefined = cached(
  (analysis, call: Invocation): Builtin | undefined => {
    const method = methodCall(call);
    const borrowed = method && borrowedMethod(analysis, method);
    if (borrowed) return borrowed;
    const guess =
      method && kindOf(analysis, method.receiver) === "untyped" ? guessReceiver(analysis, method) : undefined;
    const id = guess ? `${guess.owner}#${method?.name}` : declaredId(analysis, call);
    const behaviour = id === undefined ? undefined : behaviours.get(id);
    if (id === undefined || !behaviour || patchedBuiltins(analysis).has(id)) return undefined;
    // `new String(text)` is an object.
    if (ts.isNewExpression(call) && behaviour.returns === "primitive") return undefined;
    // Tests replace `console.log` to listen to it, and it is output either way.
    if (
      method &&
      !guess &&
      !behaviour.output &&
      !isPrimitive(analysis, method.receiver) &&
      isPatchedMethod(analysis, method)
    )
      return undefined;
    // `text.split(splitter)` runs the object's own `[Symbol.split]`.
    const [pattern] = /^String#(?:split|search|match|replace)/.test(id) ? (call.arguments ?? []) : [];
    if (pattern && kindOf(analysis, pattern) === "object") return undefined;
    const refined = refine(analysis, call, id, behaviour);
    const isOwnArray =
      !guess && method !== undefined && id.startsWith("Array#") && isLibraryArray(analysis, method.receiver);
    // Mongoose compares by `==`, so that equal ObjectIds match, and casts what is put in.
    const compares = behaviour.args?.[0] === "compares" && id !== "Array#at";
    if (
      !refined ||
      (isOwnArray &&
        (compares || behaviour.receiver === "mutates") &&
        !holdsOnlyPrimitives(analysis, typeOf(analysis, method.receiver)))
    )
      return undefined;
    const guessed = isOwnArray ? "a plain array" : guess?.guess;
    return {
      id: ts.isNewExpression(call) ? `new ${id}` : id,
      behaviour: refined,
      guesses: guessed && method ? [{ kind: "untyped", subject: unwrap(method.receiver), guess: guessed }] : [],
      ambiguous: guess?.ambiguous,
    };
  },
  () => undefined,
);

/** The behaviour of a built-in that is passed rather than called: `filter(Boolean)`, `sort(collator.compare)`. */
export function behaviourOfReference(analysis: Analysis, reference: ts.Expression): Behaviour | undefined {
  const node = unwrap(reference);
  const api = ts.isCallExpression(node) || ts.isNewExpression(node) ? undefined : apiOf(analysis, node);
  return api && behaviours.get(idOf(api) ?? "");
}
