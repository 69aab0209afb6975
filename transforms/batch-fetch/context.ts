// One read and the nest of loops that a batch would be taken out of; what varies in it, and what else it does.
import { ts } from "ts-morph";
import {
  type Access,
  allOf,
  type Analysis,
  codeThrough,
  contains,
  declarationOf,
  type Effects,
  effectsOf,
  ELEMENTS,
  freeReferences,
  freshnessOf,
  isFunctionValue,
  isOnlyRead,
  isPure,
  isReassigned,
  type Loop,
  placesOf,
  type Proof,
  referencesTo,
  unchangedBy,
  writerOf,
} from "../../src/analysis/index.js";
import type { Read } from "../../src/libraries/databases/model.js";
import { onlyReadsOverHttp } from "../../src/libraries/http/index.js";
import type { Settings } from "../../src/settings.js";
import { isHelperCall } from "./emit/helpers.js";
import { type Site, siteOf } from "./match/site.js";
import { declaredPairOf } from "./sources/declared.js";

export interface Scope {
  readonly a: Analysis;
  readonly settings: Settings;
  readonly site: Site;
  /** Outermost first. */
  readonly loops: readonly Loop[];
  readonly outer: Loop;
  /** The batch goes just before this. */
  readonly anchor: ts.Statement | ts.ConciseBody;
}

/** The loop's own code for the read: the call, and the constants that hold its filter. */
export function codeOf({ site, anchor }: Scope, read: Read | undefined): ts.Node[] {
  return [site.call, ...(read?.constants.filter((value) => contains(anchor, value)) ?? [])];
}

/** The declaration that a name refers to, if that lies where code before the anchor cannot reach it. */
export function innerDeclaration(scope: Scope, reference: ts.Identifier): ts.Declaration | undefined {
  const declaration = declarationOf(scope.a, reference);
  return declaration && contains(scope.anchor, declaration) ? declaration : undefined;
}

/** Whether the code may have another value on another turn of the loops, judged by the variables that it names. */
export function varies(scope: Scope, node: ts.Node): boolean {
  const { isPointFree, args } = scope.site;
  if (isPointFree) return args.some((list) => contains(node, list) || contains(list, node));
  return freeReferences(scope.a, node).some((reference) => {
    if (innerDeclaration(scope, reference)) return !steadyValueOf(scope, reference);
    const declaration = declarationOf(scope.a, reference);
    const uses = declaration && isReassigned(scope.a, declaration) ? referencesTo(scope.a, declaration) : [];
    return uses.some((use) => contains(scope.outer.node, use) && writerOf(use));
  });
}

/** The initialiser of a variable that is declared in the loop, yet has the same value on every turn. */
export function steadyValueOf(scope: Scope, reference: ts.Identifier): ts.Expression | undefined {
  const declaration = innerDeclaration(scope, reference);
  if (!declaration || !ts.isVariableDeclaration(declaration) || !ts.isIdentifier(declaration.name)) return undefined;
  const value = declaration.initializer;
  if (!value || declaration.end > reference.pos || !keepsItsValue(scope.a, declaration, value)) return undefined;
  return varies(scope, value) || isPure(effectsOf(scope.a, value)).conflict ? undefined : value;
}

/** Whether a variable stays as `value` made it: `const parts = line.split(","); parts.shift()` does not. */
export function keepsItsValue(a: Analysis, declaration: ts.Declaration, value: ts.Expression): boolean {
  if (isReassigned(a, declaration)) return false;
  const freshness = freshnessOf(a, value);
  return freshness === "primitive" || freshness === "shared" || (freshness !== "oneShot" && isOnlyRead(a, value));
}

/**
 * All else that runs between the batch and the last lookup. Other tasks are trusted to leave the keys alone, so
 * waiting is no effect here.
 */
