// One read and the nest of loops that a batch would be taken out of; what varies in it, and what else it does.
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
import { ts } from "../../src/compiler/ts.js";
import type { Read } from "../../src/libraries/databases/model.js";
import { onlyReadsOverHttp } from "../../src/libraries/http/index.js";
import type { Settings } from "../../src/settings.js";
import { isHelperCall } from "./emit/helpers.js";
import { type Site, siteOf } from "./match/site.js";
import { declaredPairOf } from "./sources/declared.js";

export interface BatchContext {
  readonly analysis: Analysis;
  readonly settings: Settings;
  readonly site: Site;
  /** Outermost first. */
  readonly loops: readonly Loop[];
  readonly outer: Loop;
  /** The batch goes just before this. */
  readonly anchor: ts.Statement | ts.ConciseBody;
}

/** The loop's own code for the read: the call, and the constants that hold its filter. */
export function codeOf({ site, anchor }: BatchContext, read: Read | undefined): ts.Node[] {
  return [site.call, ...(read?.constants.filter((value) => contains(anchor, value)) ?? [])];
}

/** The declaration that a name refers to, if that lies where code before the anchor cannot reach it. */
export function innerDeclaration(context: BatchContext, reference: ts.Identifier): ts.Declaration | undefined {
  const declaration = declarationOf(context.analysis, reference);
  return declaration && contains(context.anchor, declaration) ? declaration : undefined;
}

/** Whether the code may have another value on another turn of the loops, judged by the variables that it names. */
export function varies(context: BatchContext, node: ts.Node): boolean {
  const { isPointFree, args } = context.site;
  if (isPointFree) return args.some((list) => contains(node, list) || contains(list, node));
  return freeReferences(context.analysis, node).some((reference) => {
    if (innerDeclaration(context, reference)) return !steadyValueOf(context, reference);
    const declaration = declarationOf(context.analysis, reference);
    const uses =
      declaration && isReassigned(context.analysis, declaration) ? referencesTo(context.analysis, declaration) : [];
    return uses.some((use) => contains(context.outer.node, use) && writerOf(use));
  });
}

/** The initialiser of a variable that is declared in the loop, yet has the same value on every turn. */
export function steadyValueOf(context: BatchContext, reference: ts.Identifier): ts.Expression | undefined {
  const declaration = innerDeclaration(context, reference);
  if (!declaration || !ts.isVariableDeclaration(declaration) || !ts.isIdentifier(declaration.name)) return undefined;
  const value = declaration.initializer;
  if (!value || declaration.end > reference.pos || !keepsItsValue(context.analysis, declaration, value))
    return undefined;
  return varies(context, value) || isPure(effectsOf(context.analysis, value)).conflict ? undefined : value;
}

/** Whether a variable stays as `value` made it: `const parts = line.split(","); parts.shift()` does not. */
export function keepsItsValue(analysis: Analysis, declaration: ts.Declaration, value: ts.Expression): boolean {
  if (isReassigned(analysis, declaration)) return false;
  const freshness = freshnessOf(analysis, value);
  return (
    freshness === "primitive" || freshness === "shared" || (freshness !== "oneShot" && isOnlyRead(analysis, value))
  );
}

/**
 * All else that runs between the batch and the last lookup. Other tasks are trusted to leave the keys alone, so
 * waiting is no effect here.
 */
export function otherEffects(context: BatchContext): Effects[] {
  const { call, end } = context.site;
  // What `.then(handler)` does is what its handler does.
  const isLink = (node: ts.Node): boolean => contains(end, node) && contains(node, call);
  const parts = [...context.loops.map((loop) => [loop.body]), evaluatedEarlier(context), handlersOf(context.site)];
  const isOther = (node: ts.Node): boolean =>
    !contains(call, node) && !(isLink(node) && !hasUnseenHandler(node)) && !isVouchedFor(context, node);
  return parts.map((nodes) => ({ ...only(effectsOf(context.analysis, nodes), isOther), suspends: [] }));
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
export function evaluatedEarlier({ outer, anchor }: BatchContext): ts.Node[] {
  return codeThrough(outer.node, anchor).slice(0, -1).filter(ts.isExpression);
}

function isVouchedFor({ analysis, settings, site }: BatchContext, node: ts.Node): boolean {
  if (!ts.isCallExpression(node)) return false;
  if (onlyReadsOverHttp(analysis, node) && onlyReadsOverHttp(analysis, site.call)) return true;
  return isHelperCall(analysis, node) || declaredPairOf(analysis, settings, siteOf(node)) !== undefined;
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
export function staysTheSame(context: BatchContext, node: ts.Node): Proof {
  const effects = effectsOf(context.analysis, node);
  // What a function both reads and writes is its own counter or cache, which a pair vouches for.
  const isOwn = (read: Access): boolean => effects.writes.some((write) => isSamePlace(read, write));
  // A `var` of the loop that is set once is as good as a constant, and the slice repeats its declaration.
  const isSetOnce = (read: Access): boolean =>
    read.kind === "variable" &&
    contains(context.anchor, read.declaration) &&
    !isReassigned(context.analysis, read.declaration);
  const reads = effects.reads.filter((read) => !isOwn(read) && !isSetOnce(read));
  const reading = { ...effects, reads, queries: [] };
  return allOf(...otherEffects(context).map((others) => unchangedBy(context.analysis, reading, others)));
}

/** Whether other code, which may run while the loop waits, visibly changes what this reads: `this.paused`. */
export function isSetMeanwhile({ analysis, site, outer }: BatchContext, node: ts.Node): boolean {
  const waiting = { ...effectsOf(analysis, []), nodes: [outer.body], suspends: [site.value] };
  return unchangedBy(analysis, effectsOf(analysis, node), waiting).conflict !== undefined;
}

/** That the loops add nothing to a collection, and take nothing from it. */
export function keepsItsItems(context: BatchContext, list: ts.Expression): Proof {
  const { analysis } = context;
  const reads = placesOf(analysis, list).map((place): Access => ({
    kind: "object",
    place,
    key: ELEMENTS,
    subject: list,
    node: list,
  }));
  const reading = { ...effectsOf(analysis, []), nodes: [list], reads };
  return allOf(...otherEffects(context).map((others) => unchangedBy(analysis, reading, others)));
}

function isSamePlace(x: Access, y: Access): boolean {
  if (x.kind === "variable") return y.kind === "variable" && x.declaration === y.declaration;
  return y.kind === "object" && x.place === y.place && x.key === y.key;
}
