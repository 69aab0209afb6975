// Moves each test forward for as long as that is right.
import {
  allOf,
  type Analysis,
  apiOf,
  type Assumption,
  callsHook,
  callsOpaqueCode,
  canRunBefore,
  canSkip,
  Cost,
  type Effects,
  effectsOf,
  type Gain,
  hasNode,
  isCertain,
  isJavaScript,
  isMemberAccess,
  isPure,
  kindOf,
  mayNotCompileUnder,
  mention,
  neverThrowing,
  type Proof,
  PROVEN,
  refuse,
  refuseIfRefuted,
  refuted,
  sameSyntax,
  stating,
  unchangedBy,
  unseenGettersOf,
  type Worth,
  worthOf,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import { isBooleanTest } from "./booleans.js";
import { haveSameExit, type Step } from "./sequences.js";
import { mayBeCheaper } from "./sieve.js";
import { comparesNumbers, comparesStrings, isEqualityCheck, Tier, tierOf } from "./tiers.js";

export interface Overtaking {
  readonly cheap: Step;
  readonly costly: Step;
  readonly proof: Proof;
  readonly worth: Worth;
}

export interface OrderPlan {
  readonly order: readonly Step[];
  readonly overtakings: readonly Overtaking[];
}

export interface Row {
  readonly steps: readonly Step[];
  /** Only whether the whole is truthy matters, not which operand's value it has. */
  readonly isOnlyTested: boolean;
}

/** None where nothing is gained. */
function gainOf(analysis: Analysis, cheap: Step, costly: Step): Gain | undefined {
  if (!mayBeCheaper(cheap.test, costly.test)) return refuse(cheap.test, "it is no cheaper");
  if (callsOpaqueCode(analysis, cheap.test)) return refuse(cheap.test, "its cost is unknown");
  const high = tierOf(analysis, costly.test);
  if (high === Tier.number) return refuse(cheap.test, "it is no cheaper");
  const low = tierOf(analysis, cheap.test);
  if (high <= low) return refuse(cheap.test, "it is no cheaper");
  const isEquality = high < Tier.roundTrip && isEqualityCheck(cheap.test, costly.test);
  const gain: Gain = { kind: "reorders", work: costly.test, cheap: cheap.test, isEquality };
  if (isEquality) return gain;
  // `type === "file" && options.follow` says what the code is about first, and costs next to nothing.
  const isLookup =
    high > Tier.string || (!comparesStrings(costly.test) && effectsOf(analysis, costly.test).cost >= Cost.lookup);
  return isLookup || (comparesStrings(costly.test) && comparesNumbers(analysis, cheap.test))
    ? gain
    : refuse(cheap.test, "the gain is too small");
}

function keepsValue(analysis: Analysis, row: Row, cheap: Step, costly: Step): boolean {
  if (cheap.guard && costly.guard) return haveSameExit(analysis, cheap.guard, costly.guard);
  return row.isOnlyTested || (isBooleanTest(analysis, cheap.test) && isBooleanTest(analysis, costly.test));
}

/** In `list.some(isSet) && options.limits.max > 1`, an untyped `options.limits` may exist only if the first test passes. */
function mayBeProtected(analysis: Analysis, value: ts.Node, costly: ts.Expression): boolean {
  if (kindOf(analysis, value) !== "untyped" || (isJavaScript(value) && ts.isIdentifier(value))) return false;
  return !hasNode(
    costly,
    (node) => isMemberAccess(node) && !ts.isOptionalChain(node) && sameSyntax(node.expression, value),
  );
}

/** Without its `await`, the rest of the function runs before other tasks. Only a query's wait is taken not to matter. */
function canSkipWait({ suspends: [wait], queries, opaque }: Effects): Proof {
  const isCovered = !wait || queries.length > 0 || opaque.length > 0;
  return isCovered ? PROVEN : stating(`no other task relies on the pause at ${mention(wait)}`);
}

function mayOvertake(analysis: Analysis, row: Row, cheap: Step, costly: Step): Proof {
  if (!keepsValue(analysis, row, cheap, costly)) return refuted("the result could change");
  if (callsHook(costly.test)) return refuted("a hook has to run every time");
  const [moved, passed] = [effectsOf(analysis, cheap.test), effectsOf(analysis, costly.test)];
  const getters = unseenGettersOf(moved);
  // Of a library's getters, `doc.childCount` is taken to be cheaper than `doc.textContent`, which builds its text.
  const gives = (kind: string) => (node: ts.Node) =>
    isMemberAccess(node) && kindOf(analysis, node) === kind && apiOf(analysis, node) !== undefined;
  if (moved.opaque.length > 0 && !(moved.opaque.every(gives("number")) && passed.opaque.some(gives("string"))))
    return refuted("its cost is unknown");

  if (mayNotCompileUnder(analysis, cheap.test, costly.node)) return refuted("the costly test would not compile");
  const { cannotThrow } = canRunBefore(analysis, cheap.test, costly.node, getters);
  const isRisk = (guess: Assumption): boolean =>
    guess.kind === "untyped" && mayBeProtected(analysis, guess.subject, costly.test);
  if (cannotThrow.assumptions.some(isRisk)) return refuted("the costly test may protect the cheap one");
  return allOf(
    cannotThrow,
    neverThrowing(getters),
    canSkipWait(passed),
    isPure(moved),
    canSkip(passed),
    unchangedBy(analysis, moved, passed),
  );
}

function pays({ worth }: Overtaking): boolean {
  return worth.impact !== "low";
}

/** A stable insertion sort in which a test stops at the first that it may not pass, or if sparing, where it pays. */
function sort(analysis: Analysis, row: Row, accepts: (proof: Proof) => boolean, isSparing = false): OrderPlan {
  const order: Step[] = [];
  const overtakings: Overtaking[] = [];
  for (const cheap of row.steps) {
    const passed: Overtaking[] = [];
    for (const costly of order.toReversed()) {
      const gain = gainOf(analysis, cheap, costly);
      const proof = gain && refuseIfRefuted(cheap.test, mayOvertake(analysis, row, cheap, costly));
      if (!gain || !proof || !accepts(proof)) break;
      passed.push({ cheap, costly, proof, worth: worthOf(analysis, gain) });
    }
    if (isSparing) passed.length = passed.findLastIndex(pays) + 1;
    order.splice(order.length - passed.length, 0, cheap);
    overtakings.push(...passed);
  }
  return { order, overtakings };
}

/** What can be proved comes first, so that one doubtful move does not hold back the certain ones. */
export function planFor(analysis: Analysis, row: Row): OrderPlan {
  const isPossible = (proof: Proof): boolean => proof.conflict === undefined;
  const certain = sort(analysis, row, isCertain);
  if (certain.overtakings.some(pays)) return sort(analysis, row, isCertain, true);
  const possible = sort(analysis, row, isPossible);
  if (possible.overtakings.some(pays)) return sort(analysis, row, isPossible, true);
  return certain.overtakings.length === 0 ? possible : certain;
}
