// Places: the names that the analysis has for objects, and the steps from one to what it holds.
import { ts } from "../../compiler/ts.js";
import { cached } from "../context.js";
import { type Analysis, DEEP, ELEMENTS, type Place } from "../model.js";
import { type MemberAccess, memberName } from "../syntax/nodes.js";
import { isCollectionKind, kindOf } from "../types/kinds.js";
import { contentsOf } from "./heap-contents.js";

const MAX_PATH = 4;
const MAX_PLACES = 24;
const placesByRoot = cached((_, _root: ts.Node) => new Map<string, Place>());
let nextId = 0;

export function placeAt(
  analysis: Analysis,
  origin: Place["origin"],
  root: ts.Node,
  path: readonly string[] = [],
): Place {
  const known = placesByRoot(analysis, root);
  const key = `${origin}\0${path.join("\0")}`;
  let place = known.get(key);
  if (!place) known.set(key, (place = { id: nextId++, origin, root, path }));
  return place;
}

/** The very object that some expression makes, as opposed to one that it holds. */
export function isAllocation(place: Place): boolean {
  return place.origin === "fresh" && place.path.length === 0;
}

/** Without a bound, generic code makes these sets grow exponentially. The last place stands for those that are cut. */
export function distinct(analysis: Analysis, places: readonly Place[]): readonly Place[] {
  const all = places.length > 1 ? [...new Set(places)] : places;
  const firstCut = all[MAX_PLACES];
  return firstCut ? [...all.slice(0, MAX_PLACES), placeAt(analysis, "any", firstCut.root)] : all;
}

export function keysOverlap(a: string, b: string): boolean {
  return a === b || a === ELEMENTS || b === ELEMENTS || a === DEEP || b === DEEP;
}

export function extended(analysis: Analysis, { origin, root, path }: Place, key: string): Place {
  if (origin === "any") return placeAt(analysis, origin, root);
  return placeAt(analysis, origin, root, path.length < MAX_PATH ? [...path, key] : [...path.slice(0, MAX_PATH), DEEP]);
}

/** The objects that these objects hold under a key. */
export function step(analysis: Analysis, places: readonly Place[], key: string): readonly Place[] {
  return distinct(
    analysis,
    places.flatMap((place) => {
      if (!isAllocation(place)) return [extended(analysis, place, key)];
      const { entries, open } = contentsOf(analysis, place);
      const held = entries.filter((entry) => keysOverlap(entry.key, key)).flatMap((entry) => entry.places);
      return open ? [...held, extended(analysis, place, key)] : held;
    }),
  );
}

export function keyOf(analysis: Analysis, access: MemberAccess): string {
  const name = memberName(access);
  if (name === undefined) return ELEMENTS;
  const kind = kindOf(analysis, access.expression);
  return (name === "length" || name === "size") && (isCollectionKind(kind) || kind === "untyped") ? ELEMENTS : name;
}

export function keyOfBinding({ parent, propertyName, name, dotDotDotToken }: ts.BindingElement): string {
  const key = propertyName ?? name;
  const isNamed =
    ts.isObjectBindingPattern(parent) && !dotDotDotToken && (ts.isIdentifier(key) || ts.isStringLiteral(key));
  return isNamed && key.text !== "length" && key.text !== "size" ? key.text : ELEMENTS;
}
