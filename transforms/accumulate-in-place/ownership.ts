// Changing an accumulator in place is right only if nothing holds on to an earlier version of it.
import { ts } from "ts-morph";
import {
  allOf,
  type Analysis,
  assuming,
  behaviourOf,
  builtinOf,
  contains,
  declarationOf,
  effectsOf,
  enclosingFunction,
  isBinary,
  isDiscarded,
  isMemberAccess,
  isNewObject,
  isOnlyRead,
  isOnlyTested,
  isPrimitive,
  isVisibleOutside,
  kindOf,
  mention,
  nullnessOf,
  type Proof,
  PROVEN,
  readingOf,
  receiverOf,
  referencesTo,
  refuted,
  repeatersOf,
  typeOf,
  unchangedBy,
  unwrap,
  withWrappers,
} from "../../src/analysis/index.js";
import type { Extension } from "./extension.js";

const { SyntaxKind } = ts;

/** `all.slice()` is done with `all` when it returns; `all.values()`, `all.sort()` and a callback's third parameter are not. */
function isFinishedCall(analysis: Analysis, call: ts.CallExpression, use: ts.Expression): boolean {
  const behaviour = behaviourOf(analysis, call);
  if (!behaviour) return isOnlyRead(analysis, use) && isPrimitive(analysis, call);
  const isAlias = /^(?:self|oneShot|unknown)$/.test(behaviour.returns) && !isDiscarded(analysis, call);
  const seesCollection = (argument: ts.Expression): boolean =>
    kindOf(analysis, argument) === "function" &&
    typeOf(analysis, argument)
      .getCallSignatures()
      .some(({ parameters }) => parameters.length > 2);
  if (isAlias || call.arguments.some(seesCollection)) return false;
  return receiverOf(call) === use || (isOnlyRead(analysis, use) && behaviour.returns !== "element");
}

/** The code that has the accumulator in hand for this use, and lets go of it at its end. None if it may keep it. */
function holderOf(analysis: Analysis, name: ts.Identifier): ts.Node | undefined {
  const use = withWrappers(name);
  const { parent } = use;
  const call = isMemberAccess(parent) && parent.expression === use ? parent.parent : parent;
  if (ts.isCallExpression(call) && (call === parent || call.expression === parent))
    return isFinishedCall(analysis, call, use) ? call : undefined;
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent))
    return effectsOf(analysis, parent).suspends.length === 0 ? parent : undefined;
  const isCopied = ts.isNewExpression(parent) && /^new (?:Set|Map)$/.test(builtinOf(analysis, parent)?.id ?? "");
  const isBrief =
    isMemberAccess(parent) ||
    ts.isSpreadElement(parent) ||
    ts.isSpreadAssignment(parent) ||
    isBinary(parent, SyntaxKind.InKeyword) ||
    (ts.isTemplateSpan(parent) && isOnlyRead(analysis, name)) ||
    (ts.isVariableDeclaration(parent) && !ts.isIdentifier(parent.name));
  return isBrief || isCopied || isOnlyTested(analysis, use) ? use : undefined;
}

/** Whether a use looks at the accumulator as it is at that moment, and is over before the next extension. */
export function isGlance(analysis: Analysis, name: ts.Identifier, extensions: readonly Extension[]): boolean {
  const holder = holderOf(analysis, name);
  if (!holder || extensions.some(({ node }) => contains(holder, node))) return false;
  // The copy is made first, so `[...all, all.pop()]` keeps what is popped.
  return !extensions.some(({ node }) => contains(node, name)) || isOnlyRead(analysis, name);
}

const MAKES_PLAIN_DATA =
  /^(?:Array#(?:map|flatMap|filter|slice|concat|toSorted|toReversed)|Array\.from|Object\.(?:keys|values|entries|fromEntries)|String#split)$/;

/** A new array or plain object: not frozen, no class instance, and without accessors that a copy would lose. */
export function isBlank(analysis: Analysis, expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (ts.isConditionalExpression(node)) return isBlank(analysis, node.whenTrue) && isBlank(analysis, node.whenFalse);
  if (ts.isObjectLiteralExpression(node))
    return node.properties.every((each) => !ts.isAccessor(each) && !each.name?.getText().includes("__proto__"));
  if (!ts.isCallExpression(node)) return ts.isArrayLiteralExpression(node);
  return !ts.isOptionalChain(node) && MAKES_PLAIN_DATA.test(builtinOf(analysis, node)?.id ?? "");
}

/** `const initial: Totals = {}`, used once and only as this seed. */
function isPrivateConstant(analysis: Analysis, seed: ts.Expression): boolean {
  const name = unwrap(seed);
  const variable = ts.isIdentifier(name) ? declarationOf(analysis, name) : undefined;
  if (!variable || !ts.isVariableDeclaration(variable) || !variable.initializer || isVisibleOutside(variable))
    return false;
  return (
    isBlank(analysis, variable.initializer) &&
    referencesTo(analysis, variable).length === 1 &&
    enclosingFunction(variable) === enclosingFunction(seed) &&
    [...repeatersOf(seed)].every((loop) => contains(loop, variable))
  );
}

function isInstance(type: ts.Type): boolean {
  return ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class) !== 0;
}

export interface Seed {
  readonly node: ts.Expression;
  /** It is someone else's, so it is copied once. */
  readonly isBorrowed: boolean;
  readonly proof: Proof;
}

export interface SeedUse {
  readonly holds: Extension["holds"];
  /** The code that runs between the new copy and the old, first one. */
  readonly meanwhile: readonly ts.Node[];
  /** The expressions that give the result, which used to be the seed itself when nothing was added. */
  readonly results: readonly ts.Expression[];
}

export function seedOf(analysis: Analysis, node: ts.Expression, { holds, meanwhile, results }: SeedUse): Seed {
  if (isBlank(analysis, node) || isPrivateConstant(analysis, node)) return { node, isBorrowed: false, proof: PROVEN };
  const [kind, nullness] = [kindOf(analysis, node), nullnessOf(analysis, node)];
  const isPlain = holds === "items" ? kind === "array" : kind === "object" && !isInstance(typeOf(analysis, node));
  if (nullness === "possible" || (!isPlain && kind !== "untyped"))
    return { node, isBorrowed: true, proof: refuted(`${mention(node)} cannot be copied`) };
  const guess = holds === "items" ? "an array" : "plain data";
  const isKnown =
    kind !== "untyped" && nullness === "never" ? PROVEN : assuming({ kind: "untyped", subject: node, guess });
  if (isNewObject(analysis, node)) return { node, isBorrowed: true, proof: isKnown };
  const stays = unchangedBy(analysis, readingOf(analysis, node), effectsOf(analysis, meanwhile));
  const text = `nothing needs the result to be ${mention(node)} itself when nothing is added`;
  const isAnonymous = results.every((result) => isOnlyRead(analysis, result));
  return {
    node,
    isBorrowed: true,
    proof: allOf(isKnown, stays, isAnonymous ? PROVEN : assuming({ kind: "stated", text })),
  };
}
