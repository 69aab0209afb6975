// Judges one source in one nest of loops: either all that the rewrite needs, or why it takes a person.
import {
  allOf,
  assuming,
  builtinOf,
  canRunBefore,
  contains,
  type Fact,
  factsOf,
  freeReferences,
  guardsBetween,
  mention,
  narrowedIn,
  type Proof,
  PROVEN,
  refuted,
  widensInCallback,
} from "../../../src/analysis/index.js";
import { ts } from "../../../src/compiler/ts.js";
import {
  type BatchContext,
  codeOf,
  innerDeclaration,
  staysTheSame,
  steadyValueOf,
  type TurnContext,
} from "../context.js";
import { isInKey } from "../emit/key-syntax.js";
import { joinOfPush } from "../match/collected-promises.js";
import { inputsOf } from "../match/site.js";
import type { Refusal, Source } from "../sources/model.js";
import { badKeyProof, missingValueProof } from "./batch-failure.js";
import { assumingTableUntouched, writesAgainst } from "./conflicting-writes.js";
import { type Slice, sliceOf } from "./key-slice.js";
import { byHand, obstacleOf } from "./obstacles.js";
import { isKept, mayRepeatKeys, sharedRelationsProof } from "./shared-rows.js";

export interface BatchPlan {
  readonly context: BatchContext;
  readonly source: Source;
  readonly slice: Slice;
  readonly proof: Proof;
  /** Each value is handed out once, and a key that comes again is read again. */
  readonly once: boolean;
  readonly touchesOwnRow: boolean;
  /** Narrowed values that the query takes into its callback. Each gets a constant, which stays narrowed there. */
  readonly captured: readonly ts.Expression[];
}

export function planOf(context: BatchContext, source: Source): BatchPlan | Refusal {
  const obstacle = obstacleOf(context, source);
  if (obstacle) return { reason: obstacle };
  const slice = sliceOf(context, source.keys, source.miss === undefined);
  const writes = writesAgainst(context, source);
  const captured = capturedIn(context, source);
  const proofs = [
    source.proof,
    writes.proof,
    slice.proof,
    readsOnEveryCall(context, slice),
    fixedPartsStay(context, source, slice, captured),
    badKeyProof(context, source, slice),
    sharedRelationsProof(context, source),
    writes.touchesOwnRow && source.read && joinOfPush(context)
      ? refuted("the reads run alongside the loop's writes")
      : PROVEN,
    ...context.loops.map((loop) => assuming(...loop.guesses)),
  ];
  const proof = assumingTableUntouched(context, source, writes.suspects, allOf(...proofs));
  if (proof.conflict) return { reason: `${proof.conflict.replace(/^\w/, (it) => it.toUpperCase())}. ${byHand}` };
  const once =
    source.sharing === "never" || (mayRepeatKeys(context, source) && (writes.touchesOwnRow || isKept(context, source)));
  return { context, source, slice, proof, once, captured, touchesOwnRow: writes.touchesOwnRow };
}

/** A branch that is rarely taken costs nothing today, and its batch would cost a query each time the loop runs. */
function readsOnEveryCall({ analysis, site, anchor }: BatchContext, { skipped }: Slice): Proof {
  // `if (!seen.has(id))` holds for each new key.
  const isFirstSight = ({ test, holds }: Fact): boolean =>
    !holds &&
    /^(Set#has|Map#has|Array#includes)$/.test((ts.isCallExpression(test) && builtinOf(analysis, test)?.id) || "");
  const branch = guardsBetween(analysis, site.call, anchor).find(({ node, test, holds }) => {
    const facts = test ? factsOf(test, holds) : [];
    const isUnknown = skipped.includes(node) || facts.some((it) => skipped.includes(it.test) && !isFirstSight(it));
    return contains(node, site.call) && isUnknown;
  });
  return branch
    ? refuted(
        `the read depends on ${mention(branch.test ?? branch.node, 32)}, which cannot be told beforehand, so a batch could be a query that the loop never makes`,
      )
    : PROVEN;
}

function capturedIn(context: BatchContext, source: Source): ts.Expression[] {
  const { analysis } = context;
  const holdsKey = (node: ts.Node): boolean =>
    isInKey(source.keys, node) || freeReferences(analysis, node).some((it) => innerDeclaration(context, it));
  const narrowed = (source.handOver?.passed ?? codeOf(context, source.read))
    .flatMap((node) => narrowedIn(analysis, node))
    .filter((node) => !holdsKey(node));
  const lost = narrowed.filter(
    (node) => widensInCallback(analysis, node) || !canRunBefore(analysis, node, context.anchor).keepsNarrowing,
  );
  return lost.filter((node) => !lost.some((other) => other !== node && contains(other, node)));
}

/** A pair vouches for its functions, short of a write that the loop visibly makes to what they read. */
export function callStays(context: TurnContext, { handOver }: Source): Proof {
  const { call, args } = context.site;
  // A call that stays is still given, in its turn, the arguments that the batch does not use.
  const unused = handOver ? args.filter((it) => !handOver.passed.some((input) => contains(it, input))) : [];
  const { conflict } = staysTheSame(context, call, (node) => unused.some((it) => contains(it, node)));
  return conflict ? refuted(conflict) : PROVEN;
}

/** That the client, the fixed filters and the other arguments are before the loop what they are in it. */
function fixedPartsStay(
  context: BatchContext,
  source: Source,
  slice: Slice,
  captured: readonly ts.Expression[],
): Proof {
  const { analysis, site, anchor } = context;
  const code: ts.Node[] = [
    ...(source.handOver?.passed ?? (source.read ? codeOf(context, source.read) : inputsOf(site))),
  ];
  for (const node of code) {
    const references = freeReferences(analysis, node).filter((reference) => !isInKey(source.keys, reference));
    code.push(...references.flatMap((reference) => steadyValueOf(context, reference) ?? []));
  }
  return allOf(
    ...captured.map((node) => canRunBefore(analysis, node, anchor).cannotThrow),
    ...code.map((node) => staysTheSame(context, node)),
    missingValueProof(context, source, slice, code),
    callStays(context, source),
  );
}
