// One read and the nest of loops that a batch would be taken out of; what varies in it, and what else it does.
import {
  allOf,
  type Analysis,
  anchorOf,
  codeThrough,
  contains,
  declarationInside,
  type Effects,
  effectsApartFrom,
  effectsOf,
  freeReferences,
  inputsUnchangedByThisTask,
  isFunctionValue,
  type Loop,
  loopsAround,
  type Proof,
  readingOf,
  steadyValueIn,
  unchangedAcrossWait,
  unchangedByThisTask,
  unchangedByVisibleCode,
  variesIn,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Read } from "../../src/libraries/databases/index.js";
import { onlyReadsOverHttp } from "../../src/libraries/http/index.js";
import type { Settings } from "../../src/settings.js";
import { isHelperCall } from "./emit/helpers.js";
import { pointFreeLoop, type Site, siteOf } from "./match/site.js";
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

/** A read where it stands, in a loop or not. */
export type ReadContext = Pick<BatchContext, "analysis" | "site">;

/** A read and the code that one item runs around it: a loop's body, or the body of a function that a loop calls. */
export interface TurnContext extends Pick<BatchContext, "analysis" | "settings" | "site" | "anchor"> {
  readonly loops: readonly { readonly body: ts.Node }[];
  readonly outer: { readonly node: ts.Node; readonly body: ts.Node };
}

/** The loop's own code for the read: the call, and the constants that hold its filter. */
export function codeOf({ site, anchor }: BatchContext, read: Read | undefined): ts.Node[] {
  return [site.call, ...(read?.constants.filter((value) => contains(anchor, value)) ?? [])];
}

/** The declaration that a name refers to, if that lies where code before the anchor cannot reach it. */
export function innerDeclaration(context: BatchContext, reference: ts.Identifier): ts.Declaration | undefined {
  return declarationInside(context.analysis, reference, context.outer);
}

/** Whether the code may have another value on another turn of the loops, judged by the variables that it names. */
export function varies(context: BatchContext, node: ts.Node): boolean {
  const { isPointFree, args } = context.site;
  if (isPointFree) return args.some((list) => contains(node, list) || contains(list, node));
  return variesIn(context.analysis, node, context.outer);
}

export function steadyValueOf({ analysis, outer }: BatchContext, reference: ts.Identifier): ts.Expression | undefined {
  return steadyValueIn(analysis, reference, outer);
}

/** All else that runs between the batch and the last lookup. */
export function otherEffects(context: TurnContext): Effects[] {
  const { call, end } = context.site;
  // What `.then(handler)` does is what its handler does.
  const isLink = (node: ts.Node): boolean => contains(end, node) && contains(node, call);
  const parts = [...context.loops.map((loop) => [loop.body]), evaluatedEarlier(context), handlersOf(context.site)];
  const isOther = (node: ts.Node): boolean =>
    !contains(call, node) && !(isLink(node) && !hasUnseenHandler(node)) && !isVouchedFor(context, node);
  return parts.map((nodes) => effectsApartFrom(effectsOf(context.analysis, nodes), (node) => !isOther(node)));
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
export function evaluatedEarlier({ outer, anchor }: TurnContext): ts.Node[] {
  return codeThrough(outer.node, anchor).slice(0, -1).filter(ts.isExpression);
}

function isVouchedFor({ analysis, settings, site }: TurnContext, node: ts.Node): boolean {
  if (!ts.isCallExpression(node)) return false;
  if (onlyReadsOverHttp(analysis, node) && onlyReadsOverHttp(analysis, site.call)) return true;
  return isHelperCall(analysis, node) || declaredPairOf(analysis, settings, siteOf(node)) !== undefined;
}

/** That the loops leave alone the variables and objects that this code reads. A pair vouches for its own cache. */
export function staysTheSame(context: TurnContext, node: ts.Node, isLeftOut?: (part: ts.Node) => boolean): Proof {
  const { analysis, anchor } = context;
  const whole = effectsOf(analysis, node);
  const effects = isLeftOut ? effectsApartFrom(whole, isLeftOut) : whole;
  return allOf(...otherEffects(context).map((others) => inputsUnchangedByThisTask(analysis, effects, others, anchor)));
}

/** Whether other code, which may run while the loop waits, visibly changes what this reads: `this.paused`. */
export function isSetMeanwhile({ analysis, site, outer }: BatchContext, node: ts.Node): boolean {
  return unchangedAcrossWait(analysis, effectsOf(analysis, node), [outer.body], [site.value]).conflict !== undefined;
}

/**
 * That the loops add nothing to a collection, and take nothing from it. Where a key that the batch lacks goes to the
 * original call, code out of sight may do as it likes: only a change that can be seen makes the batch pointless.
 */
export function keepsItsItems(context: BatchContext, list: ts.Expression, hasFallback: boolean): Proof {
  const reading = readingOf(context.analysis, list);
  const isUnchanged = hasFallback ? unchangedByVisibleCode : unchangedByThisTask;
  return allOf(...otherEffects(context).map((others) => isUnchanged(context.analysis, reading, others)));
}

/** A call, before any of its loops is chosen. */
export type CallContext = Pick<BatchContext, "analysis" | "settings" | "site">;

/** The nests of loops that a batch could be taken out of, widest first. Each outer loop must feed the read. */
export function scopesOf(base: CallContext): BatchContext[] {
  const contexts: BatchContext[] = [];
  const { analysis, site } = base;
  for (const outer of site.isPointFree
    ? [pointFreeLoop(analysis, site) ?? []].flat()
    : loopsAround(analysis, site.call)) {
    const anchor = anchorOf(outer.node);
    const inner = contexts[0]?.loops ?? [];
    if (!anchor || (!contains(outer.body, site.call) && inner.length > 0)) break;
    const context = { ...base, loops: [outer, ...inner], outer, anchor };
    const inputs = [site.call, ...inner.flatMap((loop) => loop.source ?? [])];
    const isFed = inputs.some((input) =>
      freeReferences(analysis, input).some((name) => varies(context, name) && !contexts.some((it) => varies(it, name))),
    );
    if (inner.length > 0 && !isFed) break;
    contexts.unshift(context);
  }
  return contexts;
}
