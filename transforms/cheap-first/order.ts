// Moves each test forward for as long as that is right.
import {
  allOf,
  type Analysis,
  type Assumption,
  callsHook,
  callsOpaqueCode,
  canRunBefore,
  canSkip,
  Cost,
  type Effects,
  effectsOf,
  hasNode,
  isCertain,
  isJavaScript,
  isMemberAccess,
  isPure,
  kindOf,
  mayNotCompileUnder,
  mention,
  type Proof,
  PROVEN,
  refuse,
  refuseIfRefuted,
  refuted,
  sameSyntax,
  stating,
  unchangedBy,
} from "../../src/analysis/index.js";
import { ts } from "../../src/compiler/ts.js";
import type { Impact } from "../../src/settings.js";
import { isBooleanTest } from "./booleans.js";
import { haveSameExit, type Step } from "./sequences.js";
import { mayBeCheaper } from "./sieve.js";
import { comparesNumbers, comparesStrings, objectsComparedBy, Tier, tierOf } from "./tiers.js";

export interface Overtaking {
  readonly cheap: Step;
  readonly costly: Step;
  readonly proof: Proof;
  readonly impact: Impact;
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
function impactOf(analysis: Analysis, cheap: Step, costly: Step): Impact | undefined {
  if (!mayBeCheaper(cheap.test, costly.test)) return refuse(cheap.test, "it is no cheaper");
  if (callsOpaqueCode(analysis, cheap.test)) return refuse(cheap.test, "its cost is unknown");
  const high = tierOf(analysis, costly.test);
  if (high === Tier.number) return refuse(cheap.test, "it is no cheaper");
  const low = tierOf(analysis, cheap.test);
  if (high <= low) return refuse(cheap.test, "it is no cheaper");
  if (high === Tier.roundTrip) return "high";
  if (high === Tier.scan || (high === Tier.stringScan && low === Tier.number)) return "medium";
  const objects = objectsComparedBy(cheap.test);
  if (objects !== undefined && objects === objectsComparedBy(costly.test)) return "medium";
  // `type === "file" && options.follow` says what the code is about first, and costs next to nothing.
  const isLookup =
    high > Tier.string || (!comparesStrings(costly.test) && effectsOf(analysis, costly.test).cost >= Cost.lookup);
  return isLookup || (comparesStrings(costly.test) && comparesNumbers(analysis, cheap.test))
    ? "low"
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
  if (moved.opaque.length > 0) return refuted("its cost is unknown");

  if (mayNotCompileUnder(analysis, cheap.test, costly.node)) return refuted("the costly test would not compile");
  const { cannotThrow } = canRunBefore(analysis, cheap.test, costly.node);
  const isRisk = (guess: Assumption): boolean =>
    guess.kind === "untyped" && mayBeProtected(analysis, guess.subject, costly.test);
  if (cannotThrow.assumptions.some(isRisk)) return refuted("the costly test may protect the cheap one");
  return allOf(cannotThrow, canSkipWait(passed), isPure(moved), canSkip(passed), unchangedBy(analysis, moved, passed));
}

/** A stable insertion sort in which a test stops at the first that it may not pass. */
function sort(analysis: Analysis, row: Row, accepts: (overtaking: Overtaking) => boolean): OrderPlan {
  const order: Step[] = [];
  const overtakings: Overtaking[] = [];
  for (const cheap of row.steps) {
    const passed: Overtaking[] = [];
    for (const costly of order.toReversed()) {
      const impact = impactOf(analysis, cheap, costly);
      if (!impact) break;
      const overtaking = {
        cheap,
        costly,
        impact,
        proof: refuseIfRefuted(cheap.test, mayOvertake(analysis, row, cheap, costly)),
      };
      if (!accepts(overtaking)) break;
      passed.push(overtaking);
    }
    order.splice(order.length - passed.length, 0, cheap);
    overtakings.push(...passed);
  }
  return { order, overtakings };
}

/** What can be proved comes first, so that one doubtful move does not hold back the certain ones. */
export function planFor(analysis: Analysis, row: Row): OrderPlan {
  const certain = sort(analysis, row, ({ proof }) => isCertain(proof));
  if (certain.overtakings.some(({ impact }) => impact !== "low")) return certain;
  const possible = sort(analysis, row, ({ proof }) => proof.conflict === undefined);
  const gainsMore = possible.overtakings.some(({ impact }) => impact !== "low");
  return gainsMore || certain.overtakings.length === 0 ? possible : certain;
}
