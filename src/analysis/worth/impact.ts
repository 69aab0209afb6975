// The impact of a change: what it gains, set against what it adds for the reader. Transforms describe; this decides.
import { ts } from "../../compiler/ts.js";
import type { Loop } from "../flow/loops.js";
import type { Analysis } from "../model.js";
import { declarationOf } from "../symbols/bindings.js";
import { enclosingFunction, hasNode, isEquality, mention } from "../syntax/nodes.js";
import { kindOf } from "../types/kinds.js";
import { ofQueries, type QueryGain } from "./queries.js";
import {
  type Bypass,
  endsEarlyOnError,
  endsEarlyOnGap,
  isSkippedForGaps,
  leadsToFailure,
  looksForChange,
  RARITIES,
  type Rarity,
  rarityOf,
} from "./rarity.js";
import { rated, type Worth } from "./rating.js";
import { isLarge, Scale } from "./scale.js";
import { evidenceOf, hasFewTurns, type Measure, sizeOf, turnsOfAll } from "./size.js";
import { Load, type Weight, weightOf } from "./weight.js";

/** What the code has after the change that it did not have before. */
export type Overhead =
  /** A whole statement moves, a declaration becomes a Set, or the new form is the plainer one. */
  | "nothing"
  /** A statement is parted from its like. */
  | "order"
  /** One more line: a variable, a Set, a level test. */
  | "line"
  /** Several lines, or statements in place of an expression. */
  | "block"
  /** A value that is kept from its first use, with `??=`. */
  | "cache"
  /** A value loses its name. */
  | "inlining"
  /** The exact form is one that few readers know. */
  | "obscurity"
  /** The same value is in scope already, and cannot be shown to be still right. */
  | "twin";

export type Gain =
  /** Work is left out on some paths. `only`: those paths are of no account. `loops` repeat the saving. */
  | { readonly kind: "skips"; readonly work: ts.Node; readonly only?: Rarity; readonly loops?: readonly Loop[] }
  /** A statement moves to the paths that need it. These loops repeat it, and these tests now lead around it. */
  | {
      readonly kind: "defers";
      readonly work: ts.Node;
      readonly loops: readonly Loop[];
      readonly bypasses: readonly Bypass[];
      readonly only?: Rarity;
    }
  /** A `cheap` test goes before the `work`. `isEquality`: they compare two objects, field by field. */
  | {
      readonly kind: "reorders";
      readonly work: ts.Expression;
      readonly cheap: ts.Expression;
      readonly isEquality: boolean;
    }
  /** Work is done once, not on every turn of these loops, innermost first. */
  | { readonly kind: "hoists"; readonly work: ts.Node; readonly loops: readonly Loop[] }
  /** A list is no longer searched `lookups` times, by these loops if there are any. */
  | {
      readonly kind: "indexes";
      readonly list: ts.Expression;
      readonly lookups: Measure;
      readonly loops?: readonly Loop[];
      /** The search only asks whether an item is there. */
      readonly isTest?: boolean;
    }
  /** A list is no longer copied or shifted on every turn. `bounded`: it does not grow with the turns. */
  | { readonly kind: "linear"; readonly loops: readonly Loop[]; readonly bounded?: boolean }
  /** Less work, at any size, in code that says more plainly what it means. */
  | { readonly kind: "simplifies" }
  /** Less than twice as fast, on all but very long lists. */
  | { readonly kind: "marginal" }
  | QueryGain;

const OBJECTIONS: Partial<Record<Overhead, string>> = {
  cache: "the change needs `??=`",
  inlining: "the value would lose its name",
  obscurity: "the new form is harder to read",
  twin: "the same value is made just above",
};

/** The least work that is worth skipping, for what the change adds. */
const LEAST_LOAD: Partial<Record<Overhead, Load>> = { nothing: Load.shortWalk, order: Load.unseen };

/** Beside a wait on every turn, work in memory does not show. */
function waits(loops: readonly Loop[]): boolean {
  const isOwnWait = (loop: Loop, node: ts.Node): boolean =>
    ts.isAwaitExpression(node) && enclosingFunction(node) === enclosingFunction(loop.node);
  return loops.length > 0 && loops.every((loop) => hasNode(loop.body, (node) => isOwnWait(loop, node)));
}

