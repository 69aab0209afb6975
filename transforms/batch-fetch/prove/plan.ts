// Judges one source in one nest of loops: either all that the rewrite needs, or why it takes a person.
import { ts } from "ts-morph";
import {
  allOf,
  assuming,
  canRunBefore,
  contains,
  freeReferences,
  narrowedIn,
  type Proof,
  PROVEN,
  refuted,
  widensInCallback,
} from "../../../src/analysis/index.js";
import { badKeyProof, missingValueProof } from "./batch-failure.js";
import { isInKey } from "../emit/key-syntax.js";
import { byHand, obstacleOf } from "./obstacles.js";
import { joinOfPush } from "../match/collected-promises.js";
import { codeOf, innerDeclaration, type Scope, staysTheSame, steadyValueOf } from "../context.js";
import { isKept, mayRepeatKeys, sharedRelationsProof } from "./shared-rows.js";
import { inputsOf } from "../match/site.js";
import { type Slice, sliceOf } from "./key-slice.js";
import type { Refusal, Source } from "../sources/model.js";
import { assumingInnocence, writesOf } from "./conflicting-writes.js";

export interface Plan {
  readonly scope: Scope;
  readonly source: Source;
  readonly slice: Slice;
  readonly proof: Proof;
  /** Each value is handed out once, and a key that comes again is read again. */
  readonly once: boolean;
  readonly touchesOwnRow: boolean;
  /** Narrowed values that the query takes into its callback. Each gets a constant, which stays narrowed there. */
  readonly captured: readonly ts.Expression[];
}

export function planOf(scope: Scope, source: Source): Plan | Refusal {
  const obstacle = obstacleOf(scope, source);
  if (obstacle) return { reason: obstacle };
  const slice = sliceOf(scope, source.keys);
  const writes = writesOf(scope, source);
  const captured = capturedIn(scope, source);
  const proofs = [
    source.proof,
    writes.proof,
    slice.proof,
    fixedPartsStay(scope, source, slice, captured),
    badKeyProof(scope, source, slice),
    sharedRelationsProof(scope, source),
    writes.touchesOwnRow && source.read && joinOfPush(scope)
      ? refuted("the reads run alongside the loop's writes")
      : PROVEN,
    ...scope.loops.map((loop) => assuming(...loop.guesses)),
  ];
  const proof = assumingInnocence(scope, source, writes.suspects, allOf(...proofs));
  if (proof.conflict) return { reason: `${proof.conflict.replace(/^\w/, (it) => it.toUpperCase())}. ${byHand}` };
  const once =
    source.sharing === "never" || (mayRepeatKeys(scope, source) && (writes.touchesOwnRow || isKept(scope, source)));
  return { scope, source, slice, proof, once, captured, touchesOwnRow: writes.touchesOwnRow };
}

function capturedIn(scope: Scope, source: Source): ts.Expression[] {
  const { a } = scope;
  const holdsKey = (node: ts.Node): boolean =>
    isInKey(source.keys, node) || freeReferences(a, node).some((it) => innerDeclaration(scope, it));
  const narrowed = codeOf(scope, source.read)
    .flatMap((node) => narrowedIn(a, node))
    .filter((node) => !holdsKey(node));
  const lost = narrowed.filter(
    (node) => widensInCallback(a, node) || !canRunBefore(a, node, scope.anchor).keepsNarrowing,
  );
  return lost.filter((node) => !lost.some((other) => other !== node && contains(other, node)));
}

/** That the client, the fixed filters and the other arguments are before the loop what they are in it. */
function fixedPartsStay(scope: Scope, source: Source, slice: Slice, captured: readonly ts.Expression[]): Proof {
  const { a, site, anchor } = scope;
  const code: ts.Node[] = source.read ? codeOf(scope, source.read) : inputsOf(site);
  for (const node of code) {
    const references = freeReferences(a, node).filter((reference) => !isInKey(source.keys, reference));
    code.push(...references.flatMap((reference) => steadyValueOf(scope, reference) ?? []));
  }
  // A pair vouches for its functions, short of a write that the loop visibly makes to what they read.
  const { conflict } = staysTheSame(scope, site.call);
  return allOf(
    ...captured.map((node) => canRunBefore(a, node, anchor).cannotThrow),
    ...code.map((node) => staysTheSame(scope, node)),
    missingValueProof(scope, source, slice, code),
    conflict ? refuted(conflict) : PROVEN,
  );
}
