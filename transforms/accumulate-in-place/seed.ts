// The value that an accumulator starts from, which may belong to someone else.
import {
  type Analysis,
  assuming,
  behaviourOf,
  builtinOf,
  constantValue,
  contains,
  declarationOf,
  effectsOf,
  enclosingFunction,
  freshnessOf,
  functionOf,
  isCertain,
  isNewObject,
  isOnlyReadAtOnce,
  isVisibleOutside,
  kindOf,
  mayComeFrom,
  mention,
  nullabilityOf,
  type Proof,
  PROVEN,
  readingOf,
  referencesTo,
  refuted,
  repeatersOf,
  typeOf,
  unchangedBy,
  unwrap,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { type Container, copyCode } from "./copies.js";
import type { Extension } from "./extension.js";
import { isBlank } from "./ownership.js";

/** `const initial: Totals = {}`, used once and only as this seed. */
function isPrivateConstant(analysis: Analysis, seed: ts.Expression, container: Container): boolean {
  const name = unwrap(seed);
  const variable = ts.isIdentifier(name) ? declarationOf(analysis, name) : undefined;
  if (!variable || !ts.isVariableDeclaration(variable) || !variable.initializer || isVisibleOutside(variable))
    return false;
  return (
    isBlank(analysis, variable.initializer, container) &&
    referencesTo(analysis, variable).length === 1 &&
    enclosingFunction(variable) === enclosingFunction(seed) &&
    [...repeatersOf(seed)].every((loop) => contains(loop, variable))
  );
}

function isInstance(type: ts.Type): boolean {
  return ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class) !== 0;
}

/** `Object.create(null)` and `prefix.trim()` may be untyped, but no copy of them is like them. */
function isUnlikeItsCopy(analysis: Analysis, seed: ts.Expression): boolean {
  const made = constantValue(analysis, seed);
  if (!ts.isCallExpression(made)) return false;
  return builtinOf(analysis, made)?.id === "Object.create" || freshnessOf(analysis, made) === "primitive";
}

const GUESSES = { array: "an array", object: "plain data", set: "a Set", map: "a Map" };

interface Seed {
  readonly node: ts.Expression;
  /** When a borrowed seed is copied: before the first turn if nobody can tell, else just before it would be changed. */
  readonly copied: "never" | "atOnce" | "onFirstChange";
  readonly proof: Proof;
}

interface SeedUse {
  readonly container: Container;
  /** The code that runs between the start and the first extension. */
  readonly meanwhile: readonly ts.Node[];
  /** The expressions that are the seed itself for as long as nothing has been added. */
  readonly uses: readonly ts.Expression[];
}

export function seedOf(analysis: Analysis, node: ts.Expression, { container, meanwhile, uses }: SeedUse): Seed {
  if (isBlank(analysis, node, container) || isPrivateConstant(analysis, node, container))
    return { node, copied: "never", proof: PROVEN };
  const [kind, nullness] = [kindOf(analysis, node), nullabilityOf(analysis, node)];
  const isPlain = kind === container && !isInstance(typeOf(analysis, node));
  if (nullness === "possible" || isUnlikeItsCopy(analysis, node) || (!isPlain && kind !== "untyped"))
    return { node, copied: "never", proof: refuted(`${mention(node)} cannot be copied`) };
  const guess = GUESSES[container];
  const proof =
    kind !== "untyped" && nullness === "never" ? PROVEN : assuming({ kind: "untyped", subject: node, guess });
  const isUnnoticed =
    isNewObject(analysis, node) ||
    (uses.every((use) => isOnlyReadAtOnce(analysis, use)) &&
      isCertain(unchangedBy(analysis, readingOf(analysis, node), effectsOf(analysis, meanwhile))));
  // With no turn, the result is the seed. A copy has no getters or methods of an instance, nor the `groups` of a match.
  const mayHaveMore = (source: ts.Expression): boolean =>
    ts.isCallOrNewExpression(source) &&
    !isBlank(analysis, source, container) &&
    (ts.isNewExpression(source) || (!functionOf(analysis, source.expression) && !behaviourOf(analysis, source)?.query));
  const isLikeItsCopy = !mayComeFrom(analysis, node, mayHaveMore);
  return { node, copied: isUnnoticed && isLikeItsCopy ? "atOnce" : "onFirstChange", proof };
}

/** The statement that goes before each extension of a seed that is copied on its first change. */
export function takeOver(borrowed: string, { base: { text: name }, container }: Extension): string {
  return `if (${name} === ${borrowed}) ${name} = ${copyCode(borrowed, container)};`;
}