/** From this many turns, light work on each adds up to a tenth of a millisecond. */
const BULK_TURNS = 500;
const WAITS = "the loop waits on every turn";
const EQUALITY_CHECK = "it is an equality check";
const ADDS_NOTHING = "the change adds no code";

function describe({ evidence }: Weight): string {
  return evidence ?? "the work is slight";
}

function ofSkipping(analysis: Analysis, { work, only, loops = [] }: Gain & { kind: "skips" }, adds: Overhead): Worth {
  const weight = weightOf(analysis, work);
  if (weight.load === Load.roundTrip) return rated("high", weight.evidence);
  const objection = OBJECTIONS[adds] ?? (only && RARITIES[only]);
  if (objection) return rated("low", objection);
  if (weight.load >= (LEAST_LOAD[adds] ?? Load.walk)) return rated("medium", weight.evidence);
  const turns = weight.load > Load.trivial && !waits(loops) ? turnsOfAll(analysis, loops) : undefined;
  return turns && isLarge(turns) ? rated("medium", evidenceOf(analysis, turns)) : rated("low", describe(weight));
}

/** A function that takes a list, and is given a counted or unseen one today, takes any. A record's field stays short. */
function mayBeLong(analysis: Analysis, size: Measure, work: ts.Node): boolean {
  const { subject, scale, most } = size;
  const source = subject && ts.isIdentifier(subject) ? declarationOf(analysis, subject) : undefined;
  const isOwnParameter = !!source && ts.isParameter(source) && source.parent === enclosingFunction(work);
  return isLarge(size) || most !== undefined || (scale === Scale.unknown && isOwnParameter);
}

function ofDeferring(
  analysis: Analysis,
  { work, loops, bypasses, only }: Gain & { kind: "defers" },
  adds: Overhead,
): Worth {
  const { walked, evidence } = weightOf(analysis, work);
  const rarity = only ?? rarityOf(analysis, work, bypasses, loops.length === 0 || waits(loops));
  const worth = ofSkipping(analysis, { kind: "skips", work, only: rarity }, adds);
  if (worth.impact !== "medium" || !walked || mayBeLong(analysis, walked, work)) return worth;
  if (isSkippedForGaps(analysis, bypasses))
    return rated("low", "one short walk is saved, where a field is missing", evidence);
  const isRepeated = loops.some((loop) => !hasFewTurns(analysis, loop));
  return isRepeated ? worth : rated("low", "one short walk is saved, outside any loop", evidence);
}

function ofHoisting(analysis: Analysis, { work, loops }: Gain & { kind: "hoists" }, adds: Overhead): Worth {
  const weight = weightOf(analysis, work);
  const turns = weight.load > Load.trivial ? turnsOfAll(analysis, loops) : undefined;
  if (!turns) return rated("low", describe(weight));
  const evidence = evidenceOf(analysis, turns);
  if (turns.scale === Scale.few && (weight.load < Load.heavy || (turns.most ?? 0) <= 2)) return rated("low", evidence);
  if (waits(loops) && (adds !== "nothing" || weight.load < Load.shortWalk)) return rated("low", WAITS);
  if (weight.load >= Load.heavy) return rated("medium", weight.evidence, evidence);
  if (!isLarge(turns)) return adds === "nothing" ? rated("medium", ADDS_NOTHING) : rated("low", evidence);
  // Light work shows only where it is most of what a turn does, or where the sizes are left to a caller.
  // An item that was fetched or parsed has cost far more already.
  const isBulk = (): boolean =>
    (turns.most ?? 0) >= BULK_TURNS && loops.every(({ body }) => weightOf(analysis, body).load <= Load.light);
  const pays = adds === "nothing" || weight.load >= Load.shortWalk || turns.scale === Scale.open || isBulk();
  return pays ? rated("medium", evidence) : rated("low", describe(weight));
}

