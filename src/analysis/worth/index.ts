// Whether a change is worth its diff. Everything here is an estimate: it rates a finding, and proves nothing.
export { type Gain, type Overhead, worthOf } from "./impact.js";
export { bestOf, explained, type Worth } from "./rating.js";
export { type Bypass, isFailure } from "./rarity.js";
export { mayBeSlower } from "./rebuilds.js";
export { Scale } from "./scale.js";
export { hasFewValues, isDictionary } from "./shapes.js";
export { evidenceOf, hasFewTurns, isFew, type Measure, sizeOf, turnsOf, turnsOfAll } from "./size.js";
export { Load, type Weight, weightOf } from "./weight.js";