export function otherEffects(scope: Scope): Effects[] {
  const { call, end } = scope.site;
  // What `.then(handler)` does is what its handler does.
  const isLink = (node: ts.Node): boolean => contains(end, node) && contains(node, call);
  const parts = [...scope.loops.map((loop) => [loop.body]), evaluatedEarlier(scope), handlersOf(scope.site)];
  const isOther = (node: ts.Node): boolean =>
    !contains(call, node) && !(isLink(node) && !hasUnseenHandler(node)) && !isVouchedFor(scope, node);
  return parts.map((nodes) => ({ ...only(effectsOf(scope.a, nodes), isOther), suspends: [] }));
}

function hasUnseenHandler(link: ts.Node): boolean {
  return ts.isCallExpression(link) && !link.arguments.every(isFunctionValue);
}

function handlersOf({ call, end }: Site): ts.Node[] {
  const bodies: ts.Node[] = [];
  for (let link: ts.Node = call; link !== end; link = link.parent) {
    const { parent } = link;
    if (ts.isCallExpression(parent)) bodies.push(...parent.arguments.filter(isFunctionValue).map((it) => it.body));
  }
  return bodies;
}

/** The parts of the anchor that run before its loop starts. */
export function evaluatedEarlier({ outer, anchor }: Scope): ts.Node[] {
  return codeThrough(outer.node, anchor).slice(0, -1).filter(ts.isExpression);
}

function isVouchedFor({ a, settings, site }: Scope, node: ts.Node): boolean {
  if (!ts.isCallExpression(node)) return false;
  if (onlyReadsOverHttp(a, node) && onlyReadsOverHttp(a, site.call)) return true;
  return isHelperCall(a, node) || declaredPairOf(a, settings, siteOf(node)) !== undefined;
}

function only(effects: Effects, keep: (node: ts.Node) => boolean): Effects {
  return {
    ...effects,
    writes: effects.writes.filter((write) => keep(write.node)),
    queries: effects.queries.filter((query) => keep(query.node)),
    opaque: effects.opaque.filter(keep),
    throws: effects.throws.filter(keep),
    output: effects.output.filter(keep),
  };
}

/** That the loops leave alone the variables and objects that this code reads. */
export function staysTheSame(scope: Scope, node: ts.Node): Proof {
  const effects = effectsOf(scope.a, node);
  // What a function both reads and writes is its own counter or cache, which a pair vouches for.
  const isOwn = (read: Access): boolean => effects.writes.some((write) => isSamePlace(read, write));
  // A `var` of the loop that is set once is as good as a constant, and the slice repeats its declaration.
  const isSetOnce = (read: Access): boolean =>
    read.kind === "variable" && contains(scope.anchor, read.declaration) && !isReassigned(scope.a, read.declaration);
  const reads = effects.reads.filter((read) => !isOwn(read) && !isSetOnce(read));
  const reading = { ...effects, reads, queries: [] };
  return allOf(...otherEffects(scope).map((others) => unchangedBy(scope.a, reading, others)));
}

/** Whether other code, which may run while the loop waits, visibly changes what this reads: `this.paused`. */
export function isSetMeanwhile({ a, site, outer }: Scope, node: ts.Node): boolean {
  const waiting = { ...effectsOf(a, []), nodes: [outer.body], suspends: [site.value] };
  return unchangedBy(a, effectsOf(a, node), waiting).conflict !== undefined;
}

/** That the loops add nothing to a collection, and take nothing from it. */
export function keepsItsItems(scope: Scope, list: ts.Expression): Proof {
  const { a } = scope;
  const reads = placesOf(a, list).map((place): Access => ({
    kind: "object",
    place,
    key: ELEMENTS,
    subject: list,
    node: list,
  }));
  const reading = { ...effectsOf(a, []), nodes: [list], reads };
  return allOf(...otherEffects(scope).map((others) => unchangedBy(a, reading, others)));
}

function isSamePlace(x: Access, y: Access): boolean {
  if (x.kind === "variable") return y.kind === "variable" && x.declaration === y.declaration;
  return y.kind === "object" && x.place === y.place && x.key === y.key;
}