function ofIndexing(
  analysis: Analysis,
  { list, lookups, loops = [], isTest }: Gain & { kind: "indexes" },
  adds: Overhead,
): Worth {
  const size = sizeOf(analysis, list);
  const [lesser, greater] = lookups.scale < size.scale ? [lookups, size] : [size, lookups];
  const evidence = [lesser, greater].map((each) => evidenceOf(analysis, each));
  if (lesser.scale === Scale.few) return rated("low", ...evidence);
  // `field.choices.split(",")` has a handful of items, which a short loop finds as fast without a Set.
  if (adds === "nothing" && size.isOneValue && !isLarge(greater)) return rated("low", evidenceOf(analysis, size));
  if (waits(loops)) return rated("low", WAITS);
  if (leadsToFailure(loops.at(-1)?.node ?? list)) return rated("low", "the search runs only on the way to an error");
  const scoped = loops.length < 2 ? [lesser, greater].find((each) => each.isScoped) : undefined;
  // A Map of rows also says that two queries are joined. A Set only stands beside the list that it copies.
  const objection = adds === "block" ? "the index takes several lines" : adds === "line" && isTest && "a Set is added";
  if (scoped && objection)
    return rated("low", `${objection}, for one batch or the rows of certain keys`, evidenceOf(analysis, scoped));
  if (isLarge(lesser)) return rated(lesser.scale === Scale.large ? "high" : "medium", ...evidence);
  if (adds === "line" && ts.isCallExpression(list) && weightOf(analysis, list).load >= Load.shortWalk)
    return rated("medium", `${mention(list, 32)} is also made again for each search`);
  if (adds === "nothing") return rated("medium", ...(isLarge(greater) ? evidence.reverse() : [ADDS_NOTHING]));
  return rated("low", ...evidence);
}

function ofGrowth(analysis: Analysis, { loops, bounded }: Gain & { kind: "linear" }, adds: Overhead): Worth {
  if (adds !== "nothing" && waits(loops)) return rated("low", WAITS);
  const turns = turnsOfAll(analysis, loops);
  const evidence = turns && evidenceOf(analysis, turns);
  if (turns && isLarge(turns)) return rated(turns.scale === Scale.large && !bounded ? "high" : "medium", evidence);
  return adds === "nothing" ? rated("medium", ADDS_NOTHING) : rated("low", evidence);
}

function ofReordering(analysis: Analysis, { work, cheap, isEquality: isCheck }: Gain & { kind: "reorders" }): Worth {
  const weight = weightOf(analysis, work);
  if (weight.load === Load.roundTrip) return rated("high", weight.evidence);
  if (endsEarlyOnError(cheap)) return rated("low", RARITIES.onError);
  if (weight.walked && endsEarlyOnGap(analysis, cheap)) return rated("low", "a walk is saved where a value is missing");
  // Tests stand in the order that their author chose, which a walk of unknown length is not worth upsetting.
  if (!isCheck) return weight.load >= Load.unseen ? rated("medium", weight.evidence) : rated("low", describe(weight));
  if (weight.load > Load.light) return rated("medium", EQUALITY_CHECK);
  if (looksForChange(work)) return rated("low", "it looks for a change, and makes every test where there is none");
  const comparesText = hasNode(cheap, (node) => isEquality(node) && kindOf(analysis, node.left) === "string");
  return comparesText ? rated("low", "both tests compare text") : rated("medium", EQUALITY_CHECK);
}

export function worthOf(analysis: Analysis, gain: Gain, adds: Overhead = "nothing"): Worth {
  // A round trip is worth any of these.
  if (gain.kind === "skips") return ofSkipping(analysis, gain, adds);
  if (gain.kind === "defers") return ofDeferring(analysis, gain, adds);
  if (OBJECTIONS[adds]) return rated("low", OBJECTIONS[adds]);
  switch (gain.kind) {
    case "hoists":
      return ofHoisting(analysis, gain, adds);
    case "indexes":
      return ofIndexing(analysis, gain, adds);
    case "linear":
      return ofGrowth(analysis, gain, adds);
    case "reorders":
      return ofReordering(analysis, gain);
    case "simplifies":
      return rated("medium", ADDS_NOTHING);
    case "marginal":
      return rated("low", "the gain is small at any usual size");
    default:
      return ofQueries(gain, adds);
  }
}
