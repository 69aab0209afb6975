// Reading all that an object holds, as serialising it does.
import type { ts } from "../../compiler/ts.js";
import { contentsOf } from "../alias/heap-contents.js";
import { isAllocation } from "../alias/places.js";
import { placesOf } from "../alias/points-to.js";
import { type Access, DEEP, ELEMENTS, type Place } from "../model.js";
import { holdsOnlyPrimitives, kindOf, typeOf } from "../types/kinds.js";
import type { EffectCollector } from "./collector.js";

/** Where what the objects hold is known, it is listed, since a list conflicts with less. */
export function deepReads(
  collector: EffectCollector,
  places: readonly Place[],
  subject: ts.Node,
  node: ts.Node,
): Access[] {
  const { analysis } = collector;
  const isFlat =
    holdsOnlyPrimitives(analysis, typeOf(analysis, subject)) || /^(?:date|regexp)$/.test(kindOf(analysis, subject));
  if (isFlat) return collector.objects(places, { key: ELEMENTS, subject, node });

  const reads: Access[] = [];
  const seen = new Set(places);
  for (const place of seen) {
    const contents = isAllocation(place) ? contentsOf(analysis, place) : undefined;
    // A clone stands for its parts too, and its own type says nothing of theirs.
    const isItsOwnPart = !collector.owns(place.root) && contents?.entries.some((entry) => entry.places.includes(place));
    const access =
      contents && !contents.open && !isItsOwnPart
        ? { key: ELEMENTS, subject: place.root, node }
        : { key: DEEP, subject: places.includes(place) ? subject : node, node };
    reads.push(...collector.objects([place], access));
    for (const held of contents?.entries.flatMap((entry) => entry.places) ?? []) seen.add(held);
  }
  return reads;
}

export function recordDeepRead(collector: EffectCollector, subject: ts.Node, node: ts.Node): void {
  collector.addReads(() => deepReads(collector, placesOf(collector.analysis, subject), subject, node));
}
